# SPDX-License-Identifier: GPL-3.0-or-later
"""The packet modem on arrays, and its packet error rate."""

from .arrays import Received, receive, transmit

__all__ = ["Received", "receive", "transmit"]
