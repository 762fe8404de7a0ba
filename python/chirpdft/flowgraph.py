# SPDX-License-Identifier: GPL-3.0-or-later
"""Running flowgraphs whose Python blocks can fail."""

from __future__ import annotations

import threading
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from gnuradio import gr
from numpy.typing import NDArray

WORK_DONE = -1
POLL_S = 0.1


class GuardedBlock(gr.sync_block):
    """A Python block whose exception stops the flowgraph and reaches the caller of `run`.

    Left to the scheduler, it would be printed, and the run would hang or seem to succeed.
    """

    error: Exception | None = None

    def process(self, inputs: Any, outputs: Any) -> int:
        raise NotImplementedError

    def work(self, inputs: Any, outputs: Any) -> int:
        try:
            return self.process(inputs, outputs)
        except Exception as error:
            self.error = error
            return WORK_DONE


class ArraySource(GuardedBlock):
    """An array as a stream. (Vector Source takes a list, an element at a time.)"""

    def __init__(self, values: NDArray[Any]) -> None:
        super().__init__("array_source", None, [values.dtype.type])
        self.set_min_output_buffer(0, 1 << 17)
        self._rest = values

    def process(self, inputs: Any, outputs: Any) -> int:
        piece, self._rest = np.split(self._rest, [len(outputs[0])])
        outputs[0][: len(piece)] = piece
        return len(piece) or WORK_DONE


class ArraySink(GuardedBlock):
    """Fills an array from a stream."""

    def __init__(self, values: NDArray[Any]) -> None:
        super().__init__("array_sink", [values.dtype.type], None)
        self.values, self._count = values, 0

    def process(self, inputs: Any, outputs: Any) -> int:
        self.values[self._count : self._count + len(inputs[0])] = inputs[0]
        self._count += len(inputs[0])
        return len(inputs[0])


def run(
    graph: gr.top_block,
    guarded: Sequence[Any] = (),
    poll: Callable[[], bool | None] = lambda: False,
) -> None:
    """Run until the flowgraph ends or `poll` returns True; it is called ten times a second.

    It raises the `error` of any block in `guarded`.
    Unlike `top_block.run`, this lets Ctrl-C through, after stopping the flowgraph.
    A flowgraph with a radio needs `Radio.run` instead.
    """
    graph.start()
    finished = threading.Event()

    def wait() -> None:
        gr.top_block_wait_unlocked(graph._impl)
        finished.set()

    threading.Thread(target=wait, daemon=True).start()
    try:
        while not (finished.wait(POLL_S) or poll() or any(block.error for block in guarded)):
            pass
    finally:
        graph.stop()
        finished.wait()
    raise_first_error(guarded)


def raise_first_error(guarded: Sequence[Any]) -> None:
    for block in guarded:
        if block.error:
            raise block.error
