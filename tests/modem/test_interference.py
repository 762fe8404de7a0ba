# SPDX-License-Identifier: GPL-3.0-or-later
"""Carriers, pulses, steps of gain and touching bursts, with the default parameters."""

import air
import neighbours as nb
import numpy as np
import pytest
from gnuradio.chirpdft import modem

MODES = {"v1": {}, "v2": {"coding": "ldpc-1/2"}, "v2 sf 1": {"mcs": 4}}
each_mode = pytest.mark.parametrize("mode", MODES.values(), ids=MODES)
COUNT = 20


def spaced(rng, mode, snr_db=18, channel=air.echoes, size=256):
    payloads, waves = nb.bursts(rng, COUNT, size, **mode)
    return payloads, air.cross(rng, waves, channel, air.noise_for_snr(waves[0], snr_db))


def good(samples, payloads):
    packets = modem.receive(samples).packets
    assert {payload for _, payload in packets} <= set(payloads)
    return [meta for meta, _ in packets]


@each_mode
@pytest.mark.parametrize(
    "carriers",
    [[(7e5, 6)], [(-1.2e6, 20)], [(0, 14), (-1.1e6, 20), (1.4e6, 8)], [(3e6, 40)]],
    ids=["6 dB", "20 dB", "three", "adjacent"],
)
def test_gmsk_carriers_are_notched(rng, mode, carriers):
    payloads, samples = spaced(rng, mode)
    heard = good(samples + sum(nb.gmsk(rng, len(samples), *each) for each in carriers), payloads)
    assert len(heard) >= COUNT - 1
    strongest = max(carriers, key=lambda each: each[1])[0]
    assert np.median([meta["carrier_freq"] for meta in heard]) == pytest.approx(strongest, abs=1e5)
    assert np.median([meta["notched"] for meta in heard]) < 0.15 * len(carriers)


@pytest.mark.parametrize("kind", ["dft-s-ofdm", "ofdm", "otfs"])
def test_a_carrier_is_told_from_a_comb_on_a_moving_channel(rng, kind):
    payloads, samples = spaced(rng, {"kind": kind}, channel=nb.REFERENCE)
    assert not any({"notched", "blanked"} & meta.keys() for meta in good(samples, payloads))
    assert len(good(samples + nb.gmsk(rng, len(samples), 4e5, 15), payloads)) >= COUNT - 1


@pytest.mark.parametrize(
    ("width", "level_db"), [(1e3, 30), (3e4, 0), (18e4, -6), (18e4, 0), (1e6, 10), (2e6, 30)]
)
def test_a_carrier_makes_next_to_no_false_preambles(rng, width, level_db):
    count = 1 << 20
    samples = nb.noise(rng, count, 3) + nb.band_of_noise(rng, count, 5e5, width, level_db)
    assert modem.receive(samples).detected <= 2


def with_pulses(rng, mode, places, length, level_db, size=256):
    payloads, waves = nb.bursts(rng, COUNT, size, **mode)
    for wave in waves:
        wave[:] = air.echoes(rng, wave)
        for start in places(len(wave)):
            part = wave[start : start + length]
            part += nb.noise(rng, len(part), 3 - level_db)
    return payloads, air.cross(rng, waves, variance=0.03)


@each_mode
@pytest.mark.parametrize("level_db", [12, 30, 60])
def test_a_pulse_anywhere_costs_no_packet(rng, mode, level_db):
    def anywhere(length):
        return [rng.integers(length)]

    heard = good(*with_pulses(rng, mode, anywhere, 300, level_db)[::-1])
    assert len(heard) >= COUNT - 1
    assert level_db < 30 or sum("blanked" in meta for meta in heard) > COUNT / 2


@each_mode
def test_a_pulse_on_the_preamble_or_the_header_costs_few(rng, mode):
    starts = iter(np.linspace(0, 2200, COUNT).astype(int))
    assert len(good(*with_pulses(rng, mode, lambda _: [next(starts)], 300, 30)[::-1])) >= COUNT - 1


