# SPDX-License-Identifier: GPL-3.0-or-later
"""Construction A: the lattice of a linear code modulo q."""

from __future__ import annotations

from numbers import Integral

from ..exact.normal_forms import hermite_form
from ..exact.numbers import parse_number
from ..exact.rational import RationalMatrix
from ..exact.surd_matrix import table_rows


def construction_a_basis(modulus: int, generator: object, check: object) -> RationalMatrix:
    if not isinstance(modulus, Integral) or modulus < 2:
        raise ValueError(f"the modulus must be an integer of at least 2, not {modulus!r}")
    if (generator is None) == (check is None):
        raise ValueError("give the code's generator matrix or its check matrix, and not both")
    if check is None:
        return _span(generator, int(modulus))
    # The checks span the dual code, whose lattice is q times the dual lattice.
    return hermite_form(_span(check, int(modulus)).inverse.transposed() * int(modulus))


def _span(matrix: object, modulus: int) -> RationalMatrix:
    rows = table_rows(matrix)
    n = len(rows[0])
    words = [{i: _symbol(entry) % modulus for i, entry in enumerate(row)} for row in rows]
    return hermite_form(RationalMatrix(n, [*words, *({i: modulus} for i in range(n))]))


def _symbol(entry: object) -> int:
    term, *others = parse_number(entry)
    if others or term.radicand != 1 or term.coefficient.denominator != 1:
        raise ValueError(f"a code's matrix must hold integers, not {entry}")
    return term.coefficient.numerator
