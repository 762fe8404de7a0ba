# SPDX-License-Identifier: GPL-3.0-or-later
"""USRPs and SoapySDR devices behind one interface, named `uhd:ARGS` and `soapy:ARGS`.

`open_radio` tunes one, and `Radio.run` runs its flowgraph. `device` is the interface, and `usrp`
and `soapy` implement it. `supervisor`, with `console` and `survival`, handles a radio's failure.
"""

from __future__ import annotations

import os

from .device import Radio, Tuning
from .supervisor import RadioError

__all__ = ["Radio", "RadioError", "Tuning", "is_radio", "open_radio"]


def is_radio(name: str) -> bool:
    return name.startswith(("uhd:", "soapy:"))


def open_radio(name: str, tuning: Tuning, transmit: bool) -> Radio:
    """A tuned radio. Nothing is sent or received until its block runs in a flowgraph."""
    driver, _, address = name.partition(":")
    # UHD reads these as it loads. Its letters U, O and L would repeat what is counted here.
    os.environ.setdefault("UHD_LOG_CONSOLE_LEVEL", "warning")
    os.environ.setdefault("UHD_LOG_FASTPATH_DISABLE", "1")
    try:
        if driver == "uhd":
            from .usrp import Usrp

            return Usrp(address, tuning, transmit)
        from .soapy import Soapy

        return Soapy(address, tuning, transmit)
    except ImportError as error:
        raise RuntimeError(f"this GNU Radio has no gr-{driver}: {error}") from None
    except RuntimeError as error:
        finder = "uhd_find_devices" if driver == "uhd" else "SoapySDRUtil --find"
        reason = " ".join(str(error).split())
        raise RuntimeError(f"cannot open {name}: {reason} (`{finder}` lists radios)") from None
