# SPDX-License-Identifier: GPL-3.0-or-later
"""Whether one lattice lies in another, and the scales at which it would."""

from __future__ import annotations

import math
from fractions import Fraction

from ..exact.numbers import Surd
from ..exact.rational import RationalMatrix
from ..lattices.lattice import Lattice
from ..lattices.names import LatticeLike, lattice

_HIGHEST_RATE = 32


class NotNestedError(ValueError):
    """`scale` is the smallest factor on the shaping lattice that nests it, or None if none does."""

    def __init__(self, coding: Lattice, shaping: Lattice, scale: Surd | None) -> None:
        self.scale = scale
        advice = "and no scale would nest it"
        if scale is not None:
            advice = f"the smallest scale that would nest it is {scale}"
            if scale.radicand == 1 and scale.coefficient.denominator != 1:
                advice += f" (the smallest whole one is {scale.coefficient.numerator})"
        super().__init__(
            f"the shaping lattice {shaping.name} is not nested in (not a sublattice of) "
            f"the coding lattice {coding.name}; {advice}"
        )


def is_sublattice(shaping: LatticeLike, coding: LatticeLike) -> bool:
    """Whether every point of `shaping` is a point of `coding`: Hc Gs is an integer matrix."""
    try:
        nesting_matrix(lattice(coding), lattice(shaping))
    except NotNestedError:
        return False
    return True


def nesting_matrix(coding: Lattice, shaping: Lattice) -> RationalMatrix:
    """D = Hc Gs, the shaping lattice's basis in the coordinates of the coding lattice's."""
    content, primitive = _split_nesting(coding, shaping)
    if content.radicand != 1 or content.coefficient.denominator != 1:
        raise NotNestedError(coding, shaping, content.inverse())
    return primitive * content.coefficient


def scale_for_rate(coding: Lattice, shaping: Lattice, rate: float) -> Surd:
    """Of the scales that nest `shaping`, the one whose rate is nearest to `rate`."""
    unit = _split_nesting(coding, shaping)[0].inverse()
    unit_rate = (shaping.log2_volume - coding.log2_volume) / coding.dimension + math.log2(unit)
    return unit * Surd(Fraction(multiple_for_rate(unit_rate, rate)))


def multiple_for_rate(unit_rate: float, rate: float) -> int:
    """The k for which unit_rate + log2(k) is nearest to `rate`, and not zero."""
    try:
        is_valid = 0 < rate <= _HIGHEST_RATE
    except TypeError:
        is_valid = False
    if not is_valid:
        raise ValueError(
            f"the rate must be above 0 and at most {_HIGHEST_RATE} bits a dimension, not {rate!r}"
        )
    lowest = 1 if unit_rate > 1e-9 else 2
    below = max(lowest, math.floor(2 ** (rate - unit_rate)))
    return min(below, below + 1, key=lambda k: abs(unit_rate + math.log2(k) - rate))


def _split_nesting(coding: Lattice, shaping: Lattice) -> tuple[Surd, RationalMatrix]:
    n, m = coding.dimension, shaping.dimension
    if n != m:
        hint = f"; try {shaping.name}^{n // m}" if n % m == 0 else ""
        raise ValueError(
            f"the coding lattice has dimension {n}, but the shaping lattice has dimension {m}{hint}"
        )
    term = (coding.matrix.inverse @ shaping.matrix).single_term()
    if term is None:
        raise NotNestedError(coding, shaping, None)
    return term
