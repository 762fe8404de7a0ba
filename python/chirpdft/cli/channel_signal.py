# SPDX-License-Identifier: GPL-3.0-or-later
"""What `channel` knows of the signal that it passes: its band, and its bursts' length."""

from __future__ import annotations

import argparse
import math
from typing import Any

from .._checks import integer
from ..modem import Frame
from ..modem.payload_limit import most_bytes
from ..recordings import Reader
from ..transfer.piece import HEADER_BYTES
from .options.frame import FRAME_OPTIONS, read_frame
from .options.parsing import warn, warn_ignored

_OF_A_BURST = (*FRAME_OPTIONS, "fft_len", "sf", "cp_len", "pilot_spacing")


class Signal:
    """From the options that were given, else the recording's numerology, else the defaults."""

    def __init__(self, args: argparse.Namespace, reader: Reader, rate: float) -> None:
        stated: dict[str, Any] = dict(reader.modem or {})
        if "dft_len" in stated:
            stated["sf"] = stated.get("fft_len", args.fft_len) // stated["dft_len"]
        if "samples_per_chip" in stated:  # the output need not be at the modem's own rate
            stated["samples_per_chip"] *= rate / stated.get("samp_rate", reader.rate)
        self._args = argparse.Namespace(**vars(args))
        for name in ("samples_per_chip", "fft_len", "sf", "cp_len", "pilot_spacing"):
            if name in stated and name not in args.given:
                setattr(self._args, name, stated[name])
            elif name in stated and not math.isclose(given := getattr(args, name), stated[name]):
                warn(f"{args.flags[name]} is {given}, but the recording's is {stated[name]:g}")
        warn_ignored(args, ["chirp_rate"], "neither fading nor noise depends on the chirp")
        if args.ebn0_db is None:
            warn_ignored(args, _OF_A_BURST, "it is for --ebn0")
        #: At the output's rate, where it need not be whole.
        self.samples_per_chip: float = self._args.samples_per_chip

    def path_spacing(self) -> int:
        """The `samples_per_chip` of a `Channel`, which must be whole."""
        if "samples_per_chip" in self._args.given:
            return self._args.samples_per_chip
        whole = min(max(round(self.samples_per_chip), 1), 64)
        if self._args.model == "paper" and not math.isclose(whole, self.samples_per_chip):
            warn(
                f"a chip is {self.samples_per_chip:.3g} samples at this rate, but the paths are "
                f"{whole} apart: give a --samp-rate that is a multiple of the chip rate"
            )
        return whole

    def noise_over_signal(self) -> float:
        """The variance of a noise sample, for a signal of unit power."""
        args = self._args
        if args.snr_db is not None:
            return self.samples_per_chip / 10 ** (args.snr_db / 10)
        if args.ebn0_db is None:
            return 0.0
        # A burst is the same number of chips at any rate.
        frame = read_frame(
            argparse.Namespace(**vars(args) | {"samples_per_chip": 2, "chirp_rate": None})
        )
        packet_bytes = integer(
            "packet_bytes", args.packet_bytes, 1, most_bytes(frame) - HEADER_BYTES
        )
        chips = Frame(HEADER_BYTES + packet_bytes, **frame).num_samples / 2
        burst_len = chips * self.samples_per_chip
        return burst_len / (8 * packet_bytes) / 10 ** (args.ebn0_db / 10)
