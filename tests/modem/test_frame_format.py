# SPDX-License-Identifier: GPL-3.0-or-later
"""A transmitter written from docs/frame-format-1.md alone gives the same samples as packet_tx."""

import binascii
import json
import math
import zlib
from pathlib import Path

import numpy as np
import pytest
from documented import assert_proportional, pseudo_random, pulse
from gnuradio.chirpdft import Constellation, modem
from rigs import V1_CODINGS, V1_MODULATIONS

DATA = Path(__file__).parents[1] / "data"


def data_symbols(message, modulation, coding, per_symbol, symbols=None):
    bits = np.unpackbits(np.frombuffer(message, np.uint8))
    if coding != "none":
        generators = [1, 0, 1, 1, 0, 1, 1], [1, 1, 1, 1, 0, 0, 1]
        bits = np.stack([np.convolve(bits, each) % 2 for each in generators], 1).ravel()
    if coding == "3/4":
        bits = bits[~np.isin(np.arange(len(bits)) % 6, [3, 4])]
    constellation = Constellation(modulation)
    each = per_symbol * constellation.bits_per_symbol
    room = each * (symbols or math.ceil(len(bits) / each))
    step = next(s for s in range(room * 382 // 1000, room) if math.gcd(s, room) == 1)
    sent = np.empty(room, int)
    sent[np.arange(room) * step % room] = np.resize(bits, room)
    return constellation.map(sent ^ pseudo_random(0, room))


def burst(payload, sequence=0, modulation="qpsk", coding="1/2", version=1, **numerology):
    defaults = {
        "fft_len": 256,
        "dft_len": 64,
        "cp_len": 16,
        "pilot_spacing": 8,
        "samples_per_chip": 2,
    }
    n, m, cp_len, spacing, steps = (numerology.get(name, value) for name, value in defaults.items())
    fields = version << 36 | V1_MODULATIONS.index(modulation) << 32 | V1_CODINGS.index(coding) << 28
    header = (fields | (len(payload) - 1) << 16 | sequence).to_bytes(5)
    header += binascii.crc_hqx(header, 0xFFFF).to_bytes(2)
    per_symbol = m - m // spacing
    data = np.append(
        data_symbols(header, "qpsk", "1/2", per_symbol, max(2, math.ceil(160 / per_symbol))),
        data_symbols(
            payload + zlib.crc32(header + payload).to_bytes(4), modulation, coding, per_symbol
        ),
    ).reshape(-1, spacing - 1)
    pilots = Constellation("qpsk").map(pseudo_random(16384, 2 * len(data)))
    rows, times = np.column_stack([pilots, data]).reshape(-1, m), np.arange(n)
    down = np.exp(-1j * np.pi * (times - n / 2) ** 2 / n)
    chirp = np.exp(1j * np.pi * numerology.get("chirp_rate", 1 / n) * times**2)
    chips = np.vstack([down, down.conj(), np.tile(rows, n // m) * chirp])[
        :, np.arange(-cp_len, n)
    ].ravel()
    return np.convolve(np.kron(chips, np.eye(steps)[0]), pulse(steps))


@pytest.mark.parametrize("coding", V1_CODINGS)
@pytest.mark.parametrize("modulation", V1_MODULATIONS)
def test_packet_tx_sends_the_documented_frame(rng, modulation, coding):
    payloads = [rng.bytes(size) for size in (1, 2, 3, 300, 4096)]
    for sequence, got in enumerate(modem.transmit(payloads, modulation=modulation, coding=coding)):
        assert_proportional(got, burst(payloads[sequence], sequence, modulation, coding))


@pytest.mark.parametrize(
    "numerology",
    [
        {"chirp_rate": 0},
        {"fft_len": 288, "dft_len": 96, "cp_len": 20, "pilot_spacing": 6, "samples_per_chip": 3},
        {"fft_len": 512, "dft_len": 512, "samples_per_chip": 8},
    ],
)
def test_other_numerologies_follow_the_same_rules(simd_target, rng, numerology):
    payload = rng.bytes(100)
    assert_proportional(modem.transmit([payload], **numerology)[0], burst(payload, **numerology))
    assert modem.receive(burst(payload, **numerology), **numerology).payloads == [payload]


def test_a_frame_of_another_version_is_detected_but_not_delivered():
    heard = modem.receive(np.concatenate([burst(b"new", version=2), burst(b"old", 65535)]))
    assert (heard.detected, heard.header_ok, heard.payloads) == (2, 1, [b"old"])
    assert heard.packets[0][0]["sequence"] == 65535


def test_a_recording_of_format_version_1_still_decodes(simd_target):
    samples = (
        np.fromfile(DATA / "frames-v1.sigmf-data", np.int8).astype(np.float32).view(np.complex64)
    )
    labels = [
        each["core:label"]
        for each in json.loads((DATA / "frames-v1.sigmf-meta").read_text())["annotations"]
    ]
    packets = modem.receive(samples).packets
    assert len(labels) == 15
    assert [payload.decode() for _, payload in packets] == labels
    assert [f"{meta['modulation']} {meta['coding']}" for meta, _ in packets] == labels
