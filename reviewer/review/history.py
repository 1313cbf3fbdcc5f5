"""Undo and redo. They cover the edits of a review, and leave the text of its report as it is."""

from dataclasses import dataclass, replace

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


class History:
    """The edits that can be undone, and those that can be redone."""

    def __init__(self) -> None:
        self.undoable: list[Step] = []
        self.redoable: list[Step] = []

    def record(self, name: str, time_s: float | None, before: Review) -> None:
        self.undoable.append(Step(name, time_s, before))
        self.redoable.clear()

    def undo(self, current: Review) -> Step | None:
        return _cross(self.undoable, self.redoable, current)

    def redo(self, current: Review) -> Step | None:
        return _cross(self.redoable, self.undoable, current)


def _cross(source: list[Step], target: list[Step], current: Review) -> Step | None:
    if not source:
        return None
    step = source.pop()
    target.append(replace(step, other=current))
    figures = _with_captions(step.other.report.figures, current.report.figures)
    form = replace(current.report, figures=figures)
    return replace(step, other=replace(step.other, conclusion=current.conclusion, report=form))


def _with_captions(figures: tuple[Figure, ...], current: tuple[Figure, ...]) -> tuple[Figure, ...]:
    captioned = {replace(one, caption=""): one for one in current}
    return tuple(captioned.get(replace(one, caption=""), one) for one in figures)
