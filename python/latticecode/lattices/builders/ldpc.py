# SPDX-License-Identifier: GPL-3.0-or-later
"""Construction D' from LDPC codes, nested by splitting checks (Branco da Silva and Silva)."""

from __future__ import annotations

import math
from itertools import accumulate, combinations

from ..congruences import construction_d_prime_form
from ..sparse_form import MOST_LEVELS, SparseForm
from .builder import Builder, slashed
from .graphs import Chance, grown_rows, moved, triangulating_places
from .levels import choose_period, equivocation

_LONGEST = 16384
_COLUMN_WEIGHT = 3
_BEST_LOG2_SIDE = 0.55
_DEFAULT_RATE = 1.48
#: A level's checks cover its equivocation with this many standard deviations to spare.
_SPARE_DEVIATIONS = 2.6


class LowDensityConstructionD(Builder):
    family = "LDPC"
    summary = "Construction D' from binary LDPC codes; multistage sum-product decoding"
    example = "LDPC(n=1000,checks=500/22)"
    keys = ("n", "checks", "seed")
    code_keys = ("checks",)

    def choose_code(self, rate: float) -> int:
        n = self._length()
        period, levels, log2_side = choose_period(rate, _BEST_LOG2_SIDE)
        total = max(_COLUMN_WEIGHT + 1, round(n * log2_side))
        low, high = 0.01, 4.0
        while high - low > 1e-6:
            middle = (low + high) / 2
            is_past = sum(_heights(n, levels, middle)) >= total
            low, high = (low, middle) if is_past else (middle, high)
        heights = _heights(n, levels, high)
        heights[0] -= max(0, sum(heights) - total)
        self.given["checks"] = slashed(sorted(heights, reverse=True))
        return period

    def build(self) -> tuple[str, SparseForm]:
        n, chance = self._length(), Chance(self.seed)
        if not self.is_settled:
            self.choose_code(_DEFAULT_RATE)
        heights = self.integers("checks", _COLUMN_WEIGHT + 1, n) or []
        if heights != sorted(heights, reverse=True):
            raise self.error(
                "the codes are not nested: no level may have more checks than the last"
            )
        if len(heights) > MOST_LEVELS:
            raise self.error(f"there may be at most {MOST_LEVELS} levels")
        levels = [_top_level(n, heights[-1], chance)]
        for height in reversed(heights[:-1]):
            levels.insert(0, _split(levels[0], height, chance))
        checks = [[dict.fromkeys(row, 1) for row in level] for level in levels]
        places = triangulating_places(checks[0], n)
        name = f"LDPC(n={n},checks={slashed(heights)},seed={self.seed})"
        return name, construction_d_prime_form(n, [moved(level, places) for level in checks])

    def _length(self) -> int:
        return self.integer("n", 16, _LONGEST)


def _heights(n: int, levels: int, deviation: float) -> list[int]:
    """The checks that each level needs at this noise. Levels that need none are left out."""
    heights: list[int] = []
    for level in range(levels):
        mean, spread = equivocation(deviation / 2**level)
        needed = round(n * mean + _SPARE_DEVIATIONS * math.sqrt(n) * spread)
        if needed > 0 or not heights:
            heights.append(min(n, max(needed, _fewest_checks(n) if heights else 4)))
    return heights


def _fewest_checks(n: int) -> int:
    """That give each column a set of its own, and so no codeword of weight 2."""
    return next(m for m in range(4, n + 1) if math.comb(m, _COLUMN_WEIGHT) >= n)


def _top_level(n: int, height: int, chance: Chance) -> list[list[int]]:
    if math.comb(height, 2) > 2 * n * math.comb(_COLUMN_WEIGHT, 2) or height > 100:
        return grown_rows(
            [(j, 0, height) for j in range(n) for _ in range(_COLUMN_WEIGHT)], height, chance
        )
    # Too dense to avoid short cycles. What matters then is that no two columns are equal.
    sets = list(combinations(range(height), _COLUMN_WEIGHT))
    order = chance.order(len(sets))
    rows: list[list[int]] = [[] for _ in range(height)]
    for j in range(n):
        for i in sets[order[j % len(sets)]]:
            rows[i].append(j)
    return rows


def _split(parents: list[list[int]], height: int, chance: Chance) -> list[list[int]]:
    """Shares each check's columns among several new checks, in proportion to its weight."""
    spare, entries = height - len(parents), sum(map(len, parents))
    ends = [k + seen * spare // entries for k, seen in enumerate(accumulate(map(len, parents)), 1)]
    spans = zip([0, *ends], ends, strict=False)
    wanted = sorted((j, *span) for row, span in zip(parents, spans, strict=True) for j in row)
    return grown_rows(wanted, height, chance)
