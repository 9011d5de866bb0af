# SPDX-License-Identifier: GPL-3.0-or-later
"""Lattices from text such as "8*E8", "5*D4^2", "A2 x Z1" or "4*check:matrix.txt"."""

from __future__ import annotations

import os
import re
from pathlib import Path

from ..files import PathLike
from .builders.builder import Builder
from .builders.families import BUILDERS, builder_for
from .catalogue import FAMILIES
from .convolutional import parse_convolutional
from .lattice import Lattice
from .reader import read_lattice
from .standard import Standard

LatticeLike = Lattice | PathLike

_TERM = re.compile(
    r"(?:(?P<scale>[\d./]+|[^*].*?(?=\s*\*))\s*\*?\s*)??(?P<name>[A-Za-z]+\d*\*?)"
    r"(?:\s*\((?P<arguments>[^()]*)\))?"
    r"(?:\s*\^\s*(?P<copies>\d{1,9}))?"
)
_SCALED_FILE = re.compile(r"(?:(?P<scale>[\d./*()sqrt]+)\*)?(?P<check>check:)?(?P<path>.+)", re.S)


def lattice(spec: LatticeLike, *, dimension: int | None = None) -> Lattice:
    """The lattice that `spec` names: `[scale*]name[^copies]`, several joined by x, or a file.

    `dimension` serves a convolutional lattice that is named without one.
    """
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
        return _from_names(spec, dimension)
    except ValueError:
        from_file = _from_file(spec)
        if from_file is None:
            raise
        return from_file


def _from_names(spec: str, dimension: int | None) -> Lattice:
    texts = re.split("[x\u00d7]", spec)
    terms = []
    for text in texts:
        match = _TERM.fullmatch(text.strip())
        is_alone = match and len(texts) == 1 and not match["copies"]
        named = match and _named(match["name"], match["arguments"], dimension if is_alone else None)
        if not match or not named:
            names = [family.name.format(n="n") for family in FAMILIES]
            names += [f"{name}(...)" for name in ("Conv", *(kind.family for kind in BUILDERS))]
            raise ValueError(f"{spec!r} is neither a file nor a known lattice ({', '.join(names)})")
        terms.append(
            (named ** int(match["copies"]) if match["copies"] else named) * (match["scale"] or 1)
        )
    return terms[0] if len(terms) == 1 else Lattice.product(*terms)


def built(builder: Builder) -> Lattice:
    name, form = builder.build()
    return Lattice(form, name)


def _named(name: str, arguments: str | None, dimension: int | None) -> Lattice | None:
    if builder := builder_for(f"{name}({arguments or ''})"):
        return built(builder)
    standard = _standard(name, arguments, dimension)
    return Lattice.of_standard(standard) if standard else None


def _standard(name: str, arguments: str | None, dimension: int | None) -> Standard | None:
    if arguments is not None:
        return parse_convolutional(arguments, dimension) if name.lower() == "conv" else None
    return next((f.make(n) for f in FAMILIES if (n := f.dimension_in(name))), None)


def _from_file(spec: str) -> Lattice | None:
    if os.path.exists(spec):
        return read_lattice(Path(spec))
    match = _SCALED_FILE.fullmatch(spec)
    if match and os.path.exists(match["path"]):
        read = read_lattice(Path(match["path"]), is_check=bool(match["check"]))
        return read * (match["scale"] or 1)
    return None
