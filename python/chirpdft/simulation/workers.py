# SPDX-License-Identifier: GPL-3.0-or-later
"""Where a simulation's pieces run: here, in local processes, or on a Dask cluster."""

from __future__ import annotations

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from typing import Any, Self

from .._checks import instance, integer
from .cluster import Cluster


def _start_worker() -> None:
    """Ctrl-C is the parent's to handle; a worker ends when its parent does, however that is."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.set_wakeup_fd(-1)  # or the parent would take a worker's signals for its own

    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=follow_parent, daemon=True).start()


class Workers:
    """A context manager for `workers` processes (all cores by default) or a Dask `scheduler`."""

    def __init__(self, workers: int | None = None, scheduler: str | None = None) -> None:
        cores = len(os.sched_getaffinity(0))
        self._count = (
            cores if workers is None else integer("workers", workers, 1, max(64, 4 * cores))
        )
        self._cluster: Cluster | None = None
        self._executor: Executor | None = None
        if scheduler is not None:
            self._cluster = Cluster(instance("scheduler", scheduler, str))
        elif self._count > 1:
            # Forked workers start at once, and the caller's script needs no __main__ guard.
            self._executor = ProcessPoolExecutor(
                self._count, multiprocessing.get_context("fork"), _start_worker
            )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._cluster is not None:
            self._cluster.close()
        elif self._executor is not None:
            self._executor.shutdown(cancel_futures=True)

    def capacity(self) -> int:
        """How many pieces in flight keep every worker busy."""
        if self._cluster is not None:
            return 2 * max(1, self._cluster.threads)
        return 2 * self._count if self._executor else 1

    def submit(self, function: Callable[..., Any], *args: Any) -> Future[Any]:
        if self._cluster is not None:
            return self._cluster.submit(function, *args)
        if self._executor is not None:
            return self._executor.submit(function, *args)
        done: Future[Any] = Future()
        done.set_result(function(*args))
        return done
