# SPDX-License-Identifier: GPL-3.0-or-later
"""Running a flowgraph that holds a radio, so that any failure of the radio is an exception.

GNU Radio raises none. If a block's start() throws, top_block.start() waits for ever. If its work()
throws, one thread ends and the others wait. An error code is logged, and tried again without end.
"""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Sequence
from typing import Any

from gnuradio import gr

from .. import _native
from ..flowgraph import POLL_S, raise_first_error
from .console import Console
from .survival import abandon, abort_deferred

#: Seconds allowed for the stream to start, which may include a calibration.
_START_S = 10.0
#: Seconds allowed without a sample: in silence, and after the driver has returned an error code.
_STALL_S, _ERROR_S = 4.0, 1.0
#: Seconds allowed for the samples received to be decoded, and for the driver to stop.
_DRAIN_S, _STOP_S = 3.0, 3.0


class RadioError(RuntimeError):
    """A radio failed while its flowgraph started, ran or stopped."""


class _Stopwatch:
    """Leaves out the time for which the whole process stood still, as after Ctrl-Z."""

    def __init__(self) -> None:
        self._seconds, self._read_at = 0.0, time.monotonic()

    def read(self) -> float:
        now = time.monotonic()
        self._seconds += min(now - self._read_at, 5 * POLL_S)
        self._read_at = now
        return self._seconds


class Stream:
    """The samples that pass between a radio's block and its neighbour."""

    def __init__(self, radio: Any, neighbour: Any, transmit: bool) -> None:
        self.source, self.sink = (neighbour, radio) if transmit else (radio, neighbour)
        self.transmit = transmit
        self._samples, self._still = 0, _Stopwatch()

    def restart(self) -> None:
        self._still = _Stopwatch()

    def has_moved(self) -> bool:
        """The radio is to blame only while it has samples to take, or room for those it gives."""
        written, read = self.source.nitems_written(0), self.sink.nitems_read(0)
        if self.transmit:
            samples, due = read, written > read
        else:
            samples, due = written, written - read < _native.output_buffer_items(self.source) // 2
        if moved := samples != self._samples or not due or self.sink.detail().done():
            self._samples, self._still = samples, _Stopwatch()
        return moved

    def stall(self, code: str | None) -> str | None:
        """The failure, if it has stood still for too long. `code` is the driver's last error."""
        seconds = self._still.read()
        if code and "TIMEOUT" not in code:
            return code if seconds > _ERROR_S else None
        stall = f"it has {'taken' if self.transmit else 'given'} no samples for {_STALL_S:g} s"
        return stall + (f" ({code})" if code else "") if seconds > _STALL_S else None


class Supervisor:
    """One run of `graph`. After a failure, the first of its `streams` is drained if it receives."""

    def __init__(self, graph: gr.top_block, streams: Sequence[Stream]) -> None:
        self._graph, self._streams = graph, streams
        self._console = Console()
        self._started, self._finished = threading.Event(), threading.Event()
        self._aborted = False
        #: An exception from building the flowgraph, which is no fault of the radio's.
        self.error: Exception | None = None

    def run(self, guarded: Sequence[Any], poll: Callable[[], bool | None]) -> None:
        failure = None
        with self._console, abort_deferred(self._on_abort):
            threading.Thread(target=self._start_and_wait, daemon=True).start()
            try:
                failure = self._await_start() or self._watch([self, *guarded], poll)
            finally:
                stopped = self._stop(drain=failure is not None and not self._streams[0].transmit)
                if failure or not stopped or self._console.exception:
                    abandon(self._graph, *self._streams)
        failure = failure or self._exception()
        if not (failure or stopped):
            failure = self._console.error_code or f"its driver has not stopped after {_STOP_S:g} s"
        if failure:
            raise RadioError(f"the radio failed: {failure}")
        raise_first_error([self, *guarded])

    def _start_and_wait(self) -> None:
        try:
            self._graph.start()
            self._started.set()
            gr.top_block_wait_unlocked(self._graph._impl)
        except Exception as error:
            self.error = error
        self._finished.set()

    def _on_abort(self) -> None:
        time.sleep(POLL_S)  # for the console to be read
        self._aborted = True

    def _exception(self) -> str | None:
        return self._console.exception or ("its driver aborted" if self._aborted else None)

    def _await_start(self) -> str | None:
        waited = _Stopwatch()
        while not (self._started.wait(POLL_S) or self.error or self._exception()):
            if waited.read() > _START_S:
                return f"its stream has not started after {_START_S:g} s"
        for stream in self._streams:
            stream.restart()
        return self._exception()

    def _watch(self, guarded: Sequence[Any], poll: Callable[[], bool | None]) -> str | None:
        while not self._finished.wait(POLL_S):
            if failure := self._exception() or self._stall():
                return failure
            if poll() or any(block.error for block in guarded):
                break
        return None

    def _stall(self) -> str | None:
        if not (still := [stream for stream in self._streams if not stream.has_moved()]):
            self._console.error_code = None
        return next(filter(None, (each.stall(self._console.error_code) for each in still)), None)

    def _stop(self, drain: bool) -> bool:
        """Whether every thread has ended."""
        if not self._started.is_set():
            return self._finished.is_set()  # stop() would wait for start()
        if drain:
            self._streams[0].source.detail().set_done(True)
            self._wait(_DRAIN_S)
        self._graph.stop()
        return self._wait(POLL_S if self._aborted else _STOP_S)

    def _wait(self, seconds: float) -> bool:
        waited = _Stopwatch()
        while not self._finished.wait(POLL_S) and waited.read() < seconds:
            pass
        return self._finished.is_set()
