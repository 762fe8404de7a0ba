# SPDX-License-Identifier: GPL-3.0-or-later
"""From samples to files or tests' error rates. `receiver` runs this flowgraph:

a radio or a recording -> monitor -> packet_rx -> bursts -> tracker -> removals
                             |
                             +-> sample_meter, shortfall, excerpts

tracker -> a follower for each user -> assembly (a file, to its `destinations`) or scoring (a test)
"""
