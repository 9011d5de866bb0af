# SPDX-License-Identifier: GPL-3.0-or-later
"""The GNU Radio blocks. Each takes a Code, a preset's name or a code file's path.

Every block of a codeword stream has `faults()`: how many unusable input values it replaced.
"""

from __future__ import annotations

import importlib
from collections.abc import Sequence
from types import ModuleType
from typing import Any

from .codes.arguments import (
    checked_count,
    checked_iterations,
    checked_low_bits,
    checked_real,
    checked_seed,
    checked_threads,
    checked_variance,
)
from .codes.decoding import DEFAULT_MAX_ITERATIONS
from .codes.presets import CodeLike, as_code
from .modem.link import DEFAULT_BACKOFF_DB, DEFAULT_EXCESS_BANDWIDTH, frame_format
from .network.arguments import checked_coefficients, checked_gains, checked_matrix, checked_seeds

#: A gr.basic_block. GNU Radio is imported only when a block is made.
Block = Any


def encoder(code: CodeLike) -> Block:
    """int32[index_length] to float[n]: a short point of the coset of Gc' b."""
    return _make("encoder", code)


def shaper(code: CodeLike, dither_seed: int | None = None) -> Block:
    """float[n] to float[n]: offset, optional dither, and reduction modulo Ls."""
    return _make("shaper", code, checked_seed(dither_seed))


def decoder(
    code: CodeLike,
    noise_variance: float = 0.0,
    dither_seed: int | None = None,
    *,
    max_iterations: int = DEFAULT_MAX_ITERATIONS,
    threads: int = 1,
    mmse: bool = True,
) -> Block:
    """float[n] to float[n]: MMSE scaling, dither removal, and the nearest codeword.

    The variance is per real dimension, in the code's scale; `set_noise_variance` changes it.
    A soft decoder estimates it if it is 0, and tags each word with "converged", "iterations" and
    the measured "noise_variance".
    """
    options = _options(max_iterations, threads, mmse)
    return _make(
        "decoder", code, checked_variance(noise_variance), checked_seed(dither_seed), options
    )


def indexer(code: CodeLike) -> Block:
    """float[n] to int32[index_length]: codewords to indices."""
    return _make("indexer", code)


def bytes_to_indices(code: CodeLike) -> Block:
    """Bytes to int32[index_length], `code.bits` bits to a word."""
    return _make("bytes_to_indices", code)


def indices_to_bytes(code: CodeLike) -> Block:
    """int32[index_length] to bytes."""
    return _make("indices_to_bytes", code)


def codewords_to_symbols(code: CodeLike, dithered: bool = False) -> Block:
    """float[n] to complex symbols of unit mean power. Set `dithered` if the shaper has a seed."""
    return _make("codewords_to_symbols", code, bool(dithered))


def symbols_to_codewords(code: CodeLike, dithered: bool = False) -> Block:
    """Complex symbols to float[n], in the code's scale."""
    return _make("symbols_to_codewords", code, bool(dithered))


def modulator(code: CodeLike, dither_seed: int | None = None) -> Block:
    """Bytes to complex symbols of unit mean power: the whole transmit side."""
    return _make("modulator", code, checked_seed(dither_seed))


def demodulator(
    code: CodeLike,
    noise_variance: float = 0.0,
    dither_seed: int | None = None,
    *,
    max_iterations: int = DEFAULT_MAX_ITERATIONS,
    threads: int = 1,
) -> Block:
    """Complex symbols to bytes: the whole receive side.

    The variance is per complex symbol, which is 1 / SNR. The rest is as for `decoder`.
    """
    options = _options(max_iterations, threads, mmse=True)
    return _make(
        "demodulator", code, checked_variance(noise_variance), checked_seed(dither_seed), options
    )


def transmitter(
    code: CodeLike,
    *,
    samples_per_symbol: int = 2,
    excess_bandwidth: float = DEFAULT_EXCESS_BANDWIDTH,
    backoff_db: float = DEFAULT_BACKOFF_DB,
    queue_length: int = 1024,
    threads: int = 1,
) -> Block:
    """PDUs on the port "in" to tagged bursts of baseband samples.

    A PDU that finds the queue full comes out of the port "dropped"; `send` waits for room instead.
    """
    loaded = as_code(code)
    frame = frame_format(loaded, samples_per_symbol, excess_bandwidth)
    limits = (
        checked_real(backoff_db, "backoff_db"),
        checked_count(queue_length, "queue_length", 10**7),
    )
    return _make("transmitter", loaded, frame, *limits, checked_threads(threads))


