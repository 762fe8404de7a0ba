# SPDX-License-Identifier: GPL-3.0-or-later
"""Small flowgraphs for tests."""

import threading

import numpy as np
import pmt
from gnuradio import blocks, gr

_SUFFIX = {"c": "c", "f": "f", "u": "b"}


def tag(offset, key="mark", value=None):
    made = gr.tag_t()
    made.offset, made.key = offset, pmt.intern(key)
    made.value = pmt.to_pmt(offset if value is None else value)
    return made


def source(values, vlen=1, tags=()):
    values = np.asarray(values)
    make = getattr(blocks, f"vector_source_{_SUFFIX[values.dtype.kind]}")
    return make(values.ravel().tolist(), False, vlen, list(tags))


def run(graph, chunk=None, timeout=60):
    """Runs to the end; a flowgraph that hangs fails the test."""
    graph.start(*([chunk] if chunk else []))
    waiter = threading.Thread(target=graph.wait, daemon=True)
    waiter.start()
    waiter.join(timeout)
    if waiter.is_alive():
        graph.stop()
        raise AssertionError(f"the flowgraph did not finish in {timeout} s")


def through(*chain, second=None, outputs="c", chunk=None):
    """Runs a chain; `second` feeds its last block's second input. Returns a sink an output."""
    graph = gr.top_block()
    if len(chain) > 1:
        graph.connect(*chain)
    if second is not None:
        graph.connect(second, (chain[-1], 1))
    sinks = []
    for port, kind in enumerate(outputs):
        size = chain[-1].output_signature().sizeof_stream_item(port)
        sinks.append(getattr(blocks, f"vector_sink_{kind}")(size // {"c": 8, "f": 4, "b": 1}[kind]))
        graph.connect((chain[-1], port), sinks[-1])
    run(graph, chunk)
    return sinks if len(sinks) > 1 else sinks[0]


def data(sink):
    return np.array(sink.data())


def offsets(sink):
    return [each.offset for each in sink.tags()]
