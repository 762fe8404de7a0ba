# SPDX-License-Identifier: GPL-3.0-or-later
"""Counts the packets from the radio named on the command line, until that radio fails."""

import json
import sys

from gnuradio import chirpdft, gr
from gnuradio.chirpdft.radio import RadioError, Tuning, open_radio

radio = open_radio(sys.argv[1], Tuning(2.4e9, 7.68e6), transmit=False)
graph, packet_rx = gr.top_block(), chirpdft.packet_rx()
graph.connect(radio.block, packet_rx)
try:
    radio.run(graph, packet_rx)
except RadioError as error:
    print(json.dumps({"error": str(error), "packets_ok": packet_rx.packets_ok()}))
    sys.exit(7)