def receiver(
    code: CodeLike,
    *,
    samples_per_symbol: int = 2,
    excess_bandwidth: float = DEFAULT_EXCESS_BANDWIDTH,
    max_iterations: int = DEFAULT_MAX_ITERATIONS,
    threads: int = 1,
) -> Block:
    """Baseband samples to PDUs on the port "out", and dictionaries on the port "counters"."""
    loaded = as_code(code)
    frame = frame_format(loaded, samples_per_symbol, excess_bandwidth)
    return _make(
        "receiver", loaded, frame, checked_iterations(max_iterations), checked_threads(threads)
    )


def adder(code: CodeLike, coefficients: Sequence[int] = (1, 1)) -> Block:
    """A float[n] for each coefficient, to float[n]: the codewords' sum modulo Ls."""
    return _make("adder", code, checked_coefficients(coefficients))


def combiner(code: CodeLike, coefficients: Sequence[int] = (1, 1)) -> Block:
    """An int32[index_length] for each coefficient, to their combination modulo the ranges."""
    return _make("combiner", code, checked_coefficients(coefficients))


def relay(
    code: CodeLike,
    gains: Sequence[float] = (1, 1),
    coefficients: Sequence[int] = (1, 1),
    noise_variance: float = 0.0,
    dither_seeds: Sequence[int] | None = None,
    *,
    max_iterations: int = DEFAULT_MAX_ITERATIONS,
    threads: int = 1,
) -> Block:
    """The sum of several modulators' symbols, to the int32[index_length] of one combination.

    The variance is per complex symbol, where a sender with a gain of 1 has unit power.
    """
    senders = checked_gains(gains), checked_coefficients(coefficients)
    noise = checked_variance(noise_variance), checked_seeds(dither_seeds)
    return _make("relay", code, *senders, *noise, _options(max_iterations, threads, mmse=True))


def solver(code: CodeLike, coefficients: Sequence[Sequence[int]] = ((1, 0), (1, 1))) -> Block:
    """An int32[index_length] for each row of coefficients, to one for each sender."""
    return _make("solver", code, checked_matrix(coefficients))


def mapper(code: CodeLike, low_bits: int = 0) -> Block:
    """Coded bits, and with `low_bits` uncoded ones on a second port, to complex symbols."""
    return _make("mapper", code, checked_low_bits(low_bits))


def soft_demapper(code: CodeLike, noise_variance: float, low_bits: int = 0) -> Block:
    """Complex symbols to log P(1) / P(0) for each coded bit. The variance is 1 / SNR."""
    return _make(
        "soft_demapper", code, checked_variance(noise_variance), checked_low_bits(low_bits)
    )


def uncoded_demapper(code: CodeLike, noise_variance: float, low_bits: int) -> Block:
    """Complex symbols and their corrected coded bits, to the uncoded bits."""
    return _make(
        "uncoded_demapper", code, checked_variance(noise_variance), checked_low_bits(low_bits)
    )


def _options(max_iterations: int, threads: int, mmse: bool) -> object:
    return _compiled().decoder_options(
        checked_iterations(max_iterations),
        checked_threads(threads),
        bool(mmse),
    )


def _make(name: str, code: CodeLike, *arguments: object) -> Block:
    core = as_code(code).core
    return getattr(_compiled(), name)(core, *arguments)


def _compiled() -> ModuleType:
    try:
        return importlib.import_module("._blocks", __package__)
    except ImportError as error:
        raise missing_gnuradio(error) from error


def missing_gnuradio(cause: ImportError) -> ImportError:
    return ImportError(
        "the blocks need GNU Radio 3.10, and a gr-latticecode that was built for the Python that "
        f"has it ({cause}). Design and simulation work without; `gr-latticecode doctor` says more"
    )
