# SPDX-License-Identifier: GPL-3.0-or-later
"""A code with a cubic coding lattice, as a constellation under someone else's binary code."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _voronoi
from ..arrays import paired, refuse_unusable, unpaired
from .arguments import checked_low_bits, checked_variance
from .presets import CodeLike, as_code

Bits = NDArray[np.uint8]


class Constellation:
    """What the blocks `mapper`, `soft_demapper` and `uncoded_demapper` do, on flat arrays.

    With `low_bits`, the outer code protects only that many bits of each coordinate. Symbols have
    unit mean power, and the noise variance is per complex symbol: 1 / SNR.
    """

    def __init__(self, code: CodeLike, low_bits: int = 0) -> None:
        self.code = as_code(code)
        self.low_bits = checked_low_bits(low_bits)
        self._core = _voronoi.Constellation(self.code.core, self.low_bits)
        #: In one codeword.
        self.coded_bits: int = self._core.coded_bits
        self.uncoded_bits: int = self._core.uncoded_bits

    def net_rate(self, code_rate: float) -> float:
        """In bits a real dimension, under an outer code of that rate."""
        return (code_rate * self.coded_bits + self.uncoded_bits) / self.code.dimension

    def map(self, coded: ArrayLike, uncoded: ArrayLike = ()) -> NDArray[np.complex64]:
        """Bits, one to an element, to symbols. Both must fill the same number of codewords."""
        words = -(-np.size(coded) // self.coded_bits)
        coded_rows = _rows(coded, words, self.coded_bits, "coded")
        uncoded_rows = _rows(uncoded, words, self.uncoded_bits, "uncoded")
        return paired(self._core.map(coded_rows, uncoded_rows)[0])

    def demap(self, symbols: ArrayLike, noise_variance: float) -> NDArray[np.float32]:
        """log P(1) / P(0) for each coded bit, as gr-fec's decoders take it."""
        samples = unpaired(symbols, self.code.dimension)
        ratios, faults = self._core.demap(samples, checked_variance(noise_variance))
        refuse_unusable(faults, "symbols")
        return ratios.ravel()

    def decide(self, symbols: ArrayLike, coded: ArrayLike, noise_variance: float = 0.0) -> Bits:
        """The uncoded bits, given the coded ones as the outer code has corrected them."""
        samples = unpaired(symbols, self.code.dimension)
        rows = _rows(coded, len(samples), self.coded_bits, "coded")
        bits, faults = self._core.decide(samples, rows, checked_variance(noise_variance))
        refuse_unusable(faults, "symbols")
        return bits.ravel()


def _rows(bits: ArrayLike, words: int, width: int, what: str) -> Bits:
    array = np.asarray(bits)
    if array.size != words * width:
        raise ValueError(
            f"{words} codewords take {width} {what} bits each, so {words * width}; not {array.size}"
        )
    if array.dtype.kind not in "biuf" or not ((array == 0) | (array == 1)).all():
        raise ValueError(
            f"the {what} bits must each be 0 or 1; numpy.unpackbits makes them of bytes"
        )
    return np.ascontiguousarray(array, np.uint8).reshape(words, width)
