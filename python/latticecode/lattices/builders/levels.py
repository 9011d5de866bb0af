# SPDX-License-Identifier: GPL-3.0-or-later
"""What the binary multilevel builders share. Level l sees the noise halved l times, modulo 2."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

_MOST_USEFUL_LEVELS = 4
#: Nothing protects against an error of 2^levels, so that must be this far above the side.
_LEAST_LOG2_MARGIN = 1.35
_SAMPLES = 512


def choose_period(rate: float, best_log2_side: float) -> tuple[int, int, float]:
    """Q, the number of levels, and log2 of the side, for which Lc / Q Z^n has this rate."""

    def choice(period: int) -> tuple[int, int, float]:
        levels = min((period & -period).bit_length() - 1, _MOST_USEFUL_LEVELS)
        return period, levels, math.log2(period) - rate

    def drawbacks(option: tuple[int, int, float]) -> float:
        _, levels, log2_side = option
        return (
            1000 * max(0, 0.05 - log2_side, log2_side - levels)
            + 3 * max(0, _LEAST_LOG2_MARGIN - levels + log2_side)
            + abs(log2_side - best_log2_side)
        )

    middle = int(2 ** (rate + best_log2_side - 1))
    return min((choice(2 * k) for k in range(max(1, middle - 8), middle + 9)), key=drawbacks)


def working_deviation(log2_side: float, n: int) -> float:
    """About the noise at which a good lattice of this dimension starts to work."""
    vnr_db = 1 + 17 / math.sqrt(n)
    return float(2**log2_side / math.sqrt(2 * math.pi * math.e) * 10 ** (-vnr_db / 20))


def bhattacharyya_distance(deviation: float) -> float:
    """-ln Z of the channel."""
    even, odd = _log_densities(deviation)
    return float(math.log(_SAMPLES) - np.logaddexp.reduce((even + odd) / 2))


def equivocation(deviation: float) -> tuple[float, float]:
    """The mean and the standard deviation of the bits that one use leaves unknown."""
    even, odd = _log_densities(deviation)
    shares = np.exp(even) / np.exp(even).sum()
    unknown = np.logaddexp(0, odd - even) / math.log(2)
    mean = float(shares @ unknown)
    return mean, math.sqrt(shares @ (unknown - mean) ** 2)


def _log_densities(deviation: float) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Of the distance from the nearest even integer, after an even one and after an odd one."""
    distances = (np.arange(_SAMPLES) + 0.5) / _SAMPLES
    offsets = distances[:, None] + np.arange(-10, 11, 2)
    even = np.logaddexp.reduce(-((offsets / deviation) ** 2) / 2, axis=1)
    even += math.log(2 / (deviation * math.sqrt(2 * math.pi)))
    return even, even[::-1]
