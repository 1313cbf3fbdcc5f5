"""Sleep stages, which are marks, and the hypnogram that they make."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from reviewer import spans
from reviewer.review.events import Mark
from reviewer.review.opinions import Verdict
from reviewer.review.review import Review
from reviewer.spans import Span

WAKE, UNSTAGED = "sleep_wake", "sleep_unstaged"
STAGES = {
    WAKE: "Awake",
    "sleep_rem": "REM",
    "sleep_n1": "N1",
    "sleep_n2": "N2",
    "sleep_n3": "N3",
    UNSTAGED: "Asleep",
}
"""The name of each stage by its marks' type, in the order in which a hypnogram draws them."""
TITLES = {type_: name if type_ in (WAKE, UNSTAGED) else f"{name} sleep" for type_, name in STAGES.items()}
_TOUCHING_S = 1e-3


@dataclass(frozen=True)
class Bout(Span):
    """An unbroken stretch of one stage."""

    stage: str


def hypnogram(marks: Iterable[Mark]) -> tuple[Bout, ...]:
    """Return the scored stretches in order and apart, from marks that are in order of onset.

    Where stages overlap, the one that begins later holds for as long as it lasts. A mark with no duration lasts until
    the next begins.
    """
    staged = [mark for mark in marks if mark.type in STAGES and mark.verdict is not Verdict.REJECTED]
    bouts: list[Bout] = []
    begun: list[tuple[float, str]] = []
    for index, mark in enumerate(staged):
        time_s = mark.onset_s
        is_last = index + 1 == len(staged)
        next_s = float("inf") if is_last else staged[index + 1].onset_s
        begun.append((mark.end_s if mark.duration_s or is_last else next_s, mark.type))
        while begun and time_s < next_s:
            end_s, stage = begun[-1]
            if end_s <= time_s + _TOUCHING_S:
                begun.pop()
                continue
            if bouts and bouts[-1].stage == stage and time_s - bouts[-1].end_s < _TOUCHING_S:
                time_s = bouts.pop().onset_s
            bouts.append(Bout(time_s, min(end_s, next_s) - time_s, stage))
            time_s = min(end_s, next_s)
    return tuple(bouts)


def until_next_stage(review: Review, time_s: float, end_s: float) -> Span:
    """Return the stretch from a time to where the next stage begins, or else to ``end_s``."""
    later = (bout.onset_s for bout in hypnogram(review.marks) if bout.onset_s > time_s + _TOUCHING_S)
    return spans.between(time_s, next(later, end_s))


def with_stage(review: Review, span: Span, stage: str | None) -> Review:
    """Return the review with this stretch scored anew or, with None, not scored."""
    touched = [mark for mark in review.marks if mark.type in STAGES and mark.overlaps(span)]
    kept = [mark.resized(piece) for mark in touched for piece in spans.subtract(mark, [span])]
    new = [replace(Mark.by_hand(span), type=stage)] if stage else []
    return review.with_marks(add=[*kept, *new], remove=touched)
