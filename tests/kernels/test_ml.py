# SPDX-License-Identifier: GPL-3.0-or-later
import itertools

import dense
import numpy as np
import pytest
from gnuradio.chirpdft import KINDS, Constellation, Detector, Waveform


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    ("n", "m", "modulation"),
    [(8, 2, "bpsk"), (8, 4, "qpsk"), (3, 3, "8psk"), (4, 2, "16qam"), (18, 9, "bpsk")],
)
def test_ml_finds_the_nearest_of_all_candidates(simd_target, rng, kind, n, m, modulation):
    wf = Waveform(kind, n, m)
    candidates = np.array(list(itertools.product(Constellation(modulation).points, repeat=m)))
    taps, r = dense.gaussian(rng, 21, 3, n), dense.gaussian(rng, 21, n)
    found, _ = Detector(wf, "ml", modulation).estimate(r, taps, 0.1)
    front = dense.front_end(wf)
    for i in range(21):
        distance = np.linalg.norm((r[i] - candidates @ dense.link(wf, taps[i]).T) @ front.T, axis=1)
        np.testing.assert_array_equal(found[i], candidates[distance.argmin()])


def test_a_search_too_large_is_refused_when_the_detector_is_made():
    with pytest.raises(ValueError, match=r"detector is 'ml'.*2\^128"):
        Detector(Waveform(), "ml")


def test_nan_erases_only_its_symbol(rng):
    taps, r = dense.gaussian(rng, 3, 3, 8), dense.gaussian(rng, 3, 8)
    r[1, 2] = np.nan
    found, var = Detector(Waveform(fft_len=8, dft_len=2), "ml").estimate(r, taps, 0.1)
    np.testing.assert_allclose(abs(found), [[1, 1], [0, 0], [1, 1]], rtol=1e-6)
    np.testing.assert_array_equal(var[:, 0] > 1e19, [False, True, False])
