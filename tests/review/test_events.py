from dataclasses import replace
from types import SimpleNamespace

import pytest

from reviewer.analyses.table import DEFAULTS
from reviewer.review import Detection, Mark, Review, Verdict
from reviewer.review.events import list_events
from reviewer.review.history import History
from reviewer.spans import between


def detection(onset_s, end_s):
    return Detection(onset_s, end_s - onset_s, ("G1",), 0.7, "PSI 11 SD")


def mark(onset_s, end_s, verdict):
    return Mark.on_detection(
        detection(onset_s, end_s), Verdict(verdict), DEFAULTS.changed({"events.method": "psi"})
    )


def summary(events):
    return [(event.onset_s, event.end_s, verdict_of(event)) for event in events]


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
    findings = SimpleNamespace(
        detections=[detection(*d) for d in detected], excerpt=lambda s: detection(s.onset_s, s.end_s)
    )
    expected = sorted([(100, 140, verdict), *((*span, None) for span in unreviewed)])
    assert summary(list_events([mark(100, 140, verdict)], findings)) == expected


def test_a_verdict_records_who_when_and_which_thresholds():
    given = mark(0, 20, "accepted")
    assert (given.detector, given.thresholds["psi.c"]) == ("psi", 4.8)
    assert given.by
    assert given.at.startswith("20")


def test_a_marked_seizure_joins_accepted_ones_and_overrules_a_rejection():
    review = Review((mark(0, 40, "rejected"), mark(50, 90, "accepted"), mark(200, 220, "accepted")))
    marks = review.with_seizure(Mark.by_hand(between(30, 60))).marks
    assert summary(marks) == [(0, 30, "rejected"), (30, 90, "accepted"), (200, 220, "accepted")]


def test_undo_and_redo_leave_the_sliders_alone():
    history, before = History(), Review()
    history.record("Accept", 0, before)
    after = replace(before.with_marks(add=[mark(0, 20, "accepted")]), settings=DEFAULTS.changed({"psi.c": 9}))
    undone = history.undo(after).other
    assert (undone.marks, undone.settings["psi.c"], history.undo(undone)) == ((), 9, None)
    assert history.redo(undone).other == after


def test_extending_a_seizure_keeps_its_type():
    review = Review((replace(mark(50, 90, "accepted"), type="sz_foc_ia"),))
    assert review.with_seizure(Mark.by_hand(between(30, 60))).marks[0].type == "sz_foc_ia"
