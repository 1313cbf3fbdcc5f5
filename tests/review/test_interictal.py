from reviewer.review import Mark, Review
from reviewer.spans import Span


def test_a_seizure_with_only_an_onset_still_keeps_its_discharges_from_the_spikes():
    marks = [Mark.by_hand(Span(100, 0)), Mark.by_hand(Span(900, 20))]
    assert Review().with_marks(add=marks).not_interictal(marks) == (Span(100, 120), Span(900, 20))
