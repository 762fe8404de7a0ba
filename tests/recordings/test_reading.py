# SPDX-License-Identifier: GPL-3.0-or-later
import json
import os
import shutil
import struct
import sys
import tarfile
import tracemalloc
import wave

import numpy as np
import pytest
import sigmf
import soundfile
from gnuradio.chirpdft.recordings import Annotation, open_reader, open_writer
from numpy.testing import assert_array_equal

# Exact in every format, and different under any swap of bytes, parts or samples.
VALUES = np.array([64 - 32j, -128 + 127j, 1 + 0j, -3 + 5j]) / 128
PARTS = VALUES.view(float)
CF32 = VALUES.astype("<c8").tobytes()
CI16 = (PARTS * 2**15).astype("<i2").tobytes()


def read(name, **options):
    with open_reader(str(name), **options) as reader:
        chunks = list(reader.chunks())
    assert all(chunk.dtype == np.complex64 for chunk in chunks)
    assert reader.samples == sum(map(len, chunks))
    return reader, np.concatenate(chunks)


def assert_holds_values(name, **options):
    reader, samples = read(name, **options)
    assert_array_equal(samples, VALUES)
    assert reader.rate == 2e6
    return reader


def assert_refused(words, name, **options):
    with pytest.raises(ValueError, match=words) as caught:
        read(name, **options)
    assert "\n" not in str(caught.value)


def core(**fields):
    return {f"core:{key}": value for key, value in fields.items() if value is not None}


@pytest.fixture
def record(tmp_path):
    """Writes take.1.sigmf-meta and its data, and returns the first."""

    def write(data=CF32, captures=(), annotations=(), **fields):
        fields = {"datatype": "cf32_le", "sample_rate": 2e6, "version": "1.0.0", **fields}
        document = {"global": core(**fields), "captures": captures, "annotations": annotations}
        (tmp_path / fields.get("dataset", "take.1.sigmf-data")).write_bytes(data)
        meta = tmp_path / "take.1.sigmf-meta"
        meta.write_text(json.dumps(document, ensure_ascii=False), "utf-8")
        return meta

    return write


@pytest.mark.parametrize(("suffix", "order"), [("_le", "<"), ("_be", ">"), ("", "<")])
@pytest.mark.parametrize(
    ("datatype", "component", "scale", "zero"),
    [
        ("cf32", "f4", 1, 0),
        ("cf64", "f8", 1, 0),
        ("ci32", "i4", 2**31, 0),
        ("ci16", "i2", 2**15, 0),
        ("ci8", "i1", 128, 0),
        ("cu32", "u4", 2**31, 2**31),
        ("cu16", "u2", 2**15, 2**15),
        ("cu8", "u1", 128, 128),
    ],
)
def test_every_datatype(record, datatype, component, scale, zero, suffix, order):
    data = (PARTS * scale + zero).astype(order + component).tobytes()
    reader = assert_holds_values(record(data, datatype=datatype + suffix))
    assert reader.full_scale == (None if "f" in datatype else 1)


@pytest.mark.parametrize("ending", [".sigmf-meta", ".sigmf-data", "", ".", ".sigmf-"])
def test_any_name_of_a_pair(record, tmp_path, ending):
    meta = record(captures=[core(sample_start=0, frequency=915e6)])
    reader = assert_holds_values(f"{tmp_path}/take.1{ending}")
    assert reader.paths == [meta, meta.with_suffix(".sigmf-data")]
    assert reader.frequency == 915e6


@pytest.mark.parametrize("suffix", [".sigmf", ".sigmf.gz", ".sigmf.xz", ".sigmf.zip"])
def test_archives_made_by_the_sigmf_package(tmp_path, suffix):
    recording = sigmf.fromarray(VALUES.astype(np.complex64))
    recording.set_global_field("core:sample_rate", 2e6)
    path = tmp_path / f"take{suffix}"
    recording.tofile(path)
    assert assert_holds_values(path).paths == [path]
    assert_holds_values(tmp_path / "take")
    path.write_bytes(path.read_bytes()[:150])
    assert_refused("damaged", path)


def pack(path, members, mode="w"):
    with tarfile.open(path, mode, **({"compresslevel": 1} if "gz" in mode else {})) as archive:
        for name, file in members.items():
            archive.add(file, name)
    return path


