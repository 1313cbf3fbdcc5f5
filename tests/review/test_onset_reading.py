from dataclasses import replace

import pytest

from reviewer import ReviewerError
from reviewer.review import Mark, Review, Verdict
from reviewer.review.events import merged
from reviewer.review.onset_reading import OnsetReading, Zone, zones_of
from reviewer.review.review import Shift
from reviewer.spans import Span
from tests.review.documents import as_json, from_json

READING = OnsetReading(("G1", "G2"), ("G3",), "fast", 125.0, "Left")
SEIZURE = replace(Mark.by_hand(Span(100, 40)), reading=READING)


def test_it_is_stored_and_a_mark_without_one_stores_nothing():
    review = Review().with_marks(add=[SEIZURE, Mark.by_hand(Span(300, 10))])
    assert from_json(as_json(review)) == review
    assert ["reading" in event for event in as_json(review)["events"]] == [True, False]


@pytest.mark.parametrize(
    "damage", [{"spread_contacts": ["G1"]}, {"clinical_onset_s": 1e12}, {"group": 3}, {"pattern": None}]
)
def test_a_reading_that_cannot_be_true_is_damage(damage):
    stored = as_json(Review((SEIZURE,)))
    stored["events"][0]["reading"] |= damage
    with pytest.raises(ReviewerError, match="it is damaged"):
        from_json(stored)


def test_a_contact_is_in_one_zone_at_most():
    moved = READING.toggled(Zone.SPREAD, "G2")
    assert (moved.onset_contacts, moved.spread_contacts) == (("G1",), ("G3", "G2"))
    assert moved.toggled(Zone.SPREAD, "G2").spread_contacts == ("G3",)
    assert zones_of([READING, moved], ["G9"]) == {"G1": "onset", "G2": "onset", "G3": "spread", "G9": "onset"}


def test_the_clinical_onset_moves_with_its_file_and_not_with_the_marks_edge():
    (moved,) = Review((SEIZURE,)).shifted(Shift([(0, 0), (50, 600)])).marks
    assert (moved.onset_s, moved.reading.clinical_onset_s) == (700, 725)
    assert SEIZURE.resized(Span(90, 50)).reading.clinical_delay_words(90) == "35 s after"
    assert READING.clinical_delay_words(127.5) == "2.5 s before"


def test_only_unbroken_runs_of_contacts_become_ranges():
    names = ("G11", "G9", "A'1", "G10", "G13", "A'2", "B3", "C1-C2", "C2-C3", "C3-C4")
    assert OnsetReading(names).contact_words(Zone.ONSET) == "A'1, A'2, B3, C1-C2, C2-C3, C3-C4, G9–11, G13"


def test_its_contacts_follow_a_renaming():
    (mark,) = Review((SEIZURE,)).renamed({"G2": "A2", "G3": "A3"}).marks
    assert mark.reading == replace(READING, onset_contacts=("G1", "A2"), spread_contacts=("A3",))


def test_a_split_leaves_the_onset_with_the_first_part_and_merging_undoes_it():
    first, second = SEIZURE.split(120)
    assert first.reading == replace(READING, clinical_onset_s=None)
    assert second.reading == OnsetReading(clinical_onset_s=125, group="Left")
    assert [part.reading for part in SEIZURE.split(130)] == [READING, OnsetReading(group="Left")]
    assert merged([second, first]).reading == READING


def test_of_two_merged_seizures_the_earlier_says_where_it_starts():
    later = replace(
        Mark.by_hand(Span(150, 10)), reading=OnsetReading(("G3",), ("G1",), "delta", 151, "Right")
    )
    assert merged([later, SEIZURE]).reading == READING
    assert merged([later, Mark.by_hand(Span(100, 40))]).reading == later.reading


@pytest.mark.parametrize("verdict", [Verdict.ACCEPTED, Verdict.UNSURE])
def test_marking_a_seizure_again_keeps_its_reading(verdict):
    review = Review((SEIZURE.with_verdict(verdict),)).with_seizure(Mark.by_hand(Span(95, 35)))
    assert review.marks[0].reading == READING
    assert not any(mark.reading.onset_contacts for mark in review.marks[1:])
