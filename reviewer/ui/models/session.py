"""An open study: its recording, its review, and the events that follow from them."""

import threading
from collections.abc import Iterator
from dataclasses import dataclass, replace

from PySide6.QtCore import QObject, Signal

from reviewer import wording
from reviewer.analyses.patterns.feature import TIMELINE as PATTERNS
from reviewer.analyses.seizures import Detection, Findings, psi
from reviewer.analysis.lookup import DETECTORS, MEASURES, TIMELINES
from reviewer.analysis.study import Analysis
from reviewer.anatomy import Implant
from reviewer.engine.entries import Inputs, Results
from reviewer.methods import compile_ahead
from reviewer.methods.filters import nominal_mains
from reviewer.recording import Annotation, Recording
from reviewer.recording.bad_channels import propose_bad_channels
from reviewer.recording.source import Notes
from reviewer.review import Event, Mark, Review, list_events, list_possible
from reviewer.review.patterns import marked_patterns, patterns_outside
from reviewer.settings import Settings
from reviewer.spans import Index
from reviewer.ui.models.open_review import OpenReview
from reviewer.ui.models.opening import Opened, implant_of
from reviewer.ui.models.runner import Runner, RunState
from reviewer.ui.models.viewport import CHOICES, Display, Viewport
from reviewer.ui.models.worker import Worker

_INPUTS_MARGIN_S = 120.0


@dataclass(frozen=True)
class OwnAnnotation(Annotation):
    mark: Mark


