# SPDX-License-Identifier: GPL-3.0-or-later
"""The lines of a text file that can hold a matrix."""

from __future__ import annotations

import re
from typing import NamedTuple

from ..exact.numbers import plain_signs
from .entries import LARGEST_DIMENSION

#: An alist file has a line for each row and each column.
_MOST_LINES = 8 * LARGEST_DIMENSION
#: A spreadsheet's #N/A is no comment: its row must not vanish.
_COMMENT = re.compile(r"(?:#(?!N/A|[A-Z/0]+[!?])|%|//|\\\\|```).*")
_NUMERIC = re.compile(
    r"[-+(\[]*(?:\.?\d|sqrt\b)[^a-z]*(?:(?:e|sqrt)[^a-z]+)*|[-+]?(?:nan|inf)", re.I
)


class Line(NamedTuple):
    number: int
    text: str

    def error(self, complaint: str) -> ValueError:
        return ValueError(f"line {self.number}: {complaint}")


def numbered_lines(text: str) -> list[Line]:
    if max(text.count("\n"), text.count("\r")) > _MOST_LINES:
        raise ValueError(f"the file has more than {_MOST_LINES} lines")
    lines = re.split(r"\r\n|[\r\n]", plain_signs(text).rstrip("\x1a"))
    return [Line(number, line) for number, line in enumerate(lines, start=1)]


def content_lines(lines: list[Line]) -> list[Line]:
    """Without comments, and without the rows that a spreadsheet leaves empty."""
    bare = (Line(line.number, _COMMENT.sub("", line.text)) for line in lines)
    return [line for line in bare if line.text.strip(" \t\f,;\"'")]


def is_title(line: Line) -> bool:
    """A row with a slip in it is still mostly numbers, and must not be passed over."""
    cells = re.findall(r"[^\s,;\"']+", line.text[:1000])
    is_number = [bool(_NUMERIC.fullmatch(cell)) for cell in cells]
    if not cells or line.text.rstrip().endswith(("*", "/", "...")):
        return False
    has_words = re.search(r"\b(?!sqrt)[^\W\d]{2,}", line.text[:1000], re.I)
    return 2 * sum(is_number) <= len(cells) and bool(has_words or not is_number[0])
