# SPDX-License-Identifier: GPL-3.0-or-later
"""Empty network namespaces, and processes that do not outlive this one.

A namespace has no name and no mount, so the kernel removes it with its last process.
"""

from __future__ import annotations

import contextlib
import os
import subprocess
from collections.abc import Sequence
from typing import Any

from .tun import DEVICE

#: Without root, a user namespace gives the right to make a network namespace.
_IS_ROOT = os.geteuid() == 0
_UNSHARE = ["unshare", "--net", *["--map-root-user"] * (not _IS_ROOT)]
_ENTER = ["nsenter", "--net", *["--user", "--preserve-credentials"] * (not _IS_ROOT)]


def obstacle() -> str | None:
    """Why a TUN interface cannot be made in a new namespace here, if it cannot."""
    if not os.access(DEVICE, os.R_OK | os.W_OK):
        return f"{DEVICE} is missing, or not open to this user"
    try:
        done = subprocess.run([*_UNSHARE, "true"], capture_output=True, text=True)
    except FileNotFoundError:
        return "unshare, of util-linux, is not installed"
    return f"no network namespace is allowed ({done.stderr.strip()})" if done.returncode else None


def spawn(
    stack: contextlib.ExitStack, command: Sequence[object], enter: Sequence[str] = (), **more: Any
) -> subprocess.Popen[str]:
    """A process that ends with `stack`, or with the calling thread even if that is killed."""
    more = {
        "stdin": subprocess.DEVNULL,
        "stdout": subprocess.PIPE,
        "stderr": subprocess.PIPE,
    } | more
    words = [*enter, "setpriv", "--pdeathsig", "KILL", *map(str, command)]
    environment = more.pop("env", os.environ) | {"LC_ALL": "C.UTF-8"}
    process = subprocess.Popen(words, text=True, start_new_session=True, env=environment, **more)
    stack.enter_context(process)
    stack.callback(process.kill)
    return process


class Namespace:
    """It and all that runs in it end with `stack`."""

    def __init__(self, stack: contextlib.ExitStack) -> None:
        self._stack = stack
        holder = spawn(stack, [*_UNSHARE, "sh", "-c", "echo; exec cat"], stdin=subprocess.PIPE)
        assert holder.stdout
        if not holder.stdout.readline():
            raise RuntimeError(f"cannot make a network namespace: {holder.communicate()[1]}")
        self._enter = [*_ENTER, "--target", str(holder.pid)]

    def spawn(self, *command: object, **more: Any) -> subprocess.Popen[str]:
        """`more` goes to `Popen`. By default the output is piped, as text."""
        return spawn(self._stack, command, self._enter, **more)
