# SPDX-License-Identifier: GPL-3.0-or-later
"""`chirpdft` forked from a process that has done its imports, which take most of a short run.

A test starts `warm.py client SOCKET ARGS` as it would the command. The client hands the server its
arguments, folder, environment and standard streams, passes on SIGINT and SIGTERM, and ends as the
command does. The command is still a process of its own, and shuts its interpreter down as usual.

Limits, namespaces and what libraries read as they load are the server's, and C++ static destructors
are not run. A test of those, of memory or of the start itself uses `command.PREFIX`.
"""

import marshal
import os
import signal
import socket
import sys

PASSED_ON = (signal.SIGINT, signal.SIGTERM)
#: Not gr-uhd or gr-soapy: the command sets their environment before it loads them.
PRELOADED = (
    "gnuradio.chirpdft.plotting",
    "matplotlib.backends.backend_agg",
    "scipy.signal",
    "sigmf",
)


def client(path, *args):
    link = socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET)
    link.connect(path)
    socket.send_fds(link, [marshal.dumps((args, os.getcwd(), dict(os.environ)))], [0, 1, 2])
    os.closerange(0, 3)  # so that a pipe ends when the command closes it
    for number in PASSED_ON:
        signal.signal(number, lambda number, _: link.send(bytes([number])))
    status = int(link.recv(16))
    if status < 0:
        if -status != signal.SIGKILL:
            signal.signal(-status, signal.SIG_DFL)
        signal.raise_signal(-status)
    os._exit(status)


def _attend(link, pid):
    """Sends the command its client's signals, and the client its status. No command outlives it."""
    import select

    ended = os.pidfd_open(pid)
    while ended not in select.select([link, ended], [], [])[0]:
        if not (number := link.recv(1)):
            os.kill(pid, signal.SIGKILL)
            return
        os.kill(pid, number[0])
    link.send(b"%d" % os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]))


def _fork_for_each_client(listener):
    """Returns only in a process that is to run a command, with that command's arguments."""
    import select

    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    while True:
        if sys.stdin in select.select([listener, sys.stdin], [], [])[0]:
            os._exit(0)  # the tests have ended, or died
        link = listener.accept()[0]
        if not os.fork():
            break
        link.close()
    listener.close()
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    request, streams, *_ = socket.recv_fds(link, 1 << 20, 3)
    pid = os.fork()
    for number, stream in enumerate(streams):
        if not pid:
            os.dup2(stream, number)
        os.close(stream)
    if pid:
        try:
            _attend(link, pid)
        finally:
            os._exit(0)
    link.close()
    args, folder, environment = marshal.loads(request)
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    return args


def server(descriptor):
    import ctypes
    import gc
    import importlib
    import runpy

    from gnuradio.chirpdft import cli

    modules = (command.replace("-", "_") for command in cli.COMMANDS)
    for name in (*PRELOADED, *(f"{cli.__name__}.{each}" for each in modules)):
        importlib.import_module(name)
    gc.freeze()  # or each command's collector would touch, and so copy, every page
    sys.argv[1:] = _fork_for_each_client(socket.socket(fileno=int(descriptor)))
    # GNU Radio starts threads as it loads, and a C++ static destructor would wait for them, though
    # a fork has none. glibc calls the exit handler registered last first, with the status.
    libc = ctypes.CDLL(None)
    libc.on_exit(libc._exit, None)
    runpy.run_module("gnuradio.chirpdft", run_name="__main__", alter_sys=True)


def start(*wrapper, env=None):
    """Starts a server, which ends with this process. Returns what stands for `chirpdft`."""
    import atexit
    import shutil
    import subprocess
    import tempfile

    path = os.path.join(folder := tempfile.mkdtemp(prefix="chirpdft"), "warm")
    with socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET) as listener:
        listener.bind(path)
        listener.listen()
        process = subprocess.Popen(
            [*wrapper, sys.executable, "-P", __file__, "server", str(listener.fileno())],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            pass_fds=[listener.fileno()],
            env=env,
        )
    atexit.register(shutil.rmtree, folder)
    atexit.register(process.communicate)
    return [sys.executable, "-IS", __file__, "client", path]


if __name__ == "__main__":
    {"client": client, "server": server}[sys.argv[1]](*sys.argv[2:])
