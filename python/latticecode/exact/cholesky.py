# SPDX-License-Identifier: GPL-3.0-or-later
"""A basis with a given Gram matrix."""

from __future__ import annotations

from fractions import Fraction

from .numbers import Surd
from .surd_matrix import SurdMatrix


def cholesky_factor(gram: SurdMatrix) -> SurdMatrix | None:
    """The upper triangular G with G^T G = gram, or None unless that is rational and positive."""
    rational = gram.part(1)
    if list(gram.parts) != [1] or rational != rational.transposed():
        return None
    rows = [{j: Fraction(v, rational.denominator) for j, v in c.items()} for c in rational.columns]
    terms = []
    for i, row in enumerate(rows):
        if (pivot := row.pop(i, Fraction(0))) <= 0:
            return None
        length = Surd.root(pivot)
        later = {j: value / pivot for j, value in row.items() if j > i}
        terms += [(i, i, length), *((i, j, length * Surd(v)) for j, v in later.items())]
        for j in later:
            for k in (k for k in later if k >= j):
                rows[j][k] = rows[j].get(k, 0) - later[j] * row[k]
    return SurdMatrix.from_terms(gram.n, terms)
