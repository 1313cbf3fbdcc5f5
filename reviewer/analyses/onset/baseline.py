"""Choosing the stretch that a seizure is compared with."""

from collections.abc import Sequence

from reviewer import spans
from reviewer.analyses.onset.case import run_at
from reviewer.errors import ReviewerError
from reviewer.recording import Recording
from reviewer.review.events import USUAL_SEIZURE_S
from reviewer.spans import Span, between

_LENGTH_S, _MARGIN_S = 60.0, 30.0
_MARGIN_SHARE = 0.3
_BEFORE_ANOTHER_S = 10.0
_REACH_S = 3600.0
# The aftermath to avoid and the least length to accept, in the order in which they are tried.
_COMPROMISES_S = ((300.0, _LENGTH_S), (300.0, 20.0), (60.0, 20.0), (60.0, 10.0), (60.0, 2.0), (60.0, 0.5))


def automatic_baseline(recording: Recording, onset_s: float, others: Sequence[Span]) -> Span:
    """Return the latest 60 s that end 30 s or more before the onset, clear of gaps and of the ``others``.

    A clip gets what it has. The seizure itself may be among the ``others``.
    """
    run_at(recording, onset_s)
    for aftermath_s, least_s in _COMPROMISES_S:
        holes = [
            between(
                other.onset_s - _BEFORE_ANOTHER_S,
                other.onset_s + (other.duration_s or USUAL_SEIZURE_S) + aftermath_s,
            )
            for other in others
            if other.onset_s < onset_s
        ]
        holes = sorted([*holes, *recording.gaps], key=lambda hole: hole.onset_s)
        for free in reversed(spans.subtract(between(max(onset_s - _REACH_S, 0.0), onset_s), holes)):
            margin_s = min(_MARGIN_S, _MARGIN_SHARE * (onset_s - free.onset_s))
            end_s = min(free.end_s, onset_s - margin_s)
            if end_s - free.onset_s >= least_s:
                return between(max(free.onset_s, end_s - _LENGTH_S), end_s)
    raise ReviewerError(
        f"{recording.name}: the hour before the onset at {onset_s:.1f} s has no stretch that is recorded and "
        "clear of other seizures. Choose a baseline by hand."
    )
