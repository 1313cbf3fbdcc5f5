import json
import os
import pickle
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime

import numpy as np
import pytest

from reviewer.errors import ReviewerError
from reviewer.recording.formats.table import locate, open_source
from reviewer.recording.model import Annotation, Kind
from reviewer.recording.recording import Recording
from reviewer.spans import Span

mef3io = pytest.importorskip("mef3io")

NEW_YEAR_US = 1_577_836_800_000_000
COUNTS = np.random.default_rng(0).integers(-900, 900, 512)


def at(time_s):
    return NEW_YEAR_US + round(time_s * 1e6)


@pytest.fixture
def path(tmp_path):
    """Write a session with stretches of 2 s: A1 at 0, 3 and, in a new segment, 8 s; A2 at 0 and 4 s."""
    path = tmp_path / "night.mefd"
    metadata = mef3io.Metadata(subject=mef3io.Subject(id="P7", gmt_offset=3600))
    with mef3io.Writer(str(path), units="mV", block_length=128, metadata=metadata) as writer:
        for name, scale, time_s in [("A1", 0.5, 0), ("A1", 0.5, 3), ("A1", 2, 8), ("A2", 4, 0), ("A2", 4, 4)]:
            writer.write_int32(name, COUNTS, scale, at(time_s), 256, new_segment=time_s == 8)
        writer.write_annotations(
            [{"time": at(8.5), "type": "EDFA", "text": "seizure", "duration": 1_000_000}]
        )
        for name in ("A1", "A2"):
            writer.write_annotations([{"time": at(3), "text": "awake"}], name)
    return path


@pytest.mark.parametrize(
    "name", ["fractional_fs", "multi_channel", "multi_segment", "nan_gap_long", "with_annotations"]
)
def test_public_sessions_give_their_known_values(real_data, name):
    key = f"mef3/{name}.mefd"
    expected = json.loads((real_data / "formats/expected.json").read_text("utf-8"))[key]
    recording = Recording(open_source(real_data / "formats" / key))
    (rate_hz,) = expected["sampling_rates_hz"]
    assert [(c.label, c.rate_hz) for c in recording.channels] == [(c, rate_hz) for c in expected["channels"]]
    assert recording.start.isoformat() == expected["start_time"]
    assert len(recording.annotations) == expected["annotation_count"]
    assert recording.duration_s == pytest.approx(expected["span_s"], abs=1e-4)
    assert [vars(gap) for gap in recording.gaps] == [pytest.approx(gap, abs=1e-4) for gap in expected["gaps"]]
    assert np.isfinite(recording.read(0, 99).data[0]).sum() == round(expected["duration_s"] * rate_hz)


def test_a_copy_for_another_process_reads_the_same_samples(path):
    recording = Recording(open_source(path))
    np.testing.assert_array_equal(
        pickle.loads(pickle.dumps(recording)).read(0, 10).data, recording.read(0, 10).data
    )


def test_samples_keep_their_times_and_the_scale_of_their_segment(path):
    recording = Recording(open_source(path))
    expected = np.full((2, 2560), np.nan)
    for row, scale, time_s in [(0, 0.5, 0), (0, 0.5, 3), (0, 2, 8), (1, 4, 0), (1, 4, 4)]:
        expected[row, time_s * 256 : time_s * 256 + 512] = COUNTS * scale * 1000
    assert recording.gaps == (Span(2, 1), Span(6, 2))
    assert "no samples of A1, A2" in recording.warnings[0]
    with ThreadPoolExecutor(4) as pool:
        pages = pool.map(lambda k: recording.read(k * 0.37, (k + 1) * 0.37).data, range(28))
    np.testing.assert_array_equal(np.hstack(list(pages)), expected)


def test_a_renamed_copy_keeps_its_identity_and_its_records(path):
    copy = open_source(shutil.copytree(path, path.with_name("other.mefd")))
    assert copy.identity == open_source(path).identity
    assert Recording(copy).annotations == (Annotation(3, 0, "awake"), Annotation(8.5, 1, "seizure"))


def test_a_seizure_record_is_placed_at_its_onset_not_at_its_writing(path, monkeypatch):
    record = {"type": "Seiz", "time": at(9), "earliest_onset": at(3), "latest_offset": at(5)}
    monkeypatch.setattr(mef3io.Reader, "records", lambda *args, level: [record])
    assert Recording(open_source(path)).annotations == (Annotation(3, 2, "Seizure"),)


def test_cut_records_are_reported(path):
    os.truncate(path / "night.rdat", (path / "night.rdat").stat().st_size - 8)
    with pytest.raises(ReviewerError, match=r"night\.mefd"):
        _ = Recording(open_source(path)).annotations


def test_the_start_is_in_the_stated_zone(path):
    source = open_source(path)
    assert (source.start, source.patient) == (datetime(2020, 1, 1, 1), "P7")


def test_anything_within_a_session_leads_to_it(path):
    assert {locate(inner)[1] for inner in [path, *path.rglob("*")]} == {path}
    assert locate(path.parent) is None


def test_samples_without_a_scale_are_not_taken_for_voltages(path, monkeypatch):
    segments = mef3io.Reader.segments
    monkeypatch.setattr(
        mef3io.Reader,
        "segments",
        lambda *args: [s | {"units_conversion_factor": 0.0} for s in segments(*args)],
    )
    channel = Recording(open_source(path)).channels[0]
    assert (channel.kind, channel.unit) == (Kind.OTHER, "counts")


def test_an_encrypted_session_is_refused(tmp_path):
    with mef3io.Writer(str(tmp_path / "locked.mefd"), password1="one", password2="two") as writer:
        writer.write_int32("A1", COUNTS, 1, at(0), 256)
    with pytest.raises(ReviewerError, match=r"locked\.mefd.*encrypted"):
        open_source(tmp_path / "locked.mefd")


@pytest.mark.parametrize("lost", [56, 1100])
@pytest.mark.parametrize(
    "name", ["A1-000000.tdat", "A1-000001.tdat", "A1-000000.tidx", "A1-000001.tidx", "A2*.tmet"]
)
def test_a_cut_file_is_never_shown_as_a_pause(path, name, lost):
    file = next(path.rglob(name))
    os.truncate(file, file.stat().st_size - lost)
    with pytest.raises(ReviewerError, match=r"night\.mefd"):
        Recording(open_source(path)).read(0, 10)


def test_a_file_that_changes_or_vanishes_is_reported(path):
    source, file = open_source(path), next(path.rglob("A2*.tdat"))
    os.utime(file, (1, 1))
    assert open_source(path).revision != source.revision
    with pytest.raises(ReviewerError, match="changed"):
        source.read([1], 0, 9)
    file.unlink()
    with pytest.raises(ReviewerError, match=r"night\.mefd"):
        source.read([1], 0, 9)


def test_the_missing_extra_is_named(path, monkeypatch):
    monkeypatch.setitem(sys.modules, "mef3io", None)
    with pytest.raises(ReviewerError, match=r"night\.mefd.*`formats` extra"):
        open_source(path)


def test_it_opens_in_a_folder_whose_name_is_not_ascii(path, tmp_path):
    expected = Recording(open_source(path)).read(0, 1).data
    moved = shutil.copytree(path, tmp_path / "Überprüfung 脳波" / path.name)
    np.testing.assert_array_equal(Recording(open_source(moved)).read(0, 1).data, expected)
