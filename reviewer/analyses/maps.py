"""Maps: a value for each channel, and the scale on which to show it."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, ClassVar

import numpy as np
from numpy.typing import NDArray

from reviewer import wording
from reviewer.answers import Answer, Pending, Ready, Unavailable
from reviewer.engine import Table
from reviewer.engine.entries import Inputs, Measure, StudyAnalysis
from reviewer.methods.filters import DisplayFilters
from reviewer.review import Event
from reviewer.settings import Parameter, Value
from reviewer.spans import Span

if TYPE_CHECKING:
    from reviewer.analyses.state import StudyState

PROVISIONAL = "Provisional: the order may still change."

_MOST_SAMPLED_ROWS = 2000
_MOST_LINKS = 8
_NO_VALUE = Unavailable("It has no value here.")


@dataclass(frozen=True)
class Scores:
    """One method's value for each analysed channel, with the words that must go with it."""

    values: NDArray[np.float64]
    """The (channels,) values. Higher is more like the onset zone, and NaN is masked."""
    description: str
    warnings: tuple[str, ...]
    recruited_s: NDArray[np.float64] | None = None
    """When each channel joins in, from the onset, and NaN for never. It is None if the method cannot tell."""
    provisional: bool = False
    """Whether a more exact result is on its way."""
    normal_up_to: float = 0.0
    """Values up to this are those of normal cortex. They are drawn dark, and name no contact."""
    shifted: tuple[NDArray[np.float64], ...] = ()
    """The values that an onset a little earlier and a little later would give."""
    contrast: float = np.inf
    """How many times stronger the highest value is than the method's highest at other moments."""
    doubt: str = ""
    """A word for why the map shows nothing that can be relied on. Such a map is drawn muted, and has no vote."""
    start_s: float | None = None
    """The time at which the method itself finds that the seizure begins."""


