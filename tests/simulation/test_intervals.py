# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio.chirpdft import Waveform
from gnuradio.chirpdft.analysis import diversity_bound
from gnuradio.chirpdft.simulation import Link
from gnuradio.chirpdft.simulation.tally import Tally
from scipy import stats


def coverage(runs, bits_per_draw, truth):
    intervals = np.array([Tally.of(run).interval(bits_per_draw) for run in runs])
    return np.mean((intervals[:, 0] <= truth) & (truth <= intervals[:, 1]))


@pytest.mark.parametrize(
    ("channel", "ebn0_db", "truth"),
    [
        ({"paths": 1, "max_doppler": 0}, 10, diversity_bound(10, 1)),
        ({"paths": 3, "max_doppler": 0}, 6, diversity_bound(6, 3)),
        ({"model": "awgn"}, 6, stats.norm.sf(np.sqrt(2 * 10**0.6))),
    ],
)
def test_intervals_cover_the_closed_form_about_95_times_in_100(channel, ebn0_db, truth):
    link = Link(Waveform(fft_len=64, dft_len=16), channel=channel)
    runs = link.count_errors(ebn0_db, 600 * 500).reshape(600, 500, 1)
    assert 0.93 <= coverage(runs, 32, truth) <= 0.98


@pytest.mark.parametrize(("paths", "ebn0_db"), [(3, 12), (3, 16), (3, 20), (1, 25), (1, 35)])
def test_intervals_still_cover_when_few_fades_make_all_the_errors(rng, paths, ebn0_db):
    snr = rng.gamma(paths, 10 ** (ebn0_db / 10) / paths, (1000, 1000, 1))
    runs = rng.binomial(128, stats.norm.sf(np.sqrt(2 * snr)))
    assert coverage(runs, 128, diversity_bound(ebn0_db, paths)) >= 0.93


def test_no_errors_gives_an_upper_bound_from_the_number_of_draws():
    low, high = Tally.of(np.zeros((10_000, 1), int)).interval(128)
    assert low == 0
    assert high == pytest.approx(1 - 0.025 ** (1 / 10_000), rel=1e-3)
