# SPDX-License-Identifier: GPL-3.0-or-later
"""Reading text and writing files, for everything that touches the user's disk."""

from __future__ import annotations

import codecs
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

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


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yields a path to write. It takes the place of `path` only if the block ends well.

    An unwritable `path` is refused on entry, before the work that would fill it.
    """
    target = Path(path)
    if target.is_dir():
        raise ValueError(f"cannot write {path}: it is a folder")
    # A device or a pipe must be written to, not replaced.
    is_stream = target.exists() and not target.is_file()
    target = target if is_stream else target.resolve()
    try:
        folder = tempfile.mkdtemp(prefix=".latticecode-", dir=None if is_stream else target.parent)
    except OSError as error:
        raise ValueError(f"cannot write {path}: {error.strerror}") from None
    try:
        draft = Path(folder, target.name)
        yield draft
        with draft.open("rb") as written:
            if is_stream:
                with target.open("wb") as stream:
                    shutil.copyfileobj(written, stream)
                return
            os.fsync(written.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        shutil.rmtree(folder)
