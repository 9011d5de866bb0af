# SPDX-License-Identifier: GPL-3.0-or-later
"""From a pair of lattices to a code."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from fractions import Fraction

from ..choices import chosen
from ..exact.normal_forms import hermite_form
from ..exact.numbers import parse_number
from ..exact.rational import RationalMatrix
from ..exact.surd_matrix import SurdMatrix
from ..files import printable
from ..lattices.builders.families import builder_for
from ..lattices.factor import LARGEST_SEARCH_DIMENSION, Table
from ..lattices.lattice import Lattice
from ..lattices.names import LatticeLike, lattice
from ..lattices.stored import to_entry
from ..progress import Watcher, report, watched_by
from ..reading.exact_values import exact_scale
from .basis_tables import BasisTables
from .bit_labels import bit_label_table
from .calibration import Calibration, calibrate
from .code import Code
from .diophantine import diophantine
from .document import FORMAT, VERSION, Document, core_of
from .fitting import fit_shaping, fit_to_rate
from .hypercube import hypercube_lattice, hypercube_tables, side_for_rate
from .index_layout import IndexLayout
from .labelling import Labelling, MethodDoesNotApplyError, hermite, smith, triangular
from .nesting import nesting_matrix
from .sparse_tables import SparseTables
from .splitting import split
from .tables import TableBuilder, running_cost

METHOD_NAMES = ("auto", "triangular", "hermite", "diophantine", "smith", "split", "hypercube")
OFFSETS = ("centroid", "zero")

_LONGEST_LOW_DENSITY_SMITH = 160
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
    homomorphic: bool = False,
    name: str | None = None,
    progress: Watcher | None = None,
) -> Code:
    """Designs the code Lc/Ls, and checks it exactly.

    shaping: one of fewer dimensions is repeated, and smaller lattices fill what is left.
    method: "triangular", "diophantine", "hermite", "smith", "split", or "auto" for the cheapest
        to run. "hypercube" takes `side` or `rate` in place of a shaping lattice.
    column: for "diophantine", the column to solve for, counted from 1 as in the paper.
    offset: "centroid" centres the codebook, "zero" gives the paper's, or give n rationals.
    rate: scales the shaping lattice to the nested rate nearest to this, in bits a dimension.
        If `coding` is a name like "LDA(n=2304)" that leaves the code open, it chooses that too.
    homomorphic: asks for a labelling in which indices add, modulo the ranges, as cosets do.
    progress: gets the name of each step, and how far along it is from 0 to 1.
    """
    with watched_by(progress):
        draft = draft_document(
            coding,
            shaping,
            method,
            column,
            side=side,
            rate=rate,
            homomorphic=homomorphic,
            name=name,
        )
        report("offset and power")
        calibration = calibrate(
            core_of(draft),
            IndexLayout([int(m) for m in draft["ranges"]]),
            draft["tables"]["shaper"],
            _parse_offset(offset, draft["dimension"]),
            draft["tables"]["side"],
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
    homomorphic: bool = False,
    name: str | None = None,
) -> Document:
    """The whole code file, but with zero offset and no measured power."""
    method = _settle_method(method, shaping, column, side, rate)
    report("lattices")
    fine, coarse = _pair(coding, shaping, side, rate)
    nesting = nesting_matrix(fine, coarse)
    names = _methods_to_try(method, fine, homomorphic)
    if fine.sparse and {"hermite", "split"} & {*names} and not coarse.matrix.triangular_order():
        # With a triangular Hc, this leaves nothing long to bring to a normal form.
        nesting = nesting_matrix(fine, _in_lower_basis(coarse))
        names = [name for name in names if name != "triangular"]
    builder = SparseTables(fine.sparse, coarse) if fine.sparse else BasisTables(fine, coarse)
    methods: dict[str, Callable[[], Labelling]] = {
        "triangular": lambda: triangular(nesting),
        "hermite": lambda: hermite(nesting),
        "diophantine": lambda: diophantine(nesting, column),
        "smith": lambda: smith(nesting),
        "split": lambda: split(nesting, fine, coarse, builder.exponent),
        "hypercube": lambda: replace(triangular(nesting), method="hypercube"),
    }
    found = _labellings([methods[name] for name in names], builder, homomorphic)
    labelling, labelled = next(found) if _is_long(fine) else min(found, key=_cost)
    report("exact check")
    labelling.verify(nesting)
    draft: Document = {
        "format": FORMAT,
        "version": VERSION,
        "name": printable(str(name or f"{fine.name} / {coarse.name}")),
        "dimension": fine.dimension,
        "method": labelling.method,
        "column": labelling.column,
        "ranges": [str(m) for m in labelling.ranges],
        "coding": to_entry(fine),
        "shaping": to_entry(coarse),
        **_basis_entry(fine, labelling.change),
        "relations": SurdMatrix.from_rational(labelling.relations).to_json(),
        "tables": {
            "side": 2**fine.log2_side,
            **builder.shared(),
            **labelled,
            "decoder": _decoder_tables(fine),
            "shaper": hypercube_tables(coarse) if shaping is None else _voronoi_tables(coarse),
        },
    }
    if bit_labels := bit_label_table(fine, coarse, int(nesting.volume)):
        draft["tables"]["bit_labels"] = bit_labels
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
    method = chosen(method, METHOD_NAMES, "method")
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


def _pair(
    coding: LatticeLike, shaping: LatticeLike | None, side: object, rate: float | None
) -> tuple[Lattice, Lattice]:
    if shaping is not None and rate is not None and (builder := builder_for(coding)):
        return fit_to_rate(builder, shaping, rate)
    fine = lattice(coding)
    if shaping is None:
        exact_side = exact_scale(side) if rate is None else side_for_rate(fine, rate)
        return fine, hypercube_lattice(fine, exact_side)
    return fine, fit_shaping(fine, lattice(shaping, dimension=fine.dimension), rate)


def _in_lower_basis(shaping: Lattice) -> Lattice:
    if (term := shaping.matrix.single_term()) is None:
        return shaping
    basis = SurdMatrix.from_rational(hermite_form(term[1])) * term[0]
    return Lattice(basis, shaping.name, shaping.factors)


def _basis_entry(coding: Lattice, change: RationalMatrix) -> Document:
    if coding.sparse:
        return {"change": SurdMatrix.from_rational(change).to_json()}
    return {"basis": (coding.matrix @ change).to_json()}


def _is_long(coding: Lattice) -> bool:
    return bool(coding.sparse) or coding.dimension > _LARGEST_COMPARED


def _methods_to_try(method: str, coding: Lattice, homomorphic: bool) -> list[str]:
    is_low_density = coding.sparse and not coding.sparse.is_whole
    if method == "smith" and is_low_density and coding.dimension > _LONGEST_LOW_DENSITY_SMITH:
        raise MethodDoesNotApplyError(
            f"the Smith form of an LDLC is too slow past {_LONGEST_LOW_DENSITY_SMITH} dimensions; "
            "split is homomorphic too"
        )
    if method != "auto":
        return [method]
    if not _is_long(coding):
        return ["triangular", "hermite", "diophantine", "smith"]
    if not homomorphic:
        return ["triangular", "hermite"]
    # The Smith form of a long check matrix would take hours.
    return ["triangular", "split"] if coding.sparse else ["triangular", "split", "smith"]


def _labellings(
    methods: list[Callable[[], Labelling]], builder: TableBuilder, homomorphic: bool
) -> Iterator[tuple[Labelling, Table]]:
    """Those that apply, with their tables. The last method must, or its reason is raised."""
    for method in methods:
        try:
            labelling = method()
            tables = builder.labelled(labelling)
            if homomorphic and not tables["indexer"]["is_homomorphic"]:
                raise MethodDoesNotApplyError(
                    f"the {labelling.method} labelling of this pair is not homomorphic; "
                    "leave the method on auto"
                )
        except MethodDoesNotApplyError:
            if method is methods[-1]:
                raise
        else:
            yield labelling, tables


def _cost(candidate: tuple[Labelling, Table]) -> int:
    return running_cost(candidate[1], IndexLayout(candidate[0].ranges))


def _decoder_tables(coding: Lattice) -> list[Table]:
    if coding.sparse:
        return [coding.sparse.table()]
    if not coding.has_exact_quantizer:
        warnings.warn(
            f"the coding lattice has no known structure and over {LARGEST_SEARCH_DIMENSION} "
            "dimensions, so its decoder is a bounded search: slow, and poor in heavy noise",
            stacklevel=4,
        )
    return coding.tables(beyond_search="bounded-sphere")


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
        return None if chosen(offset, OFFSETS, "offset") == "centroid" else [Fraction(0)] * n
    if isinstance(offset, Iterable):
        values = [parse_number(value) for value in offset]
        if len(values) == n and all(len(terms) == 1 and terms[0].radicand == 1 for terms in values):
            return [terms[0].coefficient for terms in values]
    raise ValueError(f'offset must be "centroid", "zero" or {n} rational numbers, not {offset!r}')
