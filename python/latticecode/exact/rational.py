# SPDX-License-Identifier: GPL-3.0-or-later
"""Sparse rational matrices. Dense work goes to FLINT, one diagonal block at a time."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import pairwise

from .. import _flint

Column = dict[int, int]


class SingularMatrixError(ValueError):
    def __init__(self) -> None:
        super().__init__("the matrix is singular: its vectors are linearly dependent")


class RationalMatrix:
    """Integer columns over one common denominator, in lowest terms. Never changed once made."""

    def __init__(self, height: int, columns: Iterable[Column], denominator: int = 1) -> None:
        kept = [{i: value for i, value in column.items() if value} for column in columns]
        common = denominator
        for column in kept:
            if abs(common) != 1:
                common = math.gcd(common, *column.values())
        common = abs(common) if denominator > 0 else -abs(common)
        if common != 1:
            kept = [{i: value // common for i, value in column.items()} for column in kept]
        self.height = height
        self.columns = kept
        self.denominator = denominator // common

    @staticmethod
    def from_entries(
        height: int, width: int, entries: Iterable[tuple[int, int, Fraction | int]]
    ) -> RationalMatrix:
        """Entries that share a position add up."""
        listed = list(entries)
        denominator = math.lcm(*{value.denominator for _, _, value in listed})
        columns: list[Column] = [{} for _ in range(width)]
        for i, j, value in listed:
            numerator = value.numerator * (denominator // value.denominator)
            columns[j][i] = columns[j].get(i, 0) + numerator
        return RationalMatrix(height, columns, denominator)

    @staticmethod
    def from_rows(rows: Sequence[Sequence[int]], denominator: int = 1) -> RationalMatrix:
        columns = (dict(enumerate(column)) for column in zip(*rows, strict=True))
        return RationalMatrix(len(rows), columns, denominator)

    @staticmethod
    def from_diagonal(values: Sequence[Fraction | int]) -> RationalMatrix:
        n = len(values)
        return RationalMatrix.from_entries(n, n, ((i, i, value) for i, value in enumerate(values)))

    @staticmethod
    def identity(n: int) -> RationalMatrix:
        return RationalMatrix(n, ({i: 1} for i in range(n)))

    @staticmethod
    def block_diagonal(blocks: Sequence[RationalMatrix]) -> RationalMatrix:
        denominator = math.lcm(*{block.denominator for block in blocks})
        columns: list[Column] = []
        top = 0
        for block in blocks:
            factor = denominator // block.denominator
            columns += ({top + i: v * factor for i, v in c.items()} for c in block.columns)
            top += block.height
        return RationalMatrix(top, columns, denominator)

    @property
    def width(self) -> int:
        return len(self.columns)

    @property
    def is_integer(self) -> bool:
        return self.denominator == 1

    def numerators(self) -> Iterator[tuple[int, int, int]]:
        """Row, column and numerator of each entry that is not zero."""
        for j, column in enumerate(self.columns):
            for i, value in column.items():
                yield i, j, value

    def numerator_rows(self) -> list[list[int]]:
        return [[column.get(i, 0) for column in self.columns] for i in range(self.height)]

    def diagonal(self) -> list[int]:
        """The numerators on the diagonal."""
        return [column.get(j, 0) for j, column in enumerate(self.columns)]

    def content(self) -> Fraction:
        """The largest rational of which every entry is a whole multiple."""
        return Fraction(math.gcd(*(value for _, _, value in self.numerators())), self.denominator)

    def transposed(self) -> RationalMatrix:
        rows: list[Column] = [{} for _ in range(self.height)]
        for i, j, value in self.numerators():
            rows[i][j] = value
        return RationalMatrix(self.width, rows, self.denominator)

    def rounded(self) -> RationalMatrix:
        half, whole = self.denominator, 2 * self.denominator
        columns = ({i: (2 * v + half) // whole for i, v in c.items()} for c in self.columns)
        return RationalMatrix(self.height, columns)

    def triangular_order(self) -> list[int] | None:
        """The order in which substitution takes the coordinates, if the matrix is triangular."""
        if all(i >= j for i, j, _ in self.numerators()):
            return list(range(self.width))
        if all(i <= j for i, j, _ in self.numerators()):
            return list(reversed(range(self.width)))
        return None

    @cached_property
    def _key(self) -> tuple[object, ...]:
        return self.height, self.denominator, *(frozenset(c.items()) for c in self.columns)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, RationalMatrix) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def __bool__(self) -> bool:
        return any(self.columns)

    def __mul__(self, factor: Fraction | int) -> RationalMatrix:
        columns = ({i: v * factor.numerator for i, v in c.items()} for c in self.columns)
        return RationalMatrix(self.height, columns, self.denominator * factor.denominator)

    def __add__(self, other: RationalMatrix) -> RationalMatrix:
        columns = [{i: v * other.denominator for i, v in c.items()} for c in self.columns]
        for i, j, value in other.numerators():
            columns[j][i] = columns[j].get(i, 0) + value * self.denominator
        return RationalMatrix(self.height, columns, self.denominator * other.denominator)

    def __matmul__(self, other: RationalMatrix) -> RationalMatrix:
        columns: list[Column] = [{} for _ in other.columns]
        for k, j, weight in other.numerators():
            total = columns[j]
            for i, value in self.columns[k].items():
                total[i] = total.get(i, 0) + value * weight
        return RationalMatrix(self.height, columns, self.denominator * other.denominator)

    def block(self, start: int, stop: int) -> RationalMatrix:
        """A diagonal block. Its columns must have no entry outside it."""
        columns = ({i - start: v for i, v in c.items()} for c in self.columns[start:stop])
        return RationalMatrix(stop - start, columns, self.denominator)

    def blocks(self) -> list[RationalMatrix]:
        return [self.block(*span) for span in diagonal_spans(self.width, [self])]

    def map_blocks(self, function: Callable[[RationalMatrix], RationalMatrix]) -> RationalMatrix:
        """Applies `function` once to each distinct diagonal block."""
        blocks = self.blocks()
        results = {block: function(block) for block in set(blocks)}
        return RationalMatrix.block_diagonal([results[block] for block in blocks])

    @cached_property
    def inverse(self) -> RationalMatrix:
        return self.map_blocks(_dense_inverse)

    @cached_property
    def determinant(self) -> Fraction:
        blocks = self.blocks()
        values = {block: _dense_determinant(block) for block in set(blocks)}
        return Fraction(
            math.prod(values[block].numerator for block in blocks),
            math.prod(values[block].denominator for block in blocks),
        )

    @property
    def is_unimodular(self) -> bool:
        return self.is_integer and abs(self.determinant) == 1


def diagonal_spans(n: int, matrices: Iterable[RationalMatrix]) -> list[tuple[int, int]]:
    """The finest cut of 0..n into runs for which all the matrices are block diagonal."""
    furthest = list(range(n))
    for matrix in matrices:
        for i, j, _ in matrix.numerators():
            furthest[min(i, j)] = max(furthest[min(i, j)], i, j)
    cuts, reach = [0], 0
    for i in range(n):
        reach = max(reach, furthest[i])
        if reach == i:
            cuts.append(i + 1)
    return list(pairwise(cuts))


def _dense_inverse(matrix: RationalMatrix) -> RationalMatrix:
    try:
        rows, denominator = _flint.inverse(matrix.numerator_rows())
    except ValueError:
        raise SingularMatrixError from None
    return RationalMatrix.from_rows(rows, denominator) * matrix.denominator


def _dense_determinant(matrix: RationalMatrix) -> Fraction:
    numerator = (
        math.prod(matrix.diagonal())
        if matrix.triangular_order()
        else _flint.determinant(matrix.numerator_rows())
    )
    return Fraction(numerator, matrix.denominator**matrix.width)
