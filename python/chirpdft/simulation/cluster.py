# SPDX-License-Identifier: GPL-3.0-or-later
"""Work on a Dask cluster, whose scheduler and workers may be missing, or go away."""

from __future__ import annotations

import asyncio
import contextlib
import logging
import pickle
import time
import warnings
from collections.abc import Callable
from concurrent import futures
from typing import Any

_CONNECT_SECONDS = 10
_ANSWER_SECONDS = 30
_CLOSE_SECONDS = 3
_POLL_SECONDS = 0.5
_DASK_LOG = logging.getLogger("distributed")


class _Call:
    """Unpickling it makes the call. So only workers import this module, not the scheduler, and a
    worker that cannot fails its task with an ordinary ImportError.
    """

    def __init__(self, function: Callable[..., Any], args: tuple[Any, ...]) -> None:
        self._call = function, args

    def __reduce__(self) -> tuple[Any, ...]:
        return self._call


class Cluster:
    """Any fault of the cluster's reaches the futures as a RuntimeError that says where it lies.

    With no workers it warns and waits, since a batch queue or an adaptive cluster may yet start
    some. The coroutines run on the thread of Dask's client.
    """

    def __init__(self, address: str) -> None:
        self._address = address
        self._client = _connect(address)
        # At INFO, its default level, Dask logs a traceback for a lost connection; we report that.
        self._log_level = _DASK_LOG.level
        if self._log_level == logging.INFO:
            _DASK_LOG.setLevel(logging.WARNING)
        self._loop = self._client.loop.asyncio_loop
        #: Of all the workers, when last asked.
        self.threads = 0
        self._tasks: set[asyncio.Future[Any]] = set()
        self._fault: asyncio.Future[str] = self._client.sync(self._start)

    def submit(self, function: Callable[..., Any], *args: Any) -> futures.Future[Any]:
        from distributed.protocol.pickle import dumps

        call = dumps(_Call(function, args))
        return asyncio.run_coroutine_threadsafe(self._outcome(call), self._loop)

    def close(self) -> None:
        disabled = logging.root.manager.disable
        if self._fault.done() or self._client.status != "running":
            # Closed while it tries to reconnect, a client logs tracebacks, not all as Dask's.
            logging.disable(max(disabled, logging.ERROR))
        try:
            with contextlib.suppress(OSError):
                asyncio.run_coroutine_threadsafe(self._cancel(), self._loop).result(_CLOSE_SECONDS)
                self._client.close(_CLOSE_SECONDS)
        finally:
            logging.disable(disabled)
            _DASK_LOG.setLevel(self._log_level)

    async def _start(self) -> asyncio.Future[str]:
        return self._spawn(self._watch())

    def _spawn(self, coroutine: Any) -> asyncio.Future[Any]:
        task = asyncio.ensure_future(coroutine)
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)
        return task

    async def _cancel(self) -> None:
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)

    async def _watch(self) -> str:
        """Returns once the scheduler is lost, and says how."""
        had_workers = True
        while self._client.status == "running":
            asking = self._spawn(self._count_threads())
            asked_at = time.monotonic()
            while not asking.done() and self._client.status == "running":
                if time.monotonic() > asked_at + _ANSWER_SECONDS:
                    return f"has not answered for {_ANSWER_SECONDS} s"
                await asyncio.wait([asking], timeout=_POLL_SECONDS)
            if not asking.done() or asking.result() is None:
                break
            self.threads = asking.result()
            if had_workers and not self.threads:
                warnings.warn(
                    f"the Dask scheduler at {self._address} has no workers: waiting for one "
                    f"(dask worker {self._address})",
                    stacklevel=1,
                )
            had_workers = self.threads > 0
            await asyncio.sleep(_POLL_SECONDS)
        return "stopped"

    async def _count_threads(self) -> int | None:
        try:
            return sum((await self._client.nthreads()).values())
        except (OSError, RuntimeError):
            return None

    async def _outcome(self, call: bytes) -> Any:
        work = self._spawn(self._compute(call))
        try:
            await asyncio.wait([work, self._fault], return_when=asyncio.FIRST_COMPLETED)
            if not work.done():
                raise self._lost()
            return work.result()
        finally:
            work.cancel()

    async def _compute(self, call: bytes) -> Any:
        from distributed import KilledWorker

        try:
            return await self._client.submit(pickle.loads, call, pure=False)
        except ImportError as error:
            raise RuntimeError(await self._blame_workers(error)) from None
        except KilledWorker:
            raise RuntimeError(
                "one piece of work killed several Dask workers: see their logs"
            ) from None
        except Exception as error:
            if self._client.status == "running" and not isinstance(error, futures.CancelledError):
                raise
        await asyncio.wait([self._fault], timeout=4 * _POLL_SECONDS)
        raise self._lost()

    def _lost(self) -> RuntimeError:
        how = self._fault.result() if self._fault.done() else "cancelled the work"
        return RuntimeError(f"the Dask scheduler at {self._address} {how}")

    async def _blame_workers(self, error: ImportError) -> str:
        trial = await self._client.run(exec, f"import {__package__}", {}, on_error="return")
        lacking = sorted(worker for worker, fault in trial.items() if fault is not None)
        if not lacking:
            return f"a Dask worker lacks a module ({error}): install it there"
        more = f" and {len(lacking) - 1} more" * (len(lacking) > 1)
        return (
            f"the Dask worker at {lacking[0]}{more} cannot import gnuradio.chirpdft ({error}): "
            "install it there, and start the worker with GNU Radio's Python"
        )


def _connect(address: str) -> Any:
    try:
        from distributed import Client
        from distributed.comm.addressing import resolve_address
    except ImportError:
        raise ValueError("scheduler needs Dask: install python3-distributed") from None
    try:
        resolve_address(address)  # a Client made with a malformed one is slow to die
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ValueError(f"scheduler {address!r} cannot be reached: {error}") from None
