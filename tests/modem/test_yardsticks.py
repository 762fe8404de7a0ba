# SPDX-License-Identifier: GPL-3.0-or-later
"""The channel emulator's draws, the genie and the outage probability."""

import numpy as np
import pytest
from dense import relative_error
from gnuradio.chirpdft import KINDS, modem
from gnuradio.chirpdft.emulator import Draw
from gnuradio.chirpdft.modem.genie import TrueChips
from gnuradio.chirpdft.modem.outage import Information
from scipy import integrate, optimize

RATE = 7.68e6
REFERENCE = {"model": "tdl-c", "delay_spread": 300e-9}


def draw_of(frame, **channel):
    rates = {"samp_rate": frame.samp_rate, "samples_per_chip": frame.samples_per_chip}
    return Draw({**channel, **rates, "seed": 5}, 700.3, 20, 0.01)


def lost(receiver, **keywords):
    return [each.packets_lost for each in modem.packet_error_rate(receiver=receiver, **keywords)]


def test_a_draw_delays_stretches_and_shifts_tones():
    def tones(times):
        return np.exp(2j * np.pi * np.outer(times, [-0.31, 0.02, 0.3])).sum(1)

    draw = Draw({"model": "awgn", "samp_rate": RATE, "seed": 0}, 700.3, 900, 0.013)
    heard = draw.apply(tones(np.arange(9000)).astype(np.complex64))
    n = np.arange(1000, 9000)
    wanted = tones(n * 1.0009 - 700.3) * np.exp(2j * np.pi * 0.013 * n)
    assert relative_error(heard[n], wanted) < 1e-4


def test_the_truth_is_of_the_samples_and_the_noise_that_the_receiver_gets(rng):
    (burst,) = modem.transmit([rng.bytes(100)])
    draw = draw_of(modem.Frame(100), **REFERENCE)
    impairments, heard = draw._impairments(), draw.apply(burst)
    faded = draw.fading(burst, 32).samples
    wanted = impairments.realign(heard + draw.noise(len(heard)), -impairments.fading.latency)
    assert relative_error(faded + draw.aligned_noise(len(faded)), wanted[: len(faded)]) < 0.01


@pytest.mark.parametrize(
    ("channel", "keywords", "most_outside"),
    [
        ({"model": "awgn"}, {}, 1e-4),
        ({"gains": [1], "delays": [1.25 / RATE], "dopplers": [2000]}, {}, 1e-4),
        (REFERENCE, {"modulation": "64qam", "chirp_rate": 3 / 256}, 1e-2),
        ({"model": "paper", "paths": 30}, {"dft_len": 256}, 1),
        ({"model": "tdl-a"}, {"samples_per_chip": 5, "fft_len": 64, "dft_len": 32}, 1e-3),
        ({"model": "highway-nlos"}, {"fft_len": 1024, "dft_len": 512, "cp_len": 64}, 1e-4),
        (REFERENCE, {"mcs": 0}, 1e-2),
        (REFERENCE, {"coding": "ldpc-1/5", "dft_len": 32, "user": 5}, 1e-2),
        *((REFERENCE, {"kind": kind, "dft_len": 128, "user": 1}, 1e-2) for kind in KINDS),
    ],
    ids=str,
)
def test_the_genies_taps_explain_its_chips(rng, channel, keywords, most_outside):
    frame, payload = modem.Frame(400, **keywords), rng.bytes(400)
    (burst,) = modem.transmit([payload], **keywords)
    truth = TrueChips(frame, burst, draw_of(frame, **channel))
    sent = frame.modulate(frame.encode(payload)).mean
    for noise_var in (0, 0.01):
        heard, (taps, noise, outside) = truth.at(noise_var)
        left = heard.chips - (taps * frame.delayed(sent, len(taps))).sum(0)
        assert np.mean(abs(left) ** 2) == pytest.approx(noise + outside, rel=0.2, abs=1e-5)
        assert noise_var or outside < most_outside


