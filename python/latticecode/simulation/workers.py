# SPDX-License-Identifier: GPL-3.0-or-later
"""Where batches run: on this machine's threads, or on a Dask cluster."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import lru_cache
from typing import Any, Protocol

from .._core import version
from ..codes.code import Code
from .batches import Batch
from .engines import run_batch
from .statistics import Tally

_CONNECT_SECONDS = 10


class Pending(Protocol):
    def done(self) -> bool: ...
    def cancel(self) -> object: ...
    def result(self) -> Tally: ...


class Workers(Protocol):
    def count(self) -> int: ...
    def submit(self, code: Code, batch: Batch) -> Pending: ...


@contextmanager
def open_workers(threads: int | None, scheduler: str | None) -> Iterator[Workers]:
    if scheduler is not None:
        with _connect(scheduler) as client:
            yield _Cluster(client)
        return
    local = _Threads(threads or available_cores())
    try:
        yield local
    finally:
        local.pool.shutdown(cancel_futures=True)


def available_cores() -> int:
    return len(os.sched_getaffinity(0))


class _Threads:
    """The core releases the GIL, so threads use every core."""

    def __init__(self, count: int) -> None:
        self._count = count
        self.pool = ThreadPoolExecutor(count)

    def count(self) -> int:
        return self._count

    def submit(self, code: Code, batch: Batch) -> Pending:
        return self.pool.submit(run_batch, code, batch)


class _Cluster:
    def __init__(self, client: Any) -> None:
        self._client = client
        self._documents: dict[str, Any] = {}

    def count(self) -> int:
        return max(1, int(sum(self._client.nthreads().values())))

    def submit(self, code: Code, batch: Batch) -> Pending:
        if code.fingerprint not in self._documents:
            # A task and not scattered data, so that the scheduler can make it again when the
            # worker that held it dies. As bytes, Dask cannot take it for the name of a task.
            text = json.dumps(code.document).encode()
            self._documents[code.fingerprint] = self._client.submit(bytes, text)
        pending: Pending = self._client.submit(
            _run_remotely, self._documents[code.fingerprint], batch, version
        )
        return pending


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError as error:
        raise ImportError(
            f"--scheduler needs Dask, as python3-distributed or `pip install distributed` ({error})"
        ) from error
    if not address.strip():
        raise ValueError("the scheduler's address is empty")
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ValueError(f"cannot reach a Dask scheduler at {address}: {error}") from None


def _run_remotely(document: bytes, batch: Batch, client_version: str) -> Tally:
    if client_version != version:
        raise ValueError(
            f"a worker has gr-latticecode {version}, but the client has {client_version}"
        )
    return run_batch(_code_from(document), batch)


@lru_cache(maxsize=4)
def _code_from(document: bytes) -> Code:
    return Code(json.loads(document))
