# SPDX-License-Identifier: GPL-3.0-or-later
"""Compares two pieces of work fairly on a machine whose speed comes and goes."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass

#: Does some work, and returns how many items that was.
Work = Callable[[], int]


@dataclass(frozen=True)
class Comparison:
    name: str
    reference: str
    unit: str
    #: Items a second.
    speed: float
    reference_speed: float

    @property
    def ratio(self) -> float:
        return self.speed / self.reference_speed


def race(ours: Work, reference: Work, seconds: float) -> tuple[float, float]:
    """Runs the two by turns for about `seconds`, and returns the best speed of each."""
    deadline = time.perf_counter() + seconds
    best = _speed(ours), _speed(reference)
    while time.perf_counter() < deadline:
        best = max(best[0], _speed(ours)), max(best[1], _speed(reference))
    return best


def best_speed(work: Work, seconds: float) -> float:
    deadline = time.perf_counter() + seconds
    best = _speed(work)
    while time.perf_counter() < deadline:
        best = max(best, _speed(work))
    return best


def _speed(work: Work) -> float:
    started = time.perf_counter()
    items = work()
    return items / (time.perf_counter() - started)
