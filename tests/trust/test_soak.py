# SPDX-License-Identifier: GPL-3.0-or-later
"""Many packets through one flowgraph: 100,000 of version 1, and 3,200 of version 2.

CHIRPDFT_SOAK_PACKETS sets both counts, and CHIRPDFT_SOAK_BYTES=256 gives them the usual size.
"""

import os

import numpy as np
import pmt
import pytest
import rigs
from gnuradio import blocks, chirpdft, gr
from gnuradio.chirpdft import modem

BATCH = 100
PACKET_BYTES = int(os.environ.get("CHIRPDFT_SOAK_BYTES", 4))
PDUS, SEQUENCE = pmt.intern("pdus"), pmt.intern("sequence")


def payload(index):
    return list(index.to_bytes(PACKET_BYTES, "little"))


class Checker(gr.basic_block):
    """Counts packets, and notes the first that is not the next in order."""

    def __init__(self):
        super().__init__("checker", None, None)
        self.count, self.first_wrong = 0, None
        self.message_port_register_in(PDUS)
        self.set_msg_handler(PDUS, self.check)

    def check(self, message):
        sequence = pmt.to_long(pmt.dict_ref(pmt.car(message), SEQUENCE, pmt.PMT_NIL))
        got = sequence, pmt.u8vector_elements(pmt.cdr(message))
        if self.first_wrong is None and got != (self.count % 65536, payload(self.count)):
            self.first_wrong = self.count
        self.count += 1


def hear_every_channel_length(receiver):
    """The receiver keeps a detector, of about 1 MB, for each SF and channel length that it has met.
    Noise now and then makes a channel look longer, so over a soak that cache fills like a leak."""
    bursts = np.concatenate([*modem.transmit([b"ping"], mcs=1), *modem.transmit([b"ping"], mcs=2)])
    heard = [bursts + 0.7 * np.roll(bursts, 2 * delay) for delay in range(16)]
    graph = gr.top_block()
    graph.connect(blocks.vector_source_c(np.concatenate(heard)), receiver)
    graph.run()
    graph.disconnect_all()


@pytest.mark.parametrize(("version", "packets"), [(1, 100_000), (2, 3200)])
def test_no_packet_is_lost_or_doubled_and_memory_is_flat(version, packets):
    packets = int(os.environ.get("CHIRPDFT_SOAK_PACKETS", packets))
    graph, checker = gr.top_block(), Checker()
    sender, receiver = chirpdft.packet_tx(frame_version=version), chirpdft.packet_rx()
    channel = chirpdft.delay_doppler_channel(
        gains=[1, 0.3, 0.2j],
        dopplers=[900, -2000, 300],
        samp_rate=7.68e6,
        samples_per_chip=2,
        noise_var=1e-3 if version == 1 else 3e-5,
    )
    if version == 2:
        hear_every_channel_length(receiver)
    headers = receiver.header_ok() + packets
    graph.connect(sender, channel, receiver)
    graph.msg_connect(receiver, "pdus", checker, "pdus")
    post, resident = sender.to_basic_block()._post, []
    graph.start()
    try:
        for end in range(BATCH, packets + 1, BATCH):
            if version == 2:
                sender.set_mcs(chirpdft.MCS[end // BATCH % len(chirpdft.MCS)])
            for index in range(end - BATCH, end):
                post(PDUS, pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(PACKET_BYTES, payload(index))))
            rigs.wait_until(lambda end=end: checker.count >= end - BATCH)
            assert checker.first_wrong is None
            resident.append(rigs.megabytes("VmRSS"))
        rigs.wait_until(lambda: checker.count >= packets)
    finally:
        graph.stop()
        graph.wait()
    assert (checker.count, receiver.header_ok(), checker.first_wrong) == (packets, headers, None)
    early = resident[len(resident) // 10]
    print(f"resident: {early:.1f} MB after a tenth, {resident[-1]:.1f} MB at the end")
    # The smallest leak is 32 bytes a packet: 2.7 MB in the last 90,000.
    if packets >= 100_000:
        assert resident[-1] - early < 2
    else:  # buffers are still reaching their full size, in rare steps; a leak adds to most batches
        assert np.median(np.diff(resident[len(resident) // 2 :])) * 2**20 < 32 * BATCH
