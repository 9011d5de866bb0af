# SPDX-License-Identifier: GPL-3.0-or-later
"""Starts the command. It is outside the package, so that it can explain why that fails to load."""

import runpy
import sys
from pathlib import Path


def main() -> int:
    try:
        from gnuradio.latticecode import cli
    except Exception as error:  # A broken NumPy raises all kinds.
        if sys.argv[1:2] != ["doctor"]:
            print(f"gr-latticecode: cannot start: {error}", file=sys.stderr)
            sys.stdout = sys.stderr
        doctor = Path(__file__).with_name("gnuradio") / "latticecode/doctor/examination.py"
        runpy.run_path(str(doctor))["report"]([])
        return 1
    return int(cli.main())
