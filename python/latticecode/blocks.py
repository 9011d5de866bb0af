# SPDX-License-Identifier: GPL-3.0-or-later
"""The GNU Radio blocks. Each takes a Code, a preset's name or a code file's path.

Every block has `faults()`, the number of unusable input values that it replaced so far.
"""

from __future__ import annotations

import importlib
from typing import Any

from .codes.arguments import checked_seed, checked_variance
from .codes.code import Code
from .codes.presets import load
from .files import PathLike

CodeLike = Code | PathLike
#: A gr.basic_block. GNU Radio is imported only when a block is made.
Block = Any


def encoder(code: CodeLike) -> Block:
    """int32[index_length] to float[n]: a short point of the coset of Gc' b."""
    return _make("encoder", code)


def shaper(code: CodeLike, dither_seed: int | None = None) -> Block:
    """float[n] to float[n]: offset, optional dither, and reduction modulo Ls."""
    return _make("shaper", code, checked_seed(dither_seed))


def decoder(code: CodeLike, noise_variance: float = 0.0, dither_seed: int | None = None) -> Block:
    """float[n] to float[n]: MMSE scaling, dither removal, and the nearest codeword.

    The variance is per real dimension, in the code's scale; `set_noise_variance` changes it.
    """
    return _make("decoder", code, checked_variance(noise_variance), checked_seed(dither_seed))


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
    code: CodeLike, noise_variance: float = 0.0, dither_seed: int | None = None
) -> Block:
    """Complex symbols to bytes: the whole receive side.

    The variance is per complex symbol, which is 1 / SNR; `set_noise_variance` changes it.
    """
    return _make("demodulator", code, checked_variance(noise_variance), checked_seed(dither_seed))


def _make(name: str, code: CodeLike, *arguments: object) -> Block:
    core = (code if isinstance(code, Code) else load(code)).core
    try:
        compiled = importlib.import_module("._blocks", __package__)
    except ImportError as error:
        raise ImportError(
            "the blocks need GNU Radio 3.10, and a gr-latticecode that was built for the Python "
            f"that has it ({error})"
        ) from error
    return getattr(compiled, name)(core, *arguments)
