# SPDX-License-Identifier: GPL-3.0-or-later
"""The error rates that `ber`, `per` and `compare` stored, in one form and with the paper's Eb."""

from __future__ import annotations

import dataclasses
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from .. import KINDS, Waveform, compare
from .._checks import instance, number
from .._kernels import WaveformWarning
from ..modem import Frame, packet_sweep
from ..modem.data_energy import snr_over_paper_ebn0_db, stock_snr_over_paper_ebn0_db
from ..modem.error_rate import make_trial
from ..simulation import store, sweep, sweep_set
from ..simulation.link import snr_over_ebn0_db
from .options.channel import describe_channel
from .output.per_report import describe_air

Json = dict[str, Any]


class Rate(NamedTuple):
    """A measured point, with its 95% interval."""

    ebn0_db: float
    snr_db: float
    rate: float
    ci_low: float
    ci_high: float


@dataclasses.dataclass(frozen=True)
class SavedCurve:
    #: The one that measured it.
    command: str
    #: "ber" or "per".
    quantity: str
    #: None for the stock OFDM modem.
    waveform: str | None
    #: For a legend: what it is, and phrases that other curves may share.
    name: str
    conditions: list[str]
    #: By rising level. Points that were not measured are left out.
    points: list[Rate]
    #: Whether Eb/N0 refers to the peak power, not the mean.
    peak: bool = False

    def __post_init__(self) -> None:
        if self.waveform is not None and self.waveform not in KINDS:
            raise ValueError(f"waveform is {self.waveform!r:.60}")
        for phrase in (self.name, *self.conditions):
            instance("a label", phrase, str)


def results_file(path: Path) -> Path:
    """`path`, or the results in a folder that `compare` wrote."""
    return path / compare.JSON_FILE if path.is_dir() else path


def read_curves(path: Path) -> list[SavedCurve]:
    """From a --save file or from --json output, in UTF-8, -16 or -32. Some may have no points."""
    readers = (
        (sweep.HEADER, _of_ber),
        (sweep_set.HEADER, _of_several_bers),
        (packet_sweep.HEADER, _of_per),
        (compare.HEADER, _of_compare),
    )
    try:
        with (
            store.reading(path, *(header for header, _ in readers)) as saved,
            warnings.catch_warnings(action="ignore", category=WaveformWarning),
        ):
            read = next(read for header, read in readers if header["format"] == saved["format"])
            return list(read(saved))
    except OSError as error:
        raise ValueError(f"{str(path)!r}: {error.strerror}") from None
    except ValueError as error:
        raise ValueError(f"{str(path)!r}: {error}") from None


def _of_ber(saved: Json) -> Iterator[SavedCurve]:
    link = saved["parameters"]["link"]
    waveform = Waveform(**link["waveform"])
    shift = snr_over_ebn0_db(waveform, link["modulation"])
    conditions = [
        f"N {waveform.fft_len}",
        f"SF {waveform.sf}",
        link["modulation"],
        link["detector"],
        *_own_parameters(waveform),
        *(f"{link[name]} {name}" for name in ("users", "antennas") if link[name] > 1),
        _channel(link["channel"]),
        *_amplifier(link["amplifier"]),
    ]
    points = _rates(
        (p["ebn0_db"], p["ebn0_db"] + shift, p["ber"], p["ci_low"], p["ci_high"])
        for p in saved["points"]
        if p["draws"]
    )
    yield SavedCurve("ber", "ber", waveform.kind, waveform.kind, conditions, points)


def _of_several_bers(saved: Json) -> Iterator[SavedCurve]:
    for curve in saved["curves"]:
        yield from _of_ber(curve)


def _of_per(saved: Json) -> Iterator[SavedCurve]:
    for curve in saved["curves"]:
        length, given = curve["packet_bytes"], curve["frame"]
        make_trial(curve["receiver"], length, given, {}, None, 0)  # checks them
        if curve["receiver"] == "ofdm_rx":
            kind, shift = None, stock_snr_over_paper_ebn0_db(length)
            conditions = ["qpsk", "code none"]
        else:
            frame = Frame(length, **given)
            kind, shift = frame.waveform.kind, snr_over_paper_ebn0_db(frame)
            conditions = [
                curve["receiver"],
                *([f"MCS {given['mcs']}"] if "mcs" in given else []),
                f"SF {frame.waveform.sf}",
                frame.header["modulation"],
                f"code {frame.header['coding']}",
                *["no chirp"] * (kind == "chirped" and given.get("chirp_rate") == 0),
                *describe_air(curve),
            ]
        conditions += [f"{length} bytes", _channel(curve["channel"])]
        points = _rates(
            (p["snr_db"] - shift, p["snr_db"], p["per"], p["ci_low"], p["ci_high"])
            for p in curve["points"]
            if p["packets"] and not p["skipped"]
        )
        yield SavedCurve("per", "per", kind, kind or "stock ofdm_rx", conditions, points)


def _of_compare(saved: Json) -> Iterator[SavedCurve]:
    campaign = saved["campaign"]
    peak = campaign["equal"] == "peak"
    fading = campaign["channel"]
    path = [_channel(fading) if fading else "no added fading", *_amplifier(campaign["amplifier"])]
    for quantity, code, keys in (
        ("ber", [], ("snr_db", "ber", "ci_low", "ci_high")),
        ("per", [f"code {campaign['coding']}"], ("coded_snr_db", "per", "per_low", "per_high")),
    ):
        conditions = [campaign["modulation"], *code, *path]
        for curve in saved["curves"]:
            points = _rates(
                [p[key] for key in ("ebn0_db", *keys)]
                for p in curve["points"]
                if p["packets"] and p[quantity] is not None
            )
            yield SavedCurve(
                "compare", quantity, curve["waveform"], curve["label"], conditions, points, peak
            )


def _rates(rows: Iterable[Any]) -> list[Rate]:
    rates = []
    for ebn0_db, snr_db, *shares in rows:
        levels = (round(number("a level", level, -1e3, 1e3), 9) for level in (ebn0_db, snr_db))
        rate, low, high = (number("an error rate", share, 0, 1) for share in shares)
        rates.append(Rate._make([*levels, rate, min(low, rate), max(high, rate)]))
    return sorted(rates)


def _own_parameters(waveform: Waveform) -> list[str]:
    """Those that are not the kind's default."""
    usual = Waveform(waveform.kind, waveform.fft_len, waveform.dft_len, waveform.cp_len).parameters
    return [
        f"{name} {value:g}" if isinstance(value, float) else f"{name} {value}"
        for name, value in waveform.parameters.items()
        if value != usual[name]
    ]


def _channel(given: Json) -> str:
    """A sweep saved from Python holds only the keywords that it was given."""
    model = given.get("model") or ("explicit" if given.get("gains") else "paper")
    channel = {"delay_spread": 100e-9, "paths": 3, **given, "model": model}
    paths = f", {channel['paths']} paths" * (model == "paper")
    return f"channel {describe_channel(channel)}{paths}"


def _amplifier(given: Json | None) -> list[str]:
    if not given:
        return []
    if given.get("backoff_db") is not None:
        return [f"Rapp amplifier, back-off {given['backoff_db']:g} dB"]
    if given.get("clip_ratio") is not None:
        return [f"clipped at {given['clip_ratio']:g} times the RMS"]
    return ["amplifier"]
