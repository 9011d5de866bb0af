# SPDX-License-Identifier: GPL-3.0-or-later
"""Raw I/Q samples, as radios' tools write them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO

import numpy as np

from .link import Samples

#: Our names, as SigMF spells them.
NAMES = {"cf32": "cf32_le", "cs16": "ci16_le", "cs8": "ci8", "cu8": "cu8"}
_SUFFIXES = {"sc16": "cs16", "ci16": "cs16", "sc16q11": "cs16", "sc8": "cs8", "ci8": "cs8"}


@dataclass(frozen=True)
class SampleFormat:
    #: As SigMF spells it.
    name: str
    part: np.dtype[np.generic]

    @staticmethod
    def named(name: object) -> SampleFormat:
        match = re.fullmatch(r"c(?:([iu])(8)|([iu]|f(?!16))(16|32|64)_([lb])e)", str(name))
        if not match:
            raise ValueError(
                f"{name!r} is not a format of complex samples, such as cf32_le or ci16_le"
            )
        order = ">" if match[5] == "b" else "<"
        return SampleFormat(
            match[0], np.dtype(f"{order}{match[1] or match[3]}{int(match[2] or match[4]) // 8}")
        )

    @staticmethod
    def chosen(given: str | None, path: str) -> SampleFormat:
        """The one given, or else the one that the file's name suggests, or else floats."""
        suffix = Path(path).suffix.lower().lstrip(".")
        return SampleFormat.named(NAMES.get(given or _SUFFIXES.get(suffix, suffix), NAMES["cf32"]))

    @property
    def _middle_and_scale(self) -> tuple[float, float]:
        if self.part.kind == "f":
            return 0, 1
        half = 2.0 ** (8 * self.part.itemsize - 1)
        return (half - 0.5 if self.part.kind == "u" else 0), half - 1

    def encode(self, samples: Samples) -> bytes:
        middle, scale = self._middle_and_scale
        parts = samples.view(np.float32)
        exact = parts if self.part.kind == "f" else np.rint(parts * scale + middle)
        return exact.astype(self.part, copy=False).tobytes()

    def decode(self, data: bytes) -> Samples:
        middle, scale = self._middle_and_scale
        with np.errstate(over="ignore", invalid="ignore"):
            parts = np.frombuffer(data, self.part).astype(np.float32, copy=False)
        if self.part.kind != "f":
            parts = (parts - np.float32(middle)) * np.float32(1 / scale)
        return parts.view(np.complex64)

    def decode_all(self, pieces: Iterator[bytes]) -> Iterator[Samples]:
        """Pieces may end anywhere. Part of a sample at the very end is left out."""
        held = b""
        for piece in pieces:
            data = held + piece
            whole = len(data) - len(data) % (2 * self.part.itemsize)
            held = data[whole:]
            yield self.decode(data[:whole])


def pieces_of(file: IO[bytes], size: int) -> Iterator[bytes]:
    return iter(lambda: file.read(size), b"")
