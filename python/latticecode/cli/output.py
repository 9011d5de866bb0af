# SPDX-License-Identifier: GPL-3.0-or-later
"""What the commands give to people: messages, tables and figures."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from ..files import replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_BAR_WIDTH = 30


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def refuse_same_file(source: str | None, target: str | None) -> None:
    paths = [Path(name) for name in (source, target) if name and name != "-"]
    if len(paths) == 2 and all(path.is_file() for path in paths) and paths[0].samefile(paths[1]):
        raise ValueError(f"{target} is the input, and would be lost if it were the output too")


def bar(fraction: float) -> str:
    return f"[{'#' * round(fraction * _BAR_WIDTH):.<{_BAR_WIDTH}}] {fraction:4.0%}"


def print_table(rows: Iterable[Sequence[object]]) -> None:
    cells = [[str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        print("  ".join(map(str.ljust, row, widths)).rstrip())


@contextmanager
def figure_saver(path: str) -> Iterator[Callable[[Figure], None]]:
    """Refuses a bad path on entry, before the work that makes the figure."""
    kind = Path(path).suffix.lower().lstrip(".")
    if kind not in ("png", "svg", "pdf"):
        raise ValueError(f"{path}: the name must end in .png, .svg or .pdf")
    with replacing(path) as draft:
        yield lambda figure: figure.savefig(draft, format=kind, dpi=150)
    say(f"wrote {path}")
