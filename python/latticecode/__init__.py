# SPDX-License-Identifier: GPL-3.0-or-later
"""Nested lattice codes for GNU Radio: an exact design tool, NumPy calls and blocks."""

from . import grc, modem, network
from ._core import instruction_set, instruction_sets, use_instruction_set
from ._core import version as __version__
from .blocks import (
    adder,
    bytes_to_indices,
    codewords_to_symbols,
    combiner,
    decoder,
    demodulator,
    encoder,
    indexer,
    indices_to_bytes,
    mapper,
    modulator,
    receiver,
    relay,
    shaper,
    soft_demapper,
    solver,
    symbols_to_codewords,
    transmitter,
    uncoded_demapper,
)
from .codes.code import Code
from .codes.constellation import Constellation
from .codes.decoding import Status
from .codes.design import design
from .codes.group import is_rectangular_encoding
from .codes.labelling import MethodDoesNotApplyError
from .codes.nesting import NotNestedError, is_sublattice
from .codes.presets import load, presets
from .lattices.lattice import Lattice
from .lattices.names import lattice
from .simulation.results import Results, load_results
from .simulation.simulate import simulate

__all__ = [
    "Code",
    "Constellation",
    "Lattice",
    "MethodDoesNotApplyError",
    "NotNestedError",
    "Results",
    "Status",
    "__version__",
    "adder",
    "bytes_to_indices",
    "codewords_to_symbols",
    "combiner",
    "decoder",
    "demodulator",
    "design",
    "encoder",
    "grc",
    "indexer",
    "indices_to_bytes",
    "instruction_set",
    "instruction_sets",
    "is_rectangular_encoding",
    "is_sublattice",
    "lattice",
    "load",
    "load_results",
    "mapper",
    "modem",
    "modulator",
    "network",
    "presets",
    "receiver",
    "relay",
    "shaper",
    "simulate",
    "soft_demapper",
    "solver",
    "symbols_to_codewords",
    "transmitter",
    "uncoded_demapper",
    "use_instruction_set",
]
