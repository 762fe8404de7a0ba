# SPDX-License-Identifier: GPL-3.0-or-later
"""The cases of `chirpdft bench`. Each times our code and a peer, and yields `Comparison`s.

A peer is what a user would otherwise run: dense algebra (`dense`), or a stock GNU Radio block.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

from . import (
    command,
    detectors,
    equalizer,
    ldpc,
    memory,
    packets,
    real_time,
    sending,
    simulator,
    streams,
)
from .timing import Comparison, Effort, machine

CASES: dict[str, Callable[[Effort], Iterator[Comparison]]] = {
    "lmmse": equalizer.beside_dense,
    "lmmse-single": equalizer.single_symbol,
    "lmmse-scaling": equalizer.scaling,
    "lmmse-peak": equalizer.beside_peak,
    "lmmse-quiet": equalizer.quiet_input,
    "ep": detectors.beside_dense,
    "detectors": detectors.beside_lmmse,
    "ldpc": ldpc.beside_viterbi,
    "channel": streams.channel,
    "flowgraph": streams.link,
    "packet-rx": packets.short_packets,
    "packet-rx-mcs": packets.each_mcs,
    "packet-rx-shared": packets.shared_band,
    "packet-rx-threads": real_time.two_threads,
    "packet-rx-noise": packets.on_noise,
    "packet-rx-quiet": packets.quiet_input,
    "packet-rx-memory": memory.receiver,
    "packet-tx": sending.transmitter,
    "packet-delay": real_time.delay,
    "rx-command": command.receiver,
    "rx-inputs": command.other_inputs,
    "rx-scaling": command.scaling,
    "ber": simulator.beside_dense,
    "ber-workers": simulator.two_workers,
}

__all__ = ["CASES", "Comparison", "Effort", "machine"]
