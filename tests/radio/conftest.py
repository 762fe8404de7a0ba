# SPDX-License-Identifier: GPL-3.0-or-later
"""There is no radio: the real gr-uhd and gr-soapy blocks open loopback_radio.cc instead.

Looking for a device can broadcast, so each process that does runs in an empty network namespace.
"""

import contextlib
import hashlib
import json
import os
import subprocess
import sys
import time
from pathlib import Path

import matplotlib
import pytest
import warm
from command import PREFIX

SOURCE = Path(__file__).with_name("loopback_radio.cc")
NO_NETWORK = ["unshare", "-n" if os.geteuid() == 0 else "-rn"]
TIMEOUT_S = 240
#: A failed driver can hang a process as it exits, which only a new interpreter shows.
FAULTS = {"absent", "die", "fail_setup", "hang", "stall", "unplug"}


def _await(condition):
    deadline = time.monotonic() + TIMEOUT_S
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def _environment(home, plugins):
    return {k: v for k, v in os.environ.items() if not k.startswith("XDG_")} | {
        "HOME": str(home),
        "MPLCONFIGDIR": matplotlib.get_cachedir(),  # a new list of fonts takes seconds
        "QT_QPA_PLATFORM": "offscreen",
        "SOAPY_SDR_ROOT": str(plugins),
        "SOAPY_SDR_PLUGIN_PATH": str(plugins),
    }


class Bench:
    """Runs commands in one folder, with the loopback device as the only radio plug-in."""

    def __init__(self, folder, plugins, prefix, stack):
        self.folder, self.prefix, self._stack = folder, prefix, stack
        self._environment = _environment(folder, plugins)

    def spawn(self, *command):
        process = subprocess.Popen(
            [*NO_NETWORK, *map(str, command)],
            cwd=self.folder,
            env=self._environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )
        self._stack.enter_context(process)
        self._stack.callback(process.kill)
        return process

    def name(self, command, driver, **device):
        device = {"driver": "loopback", "air": "air", "log": f"{command}.log", **device}
        address = ",".join(f"{key}={value}" for key, value in device.items())
        return f"uhd:type=soapy,{address}" if driver == "uhd" else f"soapy:{address}"

    def start(self, command, driver, *options, freq="2.4G", cold=False, **device):
        """`tx`, or a command that receives; forked unless `cold`. `device` is for the plug-in."""
        name = self.name(command, driver, **device)
        place = ["--to" if command == "tx" else "--from", name] + ["--freq", freq] * bool(freq)
        prefix = PREFIX if cold or FAULTS & device.keys() else self.prefix
        patient = ["--max-delay", 0] * (command == "rx")  # or a busy machine would drop bursts
        return self.spawn(*prefix, command, *place, *patient, *options, "--json")

    def wait(self, process, status=0):
        out, errors = process.communicate(timeout=TIMEOUT_S)
        assert process.returncode == status, out + errors
        return out, errors

    def report(self, process, status=0):
        return json.loads(self.wait(process, status)[0])

    def run(self, *args, status=0, **keywords):
        return self.report(self.start(*args, **keywords), status)

    def refusal(self, *args, status=2, **keywords):
        """The command's one line, among any warnings that the driver's own thread prints."""
        out, errors = self.wait(self.start(*args, **keywords), status)
        assert (out, errors.count("chirpdft"), errors.count("Traceback")) == ("", 1, 0), errors
        return errors[errors.index("chirpdft") :].splitlines()[0]

    def shared_air(self):
        """Device arguments that put a sender and a receiver on one air, in real time."""
        (self.folder / "air").touch()
        return {"paced": 1, "epoch": time.monotonic()}

    def await_log(self, command, name):
        """Returns once the device has logged `name`, such as `streaming` or `fault`."""
        _await(lambda: (self.folder / f"{command}.log").exists() and self.logged(command, name))

    def await_size(self, file, size):
        _await(
            lambda: (self.folder / file).exists() and (self.folder / file).stat().st_size >= size
        )

    def logged(self, command, name):
        """The values that the device was given for one setting."""
        lines = map(str.split, (self.folder / f"{command}.log").read_text().splitlines())
        return [values for key, *values in lines if key == name]


@pytest.fixture(scope="session")
def plugins():
    """The folder of the compiled plug-in, which is kept with the build."""
    if subprocess.run([*NO_NETWORK, "true"], capture_output=True).returncode:
        pytest.skip("this system allows no network namespace, in which to open a radio")
    build = Path(os.environ.get("CHIRPDFT_BUILD_DIR", SOURCE.parents[2] / "build"))
    digest = hashlib.sha256(SOURCE.read_bytes() + sys.version.encode()).hexdigest()[:16]
    folder = build / "loopback_radio" / digest
    if not (library := folder / "libloopback.so").exists():
        folder.mkdir(parents=True, exist_ok=True)
        draft = folder / f"draft{os.getpid()}"
        flags = ["-std=c++17", "-O2", "-shared", "-fPIC"]
        subprocess.run(["c++", *flags, SOURCE, "-o", draft, "-lSoapySDR"], check=True)
        draft.rename(library)
    return folder


@pytest.fixture(scope="session")
def warm_without_network(tmp_path_factory, plugins):
    """A forked command is in its server's namespace, so radios need a server of their own."""
    return warm.start(*NO_NETWORK, env=_environment(tmp_path_factory.mktemp("home"), plugins))


@pytest.fixture
def bench(tmp_path, plugins, warm_without_network):
    with contextlib.ExitStack() as stack:
        yield Bench(tmp_path, plugins, warm_without_network, stack)


@pytest.fixture(params=["uhd", "soapy"])
def driver(request):
    return request.param
