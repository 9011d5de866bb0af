# SPDX-License-Identifier: GPL-3.0-or-later
"""Chooses what runs a batch."""

from __future__ import annotations

from .. import _simulation
from ..codes.code import Code
from .batches import Batch
from .relay_engine import run_through_relay
from .statistics import Tally

ENGINES = ("core", "flowgraph")


def run_batch(code: Code, batch: Batch) -> Tally:
    if batch.scenario.name != "link":
        return run_through_relay(code, batch)
    if batch.engine == "flowgraph":
        from .flowgraph_engine import run_in_flowgraph  # Needs GNU Radio.

        return run_in_flowgraph(code, batch)
    errors, energy, _ = _simulation.awgn_trial(
        code.core,
        batch.seed,
        batch.words,
        batch.noise_variance,
        batch.mmse,
        batch.max_iterations,
        batch.dither,
    )
    return Tally(batch.words, *errors, energy)