@dataclass(frozen=True)
class Scale:
    """The range of values that colours stand for."""

    low: float = 0.0
    top: float = 1.0
    root: bool = True
    """Whether colour follows the square root, so that an onset shows beside a seizure's peak."""

    @classmethod
    def of(cls, measure: Measure, table: Table) -> Scale:
        """Return one scale for all of a measure's values."""
        if measure.from_zero:
            largest = float(np.fmax.reduce(table.values, axis=None, initial=0))
            return cls(0.0, max(largest, measure.least_top(len(table.channels))) or 1.0)
        sample = table.values[:: len(table.values) // _MOST_SAMPLED_ROWS + 1]
        known = sample[np.isfinite(sample)]
        low, top = np.percentile(known, [0.1, 99.9]).tolist() if len(known) else (0.0, 1.0)
        return cls(low, max(top, low + 1e-6), root=False)

    @classmethod
    def spanning(
        cls, values: NDArray[np.floating], least_top: float = 0.0, normal_up_to: float = 0.0
    ) -> Scale:
        """Return a linear scale up to the largest value. It begins where normal ends, and reaches well beyond."""
        top = float(np.fmax.reduce(values, axis=None, initial=max(least_top, 3 * normal_up_to)))
        return cls(normal_up_to, top or 1.0, root=False)

    @property
    def is_signed(self) -> bool:
        """Whether the scale reaches as far below zero as above it, so that each sign has a colour of its own."""
        return self.low == -self.top

    @property
    def middle(self) -> float:
        return self.low + (self.top - self.low) * (0.25 if self.root else 0.5)


@dataclass(frozen=True)
class MapValues:
    """A map's values by channel, with their scale and their words."""

    values: Mapping[str, float] = field(default_factory=dict)
    """The value of each channel, which is NaN if the channel is masked or bad."""
    scale: Scale = field(default_factory=Scale)
    label: str = ""
    when: str = ""
    """The time or the events that the values are of."""
    parameters: str = ""
    warnings: Sequence[str] = ()
    doubt: str = ""
    """A word for why the values are drawn muted, or nothing."""

    @staticmethod
    def of(inputs: Inputs, scores: Scores, label: str, when: str = "", least_top: float = 0.0) -> MapValues:
        return MapValues(
            inputs.by_name(scores.values),
            Scale.spanning(scores.values, least_top, scores.normal_up_to),
            label,
            when,
            scores.description,
            (PROVISIONAL, *scores.warnings) if scores.provisional else scores.warnings,
            scores.doubt,
        )

    def highest(self, count: int, share: float = 1 / 3) -> list[str]:
        """Return the highest channels, less those under this share of the first. A map that is in doubt names none."""
        if self.doubt:
            return []
        if self.scale.is_signed:
            sizes = {name: abs(value) for name, value in self.values.items()}
            return MapValues(sizes).highest(count, share)
        above = {
            name: value - self.scale.low for name, value in self.values.items() if value > self.scale.low
        }
        ranked = sorted(above, key=lambda name: -above[name])[:count]
        return [name for name in ranked if above[name] >= share * above[ranked[0]]]


@dataclass(frozen=True)
class Course:
    """A map's values through time."""

    table: Table
    scale: Scale
    parameters: str = ""
    warnings: Sequence[str] = ()


@dataclass(frozen=True)
class MapRequest:
    """What the reader is looking at, and so what a map is to be of."""

    cursor_s: float = 0.0
    page: Span = field(default_factory=lambda: Span(0.0, 0.0))
    event: Event | None = None
    discharge: int | None = None
    """The selected discharge of the spikes' catalogue."""
    second_scope: bool = False
    """Whether the second of the map's ``scopes`` is meant."""
    insisted_on: Collection[Span] = ()
    """The seizures that the reader wants mapped although they are not focal."""
    filters: DisplayFilters = field(default_factory=DisplayFilters)
    """The filters that the traces are shown through."""
    group: str = ""
    """The reader's group to which the accepted seizures are narrowed, if any."""


@dataclass(frozen=True)
class Map:
    """A map that the reader can choose. A comma in ``label`` parts the name from the unit.

    A subclass gives either its ``values`` or its ``course``, from which the values at a time then follow.
    """

    scopes: ClassVar[tuple[str, str]] = ("At the cursor", "Whole event")

    key: str
    label: str
    parameters: tuple[Parameter[Value], ...] = ()
    uses_baseline: bool = False
    sentence: str = ""
    """What it shows, in a clinician's words."""

    def values(self, state: StudyState, request: MapRequest) -> Answer[MapValues]:
        return self.course(state, request).then(lambda course: self._moment(state, request, course))

    def summary(self, state: StudyState, request: MapRequest) -> Answer[MapValues]:
        """Return the values that stand beside other methods' when a seizure is localised."""
        return self.values(state, request)

    def course(self, state: StudyState, request: MapRequest) -> Answer[Course]:
        return Unavailable("This measure has no course in time.")

    def links(self, state: StudyState, request: MapRequest) -> list[tuple[str, str]]:
        """Return the strongest directed links at the cursor, from leader to follower, as far as they are known."""
        return []

    def _moment(self, state: StudyState, request: MapRequest, course: Course) -> Answer[MapValues]:
        table, segments = course.table, course.table.segments
        if not request.second_scope:
            row = segments.at(request.cursor_s)
            rows = slice(0, 0) if row is None else slice(row, row + 1)
        elif request.event:
            rows = segments.within(request.event)
        else:
            return Unavailable("No event is selected.")
        if rows.start == rows.stop or not table.channels:
            return _NO_VALUE
        if not table.done[rows].all():
            return Pending("Not analysed yet.")
        if not table.usable[rows].any():  # Or every contact would be crossed out as bad.
            return _NO_VALUE
        ends_s = (
            float(segments.onsets_s[rows.start]),
            float(segments.onsets_s[rows.stop - 1]) + segments.length_s,
        )
        decimals = 1 if ends_s[1] - ends_s[0] < 5 else 0
        when = " to ".join(wording.clock(end_s, state.recording.start, decimals=decimals) for end_s in ends_s)
        values = state.inputs.by_name(table.mean(rows))
        return Ready(MapValues(values, course.scale, self.label, when, course.parameters, course.warnings))


@dataclass(frozen=True, kw_only=True)
class MeasureMap(Map):
    """The map of a measure that an analysis has for every segment."""

    analysis: StudyAnalysis
    measure: Measure

    @classmethod
    def of(cls, analysis: StudyAnalysis, measure: Measure) -> MeasureMap:
        return cls(measure.key, measure.label, sentence=measure.sentence, analysis=analysis, measure=measure)

    def course(self, state: StudyState, request: MapRequest) -> Answer[Course]:
        title, table = self.analysis.title, state.results(self.analysis.name).tables.get(self.key)
        if table is None:
            return Unavailable(f"{title} does not suit this recording.")
        montage = self.measure.montage or state.montage.words
        scale = state.keep(f"scale of {self.key}", table, lambda: Scale.of(self.measure, table))
        return Ready(
            Course(table, scale, f"{title}, {montage}, in segments of {table.segments.length_s:g} s.")
        )


def strongest_links(
    matrix: NDArray[np.float32] | None, names: Sequence[str], least: float
) -> list[tuple[str, str]]:
    """Return the few strongest pairs of a (from, to) matrix, of those that exceed ``least``."""
    if matrix is None:
        return []
    strengths = np.nan_to_num(matrix) * ~np.eye(len(matrix), dtype=bool)
    pairs = zip(
        *np.unravel_index(np.argsort(-strengths, axis=None)[:_MOST_LINKS], strengths.shape), strict=True
    )
    return [(names[a], names[b]) for a, b in pairs if strengths[a, b] > least]
