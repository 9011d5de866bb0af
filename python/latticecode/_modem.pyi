# SPDX-License-Identifier: GPL-3.0-or-later
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ._core import Code

_Received = tuple[bytes, int, bool, int, float, float, float, float]

longest_packet: int
check_bytes: int
sequence_period: int
default_backoff_db: float

class FrameFormat:
    def __init__(self, code_id: int, samples_per_symbol: int, excess: float, /) -> None: ...

class LinkCounters:
    delivered: int
    damaged: int
    missing: int
    other_code: int
    other_code_id: int
    unusable_samples: int

class Transmitter:
    batch_bytes: int
    def __init__(self, code: Code, frame: FrameFormat, backoff_db: float, /) -> None: ...
    def bursts(
        self, packets: Sequence[tuple[bytes, int, bool]], /
    ) -> list[NDArray[np.complex64]]: ...

class Receiver:
    batch_samples: int
    def __init__(
        self, code: Code, frame: FrameFormat, max_iterations: int, threads: int, /
    ) -> None: ...
    def counters(self) -> LinkCounters: ...
    def push(self, samples: NDArray[np.complex64], /) -> list[_Received]: ...
    def finish(self) -> list[_Received]: ...
