# SPDX-License-Identifier: GPL-3.0-or-later
"""Pass a recording or a pipe through a channel and a radio's impairments.

In order: amplifier, channel, delay, clock offset, frequency offset, level, noise, tone, gain, DC.
"""

from __future__ import annotations

import argparse
import cmath
import math
from collections.abc import Iterator
from pathlib import Path

from .. import Amplifier, Channel, __version__
from .._checks import Complex, number
from ..dsp.signal_power import measure_power
from ..emulator import Impairments
from ..emulator.levels import Levels
from ..recordings import Reader, Writer, convert, open_writer, written_paths
from ..simulation.doppler import max_doppler
from .channel_signal import Signal
from .options.channel import (
    add_amplifier_options,
    add_channel_options,
    add_noise_options,
    describe_channel,
    read_amplifier,
    read_channel,
)
from .options.files import check_not_an_input, check_writable
from .options.frame import add_frame_options
from .options.modem import add_numerology_options
from .options.parsing import option, warn_ignored
from .options.quantities import DECIBELS, SECONDS, count, quantity
from .options.recording import add_reader_options, open_source
from .output.outcome import Outcome

_BOUNDS = {
    "snr_db": (-100, 200),
    "ebn0_db": (-100, 200),
    "tone_db": (-200, 100),
    "gain_db": (-200, 200),
    "backoff_db": (-100, 100),
    "clip_ratio": (1e-3, 1e3),
    "signal_power": (1e-20, 1e20),
    "ppm": (-1e5, 1e5),
    "delay": (0, 1e9),
}
_RELATIVE_TO_POWER = ("snr_db", "ebn0_db", "tone", "clip_ratio", "backoff_db")


def _complex(text: str) -> complex:
    try:
        value = complex(text)
    except ValueError:
        value = cmath.nan
    if not abs(value) < 1e20:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number such as 0.1 or 0.1-0.05j")
    return value


def _schedule(text: str) -> list[tuple[float, float]]:
    points = [part.split(":") for part in text.split(",")]
    if any(len(point) != 2 for point in points):
        raise argparse.ArgumentTypeError(f"{text!r} is not seconds:dB pairs, as in 0:0,4:-25,8:0")
    return [(quantity(time, SECONDS), quantity(level, DECIBELS)) for time, level in points]


def add_options(parser: argparse.ArgumentParser) -> None:
    option(parser, "--from", "-", "a recording, or - for stdin", dest="source", metavar="SOURCE")
    option(parser, "--to", "-", "a recording, or - for stdout", dest="sink", metavar="SINK")
    add_reader_options(parser)
    rate = "samples a second of the output [the recording's own; 7.68M for a pipe]"
    group = add_numerology_options(parser, rate)
    group.description = (
        "For the band and --ebn0. A recording's own takes the place of the defaults."
    )
    group = add_channel_options(parser, carrier="the recording's")
    option(group, "--redraw-len", 0, "samples between draws; 0 is one for ever", type=count)
    level = "the signal's level as seconds:dB, such as 0:0,4:-25,8:0, repeated [constant]"
    option(group, "--level", None, level, type=_schedule)
    group = parser.add_argument_group("noise", "None by default. Eb counts a whole burst.")
    add_noise_options(group, None)
    add_frame_options(group, "as given to tx, for --ebn0")
    option(group, "--signal-power", None, "mean |x|^2 within a burst [measured]", type=quantity)
    add_amplifier_options(parser)
    _add_radio_options(parser.add_argument_group("radio"))


def _add_radio_options(group: argparse._ArgumentGroup) -> None:
    option(group, "--delay", 0.0, "in samples, whole or not", type=quantity)
    option(group, "--ppm", 0.0, "by which the sender's sample clock is fast", type=quantity)
    option(group, "--freq-offset", 0.0, "in Hz", type=quantity)
    option(group, "--tone", None, "an interferer's frequency in Hz [none]", type=quantity)
    option(group, "--tone-db", 0.0, "its power over the signal's", type=quantity)
    option(group, "--gain-db", 0.0, "of signal, noise and tone", type=quantity)
    option(group, "--dc", 0, "added to every sample, as 0.1 or 0.1-0.05j", type=_complex)


