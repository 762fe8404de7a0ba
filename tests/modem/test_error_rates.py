# SPDX-License-Identifier: GPL-3.0-or-later
"""The modem's targets, with impairments that are written independently of the module."""

import air
import pytest
from gnuradio.chirpdft import modem
from gnuradio.chirpdft.modem.trial import Trial
from rigs import V1_CODINGS, V1_MODULATIONS


def lost(rng, channel, ebn0_db, count, size=256, ppm=None, numerology=None, **frame):
    payloads = [rng.bytes(size) for _ in range(count)]
    bursts = modem.transmit(payloads, **frame, **numerology or {})
    samples = air.cross(rng, bursts, channel, air.noise_var(bursts[0], size, ebn0_db), ppm)
    heard = modem.receive(samples, **numerology or {}).payloads
    assert set(heard) <= set(payloads)
    return count - len(heard)


@pytest.mark.parametrize(
    ("channel", "ebn0_db", "count", "most"),
    [
        (air.direct, 7.5, 200, 0.01),
        (air.paper, 16, 500, 0.01),
        (air.paper, 30, 500, 0.002),
        (air.tdl(air.TDL_C, 300e-9), 18, 100, 0.01),
        (air.tdl(air.TDL_A, 100e-9), 18, 100, 0.01),
    ],
    ids=["awgn", "paper", "no floor", "tdl-c", "tdl-a"],
)
def test_packet_error_rate_meets_its_target(rng, channel, ebn0_db, count, most):
    assert lost(rng, channel, ebn0_db, count) <= most * count


@pytest.mark.parametrize(
    "channel",
    [
        {"model": "tdl-c", "delay_spread": 300e-9},
        {"model": "tdl-a"},
        {"model": "tdl-d"},
        {"model": "highway-nlos"},
    ],
    ids=str,
)
def test_it_does_so_through_the_modules_own_channels_too(channel):
    assert Trial("packet_rx", 256, {}, channel, 1e5, 25).count_lost([18], 100, [1])[0] <= 1


def test_it_is_within_1_db_of_perfect_timing_and_channel_knowledge():
    genie, real = (
        Trial(name, 256, {}, {"model": "paper"}, 1e5, 25) for name in ("genie", "packet_rx")
    )
    bound, best = genie.count_lost([6, 7], 300, [2])
    assert 0.8 * best <= real.count_lost([7], 300, [2])[0] <= bound


@pytest.mark.parametrize("coding", V1_CODINGS)
@pytest.mark.parametrize("modulation", V1_MODULATIONS)
def test_every_modulation_and_coding_crosses_the_papers_channel(rng, modulation, coding):
    assert lost(rng, air.paper, 40, 10, modulation=modulation, coding=coding) == 0


def test_every_instruction_set_decodes(simd_target, rng):
    assert lost(rng, air.tdl(air.TDL_C, 300e-9), 30, 4, 900, modulation="16qam") == 0


@pytest.mark.parametrize("ppm", [-25, 25, 60])
@pytest.mark.parametrize(
    ("channel", "ebn0_db", "frame"),
    [
        (air.paper, 22, {}),
        (air.direct, 7.5, {"modulation": "bpsk"}),
        (air.direct, 28, {"modulation": "64qam", "coding": "3/4"}),
    ],
)
def test_the_longest_packets_survive_the_clock_offset(rng, ppm, channel, ebn0_db, frame):
    assert lost(rng, channel, ebn0_db, 2, 4096, ppm, **frame) == 0


@pytest.mark.parametrize(
    "numerology",
    [
        {"chirp_rate": 0},
        {"fft_len": 64, "dft_len": 16, "pilot_spacing": 4},
        {"fft_len": 256, "dft_len": 256},
        {"fft_len": 288, "dft_len": 96, "cp_len": 20, "pilot_spacing": 6},
        {"fft_len": 512, "dft_len": 128, "cp_len": 40},
    ],
    ids=str,
)
def test_other_numerologies_cross_the_papers_channel(rng, numerology):
    assert lost(rng, air.paper, 28, 20, numerology=numerology) == 0


def test_further_passes_rescue_packets_that_pilots_alone_lose(rng):
    payloads = [rng.bytes(1000) for _ in range(20)]
    bursts = modem.transmit(payloads, dft_len=256, modulation="16qam", coding="3/4")
    samples = air.cross(rng, bursts, air.tdl(air.TDL_C, 300e-9), air.noise_var(bursts[0], 1000, 30))
    assert len(modem.receive(samples, dft_len=256, passes=1).packets) < 15
    assert len(modem.receive(samples, dft_len=256).packets) >= 19


def test_unspread_16qam_does_not_lose_packets_to_its_own_data():
    (point,) = modem.packet_error_rate(
        snr_db=40,
        packets=100,
        packet_bytes=1500,
        channel={"model": "tdl-c", "delay_spread": 300e-9},
        max_freq_offset=50e3,
        max_ppm=10,
        dft_len=256,
        modulation="16qam",
        coding="3/4",
    )
    assert point.per < 0.05


def test_max_doppler_lets_it_follow_a_faster_channel(rng):
    bursts = modem.transmit([rng.bytes(256) for _ in range(20)])
    samples = air.cross(
        rng, bursts, air.tdl(air.TDL_A, 100e-9, 4000), air.noise_var(bursts[0], 256, 25)
    )
    assert len(modem.receive(samples, max_doppler=4000).packets) >= 19
