# SPDX-License-Identifier: GPL-3.0-or-later
"""Prints where packages go under an install prefix: a folder this Python searches, if any."""

import site
import sys
from pathlib import Path


def site_directory(prefix: Path) -> Path:
    for folder in map(Path, [*site.getsitepackages(), site.getusersitepackages()]):
        if folder.is_relative_to(prefix / "lib"):
            return folder.relative_to(prefix)
    return Path("lib", f"python{sys.version_info.major}.{sys.version_info.minor}", "site-packages")


if __name__ == "__main__":
    print(site_directory(Path(sys.argv[1])))
