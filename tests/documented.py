# SPDX-License-Identifier: GPL-3.0-or-later
"""A version 2 sender written from docs/frame-format.md.

The module does only what the page leaves to TS 38.212: one block's encoding and rate matching.
"""

import binascii
import math
import zlib
from fractions import Fraction

import numpy as np
from gnuradio.chirpdft import _native

KINDS = ["chirped", "dft-s-ofdm", "ofdm", "afdm", "otfs"]
BITS = {"bpsk": 1, "qpsk": 2, "8psk": 3, "16qam": 4, "64qam": 6, "256qam": 8}
RATES = ["1/5", "1/4", "1/3", "2/5", "1/2", "3/5", "2/3", "3/4", "4/5", "5/6", "8/9"]
CODINGS = {"none": 2, **{f"ldpc-{rate}": code for code, rate in enumerate(RATES, 3)}}

_SEQUENCE = [1, 0, 0, 1, 0, 1, 0, 1, 1, 1, 0, 0, 1, 1, 0]
while len(_SEQUENCE) < 32767:
    _SEQUENCE.append(_SEQUENCE[-14] ^ _SEQUENCE[-15])
_SEQUENCE = np.array(_SEQUENCE)


def pseudo_random(first, count):
    return np.take(_SEQUENCE, np.arange(first, first + count), mode="wrap")


def pulse(steps):
    t = np.arange(-8 * steps, 8 * steps + 1) / steps + 1e-7
    shape = (np.sin(0.75 * np.pi * t) + t * np.cos(1.25 * np.pi * t)) / (t * (1 - t**2))
    return shape / np.linalg.norm(shape)


def assert_proportional(got, wanted, limit=np.inf):
    """But for samples beyond `limit`, which keep only their phase."""
    assert len(got) == len(wanted)
    free = abs(got) < 0.999 * limit
    scaled = wanted * np.linalg.norm(got[free].astype(np.complex128)) / np.linalg.norm(wanted[free])
    np.testing.assert_allclose(got, scaled / np.maximum(1, abs(scaled) / limit), atol=1e-5)


def bits_of(message):
    return np.unpackbits(np.frombuffer(message, np.uint8))


def crc24b(message):
    state = 0
    for byte in message:
        state ^= byte << 16
        for _ in range(8):
            state = state << 1 ^ (0x1800063 if state >> 23 else 0)
    return state.to_bytes(3)


