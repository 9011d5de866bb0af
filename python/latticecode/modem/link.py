# SPDX-License-Identifier: GPL-3.0-or-later
"""Packets to bursts of samples, and samples to packets. docs/modem.md describes both."""

from __future__ import annotations

import threading
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _modem
from ..codes.arguments import checked_count, checked_iterations, checked_real, checked_threads
from ..codes.code import Bytes, Code, as_bytes
from ..codes.decoding import DEFAULT_MAX_ITERATIONS
from ..codes.presets import CodeLike, as_code

Samples = NDArray[np.complex64]
LinkCounters = _modem.LinkCounters

LONGEST_PACKET: int = _modem.longest_packet
SEQUENCE_PERIOD: int = _modem.sequence_period
DEFAULT_BACKOFF_DB: float = _modem.default_backoff_db
DEFAULT_EXCESS_BANDWIDTH = 0.25


class ReceivedPacket(NamedTuple):
    data: bytes
    sequence: int
    last: bool
    #: The sample at which its burst began.
    position: int
    snr_db: float
    #: In cycles a sample.
    frequency_offset: float
    clock_offset_ppm: float
    #: Of a soft decoder, on an average word.
    iterations: float


def frame_format(
    code: Code, samples_per_symbol: int, excess_bandwidth: float
) -> _modem.FrameFormat:
    return _modem.FrameFormat(
        int(code.fingerprint[:4], 16),
        checked_count(samples_per_symbol, "samples_per_symbol", 16, least=2),
        checked_real(excess_bandwidth, "excess_bandwidth"),
    )


def packet_size(code: CodeLike, least: int = 1500) -> int:
    """The smallest size from `least` bytes up that fills its codewords, or else the largest."""
    bits = as_code(code).bits
    wanted = checked_count(least, "least", LONGEST_PACKET)
    words = -(-8 * (wanted + _modem.check_bytes) // bits)
    most_words = max(1, 8 * (LONGEST_PACKET + _modem.check_bytes) // bits)
    return min(min(words, most_words) * bits // 8 - _modem.check_bytes, LONGEST_PACKET)


class Transmitter:
    """Numbers its packets from `sequence`, which starts at 0."""

    def __init__(
        self,
        code: CodeLike,
        *,
        samples_per_symbol: int = 2,
        excess_bandwidth: float = DEFAULT_EXCESS_BANDWIDTH,
        backoff_db: float = DEFAULT_BACKOFF_DB,
    ) -> None:
        loaded = as_code(code)
        frame = frame_format(loaded, samples_per_symbol, excess_bandwidth)
        self._core = _modem.Transmitter(loaded.core, frame, checked_real(backoff_db, "backoff_db"))
        self.sequence = 0
        #: Packets that hold this much together are made at full speed.
        self.batch_bytes = self._core.batch_bytes

    def bursts(self, packets: Iterable[Bytes], *, last: bool = False) -> list[Samples]:
        """One for each packet. With `last`, the final one is marked as the end of a transfer."""
        listed = [as_bytes(packet).tobytes() for packet in packets]
        numbered = [
            (data, (self.sequence + k) % SEQUENCE_PERIOD, bool(last) and k == len(listed) - 1)
            for k, data in enumerate(listed)
        ]
        bursts = self._core.bursts(numbered)
        self.sequence = (self.sequence + len(listed)) % SEQUENCE_PERIOD
        return bursts


class Receiver:
    """Takes a stream in pieces of any size."""

    def __init__(
        self,
        code: CodeLike,
        *,
        samples_per_symbol: int = 2,
        excess_bandwidth: float = DEFAULT_EXCESS_BANDWIDTH,
        max_iterations: int = DEFAULT_MAX_ITERATIONS,
        threads: int = 1,
    ) -> None:
        loaded = as_code(code)
        frame = frame_format(loaded, samples_per_symbol, excess_bandwidth)
        self._core = _modem.Receiver(
            loaded.core, frame, checked_iterations(max_iterations), checked_threads(threads)
        )
        # The core releases the GIL, and has state.
        self._lock = threading.Lock()
        #: Pieces of this many samples are received at full speed.
        self.batch_samples = self._core.batch_samples

    def push(self, samples: ArrayLike) -> list[ReceivedPacket]:
        """The packets that these samples complete."""
        array = np.asarray(samples)
        if array.ndim != 1 or (array.dtype.kind != "c" and array.size):
            raise ValueError(
                f"samples must be a flat complex array, not {array.dtype} {array.shape}"
            )
        with self._lock, np.errstate(over="ignore"):
            received = self._core.push(np.ascontiguousarray(array, np.complex64))
        return list(map(ReceivedPacket._make, received))

    def finish(self) -> list[ReceivedPacket]:
        """Ends the stream. A frame that it cuts short counts as damaged."""
        with self._lock:
            return list(map(ReceivedPacket._make, self._core.finish()))

    def counters(self) -> LinkCounters:
        with self._lock:
            return self._core.counters()
