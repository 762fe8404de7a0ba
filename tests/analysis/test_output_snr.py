# SPDX-License-Identifier: GPL-3.0-or-later
import dense
import numpy as np
import pytest
from gnuradio import chirpdft
from gnuradio.chirpdft import analysis


@pytest.mark.parametrize("noise_var", [5, 0.05, 5e-4])
@pytest.mark.parametrize("dft_len", [16, 64])
@pytest.mark.parametrize("kind", chirpdft.KINDS)
def test_powers_are_the_diagonals_of_the_dense_products(rng, kind, dft_len, noise_var):
    wf = chirpdft.Waveform(kind, 64, dft_len)
    taps = np.array([dense.moving_taps(rng, 3, 64) for _ in range(4)])
    pairs = [dense.equalizer(wf, each, noise_var) for each in taps]
    signal = np.array([np.sum(abs(g @ h) ** 2, 0) for g, h in pairs])
    noise = np.array([noise_var * np.sum(abs(g) ** 2, 1) for g, _ in pairs])

    got = analysis.output_power(wf, taps.reshape(2, 2, 3, 64), noise_var)
    assert dense.relative_error(got.signal, signal) < 5e-3
    assert dense.relative_error(got.noise, noise) < 5e-3
    assert dense.relative_error(got.snr_by_symbol, signal.mean(0) / noise.mean(0)) < 1e-2
    assert got.snr == pytest.approx(signal.sum() / noise.sum(), 1e-2)


@pytest.mark.parametrize(
    ("wf", "wanted_db"),
    [
        (chirpdft.Waveform(), [11.6, 21.3]),
        (chirpdft.Waveform(dft_len=128), [10.9, 20.1]),
        (chirpdft.Waveform("dft-s-ofdm"), [9.5, 17.0]),
        (chirpdft.Waveform("dft-s-ofdm", receiver="all"), [9.6, 17.5]),
        (chirpdft.Waveform("ofdm", dft_len=256), [9.6, 17.1]),
    ],
)
def test_output_snr_has_the_known_values(wf, wanted_db):
    _, taps = chirpdft.Channel("paper", redraw_len=256).apply_with_taps(np.zeros((3000, 256)))
    got = [analysis.output_power(wf, taps, chirpdft.noise_var(db)).snr for db in (10, 20)]
    np.testing.assert_allclose(10 * np.log10(got), wanted_db, atol=0.3)


def test_a_symbol_that_never_arrives_has_no_snr():
    taps = np.array([[0, 1, 1, 1]])
    got = analysis.output_power(chirpdft.Waveform("dft-s-ofdm", 4, 4, 0), taps, 0.1)
    np.testing.assert_allclose(got.snr_by_symbol, [0, 10, 10, 10], atol=0.01)
