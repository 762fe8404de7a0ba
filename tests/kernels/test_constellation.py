# SPDX-License-Identifier: GPL-3.0-or-later
import dense
import numpy as np
import pytest
from gnuradio.chirpdft import MODULATIONS, Constellation


def label_bits(constellation):
    places = np.arange(constellation.bits_per_symbol)[::-1]
    return np.arange(len(constellation.points))[:, None] >> places & 1


@pytest.mark.parametrize("modulation", MODULATIONS)
def test_points_have_unit_power_and_neighbours_differ_in_one_bit(modulation):
    constellation = Constellation(modulation)
    points, bits = constellation.points, label_bits(constellation)
    assert np.mean(abs(points) ** 2) == pytest.approx(1, abs=1e-6)
    distance = abs(points[:, None] - points) + 9 * np.eye(len(points))
    first, second = np.nonzero(distance < distance.min() + 1e-5)
    assert set(first) == set(range(len(points)))
    assert np.all((bits[first] != bits[second]).sum(1) == 1)
    np.testing.assert_array_equal(constellation.map(bits.ravel()), points)


def test_64qam_is_labelled_as_in_nr():
    s = 1 - 2 * label_bits(Constellation("64qam")).T
    wanted = s[0] * (4 - s[2] * (2 - s[4])) + 1j * s[1] * (4 - s[3] * (2 - s[5]))
    np.testing.assert_allclose(Constellation("64qam").points, wanted / np.sqrt(42), atol=1e-6)


def test_256qam_is_labelled_as_in_nr():
    s = 1 - 2 * label_bits(Constellation("256qam")).T
    i, q = s[:2] * (8 - s[2:4] * (4 - s[4:6] * (2 - s[6:])))
    np.testing.assert_allclose(Constellation("256qam").points, (i + 1j * q) / 170**0.5, atol=1e-6)


@pytest.mark.parametrize("modulation", MODULATIONS)
def test_soft_and_hard_bits_match_a_search_over_all_points(simd_target, rng, modulation):
    constellation = Constellation(modulation)
    symbols, var = dense.gaussian(rng, 1003), rng.uniform(0.01, 2, 1003)
    cost, bits = abs(symbols[:, None] - constellation.points) ** 2, label_bits(constellation)
    wanted = [cost[:, bit == 0].min(1) - cost[:, bit == 1].min(1) for bit in bits.T] / var
    np.testing.assert_allclose(
        constellation.soft_bits(symbols, var), wanted.T.ravel(), atol=2e-4, rtol=1e-5
    )
    np.testing.assert_array_equal(constellation.hard_bits(symbols), bits[cost.argmin(1)].ravel())


@pytest.mark.parametrize("modulation", MODULATIONS)
def test_soft_bits_stay_finite(simd_target, modulation):
    constellation = Constellation(modulation)
    sure = constellation.soft_bits(constellation.points, 0)
    np.testing.assert_array_equal(sure, 1e6 * (2 * label_bits(constellation).ravel() - 1))
    assert not constellation.soft_bits([complex(np.nan, np.nan), 1, 1], [1, np.nan, np.inf]).any()
    assert np.isfinite(constellation.soft_bits([np.inf, 3e38j], 1e-9)).all()
