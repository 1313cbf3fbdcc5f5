"""What a kind of finding declares. Everything that is common to the kinds is built from these declarations."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from reviewer.analyses.maps import Map, MapValues
from reviewer.answers import Answer
from reviewer.engine.entries import Inputs, StudyAnalysis
from reviewer.review import Event
from reviewer.settings import Parameter, Settings, Value

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from reviewer.analyses.state import StudyState


@dataclass(frozen=True)
class ExportTable:
    """A kind's findings as the rows of a table."""

    columns: Sequence[str]
    rows: Iterable[Sequence[str | float]]
    warnings: Sequence[str]
    summary: str
    """What the table holds, to follow "Wrote", as in "3 patterns"."""
    remark: str = ""


@dataclass(frozen=True)
class Paragraph:
    """A paragraph of a report."""

    text: str
    is_warning: bool = False
    is_caption: bool = False


@dataclass(frozen=True)
class WaveformRow:
    """A row of a report that shows many examples of one waveform, with words beside them."""

    title: str
    words: str
    waveforms: Answer[tuple[NDArray[np.float64], NDArray[np.float32]]]
    """The seconds from the peak as (samples,), and the microvolts as (examples, samples)."""


@dataclass(frozen=True)
class MapRow:
    """A row of a report that shows a map, with words beside it."""

    title: str
    values: MapValues


@dataclass(frozen=True)
class Section:
    """A kind's part of the report, as plain data."""

    heading: str
    blocks: Sequence[Paragraph | WaveformRow | MapRow]
    accepted: Sequence[str] = ()
    """Sentences for the signed part of the report, on what the reader has accepted."""
    unreviewed: str = ""
    """What nobody has reviewed, as in "12 possible discharges"."""
    parameters: Sequence[Parameter[Value]] = ()
    """The settings that the report lists for this kind."""
    has_figures: bool = False
    """Whether the kind draws figures, and so needs more room under its heading."""


@dataclass(frozen=True, kw_only=True, eq=False)
class FindingKind:
    """One kind of finding. Its folder exports it as ``KIND``, and has a line in ``table.py``."""

    title: str
    needs: tuple[FindingKind, ...] = ()
    """The kinds whose findings its own depend on. They are computed whenever it is."""
    analyses: tuple[StudyAnalysis, ...] = ()
    """Its passes over the whole study, with their timelines, measures and sliders."""
    required: Callable[[Inputs, Settings], Collection[str]] | None = None
    """A function that names the analyses that its findings need at these settings, if that is not all of them."""
    maps: tuple[Map, ...] = ()
    """Its maps, apart from those of its analyses' measures."""
    parameters: tuple[Parameter[Value], ...] = ()
    """Its settings, apart from those that its analyses and maps declare."""
    types: Mapping[str, str] = field(default_factory=dict)
    """The types that its events and marks can have, each with its title."""
    events: Callable[[StudyState], Sequence[Event]] | None = None
    """A function that gives its rows of the event list. These take verdicts, and are in every export of events."""
    section: Callable[[StudyState], Section] | None = None
    """A function that gives its part of the report."""

    @property
    def all_parameters(self) -> list[Parameter[Value]]:
        declared = (*(one.parameters for one in self.analyses), *(one.parameters for one in self.maps))
        return [*self.parameters, *(parameter for own in declared for parameter in own)]


def with_needs(kinds: Iterable[FindingKind]) -> tuple[FindingKind, ...]:
    """Return these kinds and all that they need, each after its needs."""
    return tuple(dict.fromkeys(one for kind in kinds for one in (*with_needs(kind.needs), kind)))
