# SPDX-License-Identifier: GPL-3.0-or-later
"""The modem's ladder of modulation and coding schemes."""

from __future__ import annotations

import dataclasses

from . import _native


@dataclasses.dataclass(frozen=True)
class Mcs:
    """A row of `MCS`. It serves wherever its index does: `packet_tx(mcs=MCS[3])`."""

    index: int
    sf: int
    modulation: str
    coding: str

    def __index__(self) -> int:
        return self.index


#: Slowest first, about 2 dB apart.
MCS = tuple(Mcs(index, *row) for index, row in enumerate(_native.MCS_ROWS))
