# SPDX-License-Identifier: GPL-3.0-or-later
"""What GNU Radio Companion calls while a flowgraph is edited. Generated programs do not."""

from __future__ import annotations

from functools import lru_cache

from .codes.code import Code
from .codes.design import design
from .codes.presets import load
from .lattices.file_spec import file_spec


def preview(
    source: str,
    preset: str,
    path: str,
    coding: str,
    shaping: str,
    rate: float | None,
    homomorphic: bool = False,
) -> Code:
    """The value of a Lattice Code variable, from which the other blocks get their port sizes."""
    if source != "lattices":
        return load(preset if source == "preset" else path)
    files = filter(None, map(file_spec, (coding, shaping)))
    changes = tuple(file.path.stat().st_mtime_ns for file in files)
    return _design(coding, shaping, rate, homomorphic, changes)


# GRC evaluates every variable again after each edit.
@lru_cache(maxsize=16)
def _design(
    coding: str, shaping: str, rate: float | None, homomorphic: bool, _changes: tuple[int, ...]
) -> Code:
    return design(coding, shaping, rate=rate, homomorphic=homomorphic)
