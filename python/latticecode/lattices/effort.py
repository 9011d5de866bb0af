# SPDX-License-Identifier: GPL-3.0-or-later
"""A kernel's work, by a formula, so that every machine sizes its samples alike."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from .factor import Table, gram_schmidt_lengths


def quantizing_steps(tables: Iterable[Table]) -> float:
    """For one word. A step is about one node of a sphere decoder's search."""
    return float(sum(table["copies"] * _factor_steps(table) for table in tables))


def _factor_steps(table: Table) -> float:
    n = int(table["dimension"])
    if table["kernel"] == "sum-product":
        return len(table["columns"]) * (int(table["modulus"]) + 6) / 4
    if table["kernel"] == "polar-list":
        return n * math.log2(n) * int(table["list"]) / 2
    if table["kernel"] == "gaussian-mixture":
        return len(table["columns"]) * math.exp2(len(table["columns"]) / n) / 2
    if "labels" in table:
        states = len(table["labels"]) // 2
        return n * states * (states if table["kernel"] == "tail-biting-viterbi" else 1) / 32
    if table["kernel"] != "sphere":
        return n * n / 4 if "basis" in table else 1
    # The Gaussian heuristic for the nodes within a typical distance, at every depth.
    lengths = gram_schmidt_lengths(np.reshape(table["basis"], (n, n)).T)
    radius = math.exp(np.log(lengths).mean()) * math.sqrt(n / 12)
    depths = np.arange(1, n + 1)
    balls = [math.pi ** (k / 2) / math.gamma(k / 2 + 1) for k in depths]
    return float(np.maximum(balls * np.cumprod(radius / lengths[::-1]), 2).sum()) + n * n / 4
