# SPDX-License-Identifier: GPL-3.0-or-later
import argparse
import itertools
import math

import numpy as np
import pytest
from gnuradio.chirpdft import modem
from gnuradio.chirpdft.cli.options.recording import add_reader_options, open_converted
from gnuradio.chirpdft.dsp.signal_power import measure_power
from gnuradio.chirpdft.recordings import convert
from numpy.testing import assert_allclose, assert_array_equal
from scipy import signal

RATE = 7.68e6


def tones(frequencies, rate, count):
    phases = 2j * np.pi * np.outer(frequencies, np.arange(count) / rate)
    return np.exp(phases).mean(axis=0).astype(np.complex64)


def converted(samples, rate, offset_hz=0.0, cuts=()):
    chunks = list(convert(np.split(samples, cuts), rate, RATE, offset_hz))
    assert all(chunk.dtype == np.complex64 for chunk in chunks)
    return np.concatenate(chunks)


@pytest.mark.parametrize("rate", [250e3, 2.048e6, 5e6, RATE, 1e8 / 13, 10e6, 20e6, 61.44e6])
def test_tones_keep_their_level_and_time_however_the_stream_is_cut(rng, rate):
    lower = min(rate, RATE)
    frequencies, offset = np.array([-0.48, -0.33, 0.01, 0.2, 0.48]) * lower, 0.013 * rate
    count = int(12_000 * rate / lower)
    cuts = np.sort([0, 1, 2, 2, *rng.integers(count, size=6)])
    result = converted(tones(frequencies + offset, rate, count), rate, offset, cuts)
    assert len(result) == math.ceil(round(count * RATE / rate, 6))
    inner = slice(edge := int(200 * RATE / lower), -edge)
    assert_allclose(result[inner], tones(frequencies, RATE, len(result))[inner], atol=1e-5, rtol=0)


def test_what_would_alias_is_100_db_down():
    for frequency in (0.52 * RATE, -0.7 * RATE, 9e6):
        assert abs(converted(tones([frequency], 20e6, 9000), 20e6)[200:-200]).max() < 1e-5


@pytest.mark.parametrize("at", [0, 999])
def test_the_first_and_last_samples_come_out(at):
    impulse = np.zeros(1000, np.complex64)
    impulse[at] = 1j
    assert_allclose(converted(impulse, RATE / 3)[::3], impulse, atol=1e-5)


def test_output_does_not_wait_for_more_input_than_the_filter_needs():
    def live():
        yield np.ones(1000, np.complex64)
        pytest.fail("asked for a second chunk")

    assert len(next(convert(live(), RATE / 2, RATE))) == 2 * (1000 - 160)


def test_a_nan_is_a_zero():
    samples = tones([1e5], 5e6, 2000)
    samples[700] = 0
    expected = converted(samples, 5e6)
    samples[700] = np.nan
    assert_array_equal(converted(samples, 5e6), expected)


def test_nothing_to_do_and_nothing_to_convert():
    chunk = np.ones(3, np.complex64)
    assert next(convert([chunk], RATE, RATE)) is chunk
    assert not list(convert([], 5e6, RATE))


@pytest.mark.parametrize(
    ("rate", "offset", "words"),
    [(0, 0, "from_rate is 0"), (7.68, 0, "factor of 256"), (5e6, 3e6, "offset_hz is 3")],
)
def test_bad_rates_are_refused_at_once(rate, offset, words):
    with pytest.raises(ValueError, match=words):
        convert([], rate, RATE, offset)


@pytest.mark.parametrize(("up", "down", "offset"), [(125, 48, -4e6), (125, 192, 0)])
def test_packets_survive_another_rate_and_centre(tmp_path, rng, up, down, offset):
    payloads, rate = [rng.bytes(200) for _ in range(3)], RATE * up / down
    samples = signal.resample_poly(np.concatenate(modem.transmit(payloads)), up, down)
    samples *= tones([offset], rate, len(samples))
    (samples.view(np.float32) * 2**14).astype("<i2").tofile(path := tmp_path / "x.dat")
    parser = argparse.ArgumentParser()
    parser.set_defaults(samp_rate=None)
    add_reader_options(parser)
    args = parser.parse_args(["--format=sc16", f"--input-rate={rate / 1e6}M", f"--offset={offset}"])
    with open_converted(args, str(path), RATE) as (_, chunks):
        assert modem.receive(np.concatenate(list(chunks))).payloads == payloads


def test_power_ignores_silence_and_a_noise_floor():
    burst, floor = np.full(6400, 2j), np.full(64_000, 0.1)
    samples = np.concatenate([np.zeros(1_500_001), burst, floor, burst]).astype(np.complex64)
    power, chunks = measure_power(np.array_split(samples, 37))
    assert power == pytest.approx(4)
    assert_array_equal(np.concatenate(list(chunks)), samples)


def test_power_is_found_in_an_endless_stream_and_a_later_rise_is_reported():
    quiet = np.ones(1 << 16, np.complex64)
    power, chunks = measure_power(itertools.chain([quiet] * 16, itertools.repeat(4 * quiet)))
    assert power == 1
    with pytest.warns(UserWarning, match="--signal-power"):
        levels = [chunk[0] for chunk in itertools.islice(chunks, 19)]
    assert levels == [1] * 16 + [4] * 3