def test_archives_made_by_hand(record, tmp_path):
    meta = record()
    data, path = meta.with_suffix(".sigmf-data"), tmp_path / "packed.sigmf"
    pair = {"a.sigmf-meta": meta, "a.sigmf-data": data}
    assert_holds_values(pack(path, {"._a.sigmf-meta": data, **pair}))
    assert_refused("holds 2 .* unpack", pack(path, {"b.sigmf-meta": meta, **pair}))
    assert_refused("a.sigmf-data', is missing", pack(path, {"a.sigmf-meta": meta}))


@pytest.mark.parametrize("form", ["pair", "raw", "archive", "wav"])
def test_a_large_recording_is_never_held_whole(record, tmp_path, form):
    path = meta = record(bytes(1 << 24))
    data = meta.with_suffix(".sigmf-data")
    if form == "raw":
        path = shutil.copy(data, tmp_path / "x.cf32")
    elif form == "archive":
        path = pack(tmp_path / "x.sigmf.gz", {"x.sigmf-data": data, "x.sigmf-meta": meta}, "w:gz")
    elif form == "wav":
        soundfile.write(path := tmp_path / "x.wav", np.zeros((1 << 21, 2), np.int16), 2_000_000)
    tracemalloc.start()
    with open_reader(str(path), rate=2e6) as reader:
        count = sum(map(len, reader.chunks()))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert count == 1 << 21
    assert peak < 1 << 22


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_metadata_in_any_encoding(record, encoding):
    meta = record(author="González")
    meta.write_bytes(meta.read_text("utf-8").encode(encoding))
    assert_holds_values(meta)


def test_metadata_in_a_code_page_whose_characters_hold_backslashes(record):
    meta = record(author="ソフト表")
    meta.write_bytes(meta.read_text("utf-8").encode("cp932"))
    assert_holds_values(meta)


def test_an_old_version_with_vendor_keys_and_loose_types(record):
    meta = record(
        version="0.0.1",
        sample_rate="2000000",
        extensions={"acme": "optional"},
        captures={"core:sample_start": 0.0, "core:frequency": "1e9", "acme:gain": [3]},
        annotations=None,
    )
    assert assert_holds_values(meta).frequency == 1e9


def test_several_captures_are_one_stream_and_a_retune_is_reported(record):
    captures = [core(sample_start=0, frequency=1e9), core(sample_start=3, frequency=2e9)]
    with pytest.warns(UserWarning, match="retuned"):
        assert assert_holds_values(record(captures=captures)).frequency == 1e9


@pytest.mark.parametrize(("offset", "first"), [(None, 0), (1000, 1000), (1000, 0)])
def test_headers_and_a_trailer_are_skipped(record, offset, first):
    meta = record(
        b"abc" + CF32[:8] + b"defgh" + CF32[8:] + b"the very end",
        [core(sample_start=first, header_bytes=3), core(sample_start=first + 1, header_bytes=5)],
        [core(sample_start=first + 2, sample_count=1, label="x")],
        dataset="other.dat",
        trailing_bytes=12,
        offset=offset,
    )
    reader = assert_holds_values(meta)
    assert reader.paths[1].name == "other.dat"
    assert reader.annotations == [Annotation(2, 1, "x")]


def test_a_last_sample_cut_short_is_a_warning(record):
    with pytest.warns(UserWarning, match="cut short, at 5 of 8 bytes"):
        assert_holds_values(record(CF32 + bytes(5)))


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"datatype": "rf32_le"}, "real-valued"),
        ({"datatype": "ci12_le"}, "core:datatype .* must be one of"),
        ({"datatype": None}, "no core:datatype: give --format"),
        ({"sample_rate": None}, "rate .* is unknown: .* --input-rate"),
        ({"sample_rate": -1}, "rate .* above 0"),
        ({"sample_rate": "fast"}, "core:sample_rate is 'fast'"),
        ({"num_channels": 2}, "2 channels"),
        ({"trailing_bytes": -1}, "core:trailing_bytes is -1"),
        ({"captures": [3]}, "'captures' must be a list of objects"),
    ],
)
def test_bad_metadata_names_its_cause(record, fields, words):
    assert_refused(words, record(**fields))


