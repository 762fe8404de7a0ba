# SPDX-License-Identifier: GPL-3.0-or-later
"""Each test damages a private copy of the installation, and asks that copy's doctor."""

import json
import os
import re
import shutil
import subprocess
import sys
import venv
from pathlib import Path

import command
import pytest
import yaml
from gnuradio import chirpdft
from gnuradio.chirpdft.doctor import interpreters, module_checks

ROOT = Path(__file__).resolve().parents[2]
PACKAGE = Path(chirpdft.__file__).parent


class Installation:
    """A copy of the package off every search path, and a new home folder."""

    def __init__(self, folder):
        self.home, self.site = folder / "home", folder / "a site"
        self.package = self.site / "gnuradio/chirpdft"
        self.home.mkdir()
        shutil.copytree(PACKAGE, self.package, ignore=shutil.ignore_patterns("__pycache__"))
        shutil.copy(ROOT / "apps/_chirpdft_launcher.py", self.site)
        [self.extension] = self.package.glob("_native*.so")
        self.environment = {"PATH": os.environ["PATH"], "HOME": str(self.home)}
        self.environment["GR_CONF_GRC_GLOBAL_BLOCKS_PATH"] = str(self.home / "none")

    def run(self, *args, python=sys.executable):
        return subprocess.run(
            [python, "-P", self.site / "_chirpdft_launcher.py", *args],
            env=self.environment,
            capture_output=True,
            text=True,
            timeout=240,
        )

    def doctor(self, *args, status, **options):
        done = self.run("doctor", "--json", *args, **options)
        assert done.returncode == status, done.stdout + done.stderr
        report = json.loads(done.stdout)
        assert report["ok"] == (status == 0)
        return {each["check"]: each for each in report["checks"]}

    def fault(self, group, **options):
        """The only fault in a group of checks, as one line."""
        checks = self.doctor("--only", group, status=1, **options).values()
        [fault] = (each for each in checks if each["status"] == "fault")
        return "{check}: {detail} -> {remedy}".format(**fault)

    def hide(self, module, source):
        (self.site / f"{module}.py").write_text(source)


@pytest.fixture
def copy(tmp_path):
    return Installation(tmp_path)


def test_a_sound_module_passes():
    checks = command.run_json("doctor", "--only", "module")["checks"]
    assert [each["check"] for each in checks] == list(module_checks.CHECKS)
    assert checks[3]["detail"].startswith(chirpdft.simd_targets()[0])
    assert checks[4]["status"] == "ok"


def test_a_python_without_gnuradio_is_told_which_to_use(copy):
    venv.create(copy.home / "venv", symlinks=True)
    fault = copy.fault("module", python=copy.home / "venv/bin/python")
    assert fault.startswith("interpreter: ")
    assert f"-> Use {interpreters.of_grc()}" in fault


@pytest.mark.parametrize(
    "source",
    [
        "raise ImportError('numpy.core.multiarray failed to import')",
        "import sys; del sys.path[0], sys.modules['numpy']; import numpy; numpy.__version__ = '9'",
    ],
    ids=["broken", "newer"],
)
def test_a_numpy_that_hides_gnuradios_is_named(copy, source):
    copy.hide("numpy", source)
    assert re.match("interpreter: .* -> .* pip uninstall numpy", copy.fault("module"))


def test_a_broken_gnuradio_is_not_blamed_on_the_python(copy):
    copy.hide("gnuradio", "raise ImportError('libvolk.so: cannot open shared object file')")
    assert re.match("interpreter: .*libvolk.* -> Install GNU Radio again", copy.fault("module"))


def test_a_build_for_another_python_is_named(copy):
    copy.extension.rename(copy.package / "_native.cpython-39-x86_64-linux-gnu.so")
    assert re.match("interpreter: .* found _native.cpython-39", copy.fault("module"))


def test_another_pybind11_breaks_the_import_and_is_diagnosed(copy):
    binary = copy.extension.read_bytes()
    copy.extension.write_bytes(re.sub(rb"(?<=__pybind11_internals_v)\d", b"0", binary))
    broken = copy.run("demo")
    assert broken.returncode == 1
    assert re.fullmatch("chirpdft: .*unknown base type.*`chirpdft doctor`.*\n", broken.stderr)
    assert re.match("pybind11: the module has ABI v0.* -> .*--pybind", copy.fault("module"))


