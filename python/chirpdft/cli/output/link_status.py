# SPDX-License-Identifier: GPL-3.0-or-later
"""What `link` prints: a line while it runs, and a summary."""

from __future__ import annotations

from typing import Any

from ..options.radio import describe


def _given_up(status: dict[str, Any]) -> int:
    return status["dropped"] + status["expired"] + status["refused"]


def status_line(name: str, status: dict[str, Any]) -> str:
    snr_db, peer_snr_db, delay = status["snr_db"], status["peer_snr_db"], status["delay"]
    if not status["up"]:
        reason = "no peer is heard" if snr_db is None else "the peer is heard, but does not hear us"
        foreign = f"; {status['foreign']:,} frames of another link" * bool(status["foreign"])
        return f"{name} down: {reason}{foreign}"
    here, there = ("?" if each is None else f"{each:.1f}" for each in (snr_db, peer_snr_db))
    return (
        f"{name} up: SNR {here} dB (peer {there}), MCS {status['mcs']}, "
        f"out {status['tx_goodput'] / 1e6:.2f} in {status['rx_goodput'] / 1e6:.2f} Mbit/s, "
        f"resent {status['retransmissions']:,}, given up {_given_up(status):,}"
        + ("" if delay is None else f", delay {1e3 * delay:.0f} ms")
        + f", short of CPU: derated {status['derating_db']:.1f} dB" * bool(status["derating_db"])
    )


def summary(data: dict[str, Any]) -> str:
    lines = [
        status_line(data["tun"], data),
        f"in {data['seconds']:.1f} s: packets offered {data['offered']:,}, acknowledged "
        f"{data['acknowledged']:,}, given up {_given_up(data):,}, received {data['delivered']:,}; "
        f"outages {data['outages']:,}",
    ]
    for verb, radio in (("sent", data["tx_radio"]), ("received", data["rx_radio"])):
        if radio:
            lines.append(f"{verb} at {describe(radio)}")
    if data["hurried_bursts"] or data["dropped_bursts"] or data["unsearched_samples"]:
        lines.append(
            "warning: the CPU cannot keep up: {dropped_bursts:,} bursts were dropped and "
            "{hurried_bursts:,} got fewer passes: raise --threads, or lower --samp-rate".format(
                **data
            )
        )
    if underruns := (data["tx_radio"] or {}).get("underruns"):
        lines.append(f"warning: {underruns:,} underruns: lower --samp-rate")
    return "\n".join(lines)
