# SPDX-License-Identifier: GPL-3.0-or-later
"""Codes by name or from a file.

A preset is an on-air format. presets.json therefore fixes its method, its offset and its measured
powers along with its lattices, and no entry may change once it is released.
"""

from __future__ import annotations

import json
import os
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import Any

from ..files import PathLike, read_text
from ..lattices.lattice import Lattice
from ..lattices.names import lattice
from .calibration import Calibration
from .code import Code
from .design import draft_document, with_calibration
from .document import from_text

_RECIPES: dict[str, dict[str, Any]] = json.loads(
    Path(__file__).with_name("presets.json").read_text(encoding="utf-8")
)


def presets() -> dict[str, str]:
    """Each preset's name, and a line about it."""
    return {name: recipe["summary"] for name, recipe in _RECIPES.items()}


def load(path_or_preset: PathLike) -> Code:
    """A preset by its name, or the code in a file that `Code.save` wrote."""
    if not isinstance(path_or_preset, str | os.PathLike):
        raise ValueError(f"expected a preset's name or a path, not {path_or_preset!r}")
    if isinstance(path_or_preset, str) and path_or_preset.lower() in _RECIPES:
        return _preset(path_or_preset.lower())
    if not os.path.exists(path_or_preset):
        raise ValueError(
            f"{os.fspath(path_or_preset)!r} is neither a file nor a preset ({', '.join(_RECIPES)})"
        )
    text = read_text(path_or_preset)
    try:
        return Code(from_text(text))
    except KeyError as error:
        raise ValueError(f"{path_or_preset}: the code file lacks the key {error}") from None
    except ValueError as error:
        raise ValueError(f"{path_or_preset}: {error}") from None


@cache
def _preset(name: str) -> Code:
    recipe = _RECIPES[name]
    draft = draft_document(
        _lattice(recipe["coding"]),
        _lattice(recipe["shaping"]) if "shaping" in recipe else None,
        recipe["method"],
        recipe.get("column"),
        side=recipe.get("side"),
        name=name,
    )
    offset = [Fraction(value) for value in recipe.get("offset", [0] * draft["dimension"])]
    calibration = Calibration(offset, recipe["power"], recipe["dithered_power"], is_enumerated=True)
    return Code(with_calibration(draft, calibration))


def _lattice(entry: str | dict[str, Any]) -> Lattice:
    if isinstance(entry, str):
        return lattice(entry)
    make = Lattice.from_check if "check" in entry else Lattice.from_generator
    rows = [row.split() for row in entry.get("check") or entry["generator"]]
    return make(rows, name=entry["name"])
