# SPDX-License-Identifier: GPL-3.0-or-later
"""Lists on the command line. argparse puts a function's name in its complaint."""

from __future__ import annotations


def reals(text: str) -> list[float]:
    return [float(part) for part in text.split(",")]


def integers(text: str) -> list[int]:
    return [int(part) for part in text.split(",")]
