# SPDX-License-Identifier: GPL-3.0-or-later
from collections.abc import Sequence

_Triples = Sequence[tuple[int, int, int]]

# lib/core/graphs/graphs.h describes both.
def grow_edges(wanted: _Triples, capacity: int, girth: int, seed: int, /) -> list[int]: ...
def break_short_cycles(entries: _Triples, modulus: int, norm: int, seed: int, /) -> list[int]: ...
