# SPDX-License-Identifier: GPL-3.0-or-later
"""Check the installation, and explain what is wrong. Exits with 1 if anything is."""

from __future__ import annotations

import argparse

from ..doctor.examination import report


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--python",
        action="append",
        default=[],
        metavar="PROGRAM",
        help="another Python that must be able to run flowgraphs",
    )


def run(arguments: argparse.Namespace) -> None:
    if not report(arguments.python):
        raise SystemExit(1)
