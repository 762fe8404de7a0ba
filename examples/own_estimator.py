#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""A channel estimator in NumPy, measured in the whole modem beside ours and the genie."""

import argparse
from typing import Any

import numpy as np
from gnuradio.chirpdft import modem
from scipy import signal

WINDOW = np.hanning(768)  # chips over which the channel is taken as steady


def smooth(rows: Any, window: Any = WINDOW) -> Any:
    return signal.oaconvolve(rows, window[None], "same", axes=1)


def correlator(burst: modem.Burst, sent: modem.Soft) -> modem.ChannelEstimate:
    """Correlates with what is known of the chips sent: pilots first, then soft decisions too."""
    known = burst.frame.delayed(sent.mean, burst.frame.cp_len)
    energy = smooth(abs(known) ** 2)
    taps = smooth(burst.chips * known.conj()) / energy

    # Noise, data and the other taps all disturb a correlation. Shrink the taps that drown in them.
    disturbance = np.mean(abs(burst.chips) ** 2)
    error = disturbance * np.mean(smooth(abs(known) ** 2, WINDOW**2) / energy**2)
    keep = np.maximum(0, 1 - error / np.mean(abs(taps) ** 2, axis=1))
    return modem.ChannelEstimate(keep[:, None] * taps, burst.noise_var, error * keep.sum())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--packets", type=int, default=100)
    packets = parser.parse_args().packets
    receivers: dict[str, dict[str, Any]] = {
        "correlator": {"estimator": correlator},
        "packet_rx": {},
        "genie": {"receiver": "genie"},
    }
    print(f"Lost of {packets} packets on TDL-C, at an SNR of -5, -3 and 10 dB:")
    for name, choice in receivers.items():
        points = modem.packet_error_rate(
            snr_db=[-5, -3, 10],
            packets=packets,
            coding="ldpc-1/2",
            channel={"model": "tdl-c", "delay_spread": 300e-9},
            **choice,
        )
        print(f"{name:>10}", *(f"{point.packets_lost:5}" for point in points))


if __name__ == "__main__":
    main()
