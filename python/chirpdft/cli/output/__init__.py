# SPDX-License-Identifier: GPL-3.0-or-later
"""What comes out of a command: its outcome, tables, curves and a live status."""
