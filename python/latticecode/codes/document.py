# SPDX-License-Identifier: GPL-3.0-or-later
"""The code file: one JSON object, with a format version and a checksum. See docs/formats.md."""

from __future__ import annotations

import hashlib
import json
from typing import Any

from .. import _core

Document = dict[str, Any]

FORMAT = _core.code_file_format
VERSION = _core.code_file_version


def to_text(document: Document) -> str:
    """One top-level key to a line, so that the file can be read and compared."""
    sealed = {**document, "checksum": _core.checksum_of(json.dumps(document))}
    lines = (f" {json.dumps(key)}: {json.dumps(value)}" for key, value in sealed.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def from_text(text: str) -> Document:
    _core.require_intact(text)
    document: Document = json.loads(text)
    del document["checksum"]
    return document


def core_of(document: Document) -> _core.Code:
    """The core reads no exact matrix, and a long code's would double its time to load."""
    exact = ("coding", "shaping", "basis", "change", "relations", "offset")
    return _core.Code(
        json.dumps(
            {key: document[key] for key in document if key not in exact},
            check_circular=False,
            separators=(",", ":"),
        )
    )


def fingerprint(document: Document) -> str:
    """The same for two files of one code, whatever their names."""
    defining: Document = {
        k: document[k] for k in ("basis", "change", "relations", "offset") if k in document
    }
    if "change" in document:
        # Results depend on the decoder as well, and with it comes the scale.
        defining |= {"check": document["coding"]["check"], "decoder": document["tables"]["decoder"]}
    defining["is_hypercube"] = document["method"] == "hypercube"
    canonical = json.dumps(defining, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(canonical.encode()).hexdigest()[:16]
