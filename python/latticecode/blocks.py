# SPDX-License-Identifier: GPL-3.0-or-later
"""The GNU Radio blocks. Each takes a Code, a preset's name or a code file's path.

Every block has `faults()`, the number of unusable input values that it replaced so far.
"""

from __future__ import annotations

import importlib
from types import ModuleType
from typing import Any

from .codes.arguments import checked_count, checked_iterations, checked_seed, checked_variance
from .codes.code import Code
from .codes.decoding import DEFAULT_MAX_ITERATIONS
from .codes.presets import load
from .files import PathLike

CodeLike = Code | PathLike
#: A gr.basic_block. GNU Radio is imported only when a block is made.
Block = Any

_MOST_THREADS = 64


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


def _options(max_iterations: int, threads: int, mmse: bool) -> object:
    return _compiled().decoder_options(
        checked_iterations(max_iterations),
        checked_count(threads, "threads", _MOST_THREADS),
        bool(mmse),
    )


def _make(name: str, code: CodeLike, *arguments: object) -> Block:
    core = (code if isinstance(code, Code) else load(code)).core
    return getattr(_compiled(), name)(core, *arguments)


def _compiled() -> ModuleType:
    try:
        return importlib.import_module("._blocks", __package__)
    except ImportError as error:
        raise ImportError(
            "the blocks need GNU Radio 3.10, and a gr-latticecode that was built for the Python "
            f"that has it ({error})"
        ) from error
