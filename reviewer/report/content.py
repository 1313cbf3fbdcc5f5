"""Everything that a report says, computed before any of it is drawn."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from reviewer import engine
from reviewer.analysis.ranking import Ranking
from reviewer.analysis.study import Analysis
from reviewer.engine.entries import Inputs
from reviewer.recording import Recording
from reviewer.report import details, focality, onset, pattern_summary, seizures, spike_summary, study
from reviewer.report.chosen_figures import ChosenFigure, make_chosen
from reviewer.report.job import Job
from reviewer.report.marks import Marks, sort_marks, with_reader
from reviewer.report.redaction import Redaction
from reviewer.report.study import Fact
from reviewer.review import Review, list_events, list_possible
from reviewer.review.reader_name import reader_name
from reviewer.settings import Settings
from reviewer.simulation import is_simulated
from reviewer.spans import Span

_ANALYSIS_SHARE = 0.5


@dataclass(frozen=True)
class Report:
    """A string in place of a part says why that part could not be made."""

    inputs: Inputs
    recording: Recording
    review: Review
    made: datetime
    simulated: bool
    study: Sequence[Fact]
    warnings: Sequence[str]
    coverage: Sequence[Fact]
    caveats: Sequence[str]
    analysed: Sequence[Span]
    settings: Sequence[Fact]
    listed: Sequence[seizures.NumberedSeizure]
    tally: str
    figures: Sequence[onset.SeizureFigures]
    figures_note: str
    spike_summary: spike_summary.SpikeSummary | str
    patterns: Sequence[str]
    ranking: Ranking
    leaders: str
    ranking_notes: Sequence[str]
    signatures: Sequence[str]
    details: Mapping[str, str]
    summary: Sequence[Fact]
    reader: str
    marks: Marks
    chosen: Sequence[ChosenFigure]
    unreviewed_interictal: str
    redaction: Redaction | None
    """For a de-identified report. The review has been through it; all other text must go through it."""

    @property
    def deidentified(self) -> bool:
        return self.redaction is not None


def gather(
    recording: Recording,
    review: Review,
    settings: Settings,
    *,
    exclude: Collection[str] = (),
    workers: int | None = None,
    control: engine.Control | None = None,
    progress: Callable[[float], None] | None = None,
    deidentified: bool = False,
) -> Report:
    """Safe on any thread. ``recording`` is already corrected. Cancelling raises ``ReviewerError``.

    The report is de-identified if either ``deidentified`` or the review's form asks for it.
    """
    form = replace(review.report, deidentified=deidentified or review.report.deidentified)
    redaction = Redaction(recording, review) if form.deidentified else None
    reader = reader_name() or ""
    review = with_reader(redaction.of_review(review) if redaction else review, reader)
    advance = progress or (lambda _: None)
    analysis = Analysis(recording, settings, exclude=exclude, besides=["spikes", "patterns"])
    job = Job(analysis, review, settings, workers, control or engine.Control())
    _analyse(job, advance)
    method, findings = analysis.ticked(settings)[0], analysis.listed(settings)
    review = focality.with_detected_spread(review, findings)
    job = replace(job, review=review)
    events = list_events(review.seizures, findings)
    listed = seizures.number_seizures(events)
    chosen, figures_note = onset.choose(listed)
    figures = []
    for one in chosen:
        figures.append(onset.make_figures(job, one))
        advance(_ANALYSIS_SHARE + (1 - _ANALYSIS_SHARE) * len(figures) / (len(chosen) + 1))
    summary = job.attempt(lambda: spike_summary.summarise(job, events))
    pdc = summary if isinstance(summary, str) else summary.pdc
    answer = onset.rank(job, listed, figures, pdc)
    report = Report(
        inputs=analysis.inputs,
        recording=recording,
        review=review,
        made=datetime.now().astimezone(),
        simulated=bool(recording.path and is_simulated(recording.path)),
        study=study.describe(recording, deidentified=form.deidentified),
        warnings=[redaction.of_free_text(w) if redaction else w for w in recording.warnings],
        coverage=study.coverage(job, findings),
        caveats=analysis.caveats(method, findings),
        analysed=findings.analysed,
        settings=study.settings_used(job, mapped=any(one.maps for one in figures)),
        listed=listed,
        tally=seizures.tally(listed, review, len(list_possible(review.seizures, findings))),
        figures=figures,
        figures_note=figures_note,
        spike_summary=summary,
        patterns=pattern_summary.summarise(job, events),
        ranking=answer.ranking,
        leaders=answer.words,
        ranking_notes=answer.notes,
        signatures=seizures.signatures(review),
        details=details.printed(recording, form),
        summary=study.summary(recording, exclude),
        reader=reader,
        marks=sort_marks(review),
        chosen=make_chosen(job, events),
        unreviewed_interictal="; ".join(
            [
                *([] if isinstance(summary, str) else summary.unreviewed),
                *pattern_summary.detected(job, events),
            ]
        ),
        redaction=redaction,
    )
    job.stop_if_cancelled()
    advance(1.0)
    return report


def _analyse(job: Job, advance: Callable[[float], None]) -> None:
    job.stop_if_cancelled()
    stages, done = list(engine.Stage), 0.0
    for step in engine.run(job.analysis.plan, workers=job.workers, control=job.control):
        job.analysis.receive(step.results)
        done = max(done, (stages.index(step.stage) + step.fraction) / len(stages))
        advance(_ANALYSIS_SHARE * done)
    job.stop_if_cancelled()
