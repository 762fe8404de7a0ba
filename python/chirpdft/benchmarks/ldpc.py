# SPDX-License-Identifier: GPL-3.0-or-later
"""Speed of the LDPC decoder, against gr-fec's Viterbi decoder. Both codes have rate 1/2."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np
from gnuradio import blocks, gr

from .. import Ldpc
from .streams import running
from .timing import Comparison, Effort, median_rates

_INFO_BITS = 22 * 384  # The largest block: graph 1, Zc = 384.


def beside_viterbi(effort: Effort) -> Iterator[Comparison]:
    """Neither decoder's work depends on its input, so both are given noise."""
    from gnuradio import fec  # Slow to import, and no other case needs it.

    rng, code = np.random.default_rng(0), Ldpc(_INFO_BITS, 2 * _INFO_BITS, base_graph=1)
    frames = effort.scaled(600)
    soft = rng.standard_normal((frames, code.coded_bits), np.float32)
    levels = rng.integers(0, 256, code.coded_bits).tolist()

    def ours() -> float:
        return code.decode(soft, iterations=10, stop_early=False)[0].size

    def viterbi() -> Callable[[], float]:
        decoder = fec.cc_decoder.make(_INFO_BITS, 7, 2, [79, 109], 0, -1, fec.CC_TRUNCATED, False)
        graph = gr.top_block()
        graph.connect(
            blocks.vector_source_b(levels, True),
            blocks.head(gr.sizeof_char, soft.size),
            fec.decoder(decoder, gr.sizeof_char, gr.sizeof_char),
            blocks.null_sink(gr.sizeof_char),
        )
        return running(graph, frames * _INFO_BITS)

    rates = median_rates([lambda: ours, viterbi], effort.repeats)
    yield Comparison(
        "LDPC, Zc=384, rate 1/2, 10 iterations", "gr-fec Viterbi, K=7", "info bits/CPU-s", *rates
    )
