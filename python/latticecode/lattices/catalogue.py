# SPDX-License-Identifier: GPL-3.0-or-later
"""The lattices that have a name, and a kernel of their own in lib/core/quantizers."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

from ..exact.rational import RationalMatrix
from ..exact.surd_matrix import SurdMatrix


@dataclass(frozen=True)
class Family:
    #: With "{n}" where any dimension may stand.
    name: str
    summary: str
    kernel: str
    generator: Callable[[int], SurdMatrix]
    dimensions: range

    def dimension_in(self, name: str) -> int | None:
        """The dimension that `name` asks for, if it names this family."""
        pattern = re.escape(self.name).replace(re.escape("{n}"), r"(\d{0,9})")
        match = re.fullmatch(pattern, name, re.IGNORECASE | re.ASCII)
        if not match:
            return None
        n = int(match[1] or 1) if match.groups() else self.dimensions[0]
        if n not in self.dimensions:
            lowest, highest = self.dimensions[0], self.dimensions[-1]
            raise ValueError(f"{name}: the dimension must be from {lowest} to {highest}")
        return n


def _cubic(n: int) -> SurdMatrix:
    return SurdMatrix.from_rational(RationalMatrix.identity(n))


def _checkerboard(n: int) -> SurdMatrix:
    """The paper's lower triangular basis."""
    columns = [*({j: 1, j + 1: -1} for j in range(n - 1)), {n - 1: 2}]
    return SurdMatrix.from_rational(RationalMatrix(n, columns))


def _with_half_vector(basis: SurdMatrix) -> SurdMatrix:
    """The basis with (1/2, ..., 1/2) as its first vector."""
    doubled = (basis.part(1) * 2).columns
    columns = [dict.fromkeys(range(basis.n), 1), *doubled[1:]]
    return SurdMatrix.from_rational(RationalMatrix(basis.n, columns) * Fraction(1, 2))


LARGEST_DIMENSION = 65536

FAMILIES = (
    Family("Z{n}", "the integers: PAM and QAM", "cubic", _cubic, range(1, LARGEST_DIMENSION + 1)),
    Family(
        "A2",
        "hexagonal, minimum norm 1",
        "hexagonal",
        lambda _: SurdMatrix.parse([[1, "1/2"], [0, "sqrt(3)/2"]]),
        range(2, 3),
    ),
    Family("D{n}", "integer vectors of even sum", "checkerboard", _checkerboard, range(2, 257)),
    Family(
        "D{n}*",
        "the dual of Dn: Zn and Zn + 1/2",
        "body-centred",
        lambda n: _with_half_vector(_cubic(n)),
        range(2, 257),
    ),
    Family(
        "E8",
        "Gosset, minimum norm 2",
        "gosset",
        lambda n: _with_half_vector(_checkerboard(n)),
        range(8, 9),
    ),
)
