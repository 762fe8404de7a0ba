# SPDX-License-Identifier: GPL-3.0-or-later
"""The unbroken stream, and the schedule of levels that `chirpdft channel` puts on it."""

import numpy as np
import pmt
import pytest
from command import assert_refused, run
from gnuradio import blocks, gr
from gnuradio.chirpdft import flowgraph
from gnuradio.chirpdft.link.stream import BurstQueue


def test_only_whole_bursts_enter_the_stream():
    samples = np.arange(1, 30_001, dtype=np.complex64)
    tags = [
        gr.python_to_tag((start, pmt.intern("packet_len"), pmt.from_long(length), pmt.PMT_NIL))
        for start, length in ((0, 100), (100, 20_000), (20_100, 20_000))
    ]
    graph, bursts = gr.top_block(), BurstQueue()
    graph.connect(blocks.vector_source_c(samples.tolist(), tags=tags), bursts)
    flowgraph.run(graph, [bursts])
    assert bursts.backlog == 20_100
    stream = np.ones((10, 3000), np.complex64)
    for chunk in stream:
        bursts.take(chunk)
    assert np.array_equal(stream.ravel(), np.pad(samples[:20_100], (0, 9900)))


def through_channel(*options):
    ones = np.ones(100_000, np.complex64).tobytes()
    channel = ("channel", "--channel", "awgn", "--samp-rate", "10k")
    return np.frombuffer(run(*channel, *options, input=ones, text=False).stdout, np.complex64)


def test_the_level_is_linear_in_db_and_steps_and_repeats():
    heard = through_channel("--level", "0:0,2:-20,2:-60,3s:-60dB")
    cycle = np.concatenate([np.arange(20_000) * -1e-3, np.full(10_000, -60)])
    assert 20 * np.log10(abs(heard)) == pytest.approx(np.resize(cycle, 100_000), abs=1e-3)


def test_the_noise_stays_through_an_outage():
    heard = through_channel("--level", "0:-200,1:-200", "--snr", 10)
    assert np.mean(abs(heard) ** 2) == pytest.approx(2 / 10, rel=0.03)


@pytest.mark.parametrize("level", ["5", "0:0", "1:0,2:0", "0:0,2:0,1:0", "0:0,1:999"])
def test_a_bad_schedule_is_refused(level):
    assert_refused("--level", "channel", "--level", level, input="")
