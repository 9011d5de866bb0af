# SPDX-License-Identifier: GPL-3.0-or-later
"""Labellings of Lc/Ls by integers 0 <= b_i < M_i, from the nesting matrix D = Hc Gs.

Each method finds a basis Gc' = Gc V of Lc in which Ls has a triangular basis T, and M = diag T.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations
from numbers import Integral

from ..exact.normal_forms import bezout, hermite_form, smith_form
from ..exact.rational import Column, RationalMatrix


class MethodDoesNotApplyError(ValueError):
    """This method has no labelling for the pair. `hermite` and `smith` always have one."""


@dataclass(frozen=True)
class Labelling:
    method: str
    #: V
    change: RationalMatrix
    #: T, with a positive diagonal.
    relations: RationalMatrix
    #: T is lower triangular once its rows and columns are put in this order.
    order: list[int]
    #: For `diophantine`: the column solved for, counted from 1.
    column: int | None = None

    @property
    def ranges(self) -> list[int]:
        return self.relations.diagonal()

    def verify(self, nesting: RationalMatrix) -> None:
        """Proves, in exact arithmetic, that this labels each coset once."""
        place = {coordinate: k for k, coordinate in enumerate(self.order)}
        spanned = self.change @ self.relations
        proofs = {
            "Gc' is a basis of Lc": self.change.is_unimodular,
            "T is triangular": all(place[i] >= place[j] for i, j, _ in self.relations.numerators()),
            "T lies in Ls": spanned == nesting or (nesting.inverse @ spanned).is_integer,
            "the ranges multiply to |det D|": min(self.ranges) > 0
            and math.prod(self.ranges) == nesting.volume,
        }
        for claim, holds in proofs.items():
            if not holds:
                raise AssertionError(f"the {self.method} labelling failed its check: {claim}")


def triangular(nesting: RationalMatrix) -> Labelling:
    """Section IV of the paper. Self-similar codes, where D = K I, are its simplest case."""
    order = nesting.triangular_order()
    if order is None:
        raise MethodDoesNotApplyError(
            "triangular needs Hc and Gs to be both lower or both upper triangular; "
            "hermite and smith work for every nested pair"
        )
    identity = RationalMatrix.identity(nesting.width)
    return Labelling("triangular", identity, _with_positive_diagonal(nesting), order)


def diophantine(nesting: RationalMatrix, column: int | None = None) -> Labelling:
    """Section V: keeps n - 1 shortened columns of Gs, and solves det V = 1 for the other."""
    n = nesting.width
    if column is not None and not (isinstance(column, Integral) and 1 <= column <= n):
        raise ValueError(f"column counts from 1, as in the paper, up to {n}; not {column!r}")
    divisors = [Fraction(1, math.gcd(*entries.values())) for entries in nesting.columns]
    shortened = nesting @ RationalMatrix.from_diagonal(divisors)
    cofactors = (shortened.inverse * shortened.dense_determinant()).transposed().columns
    solvable = [t + 1 for t in range(n) if math.gcd(*cofactors[t].values()) == 1]
    if not solvable or (column is not None and column not in solvable):
        elsewhere = f"columns {solvable} have one" if solvable else "nor has any other"
        raise MethodDoesNotApplyError(
            f"the diophantine equation has no solution for column {column or 1}, as its "
            f"coefficients share a factor; {elsewhere}. "
            "hermite and smith work for every nested pair"
        )
    t = int(column or solvable[0]) - 1
    columns = list(shortened.columns)
    columns[t] = _solve_for_one(cofactors[t])
    change = RationalMatrix(n, columns)
    relations = _with_positive_diagonal(change.inverse @ nesting)
    return Labelling("diophantine", change, relations, [t, *range(t), *range(t + 1, n)], t + 1)


def hermite(nesting: RationalMatrix) -> Labelling:
    order = list(range(nesting.width))
    # Every lower triangular basis of Ls gives the same labels, and a banded one stays sparse.
    is_lower = nesting.triangular_order() == order
    relations = _with_positive_diagonal(nesting) if is_lower else hermite_form(nesting)
    return Labelling("hermite", RationalMatrix.identity(len(order)), relations, order)


def smith(nesting: RationalMatrix) -> Labelling:
    """Always homomorphic. Feng, Silva and Kschischang use this form for linear labelling."""
    change, factors = smith_form(nesting)
    order = list(range(nesting.width))
    return Labelling("smith", change, RationalMatrix.from_diagonal(factors), order)


METHODS: dict[str, Callable[[RationalMatrix], Labelling]] = {
    "triangular": triangular,
    "hermite": hermite,
    "diophantine": diophantine,
    "smith": smith,
}


def _with_positive_diagonal(matrix: RationalMatrix) -> RationalMatrix:
    return matrix @ RationalMatrix.from_diagonal([1 if d > 0 else -1 for d in matrix.diagonal()])


def _solve_for_one(coefficients: Column) -> Column:
    """Integers r with sum r_i c_i = 1. The first coprime pair gives the paper's own solutions."""
    terms = sorted(coefficients.items())
    for (i, a), (j, b) in combinations(terms, 2):
        if math.gcd(a, b) == 1:
            r = pow(a, -1, abs(b))
            return {i: r, j: (1 - a * r) // b}
    solution: Column = {}
    common = 0
    for i, coefficient in terms:
        common, s, t = bezout(common, coefficient)
        solution = {**{k: s * r for k, r in solution.items()}, i: t}
    return solution
