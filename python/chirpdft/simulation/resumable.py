# SPDX-License-Identifier: GPL-3.0-or-later
"""The loop of a simulation that is cut into pieces, runs on `Workers`, and keeps a file current."""

from __future__ import annotations

import abc
import math
import time
from collections.abc import Callable
from concurrent import futures
from os import PathLike
from typing import Any, Generic, Self, TypeVar

from .._checks import as_path, instance
from . import store
from .workers import Workers

_SECONDS_BETWEEN_SAVES = 1

Results = TypeVar("Results")


class Resumable(abc.ABC, Generic[Results]):
    """A subclass says which pieces to start, and adds up their results."""

    @property
    @abc.abstractmethod
    def points(self) -> Results:
        """The results so far."""

    @property
    @abc.abstractmethod
    def fraction_done(self) -> float:
        """From 0 to 1."""

    @abc.abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """What `save` writes."""

    @abc.abstractmethod
    def resume(self, path: str | PathLike[str]) -> None:
        """Take over the work that the same simulation saved there, and any other points."""

    def save(self, path: str | PathLike[str]) -> None:
        store.write(as_path("path", path), self.to_dict())

    def run(
        self,
        workers: Workers | None = None,
        save: str | PathLike[str] | None = None,
        progress: Callable[[Self], None] = lambda sweep: None,
    ) -> Results:
        """Finish every point. With `save`, that file is kept current, even on Ctrl-C."""
        if workers is None:
            with Workers() as own:
                return self.run(own, save, progress)
        instance("workers", workers, Workers)
        save = None if save is None else as_path("save", save)
        if not callable(progress):
            raise TypeError(f"progress is {progress!r:.60}: it must be a function")
        saved_at = -math.inf
        try:
            while pending := self._submit(workers):
                if save is not None and time.monotonic() > saved_at + _SECONDS_BETWEEN_SAVES:
                    self.save(save)
                    saved_at = time.monotonic()
                futures.wait(pending, 0.5, futures.FIRST_COMPLETED)
                self._collect()
                progress(self)
        finally:
            self._cancel()
            if save is not None:
                self.save(save)
        return self.points

    @abc.abstractmethod
    def _submit(self, workers: Workers) -> list[futures.Future[Any]]:
        """Start the pieces likely to be needed, and return what to wait for: nothing at the end."""

    @abc.abstractmethod
    def _collect(self) -> None:
        """Add the finished pieces, in their order."""

    @abc.abstractmethod
    def _cancel(self) -> None:
        """Drop the pieces in flight."""
