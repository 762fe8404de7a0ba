# SPDX-License-Identifier: GPL-3.0-or-later
"""What the detectors gain, in simulated links."""

import dense
import numpy as np
import pytest
from gnuradio.chirpdft import Constellation, Detector, Waveform
from gnuradio.chirpdft.analysis import diversity_bound
from gnuradio.chirpdft.simulation import Link


def ber(link, ebn0_db, draws):
    return link.count_errors(ebn0_db, draws).mean(0) / link.bits_per_user


@pytest.mark.parametrize(("users", "ebn0_db", "draws"), [(2, 12.0, 15_000), (4, 13.3, 10_000)])
def test_ep_reaches_one_error_in_a_thousand(users, ebn0_db, draws):
    assert ber(Link(detector="ep", users=users), ebn0_db, draws).mean() < 1e-3


@pytest.mark.parametrize(("users", "ebn0_db", "wanted"), [(2, 12, 1.5e-3), (4, 13, 1.5e-2)])
def test_joint_lmmse_agrees_with_the_dense_equations(users, ebn0_db, wanted):
    assert ber(Link(users=users), ebn0_db, 10_000).mean() == pytest.approx(wanted, rel=0.15)


def test_with_ep_a_strong_neighbour_hardly_hurts():
    weak, strong = ber(Link(detector="ep", users=2, powers_db=[0, 10]), 8, 8000)
    assert weak == pytest.approx(diversity_bound(8), rel=0.15)
    assert strong < weak / 50


@pytest.mark.parametrize(("paths", "antennas", "ebn0_db"), [(1, 2, 6), (3, 2, 3), (2, 4, -1)])
def test_antennas_multiply_the_diversity(paths, antennas, ebn0_db):
    (measured,) = ber(Link(channel={"paths": paths}, antennas=antennas), ebn0_db, 20_000)
    assert measured == pytest.approx(diversity_bound(ebn0_db, paths, antennas), rel=0.07)


@pytest.mark.parametrize(
    ("n", "m", "modulation", "paths", "ebn0_db"),
    [(8, 8, "qpsk", 3, 8), (8, 8, "qpsk", 6, 8), (14, 14, "bpsk", 8, 5), (8, 4, "16qam", 4, 10)],
)
def test_psp_is_within_5_percent_of_ml_on_the_same_draws(n, m, modulation, paths, ebn0_db):
    psp, ml = (
        ber(
            Link(Waveform(fft_len=n, dft_len=m), modulation, {"paths": paths}, detector),
            ebn0_db,
            8000,
        )
        for detector in ("psp", "ml")
    )
    assert psp == pytest.approx(ml, rel=0.05)


@pytest.mark.parametrize("detector", ["psp", "ep"])
@pytest.mark.parametrize(
    ("modulation", "paths", "ebn0_db"), [("qpsk", 3, 12), ("qpsk", 8, 12), ("16qam", 3, 18)]
)
def test_at_full_load_they_beat_lmmse(detector, modulation, paths, ebn0_db):
    better, linear = (
        ber(
            Link(Waveform(fft_len=64, dft_len=64), modulation, {"paths": paths}, name),
            ebn0_db,
            2000,
        )
        for name in (detector, "lmmse")
    )
    assert better < 0.5 * linear


def test_ep_gives_soft_bits_that_mean_what_they_say(rng):
    wf, qpsk = Waveform(), Constellation()
    taps = np.array([[dense.moving_taps(rng, 3, 256) for _ in range(2)] for _ in range(300)])
    bits = rng.integers(0, 2, (300, 2, 128))
    sent = [wf.for_user(user, 2).modulate(qpsk.map(bits[:, user])) for user in range(2)]
    r = sum(
        taps[:, user, delay] * sent[user][:, 16 - delay :][:, :256]
        for user, delay in np.ndindex(2, 3)
    )
    x, var = Detector(wf, "ep", users=2).estimate(r + dense.gaussian(rng, 300, 256) / 2, taps, 0.25)
    soft = qpsk.soft_bits(x, var)
    assert np.mean((soft > 0) != bits) == pytest.approx(
        np.mean(1 / (1 + np.exp(abs(soft)))), rel=0.1
    )
