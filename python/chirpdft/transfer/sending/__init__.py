# SPDX-License-Identifier: GPL-3.0-or-later
"""From a file or a test to samples. `sender` runs this flowgraph:

payloads -> packet_tx -> padding -> an emulated channel, if asked for -> outlets
"""
