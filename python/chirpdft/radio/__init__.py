# SPDX-License-Identifier: GPL-3.0-or-later
"""USRPs and SoapySDR devices behind one interface, named `uhd:ARGS` and `soapy:ARGS`.

`open_radio` gives one its `tuning`, and `Radio.run` runs its flowgraph. `device` is the interface,
which `usrp` and `soapy` implement. `supervisor`, with `console` and `survival`, handles failures.
"""

from __future__ import annotations

import os

from .device import Radio
from .supervisor import RadioError
from .survival import ctrl_c_kills
from .tuning import Tuning

__all__ = ["Radio", "RadioError", "Tuning", "is_radio", "open_radio"]


def is_radio(name: str) -> bool:
    return name.startswith(("uhd:", "soapy:"))


@ctrl_c_kills()
def open_radio(name: str, tuning: Tuning, transmit: bool, channels: int = 1) -> Radio:
    """A tuned radio. Nothing is sent or received until its block runs in a flowgraph.

    A receiver may have several `channels`, all tuned alike: its block has an output for each.
    """
    driver, _, address = name.partition(":")
    # UHD reads these as it loads. Its letters U, O and L would repeat what is counted here.
    os.environ.setdefault("UHD_LOG_CONSOLE_LEVEL", "warning")
    os.environ.setdefault("UHD_LOG_FASTPATH_DISABLE", "1")
    try:
        if driver == "uhd":
            from .usrp import Usrp

            return Usrp(address, tuning, transmit, channels)
        from .soapy import Soapy

        return Soapy(address, tuning, transmit, channels)
    except ImportError as error:
        raise RuntimeError(f"this GNU Radio has no gr-{driver}: {error}") from None
    except RuntimeError as error:
        finder = "uhd_find_devices" if driver == "uhd" else "SoapySDRUtil --find"
        reason = " ".join(str(error).split())
        raise RuntimeError(f"cannot open {name}: {reason} (`{finder}` lists radios)") from None