def run(args: argparse.Namespace) -> Outcome:
    with open_source(args, args.source) as reader:
        rate = args.samp_rate or reader.rate
        _check(args, rate, reader)
        _warn_of_unused(args)
        centre = reader.frequency if args.freq is None else args.freq
        channel = read_channel(args, centre and centre + args.offset_hz)
        signal = Signal(args, reader, rate)
        fading = Channel(
            **channel,
            samp_rate=rate,
            samples_per_chip=signal.path_spacing(),
            redraw_len=args.redraw_len,
            seed=args.seed,
        )
        noise_ratio = signal.noise_over_signal()
        power, chunks = _power(args, convert(reader.chunks(), reader.rate, rate, args.offset_hz))
        noise_var = noise_ratio * (power or 0)
        impairments = _impairments(args, rate, fading, power or 0, noise_var)
        description = f"Through chirpdft channel: {args.model}, seed {args.seed}."
        with open_writer(
            args.sink,
            rate=rate,
            frequency=args.freq and args.freq + args.offset_hz,
            description=description,
            stdout=args.stdout,
            modem=reader.modem and {"samp_rate": reader.rate, **reader.modem},
        ) as sink:
            _carry_metadata(args, reader, sink, impairments, rate / reader.rate)
            for chunk in impairments.apply(chunks):
                sink.write(chunk)

    snr_db = 10 * math.log10(signal.samples_per_chip / noise_ratio) if noise_ratio else None
    data = {
        "samples": sink.samples,
        "samp_rate": rate,
        "signal_power": power,
        "noise_var": noise_var,
        "snr_db": snr_db,
        "ebn0_db": args.ebn0_db,
        "channel": {**channel, "redraw_len": args.redraw_len},
        "level": args.level,
        "max_doppler": max_doppler(channel),
        "seed": args.seed,
        "version": __version__,
    }
    noise = "no noise" if snr_db is None else f"SNR {snr_db:.1f} dB for signal power {power:.3g}"
    text = f"{sink.samples:,} samples at {rate / 1e6:g} Msps: "
    text += f"channel {describe_channel(channel)}, {noise}"
    return Outcome(data, text, stdout_taken=args.sink == "-")


def _check(args: argparse.Namespace, rate: float, reader: Reader) -> None:
    in_band = (-rate / 2, rate / 2)
    for name, bounds in {**_BOUNDS, "freq_offset": in_band, "tone": in_band}.items():
        if getattr(args, name) is not None:
            number(name, getattr(args, name), *bounds)
    if args.level:
        Levels(args.level, rate)
    if args.sink == "-":
        check_not_an_input("sink", Path(f"/dev/fd/{args.stdout}"), reader.paths)
    for path in written_paths(args.sink):
        check_writable({"sink": path}, reader.paths)


def _warn_of_unused(args: argparse.Namespace) -> None:
    if args.tone is None:
        warn_ignored(args, ["tone_db"], "it is for --tone")
    if all(getattr(args, name) is None for name in _RELATIVE_TO_POWER):
        warn_ignored(args, ["signal_power"], "it is for noise, a tone or an amplifier")
    if args.model == "awgn":
        warn_ignored(args, ["redraw_len"], "--channel awgn does not fade")
        if args.snr_db is None and args.ebn0_db is None:
            warn_ignored(args, ["seed"], "with no fading and no noise, nothing is random")


def _power(
    args: argparse.Namespace, chunks: Iterator[Complex]
) -> tuple[float | None, Iterator[Complex]]:
    """Measuring holds samples back, so it is done only if something depends on it."""
    if args.signal_power or all(getattr(args, name) is None for name in _RELATIVE_TO_POWER):
        return args.signal_power, chunks
    power, chunks = measure_power(chunks)
    if not power:
        raise ValueError(f"source {args.source!r} is empty or silent: give --signal-power")
    return power, chunks


def _impairments(
    args: argparse.Namespace, rate: float, fading: Channel, power: float, noise_var: float
) -> Impairments:
    amplifier = read_amplifier(args)
    return Impairments(
        amplifier=Amplifier(**amplifier, input_power=power) if amplifier else None,
        fading=fading,
        delay=args.delay,
        ppm=args.ppm,
        freq_offset=args.freq_offset / rate,
        levels=args.level and Levels(args.level, rate),
        noise=Channel("awgn", noise_var=noise_var, seed=args.seed) if noise_var else None,
        tone_frequency=(args.tone or 0) / rate,
        tone_amplitude=0 if args.tone is None else math.sqrt(power) * 10 ** (args.tone_db / 20),
        gain=10 ** (args.gain_db / 20),
        dc=args.dc,
    )


def _carry_metadata(
    args: argparse.Namespace, reader: Reader, sink: Writer, impairments: Impairments, scale: float
) -> None:
    """Captures and annotations move with their samples; an annotation grows by its echoes."""

    def moved(sample: int) -> int:
        return math.floor(impairments.arrival(sample * scale))

    for start, frequency, global_index, datetime, _ in reader.captures:
        lead = 0 if start else moved(0)  # the first capture takes in the delay's silence
        frequency = args.freq or frequency
        sink.new_capture(
            moved(start) - lead,
            frequency=None if frequency is None else frequency + args.offset_hz,
            global_index=None if global_index is None else moved(global_index) - lead,
            datetime=datetime,
        )
    for start, length, label in reader.annotations:
        if length is not None:
            end = impairments.arrival((start + length) * scale + impairments.echo_len)
            length = math.ceil(end) - moved(start)
        sink.annotate(moved(start), length, label)
