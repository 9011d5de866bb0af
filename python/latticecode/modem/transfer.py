# SPDX-License-Identifier: GPL-3.0-or-later
"""A file as a run of packets: numbered from 0, and then a last one that holds its digest."""

from __future__ import annotations

import hashlib
import os
import select
from collections.abc import Callable, Iterator

from .link import SEQUENCE_PERIOD, ReceivedPacket

_DIGEST_BYTES = 16
#: A pipe that is quiet for this long gets a short packet sent, and does not wait for a full one.
_PATIENCE_SECONDS = 0.1
_MOST_GAPS_LISTED = 10


def packet_runs(descriptor: int, size: int, batch_bytes: int) -> Iterator[tuple[list[bytes], bool]]:
    """The packets of an open file or pipe, some at a time, and whether those end it."""
    digest, held = hashlib.sha256(), bytearray()
    wanted = size * min(-(-batch_bytes // size), 64)
    is_open = True
    while is_open:
        while len(held) < wanted and is_open:
            if held and not select.select([descriptor], [], [], _PATIENCE_SECONDS)[0]:
                break
            piece = os.read(descriptor, wanted - len(held))
            held += piece
            is_open = bool(piece)
        digest.update(held)
        packets = [bytes(held[k : k + size]) for k in range(0, len(held), size)]
        held.clear()
        yield (packets, False) if is_open else ([*packets, digest.digest()[:_DIGEST_BYTES]], True)


class Reassembly:
    """Writes the packets as they come, and knows whether that was the whole file."""

    def __init__(self, write: Callable[[bytes], object]) -> None:
        self.bytes = 0
        self.missing = 0
        #: Whether the last packet has come, or another transfer has begun.
        self.has_ended = False
        self._write = write
        self._digest = hashlib.sha256()
        self._expected = 0
        self._gaps: list[range] = []
        self._ending = "the last packet never came, so any number may be missing at the end"

    def take(self, packet: ReceivedPacket) -> None:
        if self.has_ended:
            return
        gap = (packet.sequence - self._expected) % SEQUENCE_PERIOD
        if self._expected and gap >= SEQUENCE_PERIOD // 2:
            self.has_ended, self._ending = True, "another transfer began before this one ended"
            return
        if gap and len(self._gaps) <= _MOST_GAPS_LISTED:
            self._gaps.append(range(self._expected, self._expected + gap))
        self.missing += gap
        self._expected += gap + 1
        if packet.last:
            is_same = packet.data == self._digest.digest()[:_DIGEST_BYTES]
            self.has_ended = True
            self._ending = (
                ""
                if is_same or self.missing
                else "the data is not what the sender's digest describes"
            )
        else:
            self._write(packet.data)
            self._digest.update(packet.data)
            self.bytes += len(packet.data)

    def faults(self) -> list[str]:
        """Empty only if the file is whole."""
        if not self._expected:
            return ["no packet was received"]
        gaps = [f"{g[0]}-{g[-1]}" if len(g) > 1 else str(g[0]) for g in self._gaps]
        gaps[_MOST_GAPS_LISTED:] = ["..."] * (len(gaps) > _MOST_GAPS_LISTED)
        holes = f"missing packets: {self.missing} (numbers {', '.join(gaps)})" if gaps else ""
        return [fault for fault in (holes, self._ending) if fault]
