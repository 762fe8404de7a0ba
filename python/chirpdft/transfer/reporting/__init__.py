# SPDX-License-Identifier: GPL-3.0-or-later
"""What `rx` makes of the samples and bursts, beyond their payloads.

`diagnosis` names the stage that failed, from an `examination` of the samples if no header was
good. `interference` names the neighbours that may be to blame.
`estimates` and `picture` save the channel estimates and draw them.
"""
