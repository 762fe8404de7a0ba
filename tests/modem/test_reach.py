# SPDX-License-Identifier: GPL-3.0-or-later
"""Version 2's targets, with impairments that are written independently of the module."""

from fractions import Fraction

import air
import documented
import numpy as np
import pytest
from gnuradio.chirpdft import MCS, modem

REFERENCE = air.tdl(air.TDL_C, 300e-9)


def heard(rng, channel, snr_db, count, size, numerology=None, **mode):
    payloads = [rng.bytes(size) for _ in range(count)]
    bursts = modem.transmit(payloads, **mode, **numerology or {})
    samples = air.cross(rng, bursts, channel, air.noise_for_snr(bursts[0], snr_db))
    received = modem.receive(samples, **numerology or {})
    assert set(received.payloads) <= set(payloads)
    return received.packets


def mbit_per_s(row):
    return 8 * 4096 * air.RATE / 1e6 / modem.Frame(4096, mcs=row).num_samples


def slowest_above(goodput):
    return next(row for row in MCS if mbit_per_s(row) > goodput)


@pytest.mark.parametrize(
    ("snr_db", "goodput", "count"),
    [
        (0, 1.1, 5),
        (5, 2.5, 8),
        (10, 4.7, 12),
        (15, 7, 16),
        (20, 9, 20),
        (25, 11.5, 24),
        (30, 14, 24),
    ],
)
def test_goodput_on_the_reference_channel(rng, snr_db, goodput, count):
    row = slowest_above(1.05 * goodput)
    good = len(heard(rng, REFERENCE, snr_db, count, 4096, mcs=row))
    assert mbit_per_s(row) * good / count >= goodput


def test_spread_qpsk_loses_at_most_1_percent_at_an_ebn0_of_3_5_db(rng):
    bursts = modem.transmit([rng.bytes(256) for _ in range(200)], coding="ldpc-1/2")
    samples = air.cross(rng, bursts, variance=air.noise_var(bursts[0], 256, 3.5))
    assert len(modem.receive(samples).packets) >= 198


def test_the_slowest_mcs_loses_at_most_2_percent_at_minus_6_db(rng):
    assert len(heard(rng, air.direct, -6, 100, 256, mcs=0)) >= 98


@pytest.mark.parametrize("channel", [air.direct, air.echoes])
@pytest.mark.parametrize("row", MCS, ids=lambda row: row.index)
def test_no_mcs_has_an_error_floor_on_a_static_channel(rng, row, channel):
    """Eight symbols a packet, from 10 dB above the Shannon limit to next to no noise."""
    bits = documented.BITS[row.modulation] * Fraction(row.coding[5:]) / row.sf
    for snr_db in (10 * np.log10(2.0**bits - 1) + 10, 70):
        assert len(heard(rng, channel, snr_db, 5, int(256 * bits), mcs=row)) == 5


@pytest.mark.parametrize(("snr_db", "goodput"), [(15, 7), (30, 14)])
@pytest.mark.parametrize(
    ("channel", "numerology", "margin_db"),
    [
        (air.tdl(air.TDL_A, 300e-9), {}, 0),
        # These have fewer fades in a packet, so more packets meet only deep ones.
        (air.tdl(air.TDL_A, 100e-9), {}, 3),
        (air.paper, {}, 3),
        (air.tdl(air.TDL_C, 300e-9, 100), {}, 3),
        (REFERENCE, {"fft_len": 128, "dft_len": 32}, 0),
        (REFERENCE, {"fft_len": 288, "dft_len": 96, "cp_len": 20, "pilot_spacing": 6}, 0),
        (air.tdl(air.TDL_C, 600e-9, 1000), {"fft_len": 512, "dft_len": 128, "cp_len": 32}, 0),
    ],
    ids=["tdl-a", "short tdl-a", "paper", "100 Hz", "n 128", "n 288", "n 512"],
)
def test_the_same_modes_serve_elsewhere(rng, channel, numerology, margin_db, snr_db, goodput):
    row = slowest_above(goodput)
    assert len(heard(rng, channel, snr_db + margin_db, 10, 4096, numerology, mcs=row)) >= 8


def test_further_passes_rescue_packets_on_every_instruction_set(simd_target, rng):
    bursts = modem.transmit([rng.bytes(4096) for _ in range(8)], mcs=MCS[-1])
    samples = air.cross(rng, bursts, REFERENCE, air.noise_for_snr(bursts[0], 27))
    assert len(modem.receive(samples).packets) >= len(modem.receive(samples, passes=1).packets) + 2


@pytest.mark.parametrize(
    "mode", [{}, {"coding": "ldpc-1/2"}, {"coding": "ldpc-3/4", "dft_len": 256}], ids=str
)
def test_64qam_survives_1_khz_of_linewidth(rng, mode):
    assert len(heard(rng, air.phase_noise(1000), 30, 20, 1000, modulation="64qam", **mode)) == 20


def test_it_does_so_on_the_reference_channel_too(rng):
    mode = {"modulation": "64qam", "coding": "ldpc-1/2", "dft_len": 256}
    assert len(heard(rng, air.phase_noise(1000, REFERENCE), 30, 20, 1000, **mode)) >= 18


@pytest.mark.parametrize("linewidth", [0, 100, 1000])
@pytest.mark.parametrize("version", [1, 2])
def test_the_median_linewidth_is_near_the_truth(rng, version, linewidth):
    """One header shows only a few steps of the walk, so each reading is rough."""
    packets = heard(rng, air.phase_noise(linewidth), 30, 40, 10, frame_version=version)
    assert np.median([meta["linewidth"] for meta, _ in packets]) == pytest.approx(linewidth, 0.3)
