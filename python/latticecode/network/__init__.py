# SPDX-License-Identifier: GPL-3.0-or-later
"""Compute-and-forward: a relay decodes an integer combination of several senders' messages."""

from .._network import NotInvertibleError
from .coefficients import Combination, best_coefficients, computation_rate
from .operations import add, combine, relay, solve

__all__ = [
    "Combination",
    "NotInvertibleError",
    "add",
    "best_coefficients",
    "combine",
    "computation_rate",
    "relay",
    "solve",
]
