"""What a whole-study analysis or a map declares, to have a line in ``analysis/table.py``."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from reviewer import anatomy
from reviewer.engine.feature import Feature
from reviewer.engine.segments import Segments
from reviewer.engine.store import Store, Table
from reviewer.recording import Channel, Recording
from reviewer.settings import Number, Parameter, Settings, Switch, Value

MASK_ARTEFACTS = Switch(
    "analysis.mask_artefacts", "Mask artefacts",
    "Leave out pops, disconnected channels and marked stimulation; flat and clipped signal is always left out.",
    True,
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class Inputs:
    """A recording, and those of its channels that are analysed."""

    recording: Recording
    channels: Sequence[Channel]

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(channel.name for channel in self.channels)

    @cached_property
    def neighbours(self) -> tuple[tuple[int, int], ...]:
        # An electrode's shape is guessed from all its contacts, also those that are left out.
        shapes = {**anatomy.guess_shapes(self.recording.channels), **self.recording.shapes}
        return anatomy.neighbours(self.channels, shapes)

    def by_name(self, values: NDArray[np.floating]) -> dict[str, float]:
        """For every channel of the recording. One that is not analysed is NaN."""
        everything = dict.fromkeys((channel.name for channel in self.recording.channels), np.nan)
        return everything | dict(zip(self.names, values.tolist(), strict=True))


@dataclass(frozen=True)
class Curve:
    """One value and threshold a segment, NaN where there is none."""

    segments: Segments
    values: NDArray[np.float64]
    thresholds: NDArray[np.float64] | float = np.nan


@dataclass(frozen=True)
class Timeline:
    key: str
    label: str
    logarithmic: bool = False
    has_threshold: bool = True
    title: str = ""
    """For the menu, if not its analysis's title and its label."""


@dataclass(frozen=True)
class Map:
    """A value for each channel. A comma in ``label`` parts the name from the unit."""

    key: str
    label: str
    parameters: tuple[Parameter[Value], ...] = ()
    uses_baseline: bool = False
    sentence: str = ""
    """What it shows, for a clinician."""


@dataclass(frozen=True, kw_only=True)
class Measure(Map):
    """A map that a whole-study analysis has for every segment."""

    from_zero: bool = True
    least_top: Callable[[int], float] = lambda _: 0.0
    """For so many channels, how far the scale must reach for chance values to stay dark."""


@dataclass(frozen=True)
class Results:
    """By the keys of an analysis's timelines and measures."""

    curves: Mapping[str, Curve]
    tables: Mapping[str, Table]


@dataclass(frozen=True, kw_only=True)
class StudyAnalysis:
    name: str
    title: str
    features: Callable[[Inputs, Settings], Mapping[str, Feature]]
    """It raises ``ReviewerError`` to say why a recording does not suit it."""
    results: Callable[[Inputs, Mapping[str, Store], Settings], Results] = lambda *_: Results({}, {})
    timelines: tuple[Timeline, ...] = ()
    measures: tuple[Measure, ...] = ()
    parameters: tuple[Parameter[Value], ...] = ()
    sliders: tuple[Number, ...] = ()
    """Those of the parameters that change no feature, and so act while they are dragged."""
