"""The study, which takes edits and results, and says what each has changed."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from enum import Flag, auto
from typing import Any

from reviewer import engine, wording
from reviewer.analyses import seizures
from reviewer.analyses.analysis import Analysis
from reviewer.analyses.kind import FindingKind
from reviewer.analyses.seizures import focality
from reviewer.analyses.state import Asker, StudyState, WaitingAsker
from reviewer.analyses.table import DEFAULTS, KINDS
from reviewer.errors import ReviewerError
from reviewer.recording import Correction, Recording
from reviewer.review import Event, Mark, Review, ReviewFile, Verdict, Viewing
from reviewer.review.history import History, Step
from reviewer.review.merging import Merger
from reviewer.review.readers import blind_review
from reviewer.settings import Settings, Value
from reviewer.simulation import is_simulated
from reviewer.spans import Span


class Change(Flag):
    """What differs between two states of a study."""

    NOTHING = 0
    MARKS = auto()
    SPIKES = auto()
    IMPLANT = auto()
    BASELINES = auto()
    REPORT = auto()
    VIDEOS = auto()
    CHANNELS = auto()
    """The channels were corrected, or have other neighbours."""
    LENGTH = auto()
    SETTINGS = auto()
    READ = auto()
    RESULTS = auto()
    PLAN = auto()
    """Other features are needed now, so the analysis must be run again."""
    STEP = auto()
    """An edit was made, undone or redone, so the review should be saved."""
    ANSWERS = auto()
    """A slow question has a new answer. Only an asker that does not wait announces this."""
    EVENTS = MARKS | CHANNELS | SETTINGS | RESULTS
    """The listed events may differ."""


_PARTS: dict[Change, Callable[[StudyState], object]] = {
    Change.MARKS: lambda state: state.review.marks,
    Change.SPIKES: lambda state: state.review.spikes,
    Change.IMPLANT: lambda state: state.review.implant,
    Change.BASELINES: lambda state: state.review.baselines,
    Change.REPORT: lambda state: (state.review.report, state.review.conclusion),
    Change.VIDEOS: lambda state: state.review.videos,
    Change.SETTINGS: lambda state: state.settings,
    Change.READ: lambda state: (state.viewing.read, state.viewing.read_on),
    Change.RESULTS: lambda state: (state.analysis, state.steady),
}


class Study:
    """A recording, its review and its results. It needs no Qt, and writes nothing until ``save`` is called.

    Questions are functions of its ``state``, such as ``list_seizures(study.state)``. Every change replaces that
    state whole before any listener hears of it. Without ``kinds`` it has every kind of finding and every detector.
    """

    def __init__(
        self,
        recording: Recording,
        review: Review | None = None,
        settings: Settings = DEFAULTS,
        *,
        viewing: Viewing | None = None,
        kinds: Sequence[FindingKind] | None = None,
        exclude: Collection[str] = (),
        workers: int | None = None,
    ) -> None:
        analysis = Analysis(
            recording, settings, KINDS if kinds is None else kinds, exclude=exclude, extras=kinds is None
        )
        self.state = StudyState(
            recording=recording,
            review=review or Review(),
            viewing=viewing or Viewing(),
            settings=settings,
            analysis=analysis,
            steady=analysis,
            simulated=bool(recording.path and is_simulated(recording.path)),
            workers=workers,
            ask=WaitingAsker(),
        )
        self.history = History()
        self.listeners: list[Callable[[Change], None]] = []
        self.file: ReviewFile | None = None
        self.fault: str | None = None
        """Why the stored review can't be used, if it can't. Until it is set aside, nothing is edited or saved."""
        self.notices: list[str] = []
        """What the user must be told about the stored review."""
        self.cache_fault: str | None = None
        """Why the last analysis could not be kept in the cache, if it could not."""
        self._saved = self.state
        self._blind: tuple[Review, Review] | None = None
        """What the reader could see when the blind reading began, and the whole review at that time."""

    @property
    def is_blind(self) -> bool:
        return self._blind is not None

    @property
    def whole_review(self) -> Review:
        """The review with every reader's verdicts, of which the state has only one's while that one reads blind."""
        if self._blind is None:
            return self.state.review
        visible, whole = self._blind
        return Merger(visible, self.state.review, whole).review

    def read_as(self, reader: str, *, blind: bool) -> None:
        """Begin a reader's turn, with or without sight of the others' verdicts. What came before cannot be undone."""
        whole, was_saved = self.whole_review, not self.has_unsaved_work
        review = blind_review(whole, reader) if blind else whole
        self._blind, self.history = (review, whole) if blind else None, History()
        if was_saved:
            self._saved = self._saved.changed(review=review)
        self._adopt(review)

    @property
    def has_unsaved_work(self) -> bool:
        return self.state.review != self._saved.review

    def ask_with(self, asker: Asker) -> None:
        """Have slow questions run in another way than by waiting for them."""
        self.state = self.state.changed(ask=asker)

    def edit(self, name: str, review: Review, time_s: float | None = None) -> None:
        """Take a changed review, as a step that can be undone. ``time_s`` is the time that it is about."""
        if self.fault:
            raise ReviewerError("Nothing can be saved until the unusable review is set aside.")
        self.history.record(name, time_s, self.state.review, review)
        self._adopt(review, Change.STEP)

    def amend(self, **parts: Any) -> None:
        """Change parts of the review without a step to undo, as for text that is being typed."""
        if not self.fault:
            self._adopt(replace(self.state.review, **parts))

    def exchange(self, doing: str, old: Sequence[Event], new: Sequence[Mark]) -> None:
        """Put marks in place of events, as one step."""
        time_s = min(event.onset_s for event in (*new, *old))
        name = f"{doing} at {wording.clock(time_s, self.state.recording.start)}"
        # The old marks may date from before another window's verdicts arrived, as they do in an open editor.
        review = seen = self.state.review
        present = {mark.id: mark for mark in review.marks}
        if stale := [
            event for event in old if isinstance(event, Mark) and present.get(event.id, event) != event
        ]:
            seen = review.with_marks(add=stale, remove=stale)
        self.edit(name, Merger(seen, seen.with_marks(add=new, remove=old), review).review, time_s)

    def give(self, verdict: Verdict, events: Sequence[Event], name: str = "Giving a verdict") -> None:
        """Give these events a verdict, as one step."""
        marks = [self.state.mark(event, verdict) for event in events]
        self.edit(name, self.state.review.with_marks(add=marks, remove=events), events[0].onset_s)

    def withdraw(self, marks: Sequence[Mark], name: str = "Taking a verdict back") -> None:
        """Take back the reader's verdicts on these marks, as one step. A mark that nobody else has judged goes."""
        kept = list(filter(None, map(Mark.withdrawn, marks)))
        self.edit(name, self.state.review.with_marks(add=kept, remove=marks), marks[0].onset_s)

    def set_bad(self, channel: str, bad: bool) -> None:
        """Leave a channel out of the analysis, or take it back in."""
        review, name = self.state.review, self.state.recording.channel(channel).name
        correction = replace(review.corrections.get(name, Correction()), bad=bad)
        step = f"Marking {name} as {'bad' if bad else 'good'}"
        self.edit(step, replace(review, corrections={**review.corrections, name: correction}))

    def undo(self) -> Step | None:
        return self._take(self.history.undo(self.state.review))

    def redo(self) -> Step | None:
        return self._take(self.history.redo(self.state.review))

    def change_settings(self, values: Mapping[str, object]) -> None:
        state, settings = self.state, self.state.settings.changed(values)
        if state.analysis.needs_recompute(state.settings, settings):
            self._replan(state.changed(settings=settings))
        else:
            self._become(state.changed(settings=settings))

    def note_read(self, span: Span, channels: Iterable[str]) -> None:
        self._become(self.state.changed(viewing=self.state.viewing.with_page_read(span, channels)))

    def note_view(self, view: Mapping[str, Value]) -> None:
        self._become(self.state.changed(viewing=replace(self.state.viewing, view=view)))

    def show(self, analyses: Collection[str]) -> None:
        """Have these analyses computed through the whole study, even if they are expensive and not ticked."""
        if not all(map(self.state.analysis.computes, analyses)):
            self._replan(self.state, visible=analyses)

    def analyse(
        self,
        advance: Callable[[float], None] = lambda _: None,
        *,
        pool: engine.Pool | None = None,
        control: engine.Control | None = None,
    ) -> StudyState:
        """Compute all that is missing, and return the new state. ``advance`` is told the share that is done."""

        def report(progress: engine.Progress) -> None:
            self.cache_fault = progress.warning
            advance(progress.fraction)

        if seizures.KIND in self.state.analysis.kinds and focality.needs_detections(self.state):
            self.show([focality.TELLS_ONSETS])
        analysis, recording = self.state.analysis, self.state.recording
        if analysis.recording is not recording:
            analysis = analysis.renewed(recording, self.state.settings)
        analysis = analysis.completed(workers=self.state.workers, pool=pool, control=control, report=report)
        self._become(self.state.changed(analysis=analysis, steady=analysis))
        return self.state

    def receive(self, analysis: Analysis) -> None:
        """Take a later snapshot of the analysis, from whoever runs it in the background."""
        steady = self.state.steady
        lags = analysis.recording.has_grown and steady.has_findings
        self._become(self.state.changed(analysis=analysis, steady=steady if lags else analysis))

    def catch_up(self) -> bool:
        """Let the slow answers about a growing recording take in its newest results. Return whether there were any."""
        analysis = self.state.analysis
        if is_newer := analysis is not self.state.steady and analysis.has_findings:
            self._become(self.state.changed(steady=analysis))
        return is_newer

    def grow(self, recording: Recording) -> None:
        """Take the recording as it is now that its files have grown."""
        self._become(self.state.changed(recording=recording), Change.LENGTH)

    def save(self) -> str | None:
        """Write the review if anything has changed, and return what the user must be told about that."""
        state, saved = self.state, self._saved
        if self.fault or not self.file:
            return None
        if (state.review, state.viewing, state.settings) == (saved.review, saved.viewing, saved.settings):
            return None
        notice = self.file.save(self.whole_review, replace(state.viewing, settings=dict(state.settings)))
        self._saved = state
        self._take_in(self.file)
        return notice

    def refresh(self) -> None:
        """Take in what other windows have saved meanwhile."""
        if self.file and not self.fault and not self.has_unsaved_work:
            self.file.refresh()
            self._take_in(self.file)

    def _take_in(self, file: ReviewFile) -> None:
        if not self.is_blind and file.review is not file.base and self.state.review == file.base:
            file.base = file.review
            self._saved = self._saved.changed(review=file.review)
            self._adopt(file.review)

    def set_aside(self) -> None:
        """Rename a stored review that can't be used, so that a new one can begin."""
        if self.file:
            self.file.set_aside()
        self.fault = None

    def _take(self, step: Step | None) -> Step | None:
        if step:
            self._adopt(step.other, Change.STEP)
        return step

    def _adopt(self, review: Review, change: Change = Change.NOTHING) -> None:
        state, earlier = self.state.changed(review=review), self.state.review
        facts = (review.corrections, review.implant.shapes, review.implant.positions)
        if facts != (earlier.corrections, earlier.implant.shapes, earlier.implant.positions):
            recording = state.recording.corrected(*facts)
            is_reshaped = recording.channels != state.recording.channels
            has_moved = replace(state.inputs, recording=recording).neighbours != state.inputs.neighbours
            if has_moved or is_reshaped or review.corrections != earlier.corrections:
                self._replan(state.changed(recording=recording), change | Change.CHANNELS)
                return
        self._become(state, change)

    def _replan(
        self, state: StudyState, change: Change = Change.NOTHING, visible: Collection[str] = ()
    ) -> None:
        analysis = state.analysis.renewed(state.recording, state.settings, visible)
        self._become(state.changed(analysis=analysis, steady=analysis), change | Change.PLAN)

    def _become(self, state: StudyState, change: Change = Change.NOTHING) -> None:
        for flag, part in _PARTS.items():
            if part(state) is not part(self.state) and part(state) != part(self.state):
                change |= flag
        self.state = state
        for listener in self.listeners if change else ():
            listener(change)
