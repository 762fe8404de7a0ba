# SPDX-License-Identifier: GPL-3.0-or-later
"""Speed of our blocks in running flowgraphs, against stock blocks. CPU time counts every thread."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

from gnuradio import blocks, channels, gr

from .. import Constellation, Waveform, _native, flowgraph
from .timing import Comparison, Effort, Job, median_rates

_SIZE = gr.sizeof_gr_complex


def running(graph: gr.top_block, units: float) -> Callable[[], float]:
    """The function to time: it runs `graph` to its end, and reports `units` as done."""

    def work() -> float:
        flowgraph.run(graph)
        return units

    return work


def _between_nulls(make: Callable[[], Any], samples: int, roomy: bool = False) -> Job:
    """Runs the block from `make` between a null source and a null sink.

    `roomy` enlarges the buffers, so that the scheduler takes a smaller share of the time.
    """

    def prepare() -> Callable[[], float]:
        graph, source, head = gr.top_block(), blocks.null_source(_SIZE), blocks.head(_SIZE, samples)
        for block in (source, head) if roomy else ():
            block.set_min_output_buffer(0, 1 << 15)
        graph.connect(source, make(), head, blocks.null_sink(_SIZE))
        return running(graph, samples)

    return prepare


def stock_channel() -> Any:
    """The stock fading block, set to do no more work than ours does for the paper's channel.

    That is three paths on three taps, with one sinusoid to a path instead of its usual eight.
    """
    return channels.selective_fading_model(
        1, 2000 / 3.84e6, False, 4, 0, [0, 1, 2], [3**-0.5] * 3, 3
    )


def channel(effort: Effort) -> Iterator[Comparison]:
    ours = _between_nulls(
        lambda: _native.delay_doppler_channel(noise_var=0.01), effort.scaled(20_000_000), roomy=True
    )
    rates = median_rates(
        [ours, _between_nulls(stock_channel, effort.scaled(1_000_000), roomy=True)], effort.repeats
    )
    yield Comparison(
        "Channel block, 3 paths, noise", "selective_fading_model", "samples/CPU-s", *rates
    )


def link(effort: Effort) -> Iterator[Comparison]:
    """A whole link, against a flowgraph that does next to nothing: the scheduler's own cost."""
    wf, symbols = Waveform(), effort.scaled(40_000)

    def ours() -> Callable[[], float]:
        fading = _native.delay_doppler_channel(noise_var=0.01, redraw_len=wf.symbol_len)
        demodulator = _native.demodulator()
        graph = gr.top_block()
        graph.connect(
            blocks.vector_source_c(Constellation().points.tolist() * 1024, True),
            blocks.head(_SIZE, symbols * wf.dft_len),
            _native.modulator(),
            fading,
            demodulator,
            blocks.null_sink(_SIZE),
        )
        graph.connect((fading, 1), (demodulator, 1))
        return running(graph, symbols * wf.symbol_len)

    rates = median_rates(
        [ours, _between_nulls(lambda: blocks.multiply_const_cc(1j), effort.scaled(30_000_000))],
        effort.repeats,
    )
    yield Comparison(
        "modulator, channel, demodulator", "null, multiply, head, null", "samples/CPU-s", *rates
    )
