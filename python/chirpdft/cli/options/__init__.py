# SPDX-License-Identifier: GPL-3.0-or-later
"""What goes into a command: how options are read, and the groups that commands share.

`parsing`, `quantities` and `files` read and check any option. Each other module is one group.
"""
