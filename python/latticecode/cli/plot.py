# SPDX-License-Identifier: GPL-3.0-or-later
"""Draw a code, or the error-rate curves in result files."""

from __future__ import annotations

import argparse
from pathlib import Path

from ..codes.presets import load
from ..simulation.points import METRICS
from ..simulation.results import is_result_file, load_results
from .argument_types import one_of
from .output import figure_saver


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "inputs", nargs="+", metavar="INPUT", help="one preset or code file, or files from simulate"
    )
    parser.add_argument(
        "-o", "--output", metavar="FILE", help="a .png, .svg or .pdf file (default: INPUT.png here)"
    )
    parser.add_argument(
        "--metric", default="wer", **one_of(METRICS), help="for curves (default: wer)"
    )
    parser.add_argument(
        "--baseline",
        action="store_true",
        help="for curves: add 5G LDPC with 256-QAM, at 3 bits a dimension",
    )


def run(arguments: argparse.Namespace) -> None:
    # Matplotlib is slow to import.
    from ..plots.codebook import plot_code
    from ..simulation.plotting import plot_curves

    first, *others = arguments.inputs
    with figure_saver(arguments.output or f"{Path(first).stem}.png") as save:
        if others or is_result_file(first):
            curves = [curve for path in arguments.inputs for curve in load_results(path).curves]
            save(plot_curves(curves, arguments.metric, baseline=arguments.baseline))
        else:
            save(plot_code(load(first)))
