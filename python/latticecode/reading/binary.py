# SPDX-License-Identifier: GPL-3.0-or-later
"""NumPy's .npy and MATLAB's .mat."""

from __future__ import annotations

import io
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np

from .entries import MOST_CELLS, Entries, entries_of, from_positions

_WORKER_SECONDS = 30
_UNREAD = {
    b"MATLAB 7.3": "MATLAB's HDF5 format; save it with -v7",
    b"\x89HDF": "an HDF5 file; save it with -v7, or as text",
    b"Octave-1": "Octave's binary format; save it with -v7 or -text",
    b"PK\x03\x04": "a zip archive, such as .xlsx or .npz; save the matrix as CSV or .npy",
    b"\xd0\xcf\x11\xe0": "an Office document; save the matrix as CSV",
    b"\x1f\x8b": "compressed with gzip; unpack it",
}


def read_binary(data: bytes, path: Path) -> dict[str, Entries] | None:
    """Each matrix by its name, or None if the file is of no binary kind."""
    for start, kind in _UNREAD.items():
        if data.startswith(start):
            raise ValueError(f"this is {kind}")
    if data.startswith(b"\x93NUMPY"):
        return {"": _read_npy(data)}
    is_version_4 = path.suffix.lower() == ".mat" and b"\0\0" in data[:4]
    return (
        _read_mat(data)
        if (data[126:128] in (b"IM", b"MI") and b"\0" in data) or is_version_4
        else None
    )


def _read_npy(data: bytes) -> Entries:
    try:
        with warnings.catch_warnings(action="ignore"):
            array = np.load(io.BytesIO(data), allow_pickle=False)
    except Exception as error:  # A damaged header raises all kinds.
        raise ValueError(f"not a whole .npy file of numbers ({str(error)[:100]})") from None
    if array.ndim != 2 or array.dtype.kind not in "biufcU" or not array.itemsize:
        raise ValueError(f"it holds {array.dtype.name} of shape {array.shape}, and no matrix")
    return entries_of(array)


def _read_mat(data: bytes) -> dict[str, Entries]:
    worker = [sys.executable, "-P", str(Path(__file__).with_name("mat_worker.py")), str(MOST_CELLS)]
    try:
        done = subprocess.run(
            worker, input=data, capture_output=True, timeout=_WORKER_SECONDS, check=False
        )
    except subprocess.TimeoutExpired:
        raise ValueError("this .mat file takes too long to unpack") from None
    if done.returncode:
        cause = done.stderr.decode(errors="replace").strip().rpartition("\n")[2][:150]
        raise ValueError(f"not a whole .mat file of a usable size ({cause or 'SciPy crashed'})")
    arrays = np.load(io.BytesIO(done.stdout), allow_pickle=False)
    return {
        str(name): from_positions(*(arrays[f"arr_{4 * k + part}"] for part in range(4)))
        for k, name in enumerate(arrays["names"])
    }
