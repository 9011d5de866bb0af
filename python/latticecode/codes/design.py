# SPDX-License-Identifier: GPL-3.0-or-later
"""From a pair of lattices to a code."""

from __future__ import annotations

import contextlib
import json
import warnings
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction

from .. import _core
from ..exact.numbers import parse_number, parse_scale
from ..exact.rational import RationalMatrix
from ..exact.surd_matrix import SurdMatrix
from ..lattices.factor import LARGEST_SEARCH_DIMENSION, Table
from ..lattices.lattice import Lattice
from ..lattices.names import LatticeLike, lattice
from ..lattices.stored import to_entry
from .calibration import Calibration, calibrate
from .code import Code
from .document import FORMAT, VERSION, Document
from .fitting import fit_shaping
from .hypercube import hypercube_lattice, hypercube_tables, side_for_rate
from .index_layout import IndexLayout
from .labelling import METHODS, Labelling, MethodDoesNotApplyError, diophantine, triangular
from .nesting import nesting_matrix
from .tables import TableBuilder, running_cost

METHOD_NAMES = ("auto", *METHODS, "hypercube")
#: Past this dimension, `auto` keeps the coding lattice's sparse basis; a new one would be dense.
_LARGEST_COMPARED = 256


def design(
    coding: LatticeLike,
    shaping: LatticeLike | None = None,
    method: str = "auto",
    column: int | None = None,
    offset: str | Iterable[object] = "centroid",
    *,
    side: object = None,
    rate: float | None = None,
    name: str | None = None,
) -> Code:
    """Designs the code Lc/Ls, and checks it exactly.

    shaping: one of fewer dimensions is repeated, and smaller lattices fill what is left.
    method: "triangular", "diophantine", "hermite", "smith", or "auto" for the cheapest to run.
        "hypercube" takes `side` or `rate` in place of a shaping lattice.
    column: for "diophantine", the column to solve for, counted from 1 as in the paper.
    offset: "centroid" centres the codebook, "zero" gives the paper's, or give n rationals.
    rate: scales the shaping lattice to the nested rate nearest to this, in bits a dimension.
    """
    draft = draft_document(coding, shaping, method, column, side=side, rate=rate, name=name)
    n = draft["dimension"]
    calibration = calibrate(
        _core.Code(json.dumps(draft)),
        IndexLayout([int(m) for m in draft["ranges"]]),
        draft["tables"]["shaper"],
        _parse_offset(offset, n),
        2 ** (draft["coding"]["log2_volume"] / n),
    )
    return Code(with_calibration(draft, calibration))


def draft_document(
    coding: LatticeLike,
    shaping: LatticeLike | None,
    method: str,
    column: int | None,
    *,
    side: object = None,
    rate: float | None = None,
    name: str | None = None,
) -> Document:
    """The whole code file, but with zero offset and no measured power."""
    method = _settle_method(method, shaping, column, side, rate)
    fine = lattice(coding)
    if shaping is None:
        exact_side = parse_scale(side) if rate is None else side_for_rate(fine, rate)
        coarse = hypercube_lattice(fine, exact_side)
    else:
        coarse = fit_shaping(fine, lattice(shaping, dimension=fine.dimension), rate)

    nesting = nesting_matrix(fine, coarse)
    builder = TableBuilder(fine, coarse)
    labelling, labelled = min(
        ((found, builder.labelled(found)) for found in _labellings(nesting, method, column)),
        key=lambda candidate: running_cost(candidate[1], IndexLayout(candidate[0].ranges)),
    )
    labelling.verify(nesting)
    draft = {
        "format": FORMAT,
        "version": VERSION,
        "name": str(name or f"{fine.name} / {coarse.name}"),
        "dimension": fine.dimension,
        "method": labelling.method,
        "column": labelling.column,
        "ranges": [str(m) for m in labelling.ranges],
        "coding": to_entry(fine),
        "shaping": to_entry(coarse),
        "basis": (fine.matrix @ labelling.change).to_json(),
        "relations": SurdMatrix.from_rational(labelling.relations).to_json(),
        "tables": {
            **builder.shared(),
            **labelled,
            "decoder": fine.tables(beyond_search="bounded-sphere"),
            "shaper": hypercube_tables(coarse) if shaping is None else _voronoi_tables(coarse),
        },
    }
    return with_calibration(draft, Calibration([Fraction(0)] * fine.dimension, 0, 0, False))


def with_calibration(draft: Document, calibration: Calibration) -> Document:
    return {
        **{key: value for key, value in draft.items() if key != "tables"},
        "offset": [str(value) for value in calibration.offset],
        "power": calibration.power,
        "power_is_enumerated": calibration.is_enumerated,
        "dithered_power": calibration.dithered_power,
        "tables": {**draft["tables"], "offset": [float(value) for value in calibration.offset]},
    }


def _settle_method(
    method: str, shaping: object, column: int | None, side: object, rate: float | None
) -> str:
    if method not in METHOD_NAMES:
        raise ValueError(f"unknown method {method!r}; choose from {', '.join(METHOD_NAMES)}")
    if method == "auto" and column is not None:
        method = "diophantine"
    elif method == "auto" and side is not None:
        method = "hypercube"
    if column is not None and method != "diophantine":
        raise ValueError(f"column belongs to the diophantine method, not to {method}")
    if method == "hypercube":
        if shaping is not None or (side is None) == (rate is None):
            raise ValueError("hypercube takes either a side or a rate, and no shaping lattice")
    elif side is not None:
        raise ValueError(f"side belongs to the hypercube method, not to {method}")
    elif shaping is None:
        raise ValueError("give a shaping lattice, or the hypercube method with a side")
    return method


def _labellings(nesting: RationalMatrix, method: str, column: int | None) -> list[Labelling]:
    if method == "hypercube":
        return [replace(triangular(nesting), method=method)]
    if method == "diophantine":
        return [diophantine(nesting, column)]
    if method != "auto":
        return [METHODS[method](nesting)]
    found = []
    for label in METHODS.values():
        with contextlib.suppress(MethodDoesNotApplyError):
            found.append(label(nesting))
        if found and nesting.width > _LARGEST_COMPARED:
            break
    return found


def _voronoi_tables(shaping: Lattice) -> list[Table]:
    if not shaping.has_exact_quantizer:
        warnings.warn(
            f"the shaping lattice has no known structure and over {LARGEST_SEARCH_DIMENSION} "
            "dimensions, so a nearest-plane box takes the place of its Voronoi cell: "
            "the code works, but has no shaping gain",
            stacklevel=4,
        )
    return shaping.tables(beyond_search="nearest-plane")


def _parse_offset(offset: str | Iterable[object], n: int) -> list[Fraction] | None:
    if isinstance(offset, str):
        if offset in ("centroid", "zero"):
            return None if offset == "centroid" else [Fraction(0)] * n
    elif isinstance(offset, Iterable):
        values = [parse_number(value) for value in offset]
        if len(values) == n and all(len(terms) == 1 and terms[0].radicand == 1 for terms in values):
            return [terms[0].coefficient for terms in values]
    raise ValueError(f'offset must be "centroid", "zero" or {n} rational numbers, not {offset!r}')
