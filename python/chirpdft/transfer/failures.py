# SPDX-License-Identifier: GPL-3.0-or-later
"""Saying which of several outputs a full disk or a closed pipe has stopped."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator


@contextlib.contextmanager
def writing(what: str) -> Iterator[None]:
    """Also a decorator."""
    try:
        yield
    except BrokenPipeError:
        raise OSError(f"cannot write {what}: the reader closed the pipe") from None
    except OSError as error:
        raise OSError(f"cannot write {what}: {error.strerror or error}") from None
