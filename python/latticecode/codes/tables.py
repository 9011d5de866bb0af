# SPDX-License-Identifier: GPL-3.0-or-later
"""The tables that the core runs on. docs/formats.md describes each field."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from ..exact.rational import Column, RationalMatrix
from ..exact.surd_matrix import SurdMatrix, to_float
from ..lattices.factor import Table
from ..lattices.lattice import Lattice
from .index_layout import LIMB_BITS, IndexLayout
from .labelling import Labelling

#: The core's bound on integers that it computes with in doubles.
_EXACT_INTEGERS = 2**50
#: Gc' b is computed directly if it stays within this many shaping cells of the origin.
_DIRECT_CELLS = 16
#: GMP against a vector of doubles, for one multiply-add.
_LONG_INTEGER_COST = 50


class TableBuilder:
    """Holds what all labellings of one pair share. B is the coding lattice's short basis."""

    def __init__(self, coding: Lattice, shaping: Lattice) -> None:
        self._basis = coding.short_basis
        self._shaping = shaping
        self._to_short = self._in_short_basis(coding.matrix)
        self._exponent = (shaping.frame.inverse @ self._basis).part(1).denominator
        self._cell = _largest_sum(shaping.short_basis.approximation)
        if self._cell * _largest_sum(self._basis.inverse.approximation) > 2**42:
            raise _too_fine()

    def shared(self) -> Table:
        generator = self._shaping.matrix
        is_short = _largest_sum(generator.approximation) <= 2**16 * self._cell
        return {
            "coding_basis": _float_rows(self._basis.approximation),
            "coding_check": _float_rows(self._basis.inverse.approximation),
            # The user's own basis where it is safe: it does not depend on a reduction algorithm.
            "dither_basis": _float_rows(
                (generator if is_short else self._shaping.short_basis).approximation
            ),
        }

    def labelled(self, labelling: Labelling) -> Table:
        vectors = self._to_short @ labelling.change
        return {
            "encoder": self._encoder(vectors, IndexLayout(labelling.ranges)),
            "indexer": self._indexer(vectors, labelling),
        }

    def _in_short_basis(self, matrix: SurdMatrix) -> RationalMatrix:
        return (self._basis.inverse @ matrix).part(1)

    @cached_property
    def _shaping_basis(self) -> RationalMatrix:
        return self._in_short_basis(self._shaping.frame)

    def _encoder(self, vectors: RationalMatrix, layout: IndexLayout) -> Table:
        columns: list[Column] = []
        largest: list[int] = []
        for vector, m, limbs in zip(vectors.columns, layout.ranges, layout.limbs, strict=True):
            for limb in range(limbs):
                shift = LIMB_BITS * limb
                columns.append({i: value << shift for i, value in vector.items() if m > 1})
                largest.append((m - 1) >> shift if limb == limbs - 1 else (1 << LIMB_BITS) - 1)
        multiples = RationalMatrix(vectors.height, columns)
        if direct := self._direct_encoder(multiples, largest):
            return direct

        shaping, to_shaping = self._shaping_basis, self._shaping_basis.inverse
        multiples += shaping @ (to_shaping @ multiples).rounded() * -1
        if direct := self._direct_encoder(multiples, largest):
            return direct
        conditioning = _largest_sum(shaping) * _largest_sum(to_shaping)
        if _largest_sum(multiples, largest) * conditioning > _EXACT_INTEGERS:
            raise _too_fine()
        return {
            "multiples": _float_rows(multiples),
            "reduction": {
                "to_shaping_coordinates": _float_rows(to_shaping),
                "shaping_basis": _float_rows(shaping),
            },
            "reach": self._cell,
        }

    def _direct_encoder(self, multiples: RationalMatrix, largest: list[int]) -> Table | None:
        points = self._basis.approximation @ multiples
        reach = _largest_sum(points, largest)
        if reach > _DIRECT_CELLS * self._cell:
            return None
        return {"multiples": _float_rows(points), "reach": max(reach, self._cell)}

    def _indexer(self, vectors: RationalMatrix, labelling: Labelling) -> Table:
        n = vectors.height
        carries = RationalMatrix(
            n,
            (
                {i: v for i, v in c.items() if i != j}
                for j, c in enumerate(labelling.relations.columns)
            ),
        )
        table = {
            "exponent": str(self._exponent),
            "order": labelling.order,
            "carries": self._modular_rows(carries),
        }
        if vectors != RationalMatrix.identity(n):
            table["to_labels"] = self._modular_rows(vectors.inverse)
        return table

    def _modular_rows(self, matrix: RationalMatrix) -> list[list[tuple[int, str]]]:
        half = self._exponent // 2
        rows: list[list[tuple[int, str]]] = [[] for _ in range(matrix.height)]
        for i, j, value in matrix.numerators():
            if value % self._exponent:
                rows[i].append((j, str((value + half) % self._exponent - half)))
        return rows


def running_cost(labelled: Table, layout: IndexLayout) -> int:
    """Multiply-adds a word, in those steps of encoding and indexing that a labelling decides."""
    encoder, indexer = labelled["encoder"], labelled["indexer"]
    encoding = [encoder["multiples"], *encoder.get("reduction", {}).values()]
    rows = [*indexer["carries"], *indexer.get("to_labels", [])]
    row_sum = max(sum(abs(int(value)) for _, value in row) for row in rows)
    is_long = layout.has_limbs or int(indexer["exponent"]) * (1 + 2 * row_sum) > _EXACT_INTEGERS
    indexing = sum(map(len, rows)) + len(layout.ranges)
    return sum(len(row) for matrix in encoding for row in matrix) + indexing * (
        _LONG_INTEGER_COST if is_long else 1
    )


def _too_fine() -> ValueError:
    return ValueError("the rate is too high: 64-bit floats cannot tell the codewords apart")


def _largest_sum(matrix: RationalMatrix, weights: Sequence[int] | None = None) -> float:
    """The largest coordinate of matrix @ v, over all v with |v_j| <= weights[j] (or 1)."""
    sums = [0] * matrix.height
    for i, j, value in matrix.numerators():
        sums[i] += abs(value) * (weights[j] if weights else 1)
    return min(max(sums), matrix.denominator << 1000) / matrix.denominator


def _float_rows(matrix: RationalMatrix) -> list[list[tuple[int, float]]]:
    rows: list[list[tuple[int, float]]] = [[] for _ in range(matrix.height)]
    for i, j, value in matrix.numerators():
        rows[i].append((j, to_float(value, matrix.denominator)))
    return rows