@pytest.mark.parametrize(
    "case",
    [
        {"snr_db": [12, 16], "modulation": "64qam", "coding": "3/4"},
        {"snr_db": [12, 16], "modulation": "64qam", "coding": "3/4", "channel": REFERENCE},
        {"snr_db": [-2, 1], "chirp_rate": 3 / 256, "packet_bytes": 100, "packets": 200},
        {"snr_db": [4, 7], "dft_len": 256, "samples_per_chip": 3, "channel": {"model": "tdl-a"}},
    ],
    ids=str,
)
def test_packet_rx_loses_no_less_than_the_genie_nor_the_genie_than_the_outage(case):
    case = {"packets": 40, **case}
    outage, genie, real = (lost(r, **case) for r in ("outage", "genie", "packet_rx"))
    assert 0 < genie[0] < case["packets"]
    for counts in zip(outage, genie, real, strict=True):
        assert list(counts) == sorted(counts)


@pytest.mark.parametrize(
    "frame",
    [{"coding": "ldpc-1/5"}, *({"kind": kind, "dft_len": 128, "user": 3} for kind in KINDS)],
    ids=str,
)
def test_every_receiver_takes_a_lead_in_and_any_kind_and_user(frame):
    for receiver in ("outage", "genie", "packet_rx"):
        keywords = {"packets": 2, "packet_bytes": 40, "channel": REFERENCE, **frame}
        assert lost(receiver, snr_db=[-25, 15], **keywords) == [2, 0], receiver


def bits_a_chip(snr, response=lambda f: 1):
    """Over a raised-cosine spectrum of roll-off 0.25; f is in chip rates."""

    def density(f):
        spectrum = np.cos(2 * np.pi * np.clip(abs(f) - 0.375, 0, 0.25)) ** 2
        return np.log2(1 + snr * spectrum * response(f))

    return integrate.quad(density, -0.625, 0.625, points=[-0.375, 0.375])[0]


@pytest.mark.parametrize("steps", [2, 5])
@pytest.mark.parametrize("snr", [0.1, 100])
def test_the_information_of_two_paths_is_the_integral_over_the_band(rng, steps, snr):
    frame = modem.Frame(256, samples_per_chip=steps)
    (burst,) = modem.transmit([rng.bytes(256)], samples_per_chip=steps)
    draw = draw_of(frame, gains=[1, 0.7], delays=[0, 1.3 * steps / RATE])
    bits = Information(frame, burst, draw).bits(steps * np.mean(abs(burst) ** 2) / snr)
    wanted = bits_a_chip(snr, lambda f: 1.49 + 1.4 * np.cos(2 * np.pi * 1.3 * f))
    assert bits == pytest.approx(wanted * len(burst) / steps, rel=0.01)


def test_the_information_follows_the_fading_through_the_burst(rng):
    frame = modem.Frame(256)
    (burst,) = modem.transmit([rng.bytes(256)])
    draw = draw_of(frame, gains=[1, 0.7], delays=[0, 0], dopplers=[0, 3 * RATE / len(burst)])
    bits = Information(frame, burst, draw).bits(2 * np.mean(abs(burst) ** 2))
    gains = 1.49 + 1.4 * np.cos(2 * np.pi * np.arange(20) / 20)
    assert bits == pytest.approx(np.mean([*map(bits_a_chip, gains)]) * len(burst) / 2, rel=0.01)


def test_outage_on_a_steady_rayleigh_path_has_its_closed_form():
    rate = 8 * 20 / (modem.Frame(20).num_samples / 2)
    needed = optimize.brentq(lambda snr: bits_a_chip(snr) - rate, 1e-3, 10)
    snrs = needed * np.array([1, 4])
    channel = {"model": "paper", "paths": 1, "max_doppler": 0}
    counts = lost(
        "outage", snr_db=10 * np.log10(snrs), packets=1000, packet_bytes=20, channel=channel
    )
    # Three standard deviations.
    np.testing.assert_allclose(np.array(counts) / 1000, 1 - np.exp(-needed / snrs), atol=0.045)
    edge = 10 * np.log10(needed) + np.array([-0.1, 0.1])
    steady = lost("outage", snr_db=edge, packets=5, packet_bytes=20, channel={"model": "awgn"})
    assert steady == [5, 0]
