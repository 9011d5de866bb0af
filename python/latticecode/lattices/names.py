# SPDX-License-Identifier: GPL-3.0-or-later
"""Lattices from text such as "8*E8", "5*D4^2", "A2 x Z1" or "4*check:matrix.txt"."""

from __future__ import annotations

import os
import re
from pathlib import Path

from ..files import PathLike
from .catalogue import FAMILIES
from .lattice import Lattice
from .reader import read_lattice

LatticeLike = Lattice | PathLike

_TERM = re.compile(
    r"(?:(?P<scale>[\d./]+|[^*].*?(?=\s*\*))\s*\*?\s*)??(?P<name>[A-Za-z]+\d*\*?)"
    r"(?:\s*\^\s*(?P<copies>\d{1,9}))?"
)
_SCALED_FILE = re.compile(r"(?:(?P<scale>[\d./*()sqrt]+)\*)?(?P<check>check:)?(?P<path>.+)", re.S)


def lattice(spec: LatticeLike) -> Lattice:
    """The lattice that `spec` names: `[scale*]name[^copies]`, several joined by x, or a file."""
    if isinstance(spec, Lattice):
        return spec
    if isinstance(spec, os.PathLike):
        return read_lattice(Path(spec))
    if not isinstance(spec, str) or not spec.strip():
        raise ValueError(
            f"expected a lattice, its name or a path, not {spec!r:.60}; "
            "Lattice.from_generator and Lattice.from_check take matrices"
        )
    try:
        return _from_names(spec)
    except ValueError:
        from_file = _from_file(spec)
        if from_file is None:
            raise
        return from_file


def _from_names(spec: str) -> Lattice:
    terms = [_from_term(term.strip(), spec) for term in re.split("[x\u00d7]", spec)]
    return terms[0] if len(terms) == 1 else Lattice.product(*terms)


def _from_term(term: str, spec: str) -> Lattice:
    if match := _TERM.fullmatch(term):
        for family in FAMILIES:
            if n := family.dimension_in(match["name"]):
                named = Lattice.of_family(family, n)
                powered = named ** int(match["copies"]) if match["copies"] else named
                return powered * (match["scale"] or 1)
    names = ", ".join(family.name.format(n="n") for family in FAMILIES)
    raise ValueError(f"{spec!r} is neither a file nor a known lattice ({names})")


def _from_file(spec: str) -> Lattice | None:
    if os.path.exists(spec):
        return read_lattice(Path(spec))
    match = _SCALED_FILE.fullmatch(spec)
    if match and os.path.exists(match["path"]):
        read = read_lattice(Path(match["path"]), is_check=bool(match["check"]))
        return read * (match["scale"] or 1)
    return None
