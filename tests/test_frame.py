"""The frame, built again from docs/frame.md alone. It is an on-air format, and must not change."""

import zlib

import numpy as np
import pytest
from gnuradio import latticecode as lc
from gnuradio.filter import firdes


def splitmix64(seed, k):
    z = (seed + (k + 1) * 0x9E3779B97F4A7C15) % 2**64
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
    return z ^ z >> 31


def pilot(k):
    z = splitmix64(2, k)
    return complex(1 - 2 * (z >> 63), 1 - 2 * (z >> 62 & 1)) / 2**0.5


def frame_symbols(code, data, sequence, last):
    block = 1 - 2 * np.unpackbits(np.uint8([0x13, 0x5E])).astype(int)
    symbols = list(np.kron([1, 1, -1, 1, 1], block) * (1 + 1j) / 2**0.5)

    fields = (len(data) - 1) << 40 | last << 39 | sequence << 16 | int(code.fingerprint[:4], 16)
    header = fields.to_bytes(7)
    bits = np.unpackbits(np.frombuffer(header + zlib.crc32(header).to_bytes(4)[2:], np.uint8))
    taps = ([1, 1, 1, 1, 0, 0, 1], [1, 0, 1, 1, 0, 1, 1])
    i, q = (1 - 2 * (np.convolve(bits.astype(int), g) % 2) for g in taps)
    symbols += [complex(i[k] * pilot(k).real, q[k] * pilot(k).imag) for k in range(78)]

    indices = code.bytes_to_indices(data + zlib.crc32(header + data).to_bytes(4))
    words = code.encode(indices, dither_seed=1, first_word=sequence << 32)
    payload = code.codewords_to_symbols(words, dithered=True)
    for group, first in enumerate(range(0, len(payload), 32)):
        symbols += [*payload[first : first + 32], pilot(group)]
    return np.array(symbols)


@pytest.mark.parametrize(
    ("name", "size", "rate"), [("lda2304-r3", 1500, 2), ("paper-4", 37, 3), ("e8-r3", 9000, 4)]
)
def test_a_burst_is_what_the_manual_says(name, size, rate):
    code, data = lc.load(name), np.random.default_rng(0).bytes(size)
    transmitter = lc.modem.Transmitter(code, samples_per_symbol=rate, backoff_db=20)
    transmitter.sequence = 0x123456
    (burst,) = transmitter.bursts([data], last=True)

    symbols = frame_symbols(code, data, 0x123456, True)
    pulse = np.array(firdes.root_raised_cosine(1, rate, 1, 0.25, 16 * rate + 1))
    pulse *= 0.1 * (rate / np.sum(pulse**2)) ** 0.5
    expected = np.convolve(np.kron(symbols, np.eye(rate)[0]), pulse)
    assert len(burst) == len(expected) + rate * (8 + len(symbols) // 4096)
    assert np.abs(burst[: len(expected)] - expected).max() < 3e-4
    assert not burst[len(expected) :].any()


def test_the_overhead_of_a_1500_byte_packet_is_under_a_tenth():
    (burst,) = lc.modem.Transmitter("lda2304-r3").bursts([bytes(1500)])
    assert 2304 / (len(burst) / 2) > 0.9


@pytest.mark.parametrize("backoff_db", [0, 3, 10])
def test_no_sample_passes_full_scale(backoff_db):
    bursts = lc.modem.Transmitter("lda2304-r3", backoff_db=backoff_db).bursts([bytes(60_000)])
    assert np.abs(bursts[0]).max() <= 1
    if backoff_db == 10:
        assert np.mean(np.abs(bursts[0]) ** 2) == pytest.approx(0.1, rel=0.01)


@pytest.mark.parametrize("name", ["lda2304-r3", "e8-r3", "polar128-r3", "paper-4"])
def test_the_default_packet_size_fills_its_codewords(name):
    size = lc.modem.packet_size(name)
    assert size >= 1500
    assert -8 * (size + 4) % lc.load(name).bits < 8
