# SPDX-License-Identifier: GPL-3.0-or-later
"""Files and test patterns over the packet modem: what `chirpdft tx` and `rx` are made of.

    sender:    payloads -> packet_tx -> padding -> outlets
    receiver:  a radio or chunk_source -> monitor -> packet_rx -> bursts -> reception

`piece` and `pattern` define what the payloads hold. `reception` keeps the score, with `heard` for
the samples, `assembly` for a file and `scoring` for a test. `diagnosis`, `estimates` and `picture`
explain it; where no header was good, `diagnosis` has an `examination` made of `excerpts`.
"""
