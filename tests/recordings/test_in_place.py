# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples read straight into a buffer that is then used again, as `rx` reads them."""

import os

import numpy as np
import pytest
from gnuradio.chirpdft.recordings import open_reader
from gnuradio.chirpdft.transfer.receiving.chunk_source import filler
from gnuradio.chirpdft.transfer.receiving.excerpts import Excerpts

BLOCK = 1 << 14


@pytest.mark.parametrize(
    ("name", "component", "scale"), [("cf32", "<f4", 1), ("ci16", "<i2", 2**15)]
)
@pytest.mark.parametrize("channels", [1, 2])
def test_a_pipe_that_pauses_within_a_sample_loses_nothing(rng, name, component, scale, channels):
    values = rng.integers(-999, 999, 40 * channels).astype(component)
    data, rows, got = values.tobytes(), np.empty((channels, 16), np.complex64), []
    source, sink = os.pipe()
    options = {"format": name, "rate": 1, "multichannel": True, "default_channels": channels}
    with open_reader(f"/dev/fd/{source}", **options) as reader:
        fill = filler(reader.chunks())
        for piece in (data[:3], data[3:21], data[21:]):
            os.write(sink, piece)
            got.append(rows[:, : fill(list(rows))].copy())
            rows[:] = np.nan
        os.close(sink)
        while (count := fill(list(rows))) is not None:
            got.append(rows[:, :count].copy())
    os.close(source)
    sent = (values[::2] + 1j * values[1::2]).reshape(-1, channels).T / scale
    assert np.array_equal(np.hstack(got), sent)


@pytest.mark.parametrize("step", [5000, BLOCK, 20 * BLOCK + 7])
@pytest.mark.parametrize("brief_from", [0, 30, None])
def test_excerpts_hold_a_rise_and_the_latest_samples(rng, step, brief_from):
    """The level falls steadily, so the only rises are at the start and in block 10."""
    count = 90 * BLOCK + 100
    samples = (np.linspace(2, 1, count) * np.exp(2j * np.pi * rng.random(count))).astype("c8")
    samples[10 * BLOCK : 11 * BLOCK] *= 3
    excerpts, buffer = Excerpts(544), np.empty(step, np.complex64)
    for start in range(0, count, step):
        excerpts.brief = brief_from is not None and start >= brief_from * BLOCK
        part = buffer[: min(step, count - start)]
        part[:] = samples[start : start + step]
        excerpts.add(part)
        part[:] = 0
    latest = 64 if brief_from is None else 8
    kept = samples[: 2 * BLOCK], samples[9 * BLOCK : 12 * BLOCK], samples[-latest * BLOCK - 100 :]
    assert np.array_equal(excerpts.joined(), [np.concatenate(kept)])
