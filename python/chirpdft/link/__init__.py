# SPDX-License-Identifier: GPL-3.0-or-later
"""A link layer for the modem: retransmission with soft combining, and a rate that follows the SNR.

    packets -> queue -> sender -> frames -> packet_tx  ~~~  packet_rx -> receiver -> packets
                          ^  rate                                           |
                          +------------------- reports --------------------+

`layer.LinkLayer` joins those parts. It has no radio and no clock: `link_layer` is the block that
gives it both. `station` is the flowgraph of `chirpdft link`, with `tun`, `stream` and `pipes`.
`testbed` joins two of those in network `namespace`s, on which `trials` runs real programs.
"""

from .block import link_layer

__all__ = ["link_layer"]
