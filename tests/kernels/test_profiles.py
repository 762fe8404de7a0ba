# SPDX-License-Identifier: GPL-3.0-or-later
"""The standard channels against theory: power, autocorrelation and delay spread."""

import numpy as np
import pytest
from gnuradio.chirpdft import CHANNEL_MODELS, Channel
from scipy import special

RANDOM = [model for model in CHANNEL_MODELS if model not in ("explicit", "awgn")]


def draws(model, count, length, **parameters):
    return Channel(model, redraw_len=length, **parameters).apply_with_taps(
        np.zeros((count, length))
    )[1]


def correlation(taps):
    return (taps * taps[..., :1].conj()).sum(1).mean(0)


@pytest.mark.parametrize("model", RANDOM)
def test_mean_power_is_one(model):
    power = (abs(draws(model, 4000, 1)) ** 2).sum((1, 2))
    assert power.mean() == pytest.approx(1, abs=4 * power.std() / 4000**0.5)


def test_mean_power_is_one_in_the_band_of_an_oversampled_signal():
    taps = draws("tdl-c", 8000, 1, samp_rate=7.68e6, samples_per_chip=2, delay_spread=300e-9)
    gain = abs(np.fft.fft(taps[..., 0], 256)[:, abs(np.fft.fftfreq(256)) <= 0.25]) ** 2
    assert gain.mean() == pytest.approx(1, abs=0.025)


@pytest.mark.parametrize(
    ("model", "k_factor_db"),
    [("tdl-a", -np.inf), ("tdl-c", -np.inf), ("tdl-d", 8.98), ("tdl-e", 9.26)],
)
def test_autocorrelation_is_jakes_plus_any_specular_path(model, k_factor_db):
    taps = draws(model, 3000, 60, samp_rate=1e3, max_doppler=40, delay_spread=0)
    angle = 2 * np.pi * 40 / 1e3 * np.arange(60)
    specular = 1 / (1 + 10 ** (-k_factor_db / 10))
    wanted = specular * np.exp(0.7j * angle) + (1 - specular) * special.j0(angle)
    np.testing.assert_allclose(correlation(taps), wanted, atol=0.06)


def test_vehicular_paths_have_one_sided_spectra():
    taps = draws("highway-nlos", 3000, 50, samp_rate=1e9, max_doppler=886 * 5e4)[
        :, [0, 200, 433, 700]
    ]
    powers = 10 ** (np.array([0, -2, -5, -7]) / 10)
    for path, doppler in enumerate([0, 689, -492, 886]):
        angle = 2 * np.pi * doppler * 5e4 / 1e9 * np.arange(50)
        wanted = special.j0(angle) + 1j * special.struve(0, angle)
        share = powers[path] / powers.sum()
        np.testing.assert_allclose(correlation(taps[:, [path]]) / share, wanted, atol=0.07)


@pytest.mark.parametrize("model", ["tdl-a", "tdl-b", "tdl-c", "tdl-d", "tdl-e"])
def test_rms_delay_spread_is_the_one_asked_for(model):
    taps = draws(model, 4000, 1, delay_spread=300e-9)[..., 0].astype(complex)
    # Moments of the response at zero frequency: the interpolating filters add nothing to them.
    value, slope = taps.sum(1), taps @ np.arange(taps.shape[1])
    mean_delay = np.vdot(value, slope).real / np.vdot(value, value).real
    spread = np.linalg.norm(slope - mean_delay * value) / np.linalg.norm(value)
    assert spread / 3.84e6 == pytest.approx(300e-9, rel=0.04)


def test_one_draw_fades_as_rayleigh_over_time():
    _, taps = Channel("tdl-a", samp_rate=1e4, max_doppler=1e3, delay_spread=0).apply_with_taps(
        np.zeros(200_000)
    )
    power = abs(taps[0]) ** 2
    assert power.mean() == pytest.approx(1, abs=0.03)
    assert np.mean(power < 0.1) == pytest.approx(1 - np.exp(-0.1), rel=0.06)
