# SPDX-License-Identifier: GPL-3.0-or-later
"""The generator or check matrix of a linear code, from whatever holds it."""

from __future__ import annotations

import os
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..exact.modular import Row
from ..exact.numbers import parse_number
from ..exact.surd_matrix import table_rows
from .alist import read_alist
from .standard import LARGEST_DIMENSION


@dataclass(frozen=True)
class CodeMatrix:
    length: int
    #: Reduced, and without their zeros.
    rows: list[Row]


def code_matrix(matrix: Any, modulus: int) -> CodeMatrix:
    """From rows of integers, a NumPy, SciPy or sympy matrix, or the path of an alist file."""
    if isinstance(matrix, CodeMatrix):
        return matrix
    if isinstance(matrix, str | os.PathLike):
        length, stated, rows = read_alist(matrix)
        if stated != modulus:
            raise ValueError(f"{matrix} holds a code modulo {stated}, not modulo {modulus}")
    elif hasattr(matrix, "tolil"):
        listed = matrix.tolil()
        length = listed.shape[1]
        rows = [dict(zip(*row, strict=True)) for row in zip(listed.rows, listed.data, strict=True)]
    elif isinstance(matrix, np.ndarray) and matrix.ndim == 2 and matrix.dtype.kind in "biuf":
        length = matrix.shape[1]
        rows = [{int(j): row[j] for j in np.flatnonzero(row)} for row in np.asarray(matrix)]
    else:
        table: list[list[Any]] = table_rows(matrix)
        length, rows = len(table[0]), [dict(enumerate(row)) for row in table]
    if not 1 <= length <= LARGEST_DIMENSION:
        raise ValueError(f"a code's length must be from 1 to {LARGEST_DIMENSION}, not {length}")
    reduced = ({int(j): _symbol(entry) % modulus for j, entry in row.items()} for row in rows)
    return CodeMatrix(length, [{j: v for j, v in row.items() if v} for row in reduced])


def binary_levels(matrices: object) -> list[CodeMatrix]:
    if not isinstance(matrices, list | tuple) or not matrices:
        raise ValueError("give a list of matrices, one for each level, the smallest code first")
    levels = [code_matrix(matrix, 2) for matrix in matrices]
    if len(lengths := {level.length for level in levels}) > 1:
        raise ValueError(f"the codes are not nested, as their lengths differ: {sorted(lengths)}")
    return levels


def _symbol(entry: object) -> int:
    if isinstance(entry, int):
        return entry
    term, *others = parse_number(entry)
    if others or not term.is_whole:
        raise ValueError(f"a code's matrix must hold integers, not {entry}")
    return term.coefficient.numerator
