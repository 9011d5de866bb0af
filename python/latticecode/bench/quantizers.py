# SPDX-License-Identifier: GPL-3.0-or-later
"""The quantizer kernels, on one core, on points that stay in the cache."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from .. import _baselines, _core
from ..lattices.names import lattice
from .timing import Comparison, Work, race

_COORDINATES = 1 << 16
_CALLS = 4


def e8_against_plain_loop(seconds: float) -> Iterator[Comparison]:
    points = np.random.default_rng(0).uniform(-8, 8, (_COORDINATES // 8, 8)).astype(np.float32)
    quantizer = _core.Quantizer(json.dumps(lattice("E8").tables()))
    ours, plain = _repeated(quantizer.quantize, points), _repeated(_baselines.plain_e8, points)
    chosen = _core.instruction_set()
    available = _core.instruction_sets()
    try:
        for name in available[available.index(chosen) :]:
            _core.use_instruction_set(name)
            yield Comparison(
                f"E8 quantizer, {name}", "plain loop", "dimensions", *race(ours, plain, seconds / 2)
            )
    finally:
        _core.use_instruction_set(chosen)


def _repeated(
    quantize: Callable[[NDArray[np.float32]], object], points: NDArray[np.float32]
) -> Work:
    def work() -> int:
        for _ in range(_CALLS):
            quantize(points)
        return _CALLS * points.size

    return work