def interleaved(items):
    count = len(items)
    step = next(s for s in range(382 * count // 1000, count) if math.gcd(s, count) == 1)
    placed = np.empty_like(items)
    placed[np.arange(count) * step % count] = items
    return placed.ravel()


def ldpc_groups(message, rate, q, m, rv, symbols):
    size = 8 * len(message)
    graph = 2 if size <= 292 or (size <= 3824 and rate <= 0.67) or rate <= 0.25 else 1
    most, blocks = {1: 1056, 2: 480}[graph], [message]
    if len(message) > most:
        count = math.ceil(len(message) / (most - 3))
        each = math.ceil(len(message) / count)
        cuts = [message[at * each :][:each].ljust(each, b"\0") for at in range(count)]
        blocks = [cut + crc24b(cut) for cut in cuts]
    count, size = len(blocks), 8 * len(blocks[0])
    total, coded = m * (symbols or math.ceil(count * size / rate / (q * m))), []
    for index, block in enumerate(blocks):
        share = total // count + (index >= count - total % count)
        coded.append(np.empty((1, q * share), np.uint8))
        _native.Ldpc(size, q * share, graph, q).encode(bits_of(block)[None], rv, coded[-1])
    return np.hstack(coded).reshape(-1, q)


def points(groups):
    q, v = groups.shape[1], 1.0 - 2 * groups.T
    if q == 1:
        return v[0]
    if q == 3:
        return np.exp(2j * np.pi / 8 * (np.bitwise_xor.accumulate(groups, 1) @ [4, 2, 1]))
    levels = v[-2:]
    for depth in range(1, q // 2):
        levels = v[q - 2 - 2 * depth :][:2] * (2**depth - levels)
    return (levels[0] + 1j * levels[1]) / {2: 2, 4: 10, 6: 42, 8: 170}[q] ** 0.5


def data_symbols(message, modulation, coding, m, rv=0, symbols=None):
    q = BITS[modulation]
    if coding == "none":
        items = np.resize(bits_of(message), q * m * math.ceil(8 * len(message) / (q * m)))
    else:
        items = ldpc_groups(message, Fraction(coding[5:]), q, m, rv, symbols)
    scrambled = interleaved(items) ^ pseudo_random(0, items.size)
    return points(scrambled.reshape(-1, q)).reshape(-1, m)


def bodies(x, kind, n, user, chirp_rate):
    m, times = x.shape[1], np.arange(n)
    sf = n // m
    if kind in ("chirped", "dft-s-ofdm"):
        plain = np.tile(x, sf) * np.exp(2j * np.pi * (user % sf) * times / n)
        return plain * np.exp(1j * np.pi * chirp_rate * times**2) if kind == "chirped" else plain
    comb = np.zeros((len(x), n), complex)
    comb[:, user % sf :: sf] = x * sf**0.5
    if kind == "otfs":
        bins = max(d for d in range(1, math.isqrt(n) + 1) if m % d == 0)
        return np.fft.ifft(comb.reshape(len(x), bins, -1), axis=1, norm="ortho").reshape(-1, n)
    if kind == "ofdm":
        return np.fft.ifft(comb, norm="ortho")
    chirped = np.fft.ifft(comb * np.exp(2j * times**2 / n**2), norm="ortho")
    return chirped * np.exp(3j * np.pi * times**2 / n)


def pilot_block(k, user, n, c):
    length, bits = max(c, n // 16), pseudo_random(16384 + 1021 * user + 10 * k, 10)
    d, q = divmod(bits @ (1 << np.arange(9, -1, -1)), 4)
    i = (np.arange(c + length) + d - c) % length
    return 1j**q * np.exp(1j * np.pi * i * (i + length % 2) / length)


def burst(
    payload,
    sequence=0,
    *,
    coding,
    modulation="qpsk",
    kind="chirped",
    user=0,
    packet_type=0,
    rv=0,
    lead_in=False,
    later_version=False,
    fft_len=256,
    dft_len=64,
    cp_len=16,
    samples_per_chip=2,
    chirp_rate=0,
):
    n, chirp_rate = fft_len, chirp_rate or 1 / fft_len

    def header(copy, rv):
        fields = [
            (later_version, 1),
            (copy, 2),
            (KINDS.index(kind), 3),
            (n // dft_len - 1, 5),
            (list(BITS).index(modulation), 3),
            (CODINGS[coding], 4),
            (len(payload) - 1, 14),
            (user, 4),
            (packet_type, 2),
            (rv, 2),
            (sequence, 16),
        ]
        packed = int("".join(f"{value:0{width}b}" for value, width in fields), 2).to_bytes(7)
        return packed + binascii.crc_hqx(packed, 0xFFFF).to_bytes(2)

    message = payload + zlib.crc32(header(0, 0) + payload).to_bytes(4)
    load = bodies(data_symbols(message, modulation, coding, dft_len, rv), kind, n, user, chirp_rate)
    down = np.exp(-1j * np.pi * (np.arange(n) - n / 2) ** 2 / n)
    prefixed, chips = np.arange(-cp_len, n), []
    for copy in (1, 2, 3) if lead_in else (0,):
        m = n // (2 if n % 4 else 4)
        x = data_symbols(header(copy, rv), "qpsk", "ldpc-1/5", m, symbols=math.ceil(720 / n))
        rows = [*bodies(x, "chirped", n, user, chirp_rate), *(load if copy in (0, 3) else [])]
        chips += [down[prefixed], down.conj()[prefixed], pilot_block(0, user, n, cp_len)]
        for k, row in enumerate(rows, 1):
            chips += [row[prefixed], pilot_block(k, user, n, cp_len)]
    impulses = np.kron(np.concatenate(chips), np.eye(samples_per_chip)[0])
    return np.convolve(impulses, pulse(samples_per_chip))
