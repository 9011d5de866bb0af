# SPDX-License-Identifier: GPL-3.0-or-later
"""Draw a code: its cell and codewords in two dimensions, or else its I/Q scatter and amplitudes."""

from __future__ import annotations

import argparse
from pathlib import Path

from ..codes.presets import load
from .output import figure_saver


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("code", metavar="CODE", help="a preset's name or a code file")
    parser.add_argument(
        "-o", "--output", metavar="FILE", help="a .png, .svg or .pdf file (default: CODE.png here)"
    )


def run(arguments: argparse.Namespace) -> None:
    from ..plots.codebook import plot_code  # Matplotlib is slow to import.

    code = load(arguments.code)
    with figure_saver(arguments.output or f"{Path(arguments.code).stem}.png") as save:
        save(plot_code(code))
