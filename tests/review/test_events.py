from dataclasses import replace

import pytest

from reviewer import open_recording
from reviewer.analyses.seizures import DETECTORS
from reviewer.analyses.table import DEFAULTS
from reviewer.review import Detection, Mark, Review, Verdict
from reviewer.review.events import list_events
from reviewer.spans import between
from reviewer.study import Study
from tests import edf_files


def detection(onset_s, end_s):
    return Detection(onset_s, end_s - onset_s, ("G1",), 0.7, "PSI 11 SD")


def mark(onset_s, end_s, verdict):
    return Mark.on_detection(detection(onset_s, end_s), Verdict(verdict), "psi", {})


@pytest.fixture
def recording(tmp_path):
    return open_recording(edf_files.write_microvolts(tmp_path / "a.edf", edf_files.noise(2, 30, 100), 100))


def summary(events):
    return [(event.onset_s, event.end_s, event.verdict) for event in events]


@pytest.mark.parametrize(
    ("verdict", "detected", "unreviewed"),
    [
        ("accepted", [], []),
        ("rejected", [(100, 140)], []),
        ("rejected", [(120, 140)], []),
        ("accepted", [(80, 180)], []),
        ("accepted", [(80, 400)], [(140, 400)]),
        ("rejected", [(80, 180)], [(80, 100), (140, 180)]),
        ("accepted", [(140, 160)], [(140, 160)]),
    ],
)
def test_a_verdict_stays_and_hides_nothing_that_was_not_seen(verdict, detected, unreviewed):
    detections = [detection(*d) for d in detected]
    listed = list_events([mark(100, 140, verdict)], detections, lambda s: detection(s.onset_s, s.end_s))
    expected = sorted([(100, 140, verdict), *((*span, None) for span in unreviewed)])
    assert summary(listed) == expected


def test_a_verdict_records_who_when_and_which_thresholds(recording):
    state = Study(recording, settings=DEFAULTS.changed({"events.method": "psi"})).state
    given = state.mark(detection(0, 20), Verdict.ACCEPTED)
    assert list(given.thresholds) == [parameter.key for parameter in DETECTORS["psi"].parameters]
    assert (given.detector, given.thresholds["psi.c"]) == ("psi", 4.8)
    assert given.by
    assert given.at.startswith("20")


def test_a_marked_seizure_joins_accepted_ones_and_overrules_a_rejection():
    review = Review((mark(0, 40, "rejected"), mark(50, 90, "accepted"), mark(200, 220, "accepted")))
    marks = review.with_seizure(Mark.by_hand(between(30, 60))).marks
    assert summary(marks) == [(0, 30, "rejected"), (30, 90, "accepted"), (200, 220, "accepted")]


def test_undo_and_redo_leave_the_sliders_alone(recording):
    study = Study(recording)
    study.edit("Accept", after := Review().with_marks(add=[mark(0, 20, "accepted")]), 0)
    study.change_settings({"psi.c": 9})
    study.undo()
    assert (study.state.review.marks, study.state.settings["psi.c"], study.undo()) == ((), 9, None)
    study.redo()
    assert (study.state.review, study.state.settings["psi.c"]) == (after, 9)


def test_extending_a_seizure_keeps_its_type():
    review = Review((replace(mark(50, 90, "accepted"), type="sz_foc_ia"),))
    assert review.with_seizure(Mark.by_hand(between(30, 60))).marks[0].type == "sz_foc_ia"
