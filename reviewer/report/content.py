"""Everything that a report says, computed before any of it is drawn."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from reviewer import engine
from reviewer.analyses import onset, seizures
from reviewer.analyses.kind import Section, with_needs
from reviewer.analyses.onset.contact_table import ContactTable, contact_table
from reviewer.analyses.onset.leaders import Leaders
from reviewer.analyses.seizures import focality
from reviewer.analyses.state import StudyState
from reviewer.analyses.table import KINDS, TIMELINES
from reviewer.answers import Ready
from reviewer.errors import ReviewerError
from reviewer.report import facts, seizure_pages
from reviewer.report.anatomy import ReportedAnatomy, gather_anatomy
from reviewer.report.days import of_period, period_of
from reviewer.report.facts import Fact
from reviewer.report.figures import ChosenFigure, chosen_figures
from reviewer.report.imprint import Imprint
from reviewer.report.readership import disagreements, who_read_what
from reviewer.report.redaction import Redaction
from reviewer.report.seizures import NumberedSeizure, Standing, by_day, number_seizures, tally
from reviewer.review import Mark, Review, Verdict
from reviewer.review.events import is_seizure
from reviewer.review.report_form import CLASSIFICATION, IMPRESSION
from reviewer.review.sleep import STAGES
from reviewer.signals.standard import STANDARD
from reviewer.study import Study

REPORTED_KINDS = with_needs(kind for kind in KINDS if kind.section or kind.events)

_ANALYSIS_SHARE, _GROUPS_SHARE = 0.5, 0.15
_INTERICTAL = {name for kind in KINDS if kind is not seizures.KIND for name in kind.types}


@dataclass(frozen=True)
class SortedMarks:
    """The reader's marks that are not listed seizures, each in the one section that it belongs in."""

    interictal: list[Mark]
    events: list[Mark]
    other: list[Mark]
    """Notes, artefact, unknown types, and what was rejected with a note."""
    rejected: list[Mark]
    """What was rejected without a note."""


@dataclass(frozen=True)
class Report:
    """The content of a report, and the state of the study that it was made from."""

    state: StudyState
    made: datetime
    imprint: Imprint
    details: Mapping[str, str]
    summary: Sequence[Fact]
    technical: Sequence[Fact]
    settings: Sequence[Fact]
    warnings: Sequence[str]
    """The warnings about the recording, and then the caveats of its analysis."""
    readers: Sequence[Fact]
    disagreements: Sequence[str]
    """A sentence on each disagreement that nobody has settled."""
    marks: SortedMarks
    listed: Sequence[NumberedSeizure]
    tally: str
    by_day: Sequence[Sequence[str]]
    """A table of the seizures on each day, with its headings first. It is empty for a single day."""
    figures: Sequence[seizure_pages.SeizureFigures]
    figures_note: str
    leaders: Leaders
    contacts: ContactTable
    group_leaders: Sequence[str]
    """A sentence on the leaders of each of the reader's groups of seizures."""
    ranking_notes: Sequence[str]
    sections: Sequence[Section]
    chosen: Sequence[ChosenFigure]
    anatomy: ReportedAnatomy
    redaction: Redaction | None
    """The redaction of a de-identified report. The review has been through it, and all other text must go."""
    appendix: bool

    @property
    def deidentified(self) -> bool:
        return self.redaction is not None

    def text(self, key: str) -> str:
        """Return what the reader wrote in one part of this report."""
        return self.state.review.text(key, self.imprint.day).strip()

    @property
    def cautions(self) -> list[str]:
        """What the reader should know before signing."""
        standings = Counter(one.status for one in self.listed)
        is_normal = self.text(CLASSIFICATION).startswith("Normal")
        holding = {
            "It has no impression.": not self.text(IMPRESSION),
            "It is classified as normal, but lists an accepted seizure.": is_normal
            and standings[Standing.ACCEPTED],
            "The readers have not settled all their disagreements.": self.disagreements,
            "It lists events that nobody has reviewed.": standings[Standing.UNREVIEWED],
        }
        return [words for words, holds in holding.items() if holds]


