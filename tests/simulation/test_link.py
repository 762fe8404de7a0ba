# SPDX-License-Identifier: GPL-3.0-or-later
"""Simulated error rates against closed forms, and against values from the dense equations."""

import numpy as np
import pytest
from gnuradio.chirpdft import (
    Amplifier,
    Channel,
    Constellation,
    Detector,
    Waveform,
    WaveformWarning,
    noise_var,
)
from gnuradio.chirpdft.benchmarks.simulator import dense_simulation
from gnuradio.chirpdft.simulation import Link
from scipy import stats


def measure(link, ebn0_db, draws):
    by_draw = link.count_errors(ebn0_db, draws).mean(1) / link.bits_per_user
    return by_draw.mean(), by_draw.std() / draws**0.5


@pytest.mark.parametrize("kind", ["chirped", "ofdm", "afdm", "otfs"])
def test_awgn_gives_the_textbook_rates(kind):
    q = stats.norm.sf
    distance = np.sqrt(0.8 * 10**0.8)
    for modulation, ebn0_db, wanted in [
        ("bpsk", 4, q(np.sqrt(2 * 10**0.4))),
        ("qpsk", 4, q(np.sqrt(2 * 10**0.4))),
        ("16qam", 8, (3 * q(distance) + 2 * q(3 * distance)) / 4),
    ]:
        ber, error = measure(Link(Waveform(kind), modulation, {"model": "awgn"}), ebn0_db, 4000)
        assert ber == pytest.approx(wanted, abs=4 * error)


@pytest.mark.parametrize(
    ("waveform", "ebn0_db", "slack_db"),
    [
        (Waveform(dft_len=128), 7.8, 0.3),
        (Waveform(dft_len=16), 6.9, 0.3),
        (Waveform("dft-s-ofdm", receiver="all"), 9.9, 0.3),
        (Waveform("afdm", dft_len=256), 10.2, 0.3),
        (Waveform("otfs", dft_len=256), 10.2, 0.3),
        (Waveform("afdm"), 6.9, 0.3),
        (Waveform("otfs"), 6.9, 0.3),
        (Waveform("ofdm", dft_len=256), 13.5, 0.5),
    ],
)
def test_ber_crosses_one_percent_where_the_dense_equations_do(waveform, ebn0_db, slack_db):
    link = Link(waveform)
    assert (
        measure(link, ebn0_db - slack_db, 15_000)[0]
        > 1e-2
        > measure(link, ebn0_db + slack_db, 15_000)[0]
    )


@pytest.mark.parametrize(
    ("kind", "wanted"), [("chirped", 5.8e-3), ("afdm", 2.6e-2), ("otfs", 1.2e-1)]
)
def test_clipping_costs_what_the_dense_equations_say(kind, wanted):
    ber, _ = measure(Link(Waveform(kind), amplifier={"clip_ratio": 1}), 8, 20_000)
    assert ber == pytest.approx(wanted, rel=0.1)


def test_a_standard_channel_has_no_error_floor():
    link = Link(Waveform(cp_len=32), "16qam", {"model": "tdl-c", "delay_spread": 300e-9})
    assert measure(link, 40, 300)[0] == 0 < measure(link, 8, 300)[0]


def test_a_short_prefix_warns_and_really_interferes():
    with pytest.warns(WaveformWarning, match="prefix"):
        link = Link(Waveform(fft_len=16, dft_len=16, cp_len=0))
    assert measure(link, 40, 500)[0] > 0.01


def test_the_benchmarks_dense_peer_simulates_the_same_link():
    bits, errors = dense_simulation(500, 0)
    assert errors / bits == pytest.approx(0.104, rel=0.1)


def test_the_simulator_counts_what_the_public_classes_give():
    wf, qam, variance = Waveform("afdm", 24, 6, 3), Constellation("16qam"), noise_var(5, "16qam")
    link = Link(wf, "16qam", amplifier={"model": "rapp"}, users=2, antennas=2, powers_db=[0, 6])
    seeds = np.random.SeedSequence(9).generate_state(5, np.uint64).tolist()
    packed = np.frombuffer(np.random.default_rng(seeds[0]).bytes(333 * 6), np.uint8)
    bits = np.unpackbits(packed).reshape(333, 2, 24)
    r, taps = np.zeros((333, 2, 27), complex), np.empty((333, 2, 2, 3, 27), complex)
    for (antenna, user), seed in zip(np.ndindex(2, 2), seeds[1:], strict=True):
        sent = Amplifier("rapp").apply(wf.for_user(user, 2).modulate(qam.map(bits[:, user])))
        channel = Channel(
            samp_rate=24 * 15e3, seed=seed, redraw_len=27, noise_var=variance * (user == 0)
        )
        heard, state = (10 ** (0.3 * user) * each for each in channel.apply_with_taps(sent))
        r[:, antenna] += heard
        taps[:, antenna, user] = state
    decided = Detector(wf, modulation="16qam", users=2, antennas=2).hard_bits(
        r[..., 3:], taps[..., 3:], variance
    )
    wanted = (decided != bits).sum(-1)
    assert wanted.sum() > 50
    assert abs(link.count_errors(5, 333, 9) - wanted).sum() <= 1
