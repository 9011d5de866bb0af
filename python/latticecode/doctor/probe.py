# SPDX-License-Identifier: GPL-3.0-or-later
"""A program that tries what a flowgraph needs, in whichever Python runs it.

Each fact is a line of JSON, printed at once, as the next step may crash.
"""

from __future__ import annotations

import contextlib
import glob
import importlib
import json
import os
import sys
from typing import Callable  # noqa: UP035 - the wrong Python may be an old one.


def found_on_path(pattern: str) -> list[str]:
    folders = dict.fromkeys(os.path.realpath(folder) for folder in sys.path)
    patterns = (os.path.join(glob.escape(folder), pattern) for folder in folders)
    return [path for full in patterns for path in glob.glob(full)]


def gnuradio_version() -> str:
    return str(importlib.import_module("gnuradio.gr").version())


def block_paths() -> list[str]:
    gr = importlib.import_module("gnuradio.gr")
    config = importlib.import_module("gnuradio.grc.core.Config")
    return list(config.Config(version=gr.version(), prefs=gr.prefs()).block_paths)


def kernels() -> str:
    lc = importlib.import_module("gnuradio.latticecode")
    code = lc.load("e8-r3")
    if code.demodulate(code.modulate(b"abcdef")) != b"abcdef":
        raise ValueError("a codeword came back wrong")
    return f"{lc.__version__} in {os.path.dirname(str(lc.__file__))}, on {lc.instruction_set()}"


def blocks() -> str:
    return str(importlib.import_module("gnuradio.latticecode").modulator("e8-r3").name())


def main() -> None:
    steps: dict[str, Callable[[], object]] = {
        "python": lambda: "{}.{}".format(*sys.version_info),
        "numpy_copies": lambda: found_on_path("numpy/__init__.py"),
        "gnuradio_files": lambda: found_on_path("gnuradio/gr/gr_python*.so"),
        "our_files": lambda: found_on_path("gnuradio/latticecode/__init__.py"),
        "numpy": lambda: importlib.import_module("numpy").__version__,
        "gnuradio": gnuradio_version,
        "block_paths": block_paths,
        "kernels": kernels,
        "blocks": blocks,
    }
    for name, step in steps.items():
        try:
            with contextlib.redirect_stdout(sys.stderr):
                fact = {name: step()}
        except Exception as error:
            fact = {f"{name}_error": str(error) or type(error).__name__}
        print(json.dumps(fact), flush=True)


if __name__ == "__main__":
    main()
