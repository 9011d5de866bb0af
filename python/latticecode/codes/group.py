# SPDX-License-Identifier: GPL-3.0-or-later
"""Exact questions about the group Lc/Ls, asked of an integer basis of Ls."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from numbers import Integral

from ..exact.normal_forms import hermite_form, smith_form
from ..exact.rational import RationalMatrix
from ..lattices.names import LatticeLike, lattice
from .nesting import nesting_matrix


def is_rectangular_encoding(
    coding: LatticeLike, shaping: LatticeLike, ranges: Sequence[int]
) -> bool:
    """Whether the points Gc b, with 0 <= b_i < ranges[i], meet each coset of Ls exactly once.

    By Hajos's theorem, if they do, then for some i the multiples of basis vector i form a
    subgroup. Dividing by it leaves the same question for a smaller group, so no word is listed.
    """
    relations = nesting_matrix(lattice(coding), lattice(shaping))
    n = relations.width
    if len(ranges) != n or not all(isinstance(m, Integral) and m > 0 for m in ranges):
        raise ValueError(f"ranges must be {n} positive integers, not {ranges!r}")
    left = {i: int(m) for i, m in enumerate(ranges) if m > 1}
    while math.prod(left.values()) == relations.volume:
        subgroups = [i for i, m in left.items() if _annihilates(relations, i, m)]
        if not subgroups:
            return not left
        relations = hermite_form(RationalMatrix(n, relations.columns + [{i: 1} for i in subgroups]))
        left = {i: m for i, m in left.items() if i not in subgroups}
    return False


def is_homomorphic(relations: RationalMatrix) -> bool:
    """Exact, where the paper's lemma is only sufficient: M_i v_i lies in Ls wherever M_i > 1."""
    return all(_annihilates(relations, i, m) for i, m in enumerate(relations.diagonal()) if m > 1)


def is_self_similar(relations: RationalMatrix) -> bool:
    return (relations * (1 / relations.content())).is_unimodular


def cyclic_generators(relations: RationalMatrix, order: Sequence[int]) -> Iterator[list[int]]:
    """The indices of k g, for one generator g of a cyclic group and each k coprime to its size."""
    change, factors = smith_form(relations)
    for k in range(1, factors[-1] + 1):
        if math.gcd(k, factors[-1]) == 1:
            b = [k * change.columns[-1].get(i, 0) for i in range(relations.height)]
            for i in order:
                quotient = b[i] // relations.columns[i][i]
                for row, value in relations.columns[i].items():
                    b[row] -= quotient * value
            yield b


def _annihilates(relations: RationalMatrix, i: int, multiple: int) -> bool:
    """Whether `multiple` times basis vector i lies in Ls."""
    inverse = relations.inverse
    return all(multiple * value % inverse.denominator == 0 for value in inverse.columns[i].values())