def gather(
    state: StudyState,
    *,
    control: engine.Control | None = None,
    progress: Callable[[float], None] = lambda _: None,
    deidentified: bool = False,
    day: int = 0,
    appendix: bool = True,
) -> Report:
    """Finish a study's analysis and gather its report. This is safe on any thread, and raises if it is cancelled.

    The report is de-identified if either ``deidentified`` or the review's form asks for it, and either can leave
    out the appendix. ``day`` is the one day of the study that it covers, from 1.
    """
    control, recording, period = control or engine.Control(), state.recording, period_of(state.recording, day)
    form = replace(state.review.report, deidentified=deidentified or state.review.report.deidentified)
    redaction = Redaction(recording, state.review) if form.deidentified else None

    def advance(share: float) -> None:
        if control.cancelled:
            raise ReviewerError("The report was cancelled.")
        progress(share)

    imprint = Imprint.of(state, day, deidentified=form.deidentified)
    review, viewing = state.review, state.viewing
    if redaction:
        review = redaction.of_review(review)
        montage = str(viewing.view.get("montage", ""))
        if montage and montage not in STANDARD:
            viewing = replace(viewing, view={**viewing.view, "montage": redaction.of_free_text(montage)})
    plotted = {TIMELINES[key][0].name for key in form.timelines if key in TIMELINES}
    study = Study(
        recording,
        review,
        state.settings,
        viewing=viewing,
        kinds=with_needs(
            kind
            for kind in KINDS
            if kind in REPORTED_KINDS or any(one.name in plotted for one in kind.analyses)
        ),
        exclude=state.analysis.exclude,
        workers=state.workers,
    )
    study.show(plotted)
    state = study.analyse(lambda share: advance(_ANALYSIS_SHARE * share), control=control).changed(
        period=period
    )
    advance(_ANALYSIS_SHARE)
    found = seizures.list_seizures(state)
    events = focality.classified(state, found.events)
    listed = number_seizures(list(filter(state.covers, events)))
    said = replace(review, marks=tuple(filter(state.covers, review.marks)))
    chosen, figures_note = seizure_pages.choose(listed)
    ranking_share = 1 - _ANALYSIS_SHARE - _GROUPS_SHARE
    leaders = seizure_pages.rank(
        state, chosen, control, lambda share: advance(_ANALYSIS_SHARE + ranking_share * share)
    )
    group_leaders = seizure_pages.rank_groups(
        state, chosen, control, lambda share: advance(1 - _GROUPS_SHARE * (1 - share))
    )
    figures = seizure_pages.make_figures(state, chosen, leaders, redaction)
    leaders, ranking_notes = seizure_pages.with_notes(state, listed, figures, leaders)
    sections = {kind.title: kind.section(state) for kind in REPORTED_KINDS if kind.section}
    parameters = {onset.KIND.title: onset.ONSET_PARAMETERS} if any(one.maps for one in figures) else {}
    warnings = map(redaction.of_warning, recording.warnings) if redaction else recording.warnings
    caveats = filter(None, (of_period(caveat, period) for caveat in found.caveats))
    report = Report(
        state=state,
        made=datetime.now().astimezone(),
        imprint=imprint,
        details=facts.printed_details(recording, form),
        summary=facts.summary(state),
        technical=[
            *facts.describe(state, deidentified=form.deidentified),
            *facts.coverage(state),
        ],
        settings=facts.settings_used(
            state, parameters | {title: s.parameters for title, s in sections.items()}
        ),
        warnings=[*warnings, *map(state.in_clock_time, caveats)],
        readers=who_read_what(state, dated=not form.deidentified),
        disagreements=disagreements(state),
        marks=_sort_marks(said),
        listed=listed,
        tally=tally(listed, said, sum(map(state.covers, found.possible))),
        by_day=by_day(state, number_seizures(events), dated=not form.deidentified),
        figures=figures,
        figures_note=figures_note,
        leaders=leaders,
        contacts=contact_table(state, Ready(leaders), [one.listed.event for one in figures if one.maps]),
        group_leaders=group_leaders,
        ranking_notes=ranking_notes,
        sections=list(sections.values()),
        chosen=chosen_figures(state),
        anatomy=gather_anatomy(state, deidentified=form.deidentified),
        redaction=redaction,
        appendix=appendix and form.appendix,
    )
    advance(1.0)
    return report


def _sort_marks(review: Review) -> SortedMarks:
    marks = SortedMarks([], [], [], [])
    for mark in review.marks:
        if mark.verdict is Verdict.REJECTED:
            (marks.other if mark.note else marks.rejected).append(mark)
        elif mark.type in _INTERICTAL:
            marks.interictal.append(mark)
        elif mark.type == "nonepileptic":
            marks.events.append(mark)
        elif not is_seizure(mark) and (mark.note or mark.type not in STAGES):
            marks.other.append(mark)
    return marks