def test_a_missing_library_is_named(copy):
    binary = copy.extension.read_bytes()
    copy.extension.write_bytes(binary.replace(b"libgnuradio-runtime", b"libgnuradio-removed"))
    assert re.match("import: .*libgnuradio-removed.* -> .*build", copy.fault("module"))


def test_a_crash_on_import_is_reported_and_later_checks_are_skipped(copy):
    (copy.package / "__init__.py").write_text("import os; os.kill(os.getpid(), 9)")
    done = copy.run("doctor", "--only", "module")
    assert done.returncode == 1
    assert re.search(r"fault +import +Python crashed.*\n +-> .*\nskipped +simd", done.stdout)


def test_another_copy_that_comes_first_is_named(copy):
    copy.environment["PYTHONPATH"] = f"{PACKAGE.parents[1]}:{copy.site}"
    assert copy.fault("module").startswith(f"import: the copy in {PACKAGE} hides")


def test_lost_packets_are_a_fault(copy):
    with open(copy.package / "channel.py", "a") as source:
        source.write("Channel.apply = lambda self, samples: samples.conj()\n")
    assert copy.fault("module").startswith("loopback: 0 of 4 packets")


def test_no_vector_instructions_is_a_note():
    assert module_checks.simd("portable").status == "note"


def test_missing_packages_and_drivers_each_have_a_remedy(copy):
    for module in ("scipy", "matplotlib", "sigmf"):
        copy.hide(module, "raise ImportError('absent')")
    (copy.home / "libpretendSupport.so").touch()
    copy.environment["SOAPY_SDR_PLUGIN_PATH"] = str(copy.home)
    checks = copy.doctor("--only", "dependencies", status=1)
    assert checks["packages"]["remedy"] == "apt install python3-matplotlib python3-scipy"
    assert checks["sigmf"]["status"] == "note"
    assert "--no-deps sigmf" in checks["sigmf"]["remedy"]
    assert "pretend" in checks["soapy"]["detail"]


def test_linking_shows_the_module_to_grc_and_unlinking_restores_the_settings(copy):
    config = copy.home / ".gnuradio/config.conf"
    config.parent.mkdir()
    settings = f"# mine\n[grc]\nlocal_blocks_path = {copy.home}/mine\n[log]\nlog_level = info\n"
    config.write_text(settings)

    linked = copy.doctor("--link-grc", status=0)
    assert str(copy.package / "grc") in linked["grc-blocks"]["detail"]
    assert f"{copy.home}/mine:" in config.read_text()

    copy.doctor("--unlink-grc", status=0)
    assert config.read_text() == settings
    checks = copy.doctor("--only", "grc", status=1)
    assert checks["grc-blocks"]["remedy"] == "chirpdft doctor --link-grc"
    assert checks["grc-python"]["remedy"].endswith("chirpdft doctor --link-grc")


def test_stale_block_files_are_named_and_a_users_own_are_not(copy):
    old = copy.home / "old"
    old.mkdir()
    text = (copy.package / "grc/chirpdft_modulator.block.yml").read_text()
    (old / "chirpdft_modulator.block.yml").write_text(text.replace("fft_len", "size"))
    (old / "chirpdft_retired.block.yml").write_text(text)
    (old / "chirpdft_mine.block.yml").write_text("imports: from chirpdft_mine import chirpdft_mine")
    copy.environment["GRC_BLOCKS_PATH"] = f"{copy.package / 'grc'}:{old}"
    copy.environment["PYTHONPATH"] = str(copy.site)
    fault = copy.fault("grc")
    assert ": chirpdft_modulator.block.yml, chirpdft_retired.block.yml -> " in fault
    assert fault.endswith(f"from {old}.")


def test_a_wrong_argument_is_one_line(copy):
    done = copy.run("doctor", "--only", "radios")
    assert (done.returncode, done.stdout) == (2, "")
    assert re.fullmatch("chirpdft doctor: argument --only.*\n", done.stderr)


@pytest.mark.parametrize("name", ["CITATION.cff", "MANIFEST.yml"])
def test_the_metadata_gives_this_version(name):
    assert yaml.safe_load((ROOT / name).read_bytes())["version"] == chirpdft.__version__
