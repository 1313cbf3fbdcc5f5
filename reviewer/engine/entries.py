"""What an analysis of a whole study declares: its features, its timelines and its measures."""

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
from reviewer.signals.derivations import Derivation
from reviewer.signals.referencing import MONTAGE, Referencing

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
    def left_out(self) -> frozenset[str]:
        """The names of the recording's channels that are not analysed."""
        return frozenset(channel.name for channel in self.recording.channels).difference(self.names)

    @cached_property
    def neighbours(self) -> tuple[tuple[int, int], ...]:
        # An electrode's shape is guessed from all its contacts, also those that are left out.
        shapes = {**anatomy.guess_shapes(self.recording.channels), **self.recording.shapes}
        return anatomy.neighbours(self.channels, shapes)

    def derivations(self, settings: Settings) -> tuple[Derivation, ...] | None:
        """Return the channels' derivations for an analysis of the whole study."""
        return Referencing.throughout(self.recording, self.channels, settings.of(MONTAGE)).derivations

    def by_name(self, values: NDArray[np.floating]) -> dict[str, float]:
        """Return a value for every channel of the recording, which is NaN for one that is not analysed."""
        everything = dict.fromkeys((channel.name for channel in self.recording.channels), np.nan)
        return everything | dict(zip(self.names, values.tolist(), strict=True))


@dataclass(frozen=True, eq=False)
class Curve:
    """One value and threshold a segment, NaN where there is none."""

    segments: Segments
    values: NDArray[np.float64]
    thresholds: NDArray[np.float64] | float = np.nan
    baseline: NDArray[np.float64] | float = 0.0
    spread: NDArray[np.float64] | float = 1.0
    """A value's strength is how many times this it lies above the ``baseline``. A threshold is set as a strength."""
    sides: tuple[NDArray[np.float64], ...] = ()
    """The values of the left and of the right side of the head, where they are drawn in place of ``values``."""

    @cached_property
    def strengths(self) -> NDArray[np.float64]:
        return (self.values - self.baseline) / np.maximum(self.spread, 1e-30)


@dataclass(frozen=True)
class Threshold:
    """A setting that says how strong a candidate must be. By default the setting is that strength itself."""

    setting: Number
    label: str = ""
    help: str = ""
    """The strength's name and explanation, if the setting is not the strength."""
    strength_at: Callable[[float], float] = float
    setting_for: Callable[[float], float] = float

    def nearest_setting(self, strength: float) -> float:
        """Return the allowed value of the setting that comes closest to asking for this strength."""
        setting = self.setting
        weakest, strongest = sorted(map(self.strength_at, (setting.least, setting.most)))
        value = self.setting_for(min(max(strength, weakest), strongest))
        return round(round(value / setting.step) * setting.step, 6)


@dataclass(frozen=True)
class Timeline:
    """A lane under the traces that shows something through the whole study."""

    key: str
    label: str
    logarithmic: bool = False
    threshold: Threshold | None = None
    title: str = ""
    """Its name in the menu, where that is not its analysis's title and its label."""
    limits: tuple[float, float] | None = None
    """The range of its scale, if that does not follow the values."""


@dataclass(frozen=True)
class Measure:
    """A value for each segment and channel, which can be mapped. A comma in ``label`` parts the name from the unit."""

    key: str
    label: str
    sentence: str = ""
    """What its map shows, in a clinician's words."""
    montage: str = ""
    """Words for its montage, if that is not the analysis montage."""
    from_zero: bool = True
    least_top: Callable[[int], float] = lambda _: 0.0
    """How far the scale must reach, for so many channels, if chance values are to stay dark."""


@dataclass(frozen=True, eq=False)
class Results:
    """An analysis's curves and tables, by the keys of its timelines and measures."""

    curves: Mapping[str, Curve]
    tables: Mapping[str, Table]

    def in_context(self, inputs: Inputs, *, complete: bool) -> "Results":
        """Return these results as they stand, given the recording's notes and how far the analysis has come."""
        return self


@dataclass(frozen=True, kw_only=True)
class StudyAnalysis:
    """The features that are computed through a whole study, and the results that settings make of them."""

    name: str
    title: str
    features: Callable[[Inputs, Settings], Mapping[str, Feature]]
    """A function that chooses the features, or raises ``ReviewerError`` to say why a recording does not suit."""
    results: Callable[[Inputs, Mapping[str, Store], Settings], Results] = lambda *_: Results({}, {})
    timelines: tuple[Timeline, ...] = ()
    measures: tuple[Measure, ...] = ()
    parameters: tuple[Parameter[Value], ...] = ()
    sliders: tuple[Number, ...] = ()
    """The parameters that change no feature, and so act while they are dragged."""
