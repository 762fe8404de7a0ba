# SPDX-License-Identifier: GPL-3.0-or-later
"""--waveform, for a command that takes several."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from typing import Any

from ... import KINDS
from .parsing import option


class _Gather(argparse.Action):
    def __call__(
        self, parser: Any, args: argparse.Namespace, values: Any, flag: str | None = None
    ) -> None:
        earlier = getattr(args, self.dest) if self.dest in args.given else []
        setattr(args, self.dest, list(dict.fromkeys([*earlier, *values])))
        args.given = args.given | {self.dest}
        args.flags = args.flags | {self.dest: flag}


def add_kinds_option(parser: Any, default: Sequence[str] | None, summary: str) -> None:
    """Adds --waveform KIND... to a parser or a group. The flag may be repeated.

    `args.kind` lists each kind once, in the order given; without the flag it is `default`, as a
    list or None. The help is `summary`, then the default if there is one.
    """
    kinds = None if default is None else [default] if isinstance(default, str) else list(default)
    option(
        parser, "--waveform", kinds, summary, choices=KINDS, dest="kind", nargs="+", action=_Gather
    )
