# SPDX-License-Identifier: GPL-3.0-or-later
"""Matrices in brackets, as MATLAB, PARI, fplll, NumPy and JSON write them. Nothing is run."""

from __future__ import annotations

import re
from dataclasses import replace

from ..exact.numbers import DECIMAL
from .entries import MOST_CELLS, Entries, entries_of, too_many_entries
from .tables import split_row

_FACTOR = r"[\w./()]{1,99}"
START = re.compile(
    rf"\s*+(?:(?P<name>[A-Za-z]\w{{0,62}})\s*+=\s*+)?"
    rf"(?P<call>(?:(?:np|numpy|sympy)\.)?(?i:array|mat|matrix|sparse|sym)\(\s*+)?"
    rf"(?:(?P<factor>{_FACTOR})\s*+\*\s*+)?(?=\[)"
)
_NESTED = re.compile(r"\[\s*+(?:\[[^][]*+\][\s,;]*+)++\]")
_STACKED = re.compile(r"(?:\s*+\[[^][]*+\])++")
_CALL_END = re.compile(r"\s*+(?:,\s*+dtype=[\w.]++)?\)")
_END = re.compile(rf"[ \t]*+(?P<turn>\.?'|~|\.T\b)?[ \t]*+(?P<factor>[*/] *+{_FACTOR})?[ \t]*+;?")
_SCALAR = re.compile(rf"\s*+(?P<name>[A-Za-z]\w*+)\s*+=\s*+-?{DECIMAL}[ \t]*+(?:;|\n|$)")
_MOST_VARIABLES = 1000


def read_brackets(text: str) -> dict[str, Entries]:
    """Each matrix by its variable's name, which may be empty."""
    text = re.sub(r"(?:\.\.\.|\\)[ \t]*\n", " ", text).rstrip()
    if max(text.count(","), len(re.findall(r"\d\s+", text[: 4 * MOST_CELLS]))) > MOST_CELLS:
        raise too_many_entries()
    found: dict[str, Entries] = {}
    names: set[str] = set()
    position = 0
    while position < len(text):
        start = START.match(text, position) or _SCALAR.match(text, position)
        if start is None:
            raise _not_understood(text, position)
        name, position = start["name"] or "", start.end()
        if name in names or len(names) == _MOST_VARIABLES:
            raise ValueError(f"each matrix needs a name of its own, of at most {_MOST_VARIABLES}")
        names.add(name)
        if start.re is START:
            found[name], position = _matrix(text, start)
    return found


def is_fplll(text: str) -> bool:
    """Nested brackets, with integers and no commas."""
    return bool(re.fullmatch(r"\s*+\[\s*+\[[-\d\s[\]]*+", text))


def _matrix(text: str, start: re.Match[str]) -> tuple[Entries, int]:
    body = _NESTED.match(text, start.end()) or _STACKED.match(text, start.end())
    if body is None:
        raise ValueError("the brackets do not close, or are nested more than two deep")
    rows = re.findall(r"\[([^][]*)\]", body[0])
    if len(rows) == 1 and body.re is _STACKED:
        # PARI breaks a long row after a comma.
        joined = re.sub(r",[ \t]*\n", ",", rows[0]) if ";" in rows[0] else rows[0]
        rows = [row for row in re.split("[;\n]", joined) if row.strip()]
    position = body.end()
    if start["call"]:
        if (closed := _CALL_END.match(text, position)) is None:
            raise _not_understood(text, position)
        position = closed.end()
    entries = entries_of([split_row(row) for row in rows])
    end = _END.match(text, position)
    assert end, "every part of it is optional"
    factor = re.sub(r"^\((.*)\)$", r"\1", start["factor"] or "1") + (end["factor"] or "")
    return replace(entries.transposed() if end["turn"] else entries, factor=factor), end.end()


def _not_understood(text: str, position: int) -> ValueError:
    rest = text[position:].strip().partition("\n")[0][:40]
    return ValueError(f"cannot follow {rest!r}; only matrices are read, and no program is run")
