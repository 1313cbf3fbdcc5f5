"""After a start that had to compile, every kernel is used once in the background, so that no later one has to."""

import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np
from PySide6.QtCore import QObject, QTimer

from reviewer import engine
from reviewer.analyses.analysis import THOROUGH, Analysis, snapshots
from reviewer.analyses.patterns.feature import INTRACRANIAL
from reviewer.analyses.table import DEFAULTS, KINDS
from reviewer.anatomy import cortex
from reviewer.errors import ReviewerError
from reviewer.methods import kernel, two_stage
from reviewer.methods.filters import DisplayFilters
from reviewer.recording import open_recording
from reviewer.recording.formats import decoding
from reviewer.report import gather
from reviewer.review import Mark, Review
from reviewer.simulation import Scenario, write_edf
from reviewer.study import Study
from reviewer.ui.models.worker import Worker
from reviewer.ui.traces.rendering import Content, Renderer, Request

_FIRST_PAGES_MS = 10_000


class KernelWarmup(QObject):
    """A timer that starts the warm-up in the background once any kernel has had to be compiled."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._worker, self._control = Worker(self), engine.Control()
        self._timer = QTimer(self, interval=_FIRST_PAGES_MS)
        self._timer.timeout.connect(self._begin_if_needed)
        self._timer.start()

    def close(self) -> None:
        self._timer.stop()
        self._control.cancel()
        self._worker.close()

    def _begin_if_needed(self) -> None:
        if kernel.has_compiled():
            self._timer.stop()
            self._worker.submit(lambda: warm_up(self._control), lambda _: None, lambda _: None)


def warm_up(control: engine.Control) -> Iterator[None]:
    with suppress(OSError, ReviewerError):  # Failing here costs only time.
        yield from use_every_kernel(control)


def use_every_kernel(control: engine.Control) -> Iterator[None]:
    """Run every kernel by taking a simulated clip from its file to a page, a report's content and the cortex."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "simulated.edf")
        (seizure,) = write_edf(Scenario(hours=0.1, channels=16), path).seizures
        recording = open_recording(path)
        content = Content(recording, recording.channels[:1], 0.0, 1.0, DisplayFilters())
        Renderer().render(Request(content, 8, 8, 1.0, 1.0, ((0, 0, 0),)))
        analysis = Analysis(
            recording, DEFAULTS.changed({THOROUGH.key: True, INTRACRANIAL.key: True}), KINDS, extras=True
        )
        for _ in snapshots(analysis, engine.run(analysis.plan, workers=1, control=control), lambda: DEFAULTS):
            yield
        values = np.random.default_rng(0).random((9, 2), np.float32)
        two_stage.select(values, values, length=9, least=9, robust=False)  # As for half an hour or more.
        gather(
            Study(recording, Review().with_seizure(Mark.by_hand(seizure)), workers=1).state, control=control
        )

        surface = cortex.template_surface()
        colours = np.zeros((len(surface.vertices), 4), np.uint8)
        cortex.project(surface, cortex.VIEWS["Left"], 8, 8).paint(colours)
        # BDF's samples have another type than EDF's.
        one = np.ones((1, 2), np.float32)
        decoding.decode(np.zeros((1, 2), np.int32), np.zeros(1, np.int64), 2, one, one.copy(), 0)
