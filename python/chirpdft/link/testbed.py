# SPDX-License-Identifier: GPL-3.0-or-later
"""Two ends of a link in network namespaces of their own, joined only by pipes:

near: chirpdft link --> chirpdft channel --> far: chirpdft link
                    <-- chirpdft channel <--
"""

from __future__ import annotations

import contextlib
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from .namespace import Namespace, spawn

CHIRPDFT = (sys.executable, "-m", "gnuradio.chirpdft")
_PATIENCE_S, _POLL_S = 60, 0.03


class End:
    """`name`.out and `name`.in are its FIFOs, in `folder`."""

    def __init__(self, stack: contextlib.ExitStack, folder: Path, name: str, address: str) -> None:
        self.name, self.address, self._folder = name, address, folder
        self.spawn = Namespace(stack).spawn
        self.sink, self.source = folder / f"{name}.out", folder / f"{name}.in"
        self._log = folder / f"{name}.jsonl"
        self._statuses: list[dict[str, Any]] = []
        self._read = 0
        for fifo in (self.sink, self.source):
            os.mkfifo(fifo)
            stack.callback(os.close, os.open(fifo, os.O_RDWR))  # so a channel outlives a link

    def start(self, *options: object, **more: Any) -> subprocess.Popen[str]:
        """Starts `chirpdft link`, with a new log. `options` must give --to and --from."""
        self._log.write_bytes(b"")
        self._statuses, self._read = [], 0
        own = ("--address", f"{self.address}/24", "--log", self._log)
        return self.spawn(*CHIRPDFT, "link", *own, *options, cwd=self._folder, **more)

    def statuses(self) -> list[dict[str, Any]]:
        """All that it has logged."""
        with self._log.open("rb") as log:
            log.seek(self._read)
            lines = [line for line in log if line.endswith(b"\n")]
        self._read += sum(map(len, lines))
        self._statuses += map(json.loads, lines)
        return self._statuses

    def status(self) -> dict[str, Any]:
        """The latest, which is empty before the first."""
        return statuses[-1] if (statuses := self.statuses()) else {}


class Testbed:
    """All of it, and its folder, ends with `stack`."""

    def __init__(self, stack: contextlib.ExitStack, samp_rate: float) -> None:
        self._stack, self.samp_rate = stack, samp_rate
        self.folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="chirpdft")))
        self.near = End(stack, self.folder, "near", "192.0.2.1")
        self.far = End(stack, self.folder, "far", "192.0.2.2")
        self.ends = (self.near, self.far)
        #: The processes that must keep running, by name.
        self.vital: dict[str, subprocess.Popen[str]] = {}

    def start_link(self, end: End, *options: object) -> None:
        places = ("--to", end.sink, "--from", end.source, "--samp-rate", self.samp_rate)
        self.vital[f"the {end.name} link"] = end.start(*places, *options)

    def start_channels(self, options: Sequence[object], seed: int = 0) -> None:
        for index, (sender, receiver) in enumerate((self.ends, self.ends[::-1])):
            places = ("--from", sender.sink, "--to", receiver.source, "--samp-rate", self.samp_rate)
            command = (*CHIRPDFT, "channel", *places, *options, "--seed", 2 * seed + index)
            self.vital[f"the channel from {sender.name}"] = spawn(self._stack, command)

    def is_up(self) -> bool:
        return all(end.status().get("up") for end in self.ends)

    def wait(
        self, what: str, condition: Callable[[], object], seconds: float = _PATIENCE_S
    ) -> None:
        """Raises RuntimeError if `what` does not happen in time, or a vital process ends."""
        deadline = time.monotonic() + seconds
        while not condition():
            for name, process in self.vital.items():
                if process.poll() is not None:
                    lines = process.communicate()[1].splitlines() or [
                        f"status {process.returncode}"
                    ]
                    raise RuntimeError(f"{name} has ended: {lines[-1]}")
            if time.monotonic() > deadline:
                raise RuntimeError(f"waited {seconds:g} s in vain for {what}")
            time.sleep(_POLL_S)
