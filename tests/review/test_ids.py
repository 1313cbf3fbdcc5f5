import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from reviewer.review import Detection, Mark, Review, ReviewFile, Verdict
from reviewer.spans import Span, between
from reviewer.study import open_study
from tests.released.test_stored_files import write_recording

RELEASED = Path(__file__).parents[1] / "released"
IDS = ["764de9e6eaec", "454a212fd8b3", "086825c24e08", "7aa814ea3384"]
"""The ids of the marks that both releases stored."""


def ids(review):
    return [mark.id for mark in review.marks]


def test_an_event_keeps_its_id_through_a_verdict_a_resize_saving_and_loading(tmp_path):
    recording = write_recording(tmp_path / "night.edf")
    study = open_study(recording)
    study.give(Verdict.UNSURE, [Detection(10, 20, ("G1",), 0.7, "PSI 11 SD", detectors=("psi",))])
    (first,) = study.state.review.marks
    study.give(Verdict.ACCEPTED, [first])
    (accepted,) = study.state.review.marks
    study.exchange("Resizing", [accepted], [accepted.resized(Span(12, 30))])
    study.save()
    (loaded,) = ReviewFile(recording).load().marks
    assert (loaded.onset_s, loaded.duration_s, loaded.verdict) == (12, 30, Verdict.ACCEPTED)
    assert first.id == accepted.id == loaded.id != ""


def test_the_parts_of_a_split_have_distinct_ids_however_often_it_is_split():
    review = Review((whole := Mark.by_hand(Span(0, 100)),))
    for time_s in (50, 25, 75, 10, 60):
        (mark,) = (mark for mark in review.marks if mark.onset_s < time_s < mark.end_s)
        review = review.with_marks(add=mark.split(time_s), remove=[mark])
    assert (len(set(ids(review))), ids(review)[0]) == (6, whole.id)


def test_a_seizure_inside_a_rejection_leaves_three_marks_with_distinct_ids():
    rejection = replace(Mark.by_hand(Span(0, 100)), verdict=Verdict.REJECTED)
    review = Review((rejection,)).with_seizure(seizure := Mark.by_hand(between(30, 60)))
    assert [(mark.onset_s, mark.end_s) for mark in review.marks] == [(0, 30), (30, 60), (60, 100)]
    assert (len(set(ids(review))), ids(review)[:2]) == (3, [rejection.id, seizure.id])


def test_of_two_equal_marks_only_the_one_that_is_removed_goes():
    review = Review().with_marks(add=[Mark.by_hand(Span(0, 10))] * 2)
    first, second = review.marks
    assert review.with_marks(remove=[first]).marks == (second,)


@pytest.mark.parametrize("release", ["0.1.0", "0.2.0"])
def test_a_released_review_gets_the_same_ids_at_each_opening(tmp_path, release):
    shutil.copy(RELEASED / release / "review.json", tmp_path / "night.edf.review.json")
    recording = write_recording(tmp_path / "night.edf")
    first, again = (ids(ReviewFile(recording).load()) for _ in range(2))
    assert first == again == IDS
    file = ReviewFile(recording)
    file.save(replace(file.load(), conclusion="Changed."))
    assert ids(ReviewFile(recording).load()) == first
