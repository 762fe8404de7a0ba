# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeping a failed driver from taking the process with it, or from holding it for ever."""

from __future__ import annotations

import contextlib
import ctypes
import signal
import threading
from collections.abc import Callable, Iterator

_libc = ctypes.CDLL(None)
_libc.signal.restype = ctypes.c_void_p
_libc.signal.argtypes = (ctypes.c_int, ctypes.c_void_p)
_Handler = ctypes.CFUNCTYPE(None, ctypes.c_int)


@contextlib.contextmanager
def ctrl_c_kills() -> Iterator[None]:
    """For opening a radio. A driver holds Python's lock meanwhile, so no handler could run."""
    usual = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if not usual or threading.current_thread() is not threading.main_thread():
        yield
        return
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


@contextlib.contextmanager
def abort_deferred(notify: Callable[[], None]) -> Iterator[None]:
    """Another thread that calls abort() calls `notify` instead, and then sleeps for ever.

    An unplugged USRP throws from work(), and then again from stop(). The scheduler calls stop() in
    a destructor, so C++ aborts, and nothing received would be saved. A handler from the `signal`
    module cannot prevent that: it runs later, and in the main thread.
    """
    caller = threading.get_ident()

    def park(_: int) -> None:
        if threading.get_ident() != caller:
            notify()
            while True:
                _libc.pause()

    handler = _Handler(park)
    _keep(handler)
    previous = _libc.signal(signal.SIGABRT, handler)
    try:
        yield
    finally:
        _libc.signal(signal.SIGABRT, previous)


def abandon(*objects: object) -> None:
    """Never destroys these, and lets the process exit without running C++ destructors.

    Those of a failed driver can wait for ever, throw, or free what its threads still use. Python
    still closes its files and runs its `atexit` functions, and the exit status is kept.
    """
    _keep(objects)
    if hasattr(_libc, "on_exit"):  # glibc calls the last one registered first, with the status
        _libc.on_exit(_libc._exit, None)


def _keep(value: object) -> None:
    ctypes.pythonapi.Py_IncRef(ctypes.py_object(value))
