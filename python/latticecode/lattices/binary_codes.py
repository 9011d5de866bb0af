# SPDX-License-Identifier: GPL-3.0-or-later
"""Binary linear codes, with each word as an integer whose bit i is coordinate i."""

from __future__ import annotations

from collections.abc import Iterable

from ..exact.rational import Column, RationalMatrix


def span(generators: Iterable[int]) -> list[int]:
    """Every sum of independent generators. The last generator changes slowest."""
    words = [0]
    for generator in generators:
        words += [word ^ generator for word in words]
    return words


def as_column(word: int) -> Column:
    return {i: 1 for i in range(word.bit_length()) if word >> i & 1}


def as_word(positions: Iterable[int]) -> int:
    return sum(1 << i for i in positions)


def independent(words: Iterable[int]) -> list[int]:
    """The numbers of the words that are no sum of earlier ones."""
    by_length: dict[int, int] = {}
    found = []
    for k, word in enumerate(words):
        rest = word
        while rest.bit_length() in by_length:
            rest ^= by_length[rest.bit_length()]
        if rest:
            by_length[rest.bit_length()] = rest
            found.append(k)
    return found


def systematic_basis(generators: Iterable[int], n: int) -> RationalMatrix:
    """The Hermite form of the code's Construction A lattice."""
    by_pivot: dict[int, int] = {}
    for generator in generators:
        word = generator
        for pivot, row in by_pivot.items():
            word ^= row if word >> pivot & 1 else 0
        if word:
            pivot = (word & -word).bit_length() - 1
            by_pivot = {i: row ^ word if row >> pivot & 1 else row for i, row in by_pivot.items()}
            by_pivot[pivot] = word
    return RationalMatrix(
        n, (as_column(by_pivot[i]) if i in by_pivot else {i: 2} for i in range(n))
    )
