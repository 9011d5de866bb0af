# SPDX-License-Identifier: GPL-3.0-or-later
"""A lattice as the code file holds it."""

from __future__ import annotations

from itertools import groupby

from ..exact.numbers import parse_scale
from ..exact.surd_matrix import SurdMatrix
from .factor import Factor, Table
from .lattice import Lattice
from .names import lattice
from .sparse_form import SparseForm


def to_entry(stored: Lattice) -> Table:
    entry = {"name": stored.name, "log2_volume": stored.log2_volume}
    if form := stored.sparse:
        check = SurdMatrix.from_rational(form.check).to_json()
        return {**entry, "check": check, "scale": str(form.scale), "is_whole": form.is_whole}
    return {**entry, **_generator_entry(stored)}


def _generator_entry(stored: Lattice) -> Table:
    factors = [
        {
            "name": factor.standard.name if factor.standard else None,
            "scale": str(factor.scale),
            "dimension": factor.dimension,
            "copies": len(list(run)),
        }
        for factor, run in groupby(stored.factors)
    ]
    return {"factors": factors, "generator": stored.matrix.to_json()}


def from_entry(entry: Table, kernels: list[Table]) -> Lattice:
    if "check" in entry:
        check = SurdMatrix.from_json(entry["check"]).part(1)
        form = SparseForm(check, kernels[0], entry["is_whole"], parse_scale(entry["scale"]))
        return Lattice(form, entry["name"])
    matrix = SurdMatrix.from_json(entry["generator"])
    factors: list[Factor] = []
    start = 0
    for run in entry["factors"]:
        if run["name"]:
            factor = lattice(run["name"]).factors[0].scaled(parse_scale(run["scale"]))
        else:
            factor = Factor.of(matrix.block(range(start, start + run["dimension"])))
        factors += [factor] * run["copies"]
        start += run["dimension"] * run["copies"]
    return Lattice(matrix, entry["name"], factors)
