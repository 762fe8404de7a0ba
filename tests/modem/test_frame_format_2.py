# SPDX-License-Identifier: GPL-3.0-or-later
"""A transmitter written from docs/frame-format.md alone gives the same samples as packet_tx."""

import json
from fractions import Fraction
from pathlib import Path

import documented
import numpy as np
import pytest
import rigs
from gnuradio.chirpdft import modem

DATA = Path(__file__).parents[1] / "data"


def as_packet_tx_would(payload, sequence, **mode):
    """With a lead-in where the page says that packet_tx sends one."""
    mode = {"modulation": "qpsk", "fft_len": 256, "dft_len": 64, "cp_len": 16, **mode}
    plain, led = (documented.burst(payload, sequence, lead_in=on, **mode) for on in (False, True))
    if mode["coding"] == "none":
        return plain
    bits = documented.BITS[mode["modulation"]] * Fraction(mode["coding"][5:])
    bits *= Fraction(mode["dft_len"], mode["fft_len"])
    preamble_and_tails = 2 * (mode["fft_len"] + mode["cp_len"]) + 16
    rest = len(plain) - (preamble_and_tails + 1) * mode.get("samples_per_chip", 2)
    return led if bits < 0.25 or (bits <= 0.5 and rest >= 10 * (len(led) - len(plain))) else plain


def assert_documented(packets, **parameters):
    bursts = rigs.transmit(packets, frame_version=2, **parameters)
    for sequence, (got, (mode, payload)) in enumerate(zip(bursts, packets, strict=True)):
        wanted = as_packet_tx_would(payload, sequence, **{**parameters, **mode})
        limited = parameters.get("kind") in ("ofdm", "afdm", "otfs")
        documented.assert_proportional(got, wanted, 0.9 if limited else np.inf)


@pytest.mark.parametrize("modulation", documented.BITS)
def test_every_modulation_and_coding(rng, modulation):
    modes = [{"coding": coding} for coding in documented.CODINGS]
    packets = [(mode, rng.bytes(size)) for mode in modes for size in (1, 70)]
    assert_documented(packets, modulation=modulation, dft_len=128)


@pytest.mark.parametrize("kind", documented.KINDS)
def test_every_kind_user_and_spreading_factor(rng, kind):
    modes = [{"user": user, "dft_len": 256 >> user % 5} for user in range(16)]
    assert_documented([(mode, rng.bytes(9)) for mode in modes], kind=kind, coding="ldpc-2/3")


def test_redundancy_versions_and_packet_types(rng):
    modes = [{"rv": rv, "packet_type": kind} for rv in range(4) for kind in range(4)]
    packets = [(mode, rng.bytes((40, 1100)[index % 2])) for index, mode in enumerate(modes)]
    assert_documented(packets, modulation="16qam", coding="ldpc-3/4", dft_len=256)


@pytest.mark.parametrize("coding", ["ldpc-1/4", "ldpc-2/3", "ldpc-3/4", "none"])
def test_lengths_to_either_side_of_each_choice_of_graph_and_blocks(rng, coding):
    sizes = [32, 33, 474, 475, 476, 477, 950, 951, 1052, 1053, 2102, 2103, 16384]
    packets = [({}, rng.bytes(size)) for size in sizes]
    assert_documented(packets, modulation="256qam", coding=coding, dft_len=256)


def test_a_lead_in_comes_where_it_adds_a_tenth_at_most(rng):
    packets = [({}, rng.bytes(size)) for size in (1, 1500, 1580, 1596, 1612, 1700)]
    assert_documented(packets, coding="ldpc-1/4", dft_len=256)


@pytest.mark.parametrize(
    "numerology",
    [
        {"chirp_rate": 3 / 256},
        {"chirp_rate": 0, "kind": "dft-s-ofdm"},
        {"fft_len": 64, "dft_len": 32, "cp_len": 5},
        {"fft_len": 96, "dft_len": 32, "cp_len": 7, "kind": "otfs"},
        {"fft_len": 288, "dft_len": 96, "cp_len": 21, "samples_per_chip": 3, "kind": "afdm"},
        {"fft_len": 1024, "dft_len": 32, "samples_per_chip": 8},
    ],
    ids=str,
)
def test_other_numerologies_follow_the_same_rules(rng, numerology):
    modes = [{"coding": "ldpc-1/5", "user": 3}, {"coding": "ldpc-5/6", "modulation": "16qam"}]
    assert_documented([(mode, rng.bytes(20)) for mode in modes], **numerology)


def test_where_4_does_not_divide_n_the_header_has_sf_2(rng):
    frame = {"fft_len": 250, "dft_len": 50, "cp_len": 9, "coding": "ldpc-8/9", "user": 3}
    (got,) = modem.transmit([b"odd"], pilot_spacing=10, **frame)
    documented.assert_proportional(got, documented.burst(b"odd", **frame))


def test_another_sender_is_free_to_choose_a_lead_in_or_none():
    slow = documented.burst(b"slow", 65535, coding="ldpc-1/5")
    fast = documented.burst(b"fast", coding="ldpc-8/9", modulation="256qam", lead_in=True)
    heard = modem.receive(np.append(slow, fast)).packets
    assert [(meta["sequence"], meta["preambles"], data) for meta, data in heard] == [
        (65535, 1, b"slow"),
        (0, 3, b"fast"),
    ]


def test_a_frame_of_a_later_version_is_detected_but_not_delivered():
    bursts = [documented.burst(b"x", coding="none", later_version=on) for on in (True, False)]
    heard = modem.receive(np.concatenate(bursts))
    assert (heard.detected, heard.header_ok, heard.payloads) == (2, 1, [b"x"])


def test_a_recording_of_format_version_2_still_decodes(simd_target):
    samples = np.fromfile(DATA / "frames-v2.sigmf-data", np.int8).astype(np.float32)
    notes = json.loads((DATA / "frames-v2.sigmf-meta").read_text())["annotations"]
    packets = modem.receive(samples.view(np.complex64), users=16).packets
    assert len(notes) == 15
    for note, (meta, payload) in zip(notes, packets, strict=True):
        fields = json.loads(note["core:comment"])
        assert meta.items() >= fields.items()
        assert payload == (note["core:label"].encode() * fields["length"])[: fields["length"]]
        assert abs(meta["sample_offset"] - note["core:sample_start"]) <= 1
