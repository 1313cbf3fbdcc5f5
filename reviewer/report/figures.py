"""The pages and maps that the reader added to the report."""

from dataclasses import dataclass
from functools import partial

from reviewer import wording
from reviewer.analyses.seizures import focality, list_seizures
from reviewer.analyses.spikes.maps import UNREVIEWED
from reviewer.analyses.state import StudyState
from reviewer.answers import Answer, Ready, Unavailable
from reviewer.report import excerpt
from reviewer.review import Verdict
from reviewer.review.report_form import Figure, MapFigure, PageFigure


@dataclass(frozen=True)
class ChosenFigure:
    """A figure that the reader added, ready to be drawn."""

    title: str
    caption: str
    content: Answer[excerpt.Excerpt | MapFigure]


def title_of(figure: Figure, state: StudyState) -> str:
    if isinstance(figure, PageFigure):
        length = wording.duration(figure.duration_s) if figure.duration_s >= 1 else f"{figure.duration_s:g} s"
        return f"{length} of traces from {state.clock(figure.time_s)}"
    return f"map of {figure.label.partition(',')[0]}"


def chosen_figures(state: StudyState) -> list[ChosenFigure]:
    figures = [figure for figure in state.review.report.figures if state.covers_time(figure.time_s)]
    return [
        ChosenFigure(
            f"Figure {number}: {title_of(figure, state)}",
            figure.caption.strip(),
            state.attempt(partial(excerpt.of_page, state.recording, figure))
            if isinstance(figure, PageFigure)
            else admitted(figure, state),
        )
        for number, figure in enumerate(figures, start=1)
    ]


def admitted(figure: MapFigure, state: StudyState) -> Answer[MapFigure]:
    """Return the map if it may be in the report, or else why it would mislead."""
    events = focality.classified(state, list_seizures(state).events)
    if focality.only_generalised(events):
        return Unavailable("The seizures are generalised, and a map would show a focus that is not there.")
    if figure.of_spikes:
        return (
            Unavailable("Its discharges have not been reviewed.")
            if UNREVIEWED in figure.warnings
            else Ready(figure)
        )
    for event in events:
        if event.onset_s <= figure.time_s <= event.end_s:
            if event.verdict is Verdict.REJECTED:
                return Unavailable("It shows an event that was rejected.")
            if not focality.may_be_focal(event):
                return Unavailable("It shows a seizure that is not focal.")
    return Ready(figure)
