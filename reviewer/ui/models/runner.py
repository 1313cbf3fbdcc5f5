"""The engine on its background thread: start, pause, cancel, progress, and keeping up with a recorder."""

import time
from collections.abc import Iterator
from enum import Enum, auto

import numpy as np
from PySide6.QtCore import QObject, QTimer, Signal

from reviewer import engine
from reviewer.analyses.analysis import Analysis, snapshots
from reviewer.analyses.seizures import list_seizures
from reviewer.analyses.state import StudyState
from reviewer.study import Change, Study
from reviewer.ui.models.worker import Worker

_BACKLOG_TURN_S = 8.0
"""How long older signal is worked on before the newest gets its turn."""
_MOST_EVENTS = 20
_BRIEF_GROWTH_S = 60.0


class RunState(Enum):
    """Where the background analysis stands."""

    RUNNING = auto()
    PAUSED = auto()
    STOPPED = auto()
    FAILED = auto()
    DONE = auto()


class Runner(QObject):
    """The background run of a study's analysis. It hands the study snapshots whose results are already made."""

    changed = Signal()
    warned = Signal(str)
    failed = Signal(str)

    def __init__(self, parent: QObject, study: Study) -> None:
        super().__init__(parent)
        self._study = study
        self.state = RunState.RUNNING
        self.progress = engine.Progress((), 0.0)
        self._control = engine.Control()
        self._began_s, self._has_seizures = 0.0, False
        self._ahead: set[object] = set()
        self._process = engine.AnalysisProcess(self.warned.emit)
        self._thread, self._rest = Worker(self), QTimer(self, singleShot=True)
        self._thread.idle.connect(self._finish)
        self._rest.timeout.connect(self._keep_up)

    @property
    def busy(self) -> bool:
        return self.state is RunState.RUNNING or (self.state is RunState.DONE and self._is_behind)

    @property
    def process_id(self) -> int | None:
        """The id of the process that does the work, while there is so much that it is not left to threads."""
        return self._process.pid

    def start(self) -> None:
        """Start computing the results that the study lacks."""
        self._submit()
        self._become(RunState.RUNNING)

    def follow(self, change: Change) -> None:
        """Begin again for a new plan, analyse any growth as soon as that may be, and go to the events first."""
        if Change.PLAN in change:
            self.progress = engine.Progress((), 0.0)
            self.start()
        if Change.LENGTH in change:
            self._keep_up()
        if change & Change.EVENTS and self.state is not RunState.DONE:
            onsets_s = [event.onset_s for event in list_seizures(self._study.state).events]
            if not np.array_equal(onsets_s, self._control.events_s):
                self._control.events_s = np.array(onsets_s, float)

    def toggle_pause(self) -> None:
        if self.state is RunState.RUNNING:
            self._become(RunState.PAUSED)
        elif self.state is RunState.PAUSED:
            self._become(RunState.RUNNING)
        elif self.state is not RunState.DONE:
            self.start()

    def cancel(self) -> None:
        if self.state in (RunState.RUNNING, RunState.PAUSED):
            self._control.cancel()
            self._become(RunState.STOPPED)

    def pause_for(self, to: object, waiting: bool) -> None:
        """Pause the analysis, or let it go on, for something that the user is waiting for."""
        self._ahead = self._ahead | {to} if waiting else self._ahead - {to}
        self._gate()

    def focus(self, time_s: float) -> None:
        self._control.focus_s = time_s

    def close(self) -> None:
        self._rest.stop()
        self._control.cancel()
        self._process.stop()
        self._thread.close()
        self._process.close()

    @property
    def _is_behind(self) -> bool:
        return self._study.state.recording is not self._study.state.analysis.recording

    def _submit(self) -> None:
        self._control.cancel()
        control, study, process = engine.Control(), self._study, self._process
        earlier, recording = study.state.analysis, study.state.recording
        control.focus_s, control.events_s = self._control.focus_s, self._control.events_s
        self._control, self._began_s, self._has_seizures = control, time.monotonic(), False
        workers, grew = study.state.workers, self._is_behind
        is_brief = (
            self.progress.complete and recording.duration_s < earlier.recording.duration_s + _BRIEF_GROWTH_S
        )

        def produce() -> Iterator[tuple[Analysis, engine.Progress]]:
            analysis = earlier.renewed(recording, study.state.settings) if grew else earlier
            # At some lengths a study's features change, and are computed from its start.
            is_quick = is_brief and analysis.plan.segments.keys() == earlier.plan.segments.keys()

            def is_fit(step: engine.Progress) -> bool:
                # The old end is analysed again. Until that is done, its detections would vanish from the screen.
                return not grew or (step.complete if is_quick else step.has_seizures)

            steps = process.run(analysis.plan, known=analysis.known, workers=workers, control=control)
            latest, has_ended = analysis, False
            for latest, progress in snapshots(analysis, steps, lambda: study.state.settings, is_fit=is_fit):
                has_ended = progress.complete
                yield latest, progress
            if has_ended and not grew:
                yield from _around_the_events(study.state.changed(analysis=latest), process, control)

        self._thread.submit(produce, self._receive, self._fail)
        self._gate()

    def _keep_up(self) -> None:
        if not self._is_behind:
            return
        if self.state is RunState.DONE and not self._thread.busy and not self._rest.isActive():
            self._submit()
        elif self._has_seizures and time.monotonic() > self._began_s + _BACKLOG_TURN_S:
            self._control.winding_down = True

    def _receive(self, update: tuple[Analysis, engine.Progress]) -> None:
        analysis, progress = update
        if progress.warning and progress.warning != self.progress.warning:
            self.warned.emit(progress.warning)
        self.progress, self._has_seizures = progress, progress.has_seizures
        if self.state is RunState.DONE and not progress.complete:
            self.state = RunState.RUNNING
        if analysis is not self._study.state.analysis:
            self._study.receive(analysis)
        self.changed.emit()
        self._keep_up()

    def _fail(self, message: str) -> None:
        self._become(RunState.FAILED)
        self.failed.emit(message)

    def _finish(self) -> None:
        if self.state is RunState.FAILED:
            return
        if self.progress.complete and self._has_seizures:
            # Resting for as long as it worked leaves the machine to the reader half of the time.
            self._rest.start(round(1000 * min(time.monotonic() - self._began_s, _BACKLOG_TURN_S / 2)))
            self._become(RunState.DONE)
        elif self._control.cancelled:
            self._become(RunState.STOPPED)
        else:
            self._submit()

    def _become(self, state: RunState) -> None:
        self.state = state
        if not self._thread.busy:
            self._process.stop()
        self._gate()
        self.changed.emit()

    def _gate(self) -> None:
        if (self.state is RunState.PAUSED or self._ahead) and not self._control.cancelled:
            self._control.pause()
        else:
            self._control.resume()


def _around_the_events(
    state: StudyState, process: engine.AnalysisProcess, control: engine.Control
) -> Iterator[tuple[Analysis, engine.Progress]]:
    """Compute the expensive measures that nobody has asked for, where they are the likeliest to be looked at."""
    strongest = sorted(list_seizures(state).detections, key=lambda found: -found.confidence)[:_MOST_EVENTS]
    plan = state.analysis.plan_around([found.onset_s for found in strongest])
    if plan.segments:  # Even with no event: the cache may hold them, from `reviewer batch`.
        steps = process.run(plan, known=state.analysis.known, workers=state.workers, control=control)
        yield from snapshots(state.analysis, steps, lambda: state.settings)
