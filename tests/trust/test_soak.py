# SPDX-License-Identifier: GPL-3.0-or-later
"""100,000 packets through one flowgraph. CHIRPDFT_SOAK_BYTES=256 makes them of the usual size."""

import os

import pmt
import rigs
from gnuradio import chirpdft, gr

PACKETS, BATCH = 100_000, 100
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


def test_no_packet_is_lost_or_doubled_and_memory_is_flat():
    graph, checker = gr.top_block(), Checker()
    sender, receiver = chirpdft.packet_tx(), chirpdft.packet_rx()
    channel = chirpdft.delay_doppler_channel(
        gains=[1, 0.3, 0.2j],
        dopplers=[900, -2000, 300],
        samp_rate=7.68e6,
        samples_per_chip=2,
        noise_var=1e-3,
    )
    graph.connect(sender, channel, receiver)
    graph.msg_connect(receiver, "pdus", checker, "pdus")
    post, resident = sender.to_basic_block()._post, []
    graph.start()
    try:
        for end in range(BATCH, PACKETS + 1, BATCH):
            for index in range(end - BATCH, end):
                post(PDUS, pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(PACKET_BYTES, payload(index))))
            rigs.wait_until(lambda end=end: checker.count >= end - BATCH)
            assert checker.first_wrong is None
            resident.append(rigs.megabytes("VmRSS"))
        rigs.wait_until(lambda: checker.count >= PACKETS)
    finally:
        graph.stop()
        graph.wait()
    assert (checker.count, receiver.header_ok(), checker.first_wrong) == (PACKETS, PACKETS, None)
    early = resident[len(resident) // 10]
    print(f"resident: {early:.1f} MB after a tenth, {resident[-1]:.1f} MB at the end")
    assert resident[-1] - early < 2  # the smallest leak, 32 bytes a packet, makes 2.7
