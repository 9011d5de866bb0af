# SPDX-License-Identifier: GPL-3.0-or-later
"""MacKay's alist format for sparse check matrices, binary or modulo a prime."""

from __future__ import annotations

import re
from itertools import islice

from ..exact.modular import Row, is_prime
from ..files import PathLike, read_text


def read_alist(path: PathLike) -> tuple[int, int, list[Row]]:
    """The code's length, its modulus and its checks."""
    text = re.sub("#.*", "", read_text(path)).strip()
    try:
        if stray := re.search(r"[^\s0-9]\S{0,19}|[0-9]{10}", text):
            raise ValueError(f"an alist file holds only whole numbers, not {stray[0]!r}")
        header, _, body = text.partition("\n")
        return _parse(list(map(int, header.split())), list(map(int, body.split())))
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def alist_text(n: int, modulus: int, rows: list[Row]) -> str:
    columns: list[Row] = [{} for _ in range(n)]
    for i, row in enumerate(rows):
        for j, value in row.items():
            columns[j][i] = value
    width = 1 if modulus == 2 else 2
    weights = [[len(entries) for entries in side] for side in (columns, rows)]
    lines = [[n, len(rows), modulus][: width + 1], [max(side) for side in weights], *weights]
    for side, most in zip((columns, rows), lines[1], strict=True):
        for entries in side:
            pairs = [(k + 1, entries[k]) for k in sorted(entries)] + [(0, 0)] * (
                most - len(entries)
            )
            lines.append([number for pair in pairs for number in pair[:width]])
    return "".join(" ".join(map(str, line)) + "\n" for line in lines)


def _parse(header: list[int], body: list[int]) -> tuple[int, int, list[Row]]:
    if len(header) not in (2, 3) or 0 in header:
        raise ValueError("an alist file starts with the numbers of columns and of rows")
    n, m, modulus = [*header, 2][:3]
    if not is_prime(modulus):
        raise ValueError(
            f"this is a code over GF({modulus}), and {modulus} is not prime: Construction A needs "
            "a code modulo a prime"
        )
    weights, entries = body[2 : 2 + n + m], list(filter(None, body[2 + n + m :]))
    # Zeros only pad. A file that states a modulus has a value after each position.
    width = len(header) - 1
    if len(weights) < n + m or len(entries) != width * sum(weights):
        raise ValueError("the lists do not have the stated lengths; is the file cut short?")
    values = entries[1::2] if width == 2 else [1] * len(entries)
    pairs = iter(zip(entries[::width], values, strict=True))
    lists = [list(islice(pairs, weight)) for weight in weights]
    by_column = sorted((i, j, v) for j, column in enumerate(lists[:n], 1) for i, v in column)
    by_row = sorted((i, j, v) for i, row in enumerate(lists[n:], 1) for j, v in row)
    if by_column != by_row:
        raise ValueError("the lists of the columns and of the rows describe different matrices")
    if max(values, default=0) >= modulus or len({entry[:2] for entry in by_row}) < len(by_row):
        raise ValueError(f"each position may have one value, from 1 to {modulus - 1}")
    if m > n:
        raise ValueError(
            f"the first line gives {n} columns and {m} rows, more checks than symbols; "
            "is the matrix transposed?"
        )
    return n, modulus, [{j - 1: v for j, v in row} for row in lists[n:]]
