# SPDX-License-Identifier: GPL-3.0-or-later
"""`chirpdft compare --from`, and `chirpdft compare` with both ends."""

from __future__ import annotations

import argparse
import contextlib
import functools
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from ..compare import JSON_FILE, markers, results, simulated
from ..compare.campaign import Campaign
from ..compare.curve import Json
from ..compare.listening import Listener
from ..compare.locator import Locator
from ..compare.measurement import Measurement
from ..compare.schedule import Schedule
from ..compare.sending import Sender
from ..radio import is_radio, open_radio
from ..recordings import convert, open_writer, written_paths
from ..simulation import Workers, store
from ..transfer.receiving.sample_meter import SampleMeter
from .compare_sending import numerology
from .options import radio as radio_options
from .options.files import check_writable, output_folder
from .options.parsing import warn
from .options.recording import open_source
from .options.workers import open_workers
from .output import compare_report
from .output.live import INTERRUPTED, Live, progress_bar
from .output.outcome import Outcome

_RADIO_TIMEOUT_S = 60
_SAVE_S = 2


class _Source(NamedTuple):
    meter: SampleMeter
    #: Takes the `poll` and `carry_on` of `Listener.listen`.
    feed: Callable[[Listener, Callable[[], bool], Callable[[], None]], None]
    radio: dict[str, Any] | None = None


def _emulation(campaign: Campaign) -> _Source:
    rounds = Sender(Schedule(markers.describe(campaign))).rounds()
    meter = SampleMeter(campaign.samp_rate, None)
    return _Source(meter, lambda listener, poll, _: listener.read(rounds, poll))


def _recording(args: argparse.Namespace, rate: float, stack: contextlib.ExitStack) -> _Source:
    args.samp_rate, given = rate, args.samp_rate
    reader = stack.enter_context(open_source(args, args.source))
    if given is None:  # `rx --record` and SDR programs write at the rate of the radio
        rate = (reader.modem or {}).get("samp_rate", reader.rate)
    chunks = convert(reader.chunks(), reader.rate, rate, args.offset_hz)
    meter = SampleMeter(rate, reader.full_scale if rate == reader.rate else None)
    return _Source(meter, lambda listener, poll, _: listener.read(chunks, poll))


def _radio(
    args: argparse.Namespace, rate: float, folder: Path, stack: contextlib.ExitStack
) -> _Source:
    if args.record == "-":
        raise ValueError("record is '-': it must be a file")
    for path in written_paths(args.record) if args.record else []:
        check_writable({"record": path})
    if args.agc:
        warn("--agc changes the gain between the bursts, which spoils the calibration")
    radio = open_radio(args.source, radio_options.read_tuning(args, rate), transmit=False)
    writer = args.record and stack.enter_context(
        open_writer(
            args.record,
            rate=radio.samp_rate,
            frequency=radio.freq,
            description="chirpdft compare",
            modem=numerology(radio.samp_rate),
        )
    )
    return _Source(
        SampleMeter(radio.samp_rate, 1.0),
        lambda listener, poll, carry_on: listener.listen(radio, writer, folder, poll, carry_on),
        radio_options.settings(args.source, radio, args),
    )


def _measure(listener: Listener, source: _Source, gather: Callable[[], Json], folder: Path) -> None:
    """The JSON file is kept current, in case the process is killed."""
    locator, bar, saved_at = listener.locator, progress_bar(), time.monotonic()

    def status() -> str:
        if not locator.schedule:
            return f"Waiting for a campaign: {listener.meter.seconds:.0f} s of signal"
        return bar("Measuring", listener.measurement.rounds, locator.expected)

    def poll() -> bool:
        nonlocal saved_at
        if time.monotonic() > saved_at + _SAVE_S and listener.measurement.rounds:
            store.write(folder / JSON_FILE, gather())
            saved_at = time.monotonic()
        return live.poll()

    def carry_on() -> None:
        stack.close()  # which wipes the status, before the note
        stack.enter_context(live).interrupted = False
        if waiting := locator.placed - listener.measurement.rounds:
            note = f"measuring {waiting:,} waiting rounds; Ctrl-C again keeps only {JSON_FILE}"
            print(f"chirpdft compare: {note}", file=sys.stderr)

    with contextlib.ExitStack() as stack:
        live: Live = stack.enter_context(Live(status))
        source.feed(listener, poll, carry_on)


def _simulate(choice: str, campaign: Campaign, data: Json, workers: Workers) -> bool:
    """Returns whether it was interrupted."""
    add_loss = functools.partial(simulated.add_loss, first_round=data["rounds"]["before_joining"])
    every: list[Callable[..., None]] = [simulated.add_ber, add_loss]
    steps = every[: ("none", "ber", "all").index(choice)]
    curves, bar = data["curves"], progress_bar()

    def done() -> int:
        rates = (c["points"][0].get("simulated", {}) for c in curves if c["points"])
        return sum(("ber" in each) + ("per" in each) for each in rates)

    def progress(_: object) -> None:
        if live.poll():
            raise KeyboardInterrupt

    with (
        Live(lambda: bar("Simulating", done(), len(steps) * len(curves))) as live,
        contextlib.suppress(KeyboardInterrupt),
    ):
        for step in steps:
            step(campaign, curves, workers, progress)
    return live.interrupted


def run(args: argparse.Namespace, rate: float, emulated: Campaign | None) -> Outcome:
    on_radio = is_radio(args.source or "")
    timeout = _RADIO_TIMEOUT_S * on_radio if args.timeout is None else args.timeout
    folder = args.out or compare_report.unused_folder()
    with contextlib.ExitStack() as stack:
        workers = stack.enter_context(open_workers(args))
        measurement = Measurement(args.ebn0_db, workers, 0 if emulated else args.max_doppler or 0)
        if emulated:
            source = _emulation(emulated)
        elif on_radio:
            source = _radio(args, rate, folder, stack)
        else:
            source = _recording(args, rate, stack)
        locator = Locator(None if emulated else args.packets or None)
        listener = Listener(locator, measurement, source.meter, timeout)
        output_folder("out", folder)
        for name in compare_report.FILES:
            check_writable({"out": folder / name})
        gather = functools.partial(results.gather, listener, args.source, source.radio)
        _measure(listener, source, gather, folder)

        data, interrupted = gather(), listener.ended_by == "interrupt"
        if locator.schedule and data["curves"]:
            store.write(folder / JSON_FILE, data)
            choice = "ber" if interrupted and args.simulate == "all" else args.simulate
            try:
                interrupted |= _simulate(choice, locator.schedule.campaign, data, workers)
            except (RuntimeError, ValueError) as error:
                data["warnings"].append(f"some simulated curves are missing: {error}")
            compare_report.write_folder(data, folder)

    for warning in data["warnings"]:
        warn(warning)
    if not (data["curves"] or interrupted or data["failure"]):
        data["failure"] = _why_nothing(listener)
    if data["failure"]:
        print(f"chirpdft compare: {data['failure']}", file=sys.stderr)
    status = 1 if data["failure"] else INTERRUPTED if interrupted else 0
    return Outcome(data, compare_report.as_text(data, folder), status)


def _why_nothing(listener: Listener) -> str:
    if listener.locator.schedule:
        return "the campaign was heard, but no whole round of it"
    return (
        f"no campaign in {listener.meter.seconds:.3g} s of signal: it must come from "
        f"`compare --to`, and --samp-rate, here {listener.meter.samp_rate / 1e6:g}M, must be the "
        "sender's. `chirpdft tx` and `rx` diagnose a link"
    )
