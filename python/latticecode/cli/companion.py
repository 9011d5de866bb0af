# SPDX-License-Identifier: GPL-3.0-or-later
"""Open GNU Radio Companion with the blocks, wherever they are installed."""

from __future__ import annotations

import argparse
import os
import shutil
import sys

from ..doctor.examination import SITE, blocks_folder


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("flowgraphs", nargs="*", metavar="FILE", help="a .grc file")


def run(arguments: argparse.Namespace) -> None:
    program, blocks = shutil.which("gnuradio-companion"), blocks_folder()
    if program is None or blocks is None:
        raise ValueError("GNU Radio Companion or the blocks are missing; run gr-latticecode doctor")
    for name, folder in (("PYTHONPATH", SITE), ("GRC_BLOCKS_PATH", blocks)):
        os.environ[name] = os.pathsep.join(filter(None, (str(folder), os.environ.get(name))))
    # GRC runs flowgraphs with the Python that runs it.
    os.execv(sys.executable, [sys.executable, program, *arguments.flowgraphs])
