# SPDX-License-Identifier: GPL-3.0-or-later
"""Lattices from files: a matrix as plain text, an alist file, or a JSON description."""

from __future__ import annotations

import json
import re
from pathlib import Path

from ..files import read_text
from .alist import read_alist
from .code_matrix import CodeMatrix
from .lattice import Lattice


def read_lattice(path: Path, *, is_check: bool = False) -> Lattice:
    """`is_check` says that a bare matrix is a check matrix, and not a generator matrix."""
    if path.suffix.lower() == ".alist":
        n, modulus, rows = read_alist(path)
        return Lattice.construction_a(modulus, check=CodeMatrix(n, rows), name=path.name)
    text = read_text(path)
    try:
        content = _parse_json(text) if text.lstrip().startswith(("{", "[")) else _parse_rows(text)
        if not isinstance(content, dict):
            content = {"check" if is_check else "generator": content}
        return _from_description(content, path)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def _parse_json(text: str) -> object:
    try:
        # Decimals stay text, so that 0.1 is exactly one tenth.
        return json.loads(text, parse_float=str)
    except (json.JSONDecodeError, RecursionError) as error:
        raise ValueError(f"not valid JSON ({error})") from None


def _parse_rows(text: str) -> list[list[str]]:
    lines = (line.partition("#")[0].strip() for line in text.splitlines())
    return [re.split(r"\s*,\s*|\s+", line) for line in lines if line]


def _from_description(content: dict[str, object], path: Path) -> Lattice:
    name, keys = path.name, content.keys()

    def matrices(listed: object) -> object:
        """A name stands for an alist file beside this one."""
        if isinstance(listed, list):
            return [path.parent / item if isinstance(item, str) else item for item in listed]
        return listed

    if keys == {"generators"}:
        return Lattice.construction_d(matrices(content["generators"]), name=name)
    if keys == {"checks"}:
        return Lattice.construction_d_prime(matrices(content["checks"]), name=name)
    if keys == {"generator"}:
        return Lattice.from_generator(content["generator"], name=name)
    if keys == {"check"}:
        return Lattice.from_check(content["check"], name=name)
    modulus = content.get("modulus")
    if keys in ({"modulus", "generator"}, {"modulus", "check"}) and isinstance(modulus, int):
        (key,) = keys - {"modulus"}
        matrix = content[key]
        matrix = path.parent / matrix if isinstance(matrix, str) else matrix
        return Lattice.construction_a(modulus, **{key: matrix}, name=name)
    raise ValueError(
        'a lattice file has the key "generator" or "check", and for Construction A an integer '
        f'"modulus"; or "generators" for Construction D, or "checks" for Construction D\'. '
        f"This one has {sorted(keys)}"
    )
