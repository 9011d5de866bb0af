# SPDX-License-Identifier: GPL-3.0-or-later
"""A set of measured points, and its CSV and JSON files. docs/formats.md describes them."""

from __future__ import annotations

import csv
import io
import json
import re
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..files import PathLike, read_text, replacing
from .crossing import Crossing, find_crossing
from .points import Point, Subject

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT = "gr-latticecode-results"
VERSION = 1

#: A spreadsheet would run a cell that starts with one of these, unless an apostrophe comes first.
_GUARDED_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")


class Results:
    def __init__(self, points: Iterable[Point] = ()) -> None:
        self._points: dict[tuple[str, float], Point] = {}
        for point in points:
            self.record(point)

    def record(self, point: Point) -> None:
        self._points[point.subject.fingerprint, point.db] = point

    def find(self, subject: Subject, db: float) -> Point | None:
        return self._points.get((subject.fingerprint, db))

    @property
    def curves(self) -> list[list[Point]]:
        """One for each code, in rising dB."""
        by_code: dict[str, list[Point]] = {}
        for (fingerprint, _), point in self._points.items():
            by_code.setdefault(fingerprint, []).append(point)
        return [sorted(curve, key=lambda point: point.db) for curve in by_code.values()]

    @property
    def points(self) -> list[Point]:
        return [point for curve in self.curves for point in curve]

    def crossings(self, wer: float) -> list[Crossing | None]:
        """For each curve, where it reaches that word error rate; None if no two points say."""
        return [find_crossing(curve, wer) for curve in self.curves]

    def plot(self, metric: str = "wer") -> Figure:
        from .plotting import plot_curves  # Matplotlib is slow to import.

        return plot_curves(self.curves, metric)

    def save(self, path: PathLike) -> None:
        """As CSV or JSON, by the name's ending; all at once or not at all."""
        rows = [point.row for point in self.points]
        text = _csv_text(rows) if file_kind(path) == "csv" else _json_text(rows)
        with replacing(path) as draft:
            draft.write_text(text, encoding="utf-8", newline="")


def file_kind(path: PathLike) -> str:
    kind = Path(path).suffix.lower().lstrip(".")
    if kind not in ("csv", "json"):
        raise ValueError(f"{path}: a result file's name must end in .csv or .json")
    return kind


def is_result_file(path: PathLike) -> bool:
    """Quotes in a name are escaped, so no name can pass for the JSON key."""
    if not Path(path).is_file():
        return False
    text = read_text(path)
    return (
        bool(re.search(rf'"format"\s*:\s*"{FORMAT}"', text))
        or "format_version" in text.partition("\n")[0]
    )


def load_results(path: PathLike) -> Results:
    """What `simulate` or `Results.save` wrote."""
    text = read_text(path)
    try:
        rows = _json_rows(text) if text.lstrip().startswith("{") else _csv_rows(text)
        points = [Point.from_row(row) for row in rows]
        results = Results(points)
        if len(results.points) < len(points) or len({point.setup for point in points}) > 1:
            raise ValueError("it mixes the points of different runs")
    except (ValueError, csv.Error, RecursionError) as error:
        raise ValueError(f"{path} is not a usable result file: {error}") from None
    return results


def _json_text(rows: list[dict[str, Any]]) -> str:
    points = ",\n".join(f"  {json.dumps(row)}" for row in rows)
    return f'{{"format": "{FORMAT}", "format_version": {VERSION}, "points": [\n{points}\n]}}\n'


def _csv_text(rows: list[dict[str, Any]]) -> str:
    text = io.StringIO()
    writer = csv.DictWriter(text, [*(rows[0] if rows else []), "format", "format_version"])
    writer.writeheader()
    for row in rows:
        guarded = {key: _guarded(value) for key, value in row.items()}
        writer.writerow({**guarded, "format": FORMAT, "format_version": VERSION})
    return text.getvalue()


def _guarded(value: object) -> object:
    return f"'{value}" if isinstance(value, str) and value.startswith(_GUARDED_STARTS) else value


def _json_rows(text: str) -> list[dict[str, Any]]:
    document = json.loads(text)
    _check_format(document)
    rows = document.get("points")
    if not isinstance(rows, list) or not all(isinstance(row, dict) for row in rows):
        raise ValueError("'points' must be a list of objects")
    return rows


def _csv_rows(text: str) -> list[dict[str, Any]]:
    reader = csv.DictReader(io.StringIO(text, newline=""))
    if "format_version" not in (reader.fieldnames or []):
        raise ValueError("it was not written by `gr-latticecode simulate`")
    rows = [row for row in reader if any(row.values())]
    for row in rows:
        _check_format(row)
    return [{k: v.removeprefix("'") for k, v in row.items() if isinstance(v, str)} for row in rows]


def _check_format(entry: dict[str, Any]) -> None:
    if entry.get("format") != FORMAT:
        raise ValueError("it was not written by `gr-latticecode simulate`, or was cut short")
    if str(entry.get("format_version")) != str(VERSION):
        raise ValueError(
            f"it has format version {entry.get('format_version')}, and this release reads {VERSION}"
        )
