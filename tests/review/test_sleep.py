from dataclasses import replace

import numpy as np

from reviewer.review import Mark, Review
from reviewer.review.sleep import STAGES, Bout, hypnogram, until_next_stage, with_stage
from reviewer.spans import Span
from tests.review.documents import as_json, from_json


def stage(onset_s, duration_s, name):
    return replace(Mark.by_hand(Span(onset_s, duration_s)), type=name)


def by_second(bouts):
    seconds = [None] * 300
    for bout in bouts:
        for second in range(int(bout.onset_s), int(bout.end_s)):
            assert seconds[second] is None
            seconds[second] = bout.stage
    return seconds


def test_overlapping_marks_and_rescoring_agree_with_painting_each_second():
    random, names = np.random.default_rng(0), list(STAGES)
    marks = [stage(*random.integers(1, (250, 40)).tolist(), names[random.integers(6)]) for _ in range(25)]
    painted, review = [None] * 300, Review().with_marks(add=marks)
    for mark in review.marks:
        painted[mark.onset_s : mark.end_s] = [mark.type] * mark.duration_s
    assert by_second(hypnogram(review.marks)) == painted
    painted, review = [None] * 300, Review()
    for mark in marks:
        name = None if mark.duration_s < 9 else mark.type
        review = with_stage(review, mark, name)
        painted[mark.onset_s : mark.end_s] = [name] * mark.duration_s
    assert by_second(hypnogram(from_json(as_json(review)).marks)) == painted


def test_a_stage_with_no_end_lasts_until_the_next():
    review = Review((stage(10, 0, "sleep_n2"), stage(50, 30, "sleep_wake")))
    assert hypnogram(review.marks) == (Bout(10, 40, "sleep_n2"), Bout(50, 30, "sleep_wake"))
    assert [until_next_stage(review, at_s, 99) for at_s in (10, 60)] == [Span(10, 40), Span(60, 39)]
