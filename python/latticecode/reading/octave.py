# SPDX-License-Identifier: GPL-3.0-or-later
"""The text that Octave's `save` writes."""

from __future__ import annotations

import re

from .entries import Entries, entries_of, require_shape

_MATRIX = re.compile(r"(?:global )?(?:(?:float|bool|u?int\d+|sparse|diagonal) )*matrix")


def is_octave(text: str) -> bool:
    return bool(re.search(r"^# name: .*\n# type: ", text, re.M))


def read_octave(text: str) -> dict[str, Entries]:
    """Each matrix by its name. Variables of other types are left out."""
    found = {}
    for section in re.split(r"^# name: ", text, flags=re.M)[1:]:
        name, _, rest = section.partition("\n")
        facts = dict(re.findall(r"^# (\w+): (.*)", rest, re.M))
        if _MATRIX.fullmatch(facts.get("type", "").strip()):
            try:
                found[name.strip()] = _matrix(facts, re.sub("#.*", "", rest).split())
            except (KeyError, IndexError):
                raise ValueError(f"{name[:40]} does not have the size that it states") from None
    return found


def _matrix(facts: dict[str, str], cells: list[str]) -> Entries:
    is_by_column = "ndims" in facts
    if is_by_column:
        if facts["ndims"].strip() != "2":
            raise ValueError(f"a matrix has two axes, not {facts['ndims'][:9]}")
        height, width, cells = _whole(cells[0]), _whole(cells[1]), cells[2:]
    else:
        height, width = _whole(facts["rows"]), _whole(facts["columns"])

    if "sparse" in facts["type"]:
        _require_count(cells, 3 * _whole(facts["nnz"]))
        rows, columns = ([_whole(cell) - 1 for cell in cells[k::3]] for k in (0, 1))
        if not all(0 <= i < height and 0 <= j < width for i, j in zip(rows, columns, strict=True)):
            raise IndexError
        return Entries(height, width, list(zip(rows, columns, cells[2::3], strict=True)))
    if "diagonal" in facts["type"]:
        _require_count(cells, min(height, width))
        return Entries(height, width, [(i, i, cell) for i, cell in enumerate(cells)])
    require_shape(height, width)
    _require_count(cells, height * width)
    if is_by_column:
        return entries_of([cells[i::height] for i in range(height)])
    return entries_of([cells[i * width : (i + 1) * width] for i in range(height)])


def _whole(text: str) -> int:
    if not re.fullmatch(r"\d{1,9}", text.strip(), re.ASCII):
        raise ValueError(f"{text[:20]!r} is not a size or a position")
    return int(text)


def _require_count(cells: list[str], count: int) -> None:
    if len(cells) != count:
        raise IndexError
