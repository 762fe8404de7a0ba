# SPDX-License-Identifier: GPL-3.0-or-later
"""The packet modem on arrays: whole, in stages, and measured."""

from typing import TYPE_CHECKING, Any

from .arrays import Received, receive, transmit
from .frame import Frame, Soft
from .stages import Burst, ChannelEstimate, Decoded, Receiver

if TYPE_CHECKING:
    from .error_rate import PacketErrors, packet_error_rate

__all__ = [
    "Burst",
    "ChannelEstimate",
    "Decoded",
    "Frame",
    "PacketErrors",
    "Received",
    "Receiver",
    "Soft",
    "packet_error_rate",
    "receive",
    "transmit",
]


def __getattr__(name: str) -> Any:
    """The measurements load on first use: importing SciPy would slow every start."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from . import error_rate

    return getattr(error_rate, name)
