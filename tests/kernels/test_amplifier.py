# SPDX-License-Identifier: GPL-3.0-or-later
import dense
import flow
import numpy as np
import pytest
from gnuradio import chirpdft
from gnuradio.chirpdft import Amplifier
from scipy import signal


def rapp(x, limit, smoothness):
    return x / (1 + (abs(x) / limit) ** (2 * smoothness)) ** (1 / (2 * smoothness))


def test_clipping_limits_the_amplitude_and_keeps_the_phase(simd_target, rng):
    x = np.append(dense.gaussian(rng, 999), 0)
    got = Amplifier("clip", clip_ratio=1.5, input_power=0.25).apply(x)
    np.testing.assert_allclose(got, np.minimum(abs(x), 0.75) * np.exp(1j * np.angle(x)), atol=1e-6)


@pytest.mark.parametrize("smoothness", [0.5, 2, 30])
def test_rapp_follows_its_formula(simd_target, rng, smoothness):
    x = np.append(dense.gaussian(rng, 999) * np.logspace(-4, 4, 999), 0)
    got = Amplifier("rapp", backoff_db=6, input_power=2, smoothness=smoothness).apply(x)
    np.testing.assert_allclose(got, rapp(x, np.sqrt(2 * 10**0.6), smoothness), rtol=1e-5)


@pytest.mark.parametrize("rolloff", [0, 0.25, 1])
@pytest.mark.parametrize(("length", "oversampling"), [(272, 4), (45, 2), (16, 2), (1, 3)])
def test_oversampling_alone_changes_nothing(rng, rolloff, length, oversampling):
    x = dense.gaussian(rng, 3, length)
    linear = Amplifier(
        clip_ratio=1000, oversampling=oversampling, rolloff=rolloff, symbol_len=length
    )
    np.testing.assert_allclose(linear.apply(x), x, atol=2e-6)


def test_an_oversampled_amplifier_sees_the_peaks_between_chips(rng):
    x = np.exp(2j * np.pi * rng.random(255))
    got = Amplifier(
        "rapp", input_power=1, backoff_db=0, oversampling=4, rolloff=0, symbol_len=255
    ).apply(x)
    np.testing.assert_allclose(
        got, signal.resample(rapp(signal.resample(x, 4 * 255), 1, 2), 255), atol=2e-6
    )


@pytest.mark.parametrize("oversampling", [1, 4])
def test_the_block_is_the_kernel_and_keeps_tags(rng, oversampling):
    x = dense.gaussian(rng, 5 * 272)
    block = chirpdft.amplifier(model="rapp", oversampling=oversampling)
    sink = flow.through(flow.source(x, tags=[flow.tag(300)]), block)
    np.testing.assert_array_equal(
        flow.data(sink), Amplifier("rapp", oversampling=oversampling).apply(x)
    )
    assert flow.offsets(sink) == [300]