class Session(QObject):
    events_changed = Signal()
    channels_changed = Signal()
    grew = Signal()
    annotations_found = Signal()
    bad_channels_proposed = Signal(str)
    closing = Signal()
    warned = Signal(str)
    failed = Signal(str)

    def __init__(self, parent: QObject, opened: Opened, *, keep: bool) -> None:
        super().__init__(parent)
        self.opened = opened
        self.recording = opened.recording
        self.annotations: tuple[Annotation, ...] = ()
        """The recording's own, and the review's that are not about seizures."""
        self.file_annotations: tuple[Annotation, ...] = ()
        self.proposed_bad: dict[str, str] = {}
        """Channels that look bad, each with a word for its fault."""
        self.by_confidence = False
        self.identity_hidden = False
        self._had_patterns = False
        self.lazy_workers: list[Worker] = []
        self.events: list[Event] = []
        """The verdicts, and the likely events that have none."""
        self.possible: list[Detection] = []
        """Those that have no verdict, strongest first."""

        duration_s = self.recording.duration_s
        page_s = min(
            [Display.page_s, *(length_s for length_s in CHOICES["page_s"] if length_s >= duration_s)]
        )
        fastest_hz = max(channel.rate_hz for channel in self.recording.channels)
        hum_hz = opened.mains_hz or 0
        display = Display(page_s, notch_hz=hum_hz and nominal_mains(hum_hz), hum_hz=hum_hz)
        self.viewport = Viewport(self, duration_s, display, fastest_hz)
        self.viewport.restore(opened.review.view)
        if opened.launch.at_s is not None:
            self.viewport.go_to(opened.launch.at_s)
        self.open_review = OpenReview(self, opened, self.viewport, keep=keep)
        self._corrections, self._ticked = opened.review.corrections, opened.analysis.ticked(self.settings)
        self._listed_marks = opened.review.marks
        self._shapes, self._started = opened.review.implant.shapes, False
        self.runner = Runner(self, opened.analysis, lambda: self.settings, opened.launch.workers)
        self._steady_inputs = opened.analysis.inputs
        if "measure" not in opened.review.view and not psi.suits(self.analysis.inputs):
            # On the scalp or on a few contacts, chance outflow would look like a focus.
            self.viewport.show_measure("rhythm")
        self._scanner, self._stop_scanning = Worker(self), threading.Event()
        self._scanned, self._notes = self.recording, Notes()

        self._scanner.idle.connect(self._scan_growth)
        self.open_review.changed.connect(self._follow_review)
        self.open_review.failed.connect(self.failed)
        self.runner.received.connect(self._detect)
        self.runner.warned.connect(self.warned)
        self.runner.failed.connect(self.failed)
        self.viewport.cursor_moved.connect(self._focus_analysis)
        self.viewport.timelines_changed.connect(self._compute_what_is_shown)
        self.viewport.measure_changed.connect(self._compute_what_is_shown)
        self._detect()

    @property
    def review(self) -> Review:
        return self.open_review.review

    @property
    def settings(self) -> Settings:
        return self.review.settings

    @property
    def ticked(self) -> tuple[str, ...]:
        return self.analysis.ticked(self.settings)

    @property
    def method(self) -> str:
        return self.ticked[0]

    @property
    def analysis(self) -> Analysis:
        return self.runner.analysis

    @property
    def findings(self) -> Findings:
        return self.analysis.listed(self.settings)

    @property
    def is_settled(self) -> bool:
        busy = self.runner.busy or self._scanner.busy or any(worker.busy for worker in self.lazy_workers)
        return self._started and not busy

    @property
    def implant(self) -> Implant:
        return implant_of(self.review, simulated=self.opened.simulated)

    def edit_implant(self, name: str, implant: Implant) -> None:
        self.open_review.edit(name, None, replace(self.review, implant=implant))

    def findings_of(self, method: str) -> Findings:
        return self.analysis.detect(method, self.settings)

    def results_of(self, name: str) -> Results:
        return self.analysis.results(name, self.settings)

    def raised_by(self, event: Event) -> set[str]:
        """Of the ticked detectors, at their present thresholds."""
        found = self._detected.overlapping(event) if isinstance(event, Mark) else [event]
        return {name for one in found for name in one.detectors}

    def also_raised_by(self, event: Event) -> list[str]:
        """The titles of those that are not ticked."""
        others = (
            DETECTORS[name]
            for name in self.analysis.begun
            if name not in self.ticked and self.analysis.is_done(name)
        )
        return [d.title for d in others if any(map(event.overlaps, self.findings_of(d.name).detections))]

    def inputs_up_to(self, time_s: float) -> Inputs:
        """The same one while it reaches so far, or all that was computed of it would begin again at each growth."""
        steady, latest = self._steady_inputs, self.analysis.inputs
        if steady.channels != latest.channels or steady.recording.duration_s < min(
            time_s + _INPUTS_MARGIN_S, latest.recording.duration_s
        ):
            self._steady_inputs = latest
        return self._steady_inputs

    def hide_identity(self, identity_hidden: bool) -> None:
        """Keep the patient's name and the file's off the screen."""
        self.identity_hidden = identity_hidden
        self._list_annotations()
        self.events_changed.emit()

    def shown(self, text: str) -> str:
        return self.recording.without_identifiers(text) if self.identity_hidden else text

    def sort(self, *, by_confidence: bool) -> None:
        self.by_confidence = by_confidence
        self._detect()

    def start(self) -> None:
        """Begin the long work, once. The first page goes before it, since a share may be slow."""
        if self._started:
            return
        self._started = True
        compile_ahead.start()
        recording, stop = self.recording, self._stop_scanning

        def look_through() -> Iterator[Notes | dict[str, str]]:
            yield recording.scan(stop)
            yield propose_bad_channels(recording, stop)

        self._scanner.submit(look_through, self._receive_findings, self.failed.emit)
        self._focus_analysis()
        self.runner.start()
        self._compute_what_is_shown()

    def grow(self, recording: Recording) -> None:
        self.recording = recording
        self.grew.emit()
        self.viewport.lengthen(recording.duration_s)
        self.runner.follow(recording)
        self._scan_growth()

    def close(self) -> None:
        self.closing.emit()
        self._stop_scanning.set()
        self.runner.close()
        self._scanner.close()

    def _follow_review(self) -> None:
        corrected = self.review.corrections != self._corrections
        if (shapes := self.review.implant.shapes) != self._shapes:
            self._shapes = shapes
            reshaped = replace(
                self.analysis.inputs, recording=self.recording.corrected(self._corrections, shapes)
            )
            corrected |= reshaped.neighbours != self.analysis.inputs.neighbours
        if corrected:
            self._corrections = self.review.corrections
            self.recording = self.recording.corrected(self._corrections, shapes)
        if corrected or not self.analysis.serves(self.settings):
            self.runner.start(self.analysis.renewed(self.recording, self.settings))
        self._detect()
        if self.review.marks is not self._listed_marks:
            self._list_annotations()
        if corrected:
            self.channels_changed.emit()
        if self.ticked != self._ticked:
            new, self._ticked = (
                [DETECTORS[name] for name in self.ticked if name not in self._ticked],
                self.ticked,
            )
            self.viewport.show_timelines(t.key for d in new for t in d.timelines if t.has_threshold)

    def _compute_what_is_shown(self) -> None:
        viewport = self.viewport
        shown = {TIMELINES[key][0].name for key in viewport.timelines if key in TIMELINES}
        shown |= {MEASURES[viewport.measure][0].name} if viewport.measure in MEASURES else set()
        if self._started and not all(map(self.analysis.computes, shown)):
            self.runner.start(self.analysis.renewed(self.recording, self.settings, shown))

    def _detect(self) -> None:
        marks, findings = self.review.seizures, self.findings
        self.events, self.possible = list_events(marks, findings), list_possible(marks, findings)
        self._detected = Index(sorted((*findings.detections, *findings.possible), key=lambda d: d.onset_s))
        self.patterns = patterns_outside(self.analysis, self.review, self.events)
        if not self._had_patterns and (self.patterns.patterns or marked_patterns(self.review)):
            self._had_patterns = True  # Once, so that the user can hide the timeline again.
            self.viewport.show_timelines([PATTERNS.key])
        if self.runner.state is not RunState.DONE:
            self.runner.prioritise([event.onset_s for event in self.events])
        if self.by_confidence:
            self.events.sort(key=lambda event: -1.0 if event.confidence is None else -event.confidence)
        self.events_changed.emit()

    def _scan_growth(self) -> None:
        recording, stop = self.recording, self._stop_scanning
        if (
            self._started
            and not self._scanner.busy
            and recording.has_grown
            and recording is not self._scanned
        ):
            self._scanned = recording
            self._scanner.submit(lambda: [recording.scan(stop)], self._receive_later_notes, self.failed.emit)

    def _receive_later_notes(self, notes: Notes) -> None:
        if notes != self._notes:
            self._receive_findings(notes)

    def _focus_analysis(self) -> None:
        self.runner.focus(self.viewport.cursor_s)

    def _receive_findings(self, found: Notes | dict[str, str]) -> None:
        if isinstance(found, Notes):
            self._notes, self.file_annotations = found, found.annotations
            self._list_annotations()
            for warning in found.warnings:
                self.warned.emit(warning)
            return
        self.proposed_bad = found
        undecided = [
            f"{name} ({fault})"
            for name, fault in found.items()
            if name not in self._corrections and not self.recording.channel(name).bad
        ]
        if undecided:
            self.bad_channels_proposed.emit(f"These channels may be bad: {wording.listing(undecided)}.")

    def _list_annotations(self) -> None:
        self._listed_marks = self.review.marks
        own = [
            OwnAnnotation(
                m.onset_s, m.duration_s, m.note if m.type == "note" else f"{m.type} {m.note}".strip(), m
            )
            for m in self._listed_marks
            if not m.is_seizure
        ]
        notes = sorted([*self.file_annotations, *own], key=lambda note: note.onset_s)
        self.annotations = tuple(
            [replace(note, text=self.shown(note.text)) for note in notes] if self.identity_hidden else notes
        )
        self.annotations_found.emit()
