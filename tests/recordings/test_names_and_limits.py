# SPDX-License-Identifier: GPL-3.0-or-later
"""Extensions in any case, and the limits on files that are read whole."""

import gzip
import os
import tarfile
import tracemalloc
import zipfile

import numpy as np
import pytest
from gnuradio.chirpdft.recordings import meta_file, open_reader, open_writer, written_paths
from gnuradio.chirpdft.simulation import Sweep

SAMPLES = np.array([1, 2j, -3], np.complex64)
METADATA_LIMIT = 256 << 20


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(name):
    with open_writer(name, rate=5e6) as writer:
        writer.write(SAMPLES)


def assert_reads(name, **options):
    with open_reader(name, **options) as reader:
        assert (list(next(reader.chunks())), reader.rate) == (list(SAMPLES), 5e6)


def assert_refused_unread(words, function, name):
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match=words):
            function(name)
        assert tracemalloc.get_traced_memory()[1] < 1 << 21
    finally:
        tracemalloc.stop()


def sparse(name, size, start=b""):
    with open(name, "wb") as file:
        file.write(start)
        file.truncate(size)
    return name


@pytest.mark.parametrize("meta", [".SIGMF-META", ".SigMF-Meta", ".sigmf-meta"])
@pytest.mark.parametrize("data", [".SIGMF-DATA", ".SigMF-Data", ".sigmf-data"])
def test_a_pair_is_read_in_any_case_by_any_of_its_names(meta, data):
    write("a.sigmf-meta")
    os.rename("a.sigmf-meta", "X[1]" + meta)
    os.rename("a.sigmf-data", "X[1]" + data)
    for ending in (meta, data, "", meta[:-4]):
        assert_reads("X[1]" + ending)


@pytest.mark.parametrize(
    ("name", "files"),
    [
        ("X.SIGMF-META", ["X.SIGMF-DATA", "X.SIGMF-META"]),
        ("X.SigMF-Data", ["X.SigMF-Data", "X.sigmf-meta"]),
        ("X.SIGMF", ["X.SIGMF"]),
    ],
)
def test_sigmf_is_written_in_any_case(name, files):
    write(name)
    assert sorted(os.listdir()) == sorted(map(str, written_paths(name))) == files
    assert_reads(name)
    assert_reads("X")


def test_archives_and_collections_are_known_in_upper_case():
    write("X.SIGMF-META")
    with zipfile.ZipFile("Y.SIGMF.ZIP", "w") as archive:
        archive.write("X.SIGMF-META")
        archive.write("X.SIGMF-DATA")
    assert_reads("Y.SIGMF.ZIP")
    with pytest.raises(ValueError, match="is a collection"):
        open_reader(sparse("X.SIGMF-COLLECTION", 8), rate=1)


@pytest.mark.parametrize("name", ["X.SIGMF-META", "X.SIGMF-DATA"])
def test_raw_samples_that_the_first_release_wrote_under_such_a_name_still_read(name):
    SAMPLES.tofile(name)
    with pytest.warns(UserWarning, match="read as raw cf32"):
        assert_reads(name, rate=5e6)


def test_samples_saved_as_metadata_are_refused_unread_and_open_with_a_format():
    name = sparse("x.sigmf-meta", 6 << 30, SAMPLES.tobytes())
    assert_refused_unread("not SigMF metadata: .* give --format", open_reader, name)
    os.truncate(name, SAMPLES.nbytes)
    assert_reads(name, format="cf32", rate=5e6)


def test_metadata_over_the_limit_is_refused_unread():
    write("x.sigmf-meta")
    os.truncate("x.sigmf-meta", METADATA_LIMIT + 1)
    for name in ("x.sigmf-meta", "x.sigmf-data"):
        assert_refused_unread("over its limit of 256 MiB", open_reader, name)


def test_metadata_in_a_tar_is_refused_by_its_header_alone():
    member = tarfile.TarInfo("x/X.SIGMF-META")
    member.size = METADATA_LIMIT + 1
    with gzip.open("x.sigmf.gz", "wb") as file:
        file.write(member.tobuf())
    assert_refused_unread("X.SIGMF-META' in .* limit of 256 MiB", open_reader, "x.sigmf.gz")


def test_metadata_in_a_zip_is_refused_by_its_stated_size():
    with zipfile.ZipFile("x.sigmf.zip", "w") as archive:
        archive.writestr("x.sigmf-meta", "{}")
        archive.getinfo("x.sigmf-meta").file_size = METADATA_LIMIT + 1
    assert_refused_unread("limit of 256 MiB", open_reader, "x.sigmf.zip")


def test_an_archive_of_too_many_files_is_refused():
    with gzip.open("x.sigmf.gz", "wb", 1) as file:
        file.write(tarfile.TarInfo("a").tobuf() * 10_001)
    with pytest.raises(ValueError, match="limit of 10,000 files"):
        open_reader("x.sigmf.gz")


def test_writing_more_metadata_than_is_read_back_warns(monkeypatch):
    monkeypatch.setattr(meta_file, "LARGEST_METADATA", 50)
    with pytest.warns(UserWarning, match="read back"):
        write("x.sigmf")


def test_a_saved_simulation_over_the_limit_is_refused():
    assert_refused_unread("limit of 64 MiB", Sweep.load, sparse("x.json", (64 << 20) + 1))
    with pytest.raises(ValueError, match="limit of 64 MiB"):
        Sweep.load("/dev/zero")
