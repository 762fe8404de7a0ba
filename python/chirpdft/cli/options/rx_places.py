# SPDX-License-Identifier: GPL-3.0-or-later
"""Where `rx` listens and where it writes, and the mistakes made in naming them."""

from __future__ import annotations

import argparse
import os
import warnings
from pathlib import Path

from ...radio import is_radio
from ...recordings import written_paths
from ...recordings.names import SIGMF_SUFFIXES, ends_in
from ...recordings.opening import names_a_recording
from .files import check_not_an_input, check_writable
from .radio import DEFAULT_RECORDING, warn_if_like_a_radio


def settle_places(args: argparse.Namespace) -> None:
    """Gives FILE its role, and `source` its default."""
    if args.file is not None:
        setattr(args, _role_of_file(args), args.file)
    if args.source is None:
        args.source = DEFAULT_RECORDING
    if args.output == "":
        warnings.warn("--output is empty, so no file is written", stacklevel=1)
    if not is_radio(args.source):
        warn_if_like_a_radio("--from", args.source)
    warn_if_like_a_radio("--output", args.output or "")


def _role_of_file(args: argparse.Namespace) -> str:
    """Users mean either the recording or the output by it. No guess may overwrite a recording."""
    name = args.file
    if args.source is not None and args.output is not None:
        raise ValueError(f"FILE {name!r} is one too many beside --from and --output")
    if args.source is not None:
        stored = names_a_recording(name) and os.path.isfile(name)
        if stored or ends_in(name, *SIGMF_SUFFIXES) or is_radio(name):
            raise ValueError(f"FILE {name!r} is a second source: give it to --record or --output")
        return "output"
    read = args.output is not None or args.format or args.input_rate or name == "-"
    if read or is_radio(name) or names_a_recording(name):
        return "source"
    if os.path.exists(name):
        raise ValueError(f"FILE {name!r} exists: give it to --from to read, or --output to replace")
    return "output"


def check_outputs(args: argparse.Namespace, inputs: list[Path]) -> None:
    if args.record == "-":
        raise ValueError("record is '-': it must be a file")
    if args.estimates and args.estimates.is_fifo():
        raise ValueError("estimates is a pipe: it must be a file")
    if args.output == "-":
        check_not_an_input("output", Path(f"/dev/fd/{args.stdout}"), inputs)
    paths = {"estimates": args.estimates, "plot": args.plot}
    paths["output"] = None if args.output in (None, "", "-") else Path(args.output)
    paths = {name: path for name, path in paths.items() if path}
    check_writable(paths, inputs)
    for path in written_paths(args.record) if args.record else []:
        check_writable({**paths, "record": path}, inputs)
