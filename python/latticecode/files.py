# SPDX-License-Identifier: GPL-3.0-or-later
"""Reading text and writing files, for everything that touches the user's disk."""

from __future__ import annotations

import codecs
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

PathLike = str | os.PathLike[str]

_LARGEST_TEXT_BYTES = 1 << 28


def read_text(path: PathLike) -> str:
    """UTF-8, or UTF-16 with a byte-order mark."""
    try:
        with open(path, "rb") as file:
            data = file.read(_LARGEST_TEXT_BYTES + 1)
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror}") from None
    if len(data) > _LARGEST_TEXT_BYTES:
        raise ValueError(f"{path} is larger than {_LARGEST_TEXT_BYTES >> 20} MiB")
    is_utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return data.decode("utf-16" if is_utf16 else "utf-8-sig")
    except UnicodeDecodeError:
        raise ValueError(f"{path} is not a UTF-8 or UTF-16 text file") from None


def is_stream(path: PathLike) -> bool:
    """Standard output, a device or a pipe: it must be written to, and cannot be replaced."""
    return path == "-" or (
        Path(path).exists() and not Path(path).is_file() and not Path(path).is_dir()
    )


@contextmanager
def writing(path: PathLike) -> Iterator[IO[bytes]]:
    """A stream gets what is written as it comes; a file gets all of it, or none."""
    if path == "-":
        with _standard_output() as stream:
            yield stream
    elif is_stream(path):
        with open(path, "wb") as stream:
            yield stream
    else:
        with replacing(path) as draft, draft.open("wb") as file:
            yield file


@contextmanager
def _standard_output() -> Iterator[IO[bytes]]:
    """GNU Radio and UHD log to standard output. Meanwhile that goes to standard error."""
    sys.stdout.flush()
    with open(os.dup(1), "wb") as stream:
        os.dup2(2, 1)
        try:
            yield stream
        finally:
            os.dup2(stream.fileno(), 1)


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yields a path to write. It takes the place of `path` only if the block ends well.

    An unwritable `path` is refused on entry, before the work that would fill it.
    """
    target = Path(path)
    if target.is_dir():
        raise ValueError(f"cannot write {path}: it is a folder")
    is_device = is_stream(target)
    target = target if is_device else target.resolve()
    try:
        folder = tempfile.mkdtemp(prefix=".latticecode-", dir=None if is_device else target.parent)
    except OSError as error:
        raise ValueError(f"cannot write {path}: {error.strerror}") from None
    try:
        draft = Path(folder, target.name)
        yield draft
        with draft.open("rb") as written:
            if is_device:
                with target.open("wb") as stream:
                    shutil.copyfileobj(written, stream)
                return
            os.fsync(written.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        shutil.rmtree(folder)