def test_missing_and_broken_files_name_their_cause(record, tmp_path):
    assert_refused("No such file", tmp_path / "nothing")
    assert_refused("Is a directory", tmp_path)
    meta = record()
    data = meta.with_suffix(".sigmf-data")
    meta.write_text("{")
    assert_refused("not valid SigMF metadata: .* line 1", meta)
    meta.unlink()
    assert_refused("meta file .* is missing", data)
    assert_holds_values(data, format="cf32", rate=2e6)
    for fields, words in [({}, "data file .* is missing"), ({"metadata_only": True}, "no samples")]:
        record(**fields)
        data.unlink()
        assert_refused(words, meta)


def test_a_missing_package_is_named_and_only_writing_needs_it(record, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "sigmf", None)
    with pytest.raises(RuntimeError, match="pip install sigmf"):
        open_writer(str(tmp_path / "x.sigmf"), rate=1)
    assert_holds_values(record())


def test_options_override_metadata_but_a_default_does_not(record):
    assert_holds_values(record(), default_rate=5)
    with pytest.warns(UserWarning, match="states 5 samples a second"):
        assert_holds_values(record(CI16, sample_rate=5), format="ci16", rate=2e6)


@pytest.mark.parametrize(
    ("name", "data", "format"),
    [
        ("file_sink", CF32, None),
        ("x.cfile", CF32, None),
        ("x.CS16", CI16, None),
        ("x.cu8", (PARTS * 128 + 128).astype("u1").tobytes(), None),
        ("usrp_samples.dat", CI16, "short"),
        ("x.cf32", CI16, "sc16"),
    ],
)
def test_raw_files(tmp_path, name, data, format):
    path = tmp_path / name
    path.write_bytes(data)
    assert assert_holds_values(path, format=format, rate=2e6).paths == [path]
    assert_refused("--input-rate", path, format=format)


def test_a_pipe_gives_what_has_come_in_whole_samples():
    out, into = os.pipe()
    with open_reader(f"/dev/fd/{out}", rate=1) as reader:
        chunks = reader.chunks()
        os.write(into, CF32[:11])
        assert_array_equal(next(chunks), VALUES[:1])
        os.write(into, CF32[11:])
        os.close(into)
        assert_array_equal(list(chunks), [VALUES[1:]])
    os.close(out)
    assert reader.samples is None


def write_wav(path, data, width, channels=2):
    with wave.open(str(path), "wb") as file:
        file.setparams((channels, width, 2_000_000, 0, "NONE", ""))
        file.writeframes(data)
    return path


@pytest.mark.parametrize("width", [1, 2, 3, 4])
def test_integer_wav(tmp_path, width):
    codes = PARTS * 2 ** (8 * width - 1) + (128 if width == 1 else 0)
    data = b"".join(int(code).to_bytes(width, "little", signed=width > 1) for code in codes)
    assert assert_holds_values(write_wav(tmp_path / "unnamed", data, width)).full_scale == 1


@pytest.mark.parametrize("container", ["WAV", "WAVEX", "RF64"])
def test_float_wav(tmp_path, container):
    path = tmp_path / "x.WAV"
    soundfile.write(path, PARTS.reshape(-1, 2), 2_000_000, "FLOAT", format=container)
    assert assert_holds_values(path).full_scale is None


def test_wav_cut_short_or_followed_by_notes(tmp_path):
    path = write_wav(tmp_path / "x.wav", CI16 + bytes(4), 2)
    path.write_bytes(path.read_bytes()[:-1])
    with pytest.warns(UserWarning, match="cut short"):
        assert_holds_values(path)
    body = write_wav(path, CI16, 2).read_bytes()[8:] + b"auxi\4\0\0\0note"
    path.write_bytes(b"RIFF" + struct.pack("<I", len(body)) + body)
    assert_holds_values(path)


def test_unusable_wav_names_its_cause(tmp_path):
    path = tmp_path / "x.wav"
    assert_refused("real-valued", write_wav(path, CI16, 2, channels=1))
    assert_refused("4 channels", write_wav(path, CI16, 2, channels=4))
    path.write_bytes(write_wav(path, b"", 2).read_bytes() + CI16 * 1000)
    assert_refused("never finished", path)
    path.write_bytes(CF32)
    assert_refused("not a readable WAV", path)
