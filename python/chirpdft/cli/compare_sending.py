# SPDX-License-Identifier: GPL-3.0-or-later
"""`chirpdft compare --to`."""

from __future__ import annotations

import argparse
import dataclasses
import sys

from .. import __version__
from ..compare import markers
from ..compare.campaign import CP_LEN, FFT_LEN, SAMPLES_PER_CHIP, Campaign
from ..compare.schedule import Schedule
from ..compare.sending import Sender
from ..radio import RadioError, is_radio, open_radio
from ..recordings import open_writer, written_paths
from .options import radio as radio_options
from .options.files import check_writable
from .output.compare_report import describe
from .output.live import INTERRUPTED, Live, progress_bar
from .output.outcome import Outcome


def numerology(samp_rate: float) -> dict[str, float]:
    """For a recording's metadata."""
    sizes = {"fft_len": FFT_LEN, "cp_len": CP_LEN, "samples_per_chip": SAMPLES_PER_CHIP}
    return {"samp_rate": samp_rate, **sizes}


def run(args: argparse.Namespace, campaign: Campaign) -> Outcome:
    schedule = Schedule(markers.describe(campaign))  # checked before a radio is opened
    rate, radio, failure = campaign.samp_rate, None, None
    if is_radio(args.to):
        radio = open_radio(args.to, radio_options.read_tuning(args, rate), transmit=True)
        campaign = dataclasses.replace(campaign, radio=radio_options.settings(args.to, radio, args))
        schedule = Schedule(markers.describe(campaign))
    sender, bar = Sender(schedule), progress_bar()
    with Live(lambda: bar("Sending", sender.sent, campaign.packets)) as live:
        if radio:
            try:
                sender.transmit(radio, live.poll)
            except RadioError as error:
                failure = str(error)
                print(f"chirpdft compare: {failure}", file=sys.stderr)
        else:
            for path in written_paths(args.to):
                check_writable({"to": path})
            with open_writer(
                args.to,
                rate=rate,
                frequency=args.freq,
                description="A campaign, for chirpdft compare --from.",
                stdout=args.stdout,
                modem=numerology(rate),
            ) as writer:
                sender.write(writer, live.poll)

    data = {
        "to": args.to,
        "campaign": dataclasses.asdict(campaign),
        "max_doppler": campaign.max_doppler,
        "rounds": sender.sent,
        "samples": sender.sent * schedule.length,
        "seconds": sender.sent * schedule.length / rate,
        "radio": {**radio.describe(), **radio.events()} if radio else None,
        "failure": failure,
        "version": __version__,
    }
    lines = [
        f"{sender.sent:,} rounds, {data['seconds']:.3f} s of signal",
        describe(dataclasses.asdict(campaign)),
    ]
    if radio:
        lines.append(radio_options.describe(radio.describe()))
        if underruns := radio.events()["underruns"]:
            lines.append(f"warning: {underruns:,} underruns, which cut rounds: lower --samp-rate")
    status = 1 if failure else INTERRUPTED if live.interrupted else 0
    return Outcome(data, "\n".join(lines), status, stdout_taken=args.to == "-")
