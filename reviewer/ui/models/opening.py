"""All that is read before a study is shown. It runs in the background, since a share may be slow."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PySide6.QtCore import QObject

from reviewer.analyses.onset import first_change
from reviewer.analyses.seizures import list_seizures
from reviewer.analyses.table import TIMELINES
from reviewer.methods import kernel
from reviewer.methods.filters import DisplayFilters, mains_frequency, nominal_mains
from reviewer.recording import Kind, Recording, open_recording
from reviewer.settings import Settings
from reviewer.study import Study, open_study
from reviewer.ui.models.viewport import Display, Viewport, page_holding

_GLANCE_S = 4.0
_USUAL_AMPLITUDE_UV = 20.0


@dataclass(frozen=True)
class Launch:
    """What the command line asks of the window."""

    at_s: float | None = None
    adjust: Callable[[Settings], Settings] = lambda settings: settings
    exclude: tuple[str, ...] = ()
    workers: int | None = None
    workspace: str = "read"
    video: Path | None = None
    video_start_s: float | None = None
    """The time of the video's first frame. Without it, the video is placed by its own time."""


@dataclass(frozen=True)
class Opened:
    """A study with no results yet, and what a glance at its signal has shown."""

    paths: Sequence[Path]
    launch: Launch
    study: Study
    amplitude_uv: float
    mains_hz: float | None


@kernel.without_waiting()
def open_for_window(paths: Sequence[Path], launch: Launch) -> Opened:
    study = open_study(
        open_recording(*paths),
        launch.adjust,
        exclude=launch.exclude,
        workers=launch.workers,
        despite_fault=True,
    )
    # The first detection loads kernels, for which the window's thread must not wait.
    state = study.state
    list_seizures(state)
    for key in TIMELINES.keys() & str(state.viewing.view.get("timelines", "psi")).split():
        state.results(TIMELINES[key][0].name)
    return Opened(paths, launch, study, *_glance(state.recording))


def first_viewport(parent: QObject, opened: Opened) -> Viewport:
    """Return the viewport as the review left it, or else as suits the recording."""
    state, hum_hz = opened.study.state, opened.mains_hz or 0
    duration_s = state.recording.duration_s
    implanted = any(channel.kind is Kind.INTRACRANIAL for channel in state.recording.channels)
    display = Display(
        min(Display.page_s, page_holding(duration_s)),
        high_hz=DisplayFilters.usual(implanted=implanted).high_hz,
        notch_hz=hum_hz and nominal_mains(hum_hz),
        hum_hz=hum_hz,
    )
    viewport = Viewport(
        parent, duration_s, display, max(channel.rate_hz for channel in state.recording.channels)
    )
    viewport.show_measure(first_change.MAP.key if implanted else "rhythm")
    viewport.map_view = "Grid" if implanted else "Scalp"
    viewport.restore(state.viewing.view)
    if opened.launch.at_s is not None:
        viewport.go_to(opened.launch.at_s)
    return viewport


def _glance(recording: Recording) -> tuple[float, float | None]:
    """Return the background's typical amplitude and the mains frequency, from a few moments of the recording."""
    brain = [channel for channel in recording.channels if channel.kind.is_brain] or recording.channels
    rate_hz = Counter(channel.rate_hz for channel in brain).most_common(1)[0][0]
    names = [channel.name for channel in brain if channel.rate_hz == rate_hz]
    amplitudes, mains_hz = [], None
    for start_s in recording.moments(5, _GLANCE_S):
        data = recording.read(start_s, start_s + _GLANCE_S, names).data
        mains_hz = mains_hz or mains_frequency(data, rate_hz)
        DisplayFilters(notch_hz=mains_hz or 0.0).apply(data, rate_hz)
        amplitudes += [float(row.std()) for row in data if len(row) and row.std() > 0]
    return float(np.median(amplitudes)) if amplitudes else _USUAL_AMPLITUDE_UV, mains_hz
