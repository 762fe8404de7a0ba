# SPDX-License-Identifier: GPL-3.0-or-later
"""Files and test patterns over the packet modem: what `chirpdft tx` and `rx` are made of.

    sending/ -> a radio, a recording or a pipe -> receiving/ -> reporting/

`piece` and `pattern` (what a payload holds) and `mode` (how it is sent) belong to both ends.
"""
