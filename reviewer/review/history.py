"""Undo and redo. They cover the edits of a review, and leave the text of its report as it is."""

from dataclasses import dataclass, replace

from reviewer.review.merging import Merger
from reviewer.review.report_form import Figure
from reviewer.review.review import Review


@dataclass(frozen=True)
class Step:
    """One edit that can be undone or redone."""

    name: str
    time_s: float | None
    """Where in the study the edit was made, so that undoing it can show the place."""
    other: Review
    """The review on the other side of this step."""
    own: Review
    """The review on this side of it. Only what differs between the two is undone, so others' verdicts stay."""


class History:
    """The edits that can be undone, and those that can be redone."""

    def __init__(self) -> None:
        self.undoable: list[Step] = []
        self.redoable: list[Step] = []

    def record(self, name: str, time_s: float | None, before: Review, after: Review) -> None:
        self.undoable.append(Step(name, time_s, before, after))
        self.redoable.clear()

    def undo(self, current: Review) -> Step | None:
        return _cross(self.undoable, self.redoable, current)

    def redo(self, current: Review) -> Step | None:
        return _cross(self.redoable, self.undoable, current)


def _cross(source: list[Step], target: list[Step], current: Review) -> Step | None:
    if not source:
        return None
    step = source.pop()
    figures = current.report.figures
    if step.other.report.figures != step.own.report.figures:
        figures = _with_captions(step.other.report.figures, figures)
    form = replace(current.report, figures=figures)
    review = replace(Merger(step.own, step.other, current).review, conclusion=current.conclusion, report=form)
    target.append(replace(step, other=current, own=review))
    return replace(step, other=review)


def _with_captions(figures: tuple[Figure, ...], current: tuple[Figure, ...]) -> tuple[Figure, ...]:
    captioned = {replace(one, caption=""): one for one in current}
    return tuple(captioned.get(replace(one, caption=""), one) for one in figures)
