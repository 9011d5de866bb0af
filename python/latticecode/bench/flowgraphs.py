# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks against GNU Radio's own, each between a repeating source and a null sink."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import blocks as stock
from gnuradio import digital, gr
from numpy.typing import NDArray

from .. import blocks
from ..blocks import Block
from ..codes.code import Code
from ..codes.presets import load
from .timing import Comparison, Work, race

#: Symbols in one timed run, for each second of the time allowed.
_SYMBOLS_PER_SECOND = 8_000_000
_SOURCE_BYTES = 3 << 13


@dataclass(frozen=True)
class MemoryUse:
    symbols: int
    #: Resident bytes after the first tenth of the symbols, and the most seen afterwards.
    early: int
    peak: int


def modem_against_qam(seconds: float) -> Iterator[Comparison]:
    code = load("e8-r3")
    symbols = max(1000, int(seconds * _SYMBOLS_PER_SECOND))
    data = _random_bytes()
    qam = digital.qam_constellation(256, differential=False)
    points = np.array(qam.points(), np.complex64)
    yield Comparison(
        "modulator, e8-r3",
        "chunks_to_symbols_bc, 256-QAM",
        "symbols",
        *race(
            _flowgraph(data, lambda: blocks.modulator(code), _byte_count(code, symbols), symbols),
            _flowgraph(data, lambda: digital.chunks_to_symbols_bc(points), symbols, symbols),
            seconds,
        ),
    )
    yield Comparison(
        "demodulator, e8-r3",
        "constellation_decoder_cb, 256-QAM",
        "symbols",
        *race(
            _flowgraph(code.modulate(data), lambda: blocks.demodulator(code), symbols, symbols),
            _flowgraph(
                points[data], lambda: digital.constellation_decoder_cb(qam), symbols, symbols
            ),
            seconds,
        ),
    )


def memory_over_a_long_run(symbols: int) -> MemoryUse:
    code = load("e8-r3")
    modulator = blocks.modulator(code)
    chain = [modulator, blocks.demodulator(code)]
    graph = _between_source_and_sink(_random_bytes(), chain, _byte_count(code, symbols))
    graph.start()
    waiter = threading.Thread(target=graph.wait, daemon=True)
    waiter.start()
    readings = []
    try:
        while waiter.is_alive():
            waiter.join(0.02)
            if modulator.nitems_written(0) >= symbols // 10:
                readings.append(_resident_bytes())
    finally:
        graph.stop()
        waiter.join()
    readings.append(_resident_bytes())
    return MemoryUse(modulator.nitems_written(0), readings[0], max(readings))


def _random_bytes() -> NDArray[np.uint8]:
    return np.random.default_rng(0).integers(0, 256, _SOURCE_BYTES, np.uint8)


def _byte_count(code: Code, symbols: int) -> int:
    return symbols * 2 * code.bits // (8 * code.dimension)


def _flowgraph(data: NDArray[Any], make: Callable[[], Block], items: int, symbols: int) -> Work:
    graph = _between_source_and_sink(data, [make()], items)

    def work() -> int:
        graph.head.reset()
        graph.run()
        return symbols

    return work


def _between_source_and_sink(data: NDArray[Any], chain: list[Block], items: int) -> Block:
    source = stock.vector_source_b if data.dtype == np.uint8 else stock.vector_source_c
    graph = gr.top_block()
    graph.head = stock.head(data.itemsize, items)
    sink = stock.null_sink(chain[-1].output_signature().sizeof_stream_item(0))
    graph.connect(source(data.tolist(), True), graph.head, *chain, sink)
    return graph


def _resident_bytes() -> int:
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")
