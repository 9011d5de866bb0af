# SPDX-License-Identifier: GPL-3.0-or-later
"""The network's operations on NumPy arrays. The first axis of a list runs over the senders."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _network
from ..arrays import Floats, refuse_unusable
from ..codes.arguments import checked_counter
from ..codes.code import Code
from ..codes.decoding import DEFAULT_MAX_ITERATIONS, request
from ..codes.index_layout import Indices
from ..codes.presets import CodeLike, as_code
from .arguments import checked_coefficients, checked_gains, checked_matrix, checked_seeds, listed


def add(
    code: CodeLike, codewords: Sequence[ArrayLike], coefficients: Sequence[int] | None = None
) -> Floats:
    """The codeword of the cosets' sum, modulo the shaping lattice. The offset is allowed for."""
    loaded = as_code(code)
    terms = [loaded.real_rows(x, "codewords") for x in listed(codewords, "codewords")]
    adder = _network.Adder(loaded.core, _or_ones(coefficients, len(terms)))
    precision = np.result_type(*(rows.dtype for rows, _ in terms))
    sums, faults = adder.add([rows.astype(precision, copy=False) for rows, _ in terms])
    refuse_unusable(faults, "codewords")
    return sums.reshape(terms[0][1])


def combine(
    code: CodeLike, messages: Sequence[ArrayLike], coefficients: Sequence[int] | None = None
) -> Indices:
    """The sum of the indices times the coefficients, modulo the ranges."""
    loaded, terms = as_code(code), listed(messages, "messages")
    combiner = _network.Combiner(loaded.core, [_or_ones(coefficients, len(terms))])
    combined: Indices = _apply(loaded, combiner, terms)[0]
    return combined


def solve(
    code: CodeLike, combinations: Sequence[ArrayLike], coefficients: Sequence[Sequence[int]]
) -> Indices:
    """Each sender's indices, from combinations that have one row of coefficients each.

    Raises NotInvertibleError if they do not determine the messages. There may be spare ones.
    """
    loaded = as_code(code)
    solver = _network.Combiner.solving(loaded.core, checked_matrix(coefficients))
    return _apply(loaded, solver, listed(combinations, "combinations"))


def relay(
    code: CodeLike,
    y: ArrayLike,
    gains: Sequence[float] = (1, 1),
    coefficients: Sequence[int] = (1, 1),
    noise_variance: float = 0.0,
    *,
    dither_seeds: Sequence[int] | None = None,
    first_word: int = 0,
    max_iterations: int = DEFAULT_MAX_ITERATIONS,
    return_status: bool = False,
) -> Any:
    """The indices of one combination, from the sum of the senders' codewords times their gains.

    The rest is as for `Code.decode`, but with one dither seed for each sender.
    """
    loaded = as_code(code)
    core = _network.Relay(
        loaded.core,
        checked_gains(gains),
        checked_coefficients(coefficients),
        checked_seeds(dither_seeds),
    )
    rows, shape = loaded.real_rows(y, "y")
    asked = request(noise_variance, max_iterations, return_status)
    decoded = core.decode(rows, asked, checked_counter(first_word, "first_word"))
    return loaded.decoded_indices(*decoded, shape, asked if return_status else None)


def _or_ones(coefficients: Sequence[int] | None, count: int) -> list[int]:
    return [1] * count if coefficients is None else checked_coefficients(coefficients)


def _apply(code: Code, combiner: _network.Combiner, terms: list[ArrayLike]) -> Indices:
    checked = [code.layout.checked(term) for term in terms]
    words = combiner.combine([code.layout.to_words(term) for term in checked])
    return code.layout.from_words(words).reshape(combiner.outputs, *checked[0].shape)
