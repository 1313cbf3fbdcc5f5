"""Exports hold what the report says."""

import csv
from dataclasses import replace

import pytest
from click.testing import CliRunner

from reviewer import open_recording
from reviewer.analyses import spikes
from reviewer.analyses.kind import with_needs
from reviewer.analyses.spikes.verdicts import drop, judge
from reviewer.analyses.table import TYPES
from reviewer.cli import main
from reviewer.export import FORMATS, export_events
from reviewer.importing import read_entries
from reviewer.importing.imported_marks import add_imported
from reviewer.review import Mark, Review, Verdict
from reviewer.review.events import is_seizure_type
from reviewer.review.reader_name import current_reader
from reviewer.spans import Span
from reviewer.study import Study, open_study
from tests.analyses.spikes.conftest import three_shapes  # noqa: F401


def mark(onset_s, **facts):
    return replace(Mark.by_hand(Span(onset_s, 2)), **facts)


def rows(path, delimiter=","):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines(), delimiter=delimiter))


def test_szcore_gets_the_nearest_code_that_its_reader_knows(paused):
    broader = {
        "sz_foc_ua": "sz_foc",
        "sz_gen_m_myoclonic": "sz_gen_m",
        "sz_uo_m_tonicMyio": "sz_uo_m",
        "sz_uon": "sz_uo",
        "sz_foc_a_Smith": "sz_foc_a",
        "subclinical": "sz",
    }
    for name in [*filter(is_seizure_type, TYPES), *broader]:
        row = FORMATS["szcore"].render([mark(5, type=name)], paused).decode().splitlines()[1]
        assert row.split("\t")[2] == broader.get(name, name)


@pytest.mark.parametrize("name", FORMATS)
def test_a_seizure_has_the_onset_that_the_report_gives_it(paused, tmp_path, name):
    review, path = Review((mark(5, generalised=True), mark(20))), tmp_path / f"o{FORMATS[name].suffix}"
    export_events(Study(paused, review).state, path, FORMATS[name])
    entries = read_entries(path, start=paused.start, duration_s=160).entries
    assert [entry.type for entry in entries] == ["sz_gen", "sz_uo"]
    assert name == "szcore" or add_imported(review, entries, "o")[0] == review


@pytest.mark.parametrize("name", ["bids", "csv", "edf", "mne"])
def test_a_pattern_keeps_its_side_and_frequency_and_sleep_its_stage(paused, tmp_path, name):
    marks = (
        mark(5, type="lpd", side="left", frequency_hz=1.5),
        mark(9, type="sleep_n2"),
        mark(20, type="grda", verdict=Verdict.REJECTED),
    )
    path = tmp_path / f"o{FORMATS[name].suffix}"
    export_events(Study(paused, Review(marks)).state, path, FORMATS[name], accepted_only=True)
    again = add_imported(Review(), read_entries(path, start=paused.start, duration_s=160).entries, "o")[0]
    assert [(m.type, m.side, m.frequency_hz) for m in again.marks] == [
        ("lpd", "left", 1.5),
        ("sleep_n2", "", None),
    ]


def test_accepted_spikes_are_exported_or_said_to_be_left_out(three_shapes, tmp_path):  # noqa: F811
    source, times_s, shapes = three_shapes
    path = tmp_path / "a.edf"
    path.write_bytes(source.read_bytes())
    study = open_study(open_recording(path), kinds=with_needs([spikes.KIND]))
    study.analyse()
    selection = spikes.list_spikes(study.state).require()
    (group,) = (group for group in selection.groups if group.contacts == ("G1",))
    verdicts = judge(study.state.review.spikes, selection.catalogue, [group.number], Verdict.ACCEPTED)
    verdicts = drop(verdicts, selection.catalogue, int(group.indices[0]))
    study.edit("Accepting", Review((mark(1, type="lpd"),), spikes=verdicts))
    study.save()

    def export(name):
        return CliRunner().invoke(main, ["export", str(path), "-o", str(tmp_path / name), "--accepted-only"])

    assert export("o.csv").exit_code == 0
    found = [row for row in rows(tmp_path / "o.csv") if row["type"] == "spike"]
    assert [float(row["onset_s"]) for row in found] == pytest.approx(times_s[shapes == 0][1:], abs=0.1)
    assert {(row["channels"], row["status"], row["reviewed_by"]) for row in found} == {
        ("G1", "accepted", current_reader())
    }
    assert "Left out: the accepted spikes, patterns" in export("o.tsv").output.replace(" and", ",")
    unanalysed = Study(study.state.recording, study.state.review).state
    assert "accepted spikes are left out" in export_events(unanalysed, tmp_path / "p.csv", FORMATS["csv"])[0]
