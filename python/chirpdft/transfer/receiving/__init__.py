# SPDX-License-Identifier: GPL-3.0-or-later
"""From samples to a file or a test's error rates. `receiver` runs this flowgraph:

a radio or chunk_source -> monitor -> packet_rx -> bursts -> tracker -> assembly (a file)
                              |                                      -> scoring (a test)
                              +-> sample_meter, shortfall, excerpts
"""
