# SPDX-License-Identifier: GPL-3.0-or-later
"""The PAPR Meter, on signals whose ratio is known in closed form."""

import flow
import numpy as np
import pytest
from gnuradio.chirpdft.meter import papr_meter
from grc_tools import build, errors

STEP = 4096


def tones(count, steps):
    """Equal tones that meet in phase: a peak power of count^2 over a mean of count."""
    n = np.arange(steps * STEP)
    return np.exp(2j * np.pi * np.outer(np.arange(count), n) / 64).sum(axis=0)


def readings(samples, meter):
    return flow.data(flow.through(flow.source(samples), meter, outputs="f"))


@pytest.mark.parametrize(("count", "level"), [(1, 1), (3, 1e-25), (15, 1e25)])
def test_tones_in_phase_read_their_number_at_any_level(place, count, level):
    got = readings(level * tones(count, 5), build(place("papr_meter")))
    np.testing.assert_allclose(got, [10 * np.log10(count)] * 5, atol=1e-4)


def test_silence_between_bursts_is_not_in_the_mean():
    bursts = np.tile(np.pad(tones(3, 1)[:640], (0, 5000)), 8)
    got = readings(bursts, papr_meter(len(bursts)))
    assert got[-1] == pytest.approx(10 * np.log10(3), abs=1e-4)


@pytest.mark.parametrize("most_readings", [1, 100])
def test_a_peak_counts_for_one_window_however_the_stream_is_cut(most_readings):
    samples = np.ones(9 * STEP, complex)
    samples[4 * STEP] = 10
    meter = papr_meter(2 * STEP + 1)
    meter.set_max_noutput_items(most_readings)
    peak = 10 * np.log10(100 / (1 + 99 / (3 * STEP)))
    np.testing.assert_allclose(readings(samples, meter), [0] * 4 + [peak] * 3 + [0] * 2, atol=1e-4)


@pytest.mark.parametrize("value", [0, np.nan, np.inf])
def test_a_window_with_nothing_to_measure_reads_nan_and_the_next_recovers(value):
    samples = np.repeat(np.array([1, value, 1], complex), STEP)
    np.testing.assert_equal(readings(samples, papr_meter(STEP)), [0, np.nan, 0])


@pytest.mark.parametrize("window_len", [0, 2**26 + 1])
def test_grc_and_the_block_refuse_the_same(place, window_len):
    assert errors(place("papr_meter", window_len=window_len))
    with pytest.raises(ValueError, match="window_len"):
        papr_meter(window_len)
