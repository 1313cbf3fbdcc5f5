"""A review's seizures, as cases for the onset methods."""

from collections.abc import Sequence

from reviewer.analyses import onset as localisation
from reviewer.analyses.onset import Case
from reviewer.engine.entries import Inputs
from reviewer.review.events import may_be_focal
from reviewer.review.review import Review, Verdict
from reviewer.spans import Span

_NEAR_S = 180.0


def accepted_seizures(review: Review) -> list[Span]:
    return [
        Span(mark.onset_s, mark.duration_s) for mark in review.seizures if mark.verdict is Verdict.ACCEPTED
    ]


def focal_seizures(review: Review) -> list[Span]:
    """Return the accepted seizures that may have a focus."""
    return accepted_seizures(
        review.with_marks(remove=[mark for mark in review.seizures if not may_be_focal(mark)])
    )


def case_of(
    inputs: Inputs, review: Review, seizure: Span, others: Sequence[Span], baseline: Span | None = None
) -> Case:
    """With the baseline that is given, or that the user dragged, or else one that keeps clear of ``others``."""
    seizure = Span(seizure.onset_s, seizure.duration_s)
    others = [other for other in others if not other.overlaps(seizure)]
    baseline = (
        baseline
        or review.baseline_for(seizure)
        or localisation.automatic_baseline(inputs.recording, seizure.onset_s, others)
    )
    # A verdict on a distant seizure must not make this another case, whose maps are computed anew.
    near = (Span(seizure.onset_s - _NEAR_S, 2 * _NEAR_S), baseline)
    kept = tuple(Span(o.onset_s, o.duration_s) for o in others if any(map(o.overlaps, near)))
    return Case(inputs.recording, tuple(inputs.channels), seizure, baseline, kept)
