# SPDX-License-Identifier: GPL-3.0-or-later
"""Checks the arrays that users pass, and shapes them as rows for the core."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.floating[Any]]


def as_rows(array: NDArray[Any], n: int, what: str) -> NDArray[Any]:
    """Any leading axes become one."""
    if array.ndim == 0 or array.shape[-1] != n:
        raise ValueError(f"{what} must have shape (N, {n}), not {array.shape}")
    return np.ascontiguousarray(array.reshape(-1, n))


def as_reals(values: ArrayLike, what: str) -> Floats:
    """float32 stays as it is; other real numbers become float64."""
    array = np.asarray(values)
    if array.dtype == np.float32:
        return array
    try:
        if array.dtype.kind in "biufO":
            return array.astype(np.float64, copy=False)
    except (TypeError, OverflowError):
        pass
    raise ValueError(f"{what} must be real numbers, not {array.dtype}")


def refuse_unusable(faults: int, what: str) -> None:
    if faults:
        raise ValueError(f"{what}: {faults} values are NaN, infinite or too large to resolve")


def require_finite(values: Floats, what: str) -> None:
    refuse_unusable(int(np.count_nonzero(~np.isfinite(values))), what)
