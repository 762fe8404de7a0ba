# SPDX-License-Identifier: GPL-3.0-or-later
"""Chains of blocks for any numerology, and ways to watch a running flowgraph."""

import contextlib
import re
import time
from pathlib import Path

import flow
import numpy as np
import pmt
from gnuradio import blocks, chirpdft, fft
from gnuradio.chirpdft.modem import pdu

# In the order of a version 1 header.
V1_MODULATIONS = ("bpsk", "qpsk", "8psk", "16qam", "64qam")
V1_CODINGS = ("1/2", "3/4", "none")


def post(sender, payload, **metadata):
    vector = pmt.init_u8vector(len(payload), list(payload))
    sender.to_basic_block()._post(pmt.intern("pdus"), pmt.cons(pmt.to_pmt(metadata), vector))


def transmit(packets, **parameters):
    """The bursts of one `packet_tx`, for pairs of metadata and payload."""
    sender = chirpdft.packet_tx(**parameters)
    for metadata, payload in packets:
        post(sender, payload, **metadata)
    pdu.finish(sender)
    sink = flow.through(sender)
    starts = sorted(tag.offset for tag in sink.tags() if str(tag.key) == "packet_len")
    return np.split(np.array(sink.data(), np.complex64), starts)[1:]


def unitary_fft(size, forward):
    return fft.fft_vcc(size, forward, [size**-0.5] * size, False)


def one_block(graph, source, **numerology):
    """Connects a receiver after `source`, and returns the block that gives its PDUs."""
    receiver = chirpdft.packet_rx(**numerology)
    graph.connect(source, receiver)
    return receiver


def staged(graph, source, **numerology):
    """The same, from the stages."""
    shape = {"fft_len": 256, "dft_len": 64, "cp_len": 16, "chirp_rate": None}
    shape = {name: numerology.get(name, default) for name, default in shape.items()}
    estimator = chirpdft.channel_estimator(**numerology)
    equalizer = chirpdft.demodulator(**shape, num_taps=shape["cp_len"])
    decoder = chirpdft.packet_decoder(**numerology)
    graph.connect(source, chirpdft.burst_sync(**numerology), estimator, equalizer, decoder)
    graph.connect((estimator, 1), (equalizer, 1))
    graph.connect((equalizer, 1), (decoder, 1))
    return decoder


class Inbox:
    """The PDUs that a block publishes."""

    def __init__(self, graph, block):
        self._store = blocks.message_debug()
        graph.msg_connect(block, "pdus", self._store, "store")

    def __len__(self):
        return self._store.num_messages()

    def packets(self):
        messages = (pdu.unpack(self._store.get_message(index)) for index in range(len(self)))
        return [(meta, data.tobytes()) for meta, data in messages]

    def payloads(self):
        return [payload for _, payload in self.packets()]


@contextlib.contextmanager
def running(graph):
    graph.start()
    try:
        yield
    finally:
        graph.stop()
        graph.wait()


def wait_until(condition, timeout=120):
    deadline = time.monotonic() + timeout
    while not condition():
        assert time.monotonic() < deadline, "the flowgraph is stuck"
        time.sleep(0.002)


def megabytes(field):
    """VmRSS or VmHWM of this process."""
    return int(re.search(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 1024
