# SPDX-License-Identifier: GPL-3.0-or-later
"""List the presets and the named lattices."""

from __future__ import annotations

import argparse

from ..codes.presets import load, presets
from ..lattices.catalogue import FAMILIES
from .output import print_table


def add_arguments(_parser: argparse.ArgumentParser) -> None:
    pass


def run(_arguments: argparse.Namespace) -> None:
    codes = [(load(name), summary) for name, summary in presets().items()]
    print_table(
        [
            ("preset", "n", "rate", "bits", ""),
            *((c.name, c.dimension, f"{c.rate:.3f}", c.bits, summary) for c, summary in codes),
        ]
    )
    print()
    print_table([("lattice", ""), *((f.name.format(n="n"), f.summary) for f in FAMILIES)])
    print("\nScale and combine lattices as in 8*E8, 5*D4^2 or 'A2 x Z1', or give a file's path.")
