# SPDX-License-Identifier: GPL-3.0-or-later
import itertools

import dense
import numpy as np
import pytest
from gnuradio import chirpdft
from gnuradio.chirpdft import analysis


@pytest.mark.parametrize(
    ("kind", "dft_len", "wanted_db"),
    [
        ("chirped", 64, [0, 7.6, 4.9]),
        ("dft-s-ofdm", 64, [0, 7.5, 4.9]),
        ("ofdm", 256, [11, 11.3, 11.6]),
    ],
)
def test_papr_of_one_symbol_in_a_thousand_has_the_known_values(kind, dft_len, wanted_db):
    wf = chirpdft.Waveform(kind, dft_len=dft_len)
    got = [
        np.quantile(analysis.papr_db(wf, 30_000, oversampling=factor, rolloff=rolloff), 0.999)
        for factor, rolloff in ((1, 0), (4, 0), (4, 0.25))
    ]
    np.testing.assert_allclose(got, wanted_db, atol=0.3)


@pytest.mark.parametrize("kind", chirpdft.KINDS)
def test_a_downlink_takes_the_values_of_the_dense_sum(kind):
    """With 9 samples no subcarrier lies on the band's edge, so interpolation is zero padding."""
    wf = chirpdft.Waveform(kind, 9, 3, 2, **({"c1": 1 / 18} if kind == "afdm" else {}))
    both = np.hstack([dense.body(wf.for_user(user, 2)) for user in range(2)])
    data = np.array(list(itertools.product([1, -1], repeat=6)))
    spectra = np.fft.fft(data @ both.T)
    power = abs(np.fft.ifft(np.insert(spectra, [5] * 18, 0, axis=1))) ** 2
    wanted = 10 * np.log10(power.max(1) / power.mean(1))

    got = analysis.papr_db(wf, 2000, "bpsk", oversampling=3, users=2)
    distances = abs(got[:, None] - wanted)
    assert distances.min(0).max() < 1e-3
    assert distances.min(1).max() < 1e-3


@pytest.mark.parametrize("users", [1, 2, 4])
def test_chirped_users_peak_at_their_number(users):
    got = analysis.papr_db(chirpdft.Waveform(), 200, users=users)
    assert got.max() == pytest.approx(10 * np.log10(users), abs=1e-3)


def test_a_seed_fixes_the_data_at_every_oversampling():
    wf = chirpdft.Waveform("ofdm", 63, 63)
    chips = analysis.papr_db(wf, 5000, seed=1)
    assert (analysis.papr_db(wf, 5000, oversampling=4, seed=1) > chips - 1e-3).all()
    assert (analysis.papr_db(wf, 5000, seed=2) != chips).mean() > 0.99
