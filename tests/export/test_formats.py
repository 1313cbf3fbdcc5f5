import csv
import json
from datetime import UTC
from pathlib import Path
from urllib.parse import unquote

import edfio
import mne
import mne_bids
import pyedflib
import pytest
from click.testing import CliRunner
from timescoring.annotations import Annotation

from reviewer import ReviewerError, open_recording
from reviewer.cli.analyse import export
from reviewer.export import FORMATS, format_for
from reviewer.export.event_status import entry_of, status_of
from reviewer.importing import read_entries
from reviewer.importing.imported_marks import add_imported
from reviewer.review import Review, ReviewFile
from tests import edf_files


def written(name, events, recording):
    path = recording.path.with_name(f"out{FORMATS[name].suffix}")
    FORMATS[name].write(path, events, recording)
    return path


def assert_same_times(onsets, durations, events):
    assert list(onsets) == pytest.approx([event.onset_s for event in events], abs=1e-6)
    assert list(durations) == pytest.approx([event.duration_s for event in events], abs=1e-6)


def test_the_name_tells_the_format():
    names = ["a.tsv", "a_Events.tsv", "events.tsv", "a.CSV", "a.edf", "a.txt", "a"]
    expected = ["szcore", "bids", "bids", "csv", "edf", "mne", "szcore"]
    assert [format_for(Path(name)) for name in names] == [FORMATS[name] for name in expected]


def test_statuses_tell_who_vouches_for_an_event(events):
    assert list(map(status_of, events[3:])) == ["accepted", "unsure", "imported", "unreviewed"]


@pytest.mark.parametrize("name", ["edf", "mne"])
def test_mne_reads_every_time_and_note(name, events, paused):
    found = mne.read_annotations(written(name, events, paused))
    assert_same_times(found.onset, found.duration, events)
    assert [unquote(text.partition("note=")[2]) for text in found.description[:4]] == [
        e.note for e in events[:4]
    ]
    assert found.orig_time == (paused.start.replace(tzinfo=UTC) if name == "mne" else None)


def test_edfio_and_pyedflib_read_the_annotations(events, paused):
    path = written("edf", events, paused)
    onsets, durations, texts = zip(*edfio.read_edf(path).annotations, strict=True)
    assert_same_times(onsets, durations, events)
    assert texts[-1] == "sz; status=unreviewed; source=detector; confidence=0.75; channels=G1"
    with pyedflib.EdfReader(str(path)) as reader:
        assert_same_times(*reader.readAnnotations()[:2], events)
        assert reader.getStartdatetime() == paused.start


def test_mne_bids_reads_the_table_and_the_sidecar_describes_each_column(events, paused):
    path = written("bids", events, paused)
    found = mne_bids.events_file_to_annotation_kwargs(path, verbose="error")
    assert_same_times(found["onset"], found["duration"], events)
    assert list(found["description"]) == [entry_of(event).type for event in events]
    assert (
        list(json.loads(path.with_suffix(".json").read_text()))
        == path.read_text("utf-8").split("\n")[0].split()
    )


def test_timescoring_gets_the_seizures_alone(events, paused):
    rows = csv.DictReader(written("szcore", events, paused).read_text().splitlines(), delimiter="\t")
    times = [(float(row["onset"]), float(row["onset"]) + float(row["duration"])) for row in rows]
    assert Annotation(times, 100, 16000).events == [(1.23, 3.23), (131, 136), (140, 145), (150, 158)]


@pytest.mark.parametrize("fraction_s", [0, 0.25])
@pytest.mark.parametrize("name", ["bids", "csv", "edf", "mne"])
def test_export_and_then_import_gives_the_same_events(name, fraction_s, events, tmp_path):
    stamps = [fraction_s + n for n in (*range(30), *range(130, 160))]
    data = edf_files.noise(1, 60, 50)
    recording = open_recording(
        edf_files.write_microvolts(tmp_path / "a.edf", data, 50, time="23.59.00", stamps=stamps)
    )
    imported = read_entries(written(name, events, recording), start=recording.start, duration_s=160)
    marks = add_imported(Review(), imported.entries, "out")[0].marks
    assert not imported.warnings
    assert_same_times([m.onset_s for m in marks], [m.duration_s for m in marks], events)
    assert [mark.verdict for mark in marks] == [event.verdict or "unsure" for event in events]
    for mark, entry in zip(marks, map(entry_of, events), strict=True):
        note = " ".join(entry.text.split()) if name == "bids" else entry.text
        assert (mark.type, mark.channels, mark.confidence, mark.note) == (
            entry.type,
            entry.channels,
            entry.confidence,
            note,
        )


@pytest.mark.parametrize("name", FORMATS)
def test_an_export_of_nothing_replaces_an_earlier_one_but_never_a_recording(name, events, paused):
    written(name, events, paused)
    assert not read_entries(written(name, [], paused), start=paused.start, duration_s=160).entries
    with pytest.raises(ReviewerError, match="never overwritten"):
        FORMATS[name].write(paused.path, events, paused)


def test_another_programs_sidecar_is_kept(events, paused, tmp_path):
    (tmp_path / "out_events.json").write_text("{}")
    with pytest.raises(ReviewerError, match="another program"):
        written("bids", events, paused)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.edf", "out_events.json"]


def test_the_command_exports_the_other_marks_too(events, paused, tmp_path):
    review_file = ReviewFile(paused)
    review_file.save(review_file.load().with_marks(add=events[:-1]))
    options = ["--accepted-only", "--set", "events.method=power"]
    result = CliRunner().invoke(export, [str(paused.path), "-o", str(tmp_path / "o.txt"), *options])
    assert result.exit_code == 0, result.output
    types = [text.split(";")[0] for text in mne.read_annotations(tmp_path / "o.txt").description]
    assert types == ["sz_foc_ia", "spike", "artefact", "note", "sz"]
