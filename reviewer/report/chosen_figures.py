"""The pages and maps that the reader added."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from reviewer import wording
from reviewer.recording import Recording
from reviewer.report import excerpt, focality
from reviewer.report.job import Job, clock
from reviewer.review import Event
from reviewer.review.report_form import Figure, MapFigure, PageFigure


@dataclass(frozen=True)
class ChosenFigure:
    title: str
    caption: str
    content: excerpt.Excerpt | MapFigure | str
    """A string says why it is not drawn."""


def title_of(figure: Figure, recording: Recording) -> str:
    if isinstance(figure, PageFigure):
        return f"{wording.duration(figure.duration_s)} of traces from {clock(recording, figure.time_s)}"
    return f"map of {figure.label.partition(',')[0]}"


def make_chosen(job: Job, events: Sequence[Event]) -> list[ChosenFigure]:
    recording = job.analysis.recording
    return [
        ChosenFigure(
            f"Figure {number}: {title_of(figure, recording)}",
            figure.caption.strip(),
            job.attempt(partial(excerpt.of_page, recording, figure))
            if isinstance(figure, PageFigure)
            else focality.objection(figure, events) or figure,
        )
        for number, figure in enumerate(job.review.report.figures, start=1)
    ]
