# SPDX-License-Identifier: GPL-3.0-or-later
"""A trial of the packet modem at any numerology."""

from __future__ import annotations

import math
from typing import Any

from .._checks import Complex
from ..modem import arrays
from ..modem.error_rate import Trial


class PacketTrial(Trial):
    """`frame` holds the whole numerology, as well as the modulation and the coding."""

    @property
    def snr_over_ebn0_db(self) -> float:
        """The SNR in the band is Eb/N0 times the payload bits that a chip carries."""
        return 10 * math.log10(self.net_bit_rate / self._chip_rate)

    @property
    def _chip_rate(self) -> float:
        return self.frame["samp_rate"] / self.frame["samples_per_chip"]

    def _channel(self) -> dict[str, Any]:
        # The stock modem has no pulse shaping, and runs at our chip rate: the same band.
        steps = 1 if self.receiver == "ofdm_rx" else self.frame["samples_per_chip"]
        return {**self.channel, "samp_rate": self._chip_rate * steps, "samples_per_chip": steps}

    def _receive(self, samples: Complex) -> list[bytes]:
        if self.receiver == "ofdm_rx":
            return super()._receive(samples)
        known = {k: v for k, v in self.frame.items() if k not in ("modulation", "coding")}
        return arrays.receive(samples, **known, max_doppler=self.channel["max_doppler"]).payloads
