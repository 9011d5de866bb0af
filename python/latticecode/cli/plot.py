# SPDX-License-Identifier: GPL-3.0-or-later
"""Draw a code: its cell and codewords in two dimensions, or else its I/Q scatter and amplitudes."""

from __future__ import annotations

import argparse
from pathlib import Path

from ..codes.presets import load
from ..files import replacing
from .output import say

_FORMATS = ("png", "svg", "pdf")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("code", metavar="CODE", help="a preset's name or a code file")
    parser.add_argument(
        "-o", "--output", metavar="FILE", help="a .png, .svg or .pdf file (default: CODE.png here)"
    )


def run(arguments: argparse.Namespace) -> None:
    from ..plots.codebook import plot_code  # Matplotlib is slow to import.

    code = load(arguments.code)
    output = Path(arguments.output or f"{Path(arguments.code).stem}.png")
    kind = output.suffix.lower().lstrip(".")
    if kind not in _FORMATS:
        raise ValueError(f"{output}: the name must end in .png, .svg or .pdf")
    with replacing(output) as draft:
        plot_code(code).savefig(draft, format=kind, dpi=150)
    say(f"wrote {output}")