@each_mode
@pytest.mark.parametrize("level_db", [3, 30])
@pytest.mark.parametrize(("pulses", "share"), [(1, 0.2), (12, 0.02)], ids=["long", "repeated"])
def test_a_fifth_of_the_payload_may_be_covered(rng, mode, level_db, pulses, share):
    length = modem.Frame(600, **mode).num_samples - 3000

    def places(_):
        return 3000 + ((np.arange(pulses) + 0.7 * rng.random()) * length / pulses).astype(int)

    payloads, samples = with_pulses(rng, mode, places, int(share * length), level_db, 600)
    assert len(good(samples, payloads)) >= COUNT - 1


def test_a_neighbour_weaker_than_the_burst_is_found_in_the_residual(rng):
    """It is no pulse to the blanker, but is 20 dB above the noise that 64QAM needs."""
    payloads, waves = nb.bursts(rng, COUNT, 4000, mcs=9)
    for wave in waves:
        wave[8000:13000] += nb.noise(rng, 5000, 0)
    assert len(good(air.cross(rng, waves, air.echoes, 0.004), payloads)) >= COUNT - 1


@each_mode
@pytest.mark.parametrize("step_db", [-20, 20])
def test_a_step_of_gain_in_the_preamble_costs_no_packet(rng, mode, step_db):
    payloads, waves = nb.bursts(rng, COUNT, **mode)
    pieces = []
    for wave, place in zip(waves, np.linspace(30, 1100, COUNT).astype(int), strict=True):
        piece = air.shift(air.echoes(rng, np.pad(wave, (2000, 200))), rng.uniform(-1e5, 1e5))
        piece += nb.noise(rng, len(piece), 20)
        piece[2000 + place :] *= nb.amplitude(step_db)
        pieces.append(piece)
    heard = good(np.concatenate(pieces), payloads)
    assert len(heard) >= COUNT - 1
    assert np.median([meta["snr_db"] for meta in heard]) == pytest.approx(20, abs=2)


@each_mode
@pytest.mark.parametrize("level_db", [-10, 0, 6, 20])
def test_a_burst_may_begin_in_the_last_300_samples_of_another(rng, mode, level_db):
    payloads, waves = nb.bursts(rng, COUNT, **mode)
    length, pieces = len(waves[0]), []
    for first, second in zip(waves[::2], waves[1::2], strict=True):
        piece = nb.noise(rng, 2 * length + 999, 25)
        piece[:length] += air.shift(first, 1e4)
        piece[length - rng.integers(100, 301) :][:length] += nb.amplitude(level_db) * second
        pieces.append(piece)
    assert len(good(np.concatenate(pieces), payloads)) >= COUNT - 1


def test_a_flood_of_bare_preambles_is_shed_and_then_forgotten(rng):
    payloads, waves = nb.bursts(rng, 2, mcs=4)
    flood = np.tile(np.pad(waves[0][:1100], (0, 400)), 400)
    samples = np.concatenate([flood, np.zeros(200_000), *waves])
    received = modem.receive(samples + nb.noise(rng, len(samples), 10))
    assert received.payloads == payloads
    assert 200 < received.shed < received.detected


@pytest.mark.parametrize(("fft_len", "steps"), [(64, 2), (96, 3), (1024, 2)])
def test_a_carrier_is_notched_at_other_numerologies(rng, fft_len, steps):
    sizes = {"fft_len": fft_len, "dft_len": fft_len // 2, "samples_per_chip": steps}
    payloads, waves = nb.bursts(rng, 6, coding="ldpc-1/2", **sizes)
    samples = np.concatenate([np.pad(wave, 1500) for wave in waves])
    samples = samples + nb.noise(rng, len(samples), 20) + nb.gmsk(rng, len(samples), 5e5, 15)
    assert modem.receive(samples, **sizes).payloads == payloads


def test_a_tone_is_reported_and_dc_is_not(rng):
    payloads, samples = spaced(rng, {})
    assert not any("notched" in meta for meta in good(samples + 3, payloads))
    heard = good(samples + air.shift(np.full(len(samples), 3), 7e5), payloads)
    assert [meta["carrier_freq"] for meta in heard] == pytest.approx([7e5] * COUNT, abs=100)
