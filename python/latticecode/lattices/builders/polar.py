# SPDX-License-Identifier: GPL-3.0-or-later
"""Construction D from polar codes and from Reed-Muller codes."""

from __future__ import annotations

import math
from typing import ClassVar

from ..kronecker import DEFAULT_LIST, LONGEST, kronecker_form
from ..sparse_form import MOST_LEVELS, SparseForm
from .builder import Builder, slashed
from .levels import bhattacharyya_distance, choose_period, working_deviation

_BEST_LOG2_SIDE = 1.0
_DEFAULT_RATE = 1.4


class Polar(Builder):
    family = "Polar"
    summary = "Construction D from polar codes; list decoding"
    example = "Polar(n=128,k=16/99)"
    keys: ClassVar[tuple[str, ...]] = ("n", "k", "list")
    code_keys = ("k", "orders")
    #: A list decoder is between successive cancellation (0), which wants reliable positions, and
    #: a full search (1), which wants long basis vectors.
    share_of_length = 0.5

    def choose_code(self, rate: float) -> int:
        n = self._length()
        period, levels, log2_side = choose_period(rate, _BEST_LOG2_SIDE)
        deviation = working_deviation(min(log2_side, levels), n)
        ranked = sorted(
            (merit, level)
            for level in range(levels)
            for merit in self._merits(deviation / 2**level)
        )
        frozen = [level for _, level in ranked[: max(1, round(n * log2_side))]]
        self.given["k"] = slashed([n - frozen.count(level) for level in range(max(frozen) + 1)])
        return period

    def build(self) -> tuple[str, SparseForm]:
        n, list_size = self._length(), self.integer("list", 1, 1024, DEFAULT_LIST)
        if not self.is_settled:
            self.choose_code(_DEFAULT_RATE)
        dimensions = self._dimensions() or []
        if dimensions != sorted(dimensions):
            raise self.error("the codes are not nested: each level's must be as large as the last")
        if len(dimensions) > MOST_LEVELS:
            raise self.error(f"there may be at most {MOST_LEVELS} levels")
        deviation = working_deviation(sum(n - k for k in dimensions) / n, n)
        frozen, weakest = [0] * n, list(range(n))
        for level, k in enumerate(dimensions):
            weakest = sorted(weakest, key=self._merits(deviation / 2**level).__getitem__)[: n - k]
            for i in weakest:
                frozen[i] += 1
        name = f"{self.family}(n={n},k={slashed(dimensions)},list={list_size})"
        return name, kronecker_form(frozen, list_size)

    def _length(self) -> int:
        n = self.integer("n", 4, LONGEST)
        if n & (n - 1):
            raise self.error(f"n must be a power of two, not {n}")
        return n

    def _dimensions(self) -> list[int] | None:
        return self.integers("k", 0, self._length())

    def _merits(self, deviation: float) -> list[float]:
        """For each position, the logarithm of a Bhattacharyya distance."""
        n, share = self._length(), self.share_of_length
        distances = [max(bhattacharyya_distance(deviation), 1e-9)]
        while len(distances) < n:
            distances = [child for d in distances for child in (2 * d, _of_sum(d))]
        # Rounded, so that the last bits of a logarithm cannot decide.
        return [
            round(
                (1 - share) * math.log(distance)
                + share * math.log((n >> i.bit_count()) / (8 * deviation**2)),
                9,
            )
            for i, distance in enumerate(distances)
        ]


class ReedMuller(Polar):
    family = "RM"
    summary = "Construction D from Reed-Muller codes; list decoding"
    example = "RM(n=128,orders=1/4)"
    keys = ("n", "orders", "k", "list")
    #: Reliability only chooses among vectors of one length.
    share_of_length = 0.9999

    def _dimensions(self) -> list[int] | None:
        m = self._length().bit_length() - 1
        orders = self.integers("orders", 0, m)
        if orders is None:
            return super()._dimensions()
        if "k" in self.given:
            raise self.error("give orders or k, and not both")
        return [sum(math.comb(m, r) for r in range(order + 1)) for order in orders]


def _of_sum(distance: float) -> float:
    """Of the sum of two bits: midway between an erasure channel's and a symmetric channel's."""
    erased, flipped = -math.expm1(-distance), -math.expm1(-2 * distance)
    if distance > 1:
        return distance - math.log1p(erased) / 2 - math.log1p(flipped) / 4
    return max(-math.log1p(-(erased**2)) / 2 - math.log1p(-(flipped**2)) / 4, 1e-100)
