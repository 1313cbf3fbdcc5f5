"""Features: the expensive numbers that depend on samples, and never on a threshold."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from reviewer.recording import Channel
from reviewer.signals.derivations import Derivation, derived_channels
from reviewer.spans import Span


class Stage(IntEnum):
    """The order of the work: each stage's features wait until those of the earlier ones are done."""

    SEIZURES = 0
    SPIKES = 1
    EXPENSIVE = 2


@dataclass(frozen=True)
class Tiling:
    """Fixed stretches of a run, each seen with some context, for features that need more than a segment."""

    length_s: float
    before_s: float
    after_s: float


@dataclass(frozen=True)
class Preparation:
    """How samples are derived, cut up and cleaned. Features with equal preparations share that work."""

    rate_hz: float
    high_pass_hz: float
    segment_s: float
    step_s: float
    low_pass_hz: float = 0.0
    notches_hz: tuple[float, ...] = ()
    mask_artefacts: bool = True
    tiling: Tiling | None = None
    only: Span | None = None
    """If given, segments are laid from this span's onset to its end, and not over the whole study."""
    # Features are looked up all the time, and hashing every derivation took half of a jump to an event.
    derivations: tuple[Derivation, ...] | None = field(default=None, hash=False)
    """The traces to compute on, made from the plan's channels. With None, they are those channels as recorded."""

    @property
    def segments_a_tile(self) -> int | None:
        return max(round(self.tiling.length_s / self.step_s), 1) if self.tiling else None

    def trace_names(self, channels: Sequence[Channel]) -> list[str]:
        """Return each trace's name in the results, which is its first channel's. Raises if an end is lacking."""
        traces = derived_channels(channels, self.derivations)
        return (
            [one.channel for one in self.derivations]
            if self.derivations
            else [trace.name for trace in traces]
        )


@dataclass(frozen=True)
class Output:
    """A feature's results for consecutive segments."""

    values: NDArray[np.float32]
    """The (segments, layers, columns) values, NaN where masked."""
    found: NDArray[np.float64] = field(default_factory=lambda: np.empty((0, 0)))
    """A row for each thing that the feature found in these segments, with columns of its own choosing."""


@dataclass(frozen=True)
class Feature:
    """Something that is computed from samples. Its class, fields and version are its key in the cache."""

    version: ClassVar[int]
    """Raise this number when the same samples would give other values."""
    layers: ClassVar[tuple[str, ...]] = ("value",)
    stage: ClassVar[Stage] = Stage.SEIZURES

    preparation: Preparation

    def columns(self, channels: Sequence[str]) -> Sequence[str]:
        """Return the names of the output's columns, given those of the traces."""
        return channels


@dataclass(frozen=True)
class SegmentFeature(Feature, ABC):
    """A feature that is computed from each segment alone."""

    @abstractmethod
    def compute(self, segment: NDArray[np.float32], usable: NDArray[np.bool_]) -> NDArray[np.float32]:
        """Return (layers, columns) from a (channels, samples) segment, and which of its channels are usable."""


@dataclass(frozen=True)
class ChannelFeature(SegmentFeature):
    """A segment feature that has a column for each channel, and never sees a masked one."""

    @abstractmethod
    def measure(self, segment: NDArray[np.float32]) -> NDArray[np.float32]:
        """Return (layers, channels) from the (channels, samples) of the usable channels."""

    def compute(self, segment: NDArray[np.float32], usable: NDArray[np.bool_]) -> NDArray[np.float32]:
        values = np.full((len(self.layers), len(usable)), np.nan, np.float32)
        values[:, usable] = self.measure(segment[usable])
        return values


@dataclass(frozen=True)
class SeparableFeature(SegmentFeature):
    """A segment feature whose columns each see the samples of their own traces only.

    Its values outlast a change of the other channels, which can only change where it is masked.
    """

    @property
    @abstractmethod
    def method(self) -> Hashable:
        """All that a column's values depend on, but for the feature's class, its preparation and the traces."""

    @abstractmethod
    def sources(self, traces: int) -> NDArray[np.int64]:
        """Return the numbers of each column's traces, as (columns, traces of a column)."""

    @abstractmethod
    def measure(self, segment: NDArray[np.float32], sources: NDArray[np.int64]) -> NDArray[np.float32]:
        """Return (layers, columns) from a (channels, samples) segment, for the columns that have these sources."""

    def compute(
        self, segment: NDArray[np.float32], usable: NDArray[np.bool_], kept: NDArray[np.float32] | None = None
    ) -> NDArray[np.float32]:
        """Return (layers, columns). A usable column that has values in ``kept`` is not measured again."""
        sources = self.sources(len(usable))
        values = np.full((len(self.layers), len(sources)), np.nan, np.float32)
        lacking = np.asarray(usable[sources].all(axis=1))
        if kept is not None:
            values[:, lacking] = kept[:, lacking]
            lacking &= np.isnan(kept).all(axis=0)
        if lacking.any():
            values[:, lacking] = self.measure(segment, sources[lacking])
        return values


@dataclass(frozen=True)
class Tile:
    """The filtered samples of a stretch of segments, with context on either side."""

    samples: NDArray[np.float32]
    """The (channels, samples), which are all finite and include the context."""
    usable: NDArray[np.bool_]
    """Which of the (channels, seconds) are not masked."""
    start_s: float
    onsets_s: NDArray[np.float64]
    """The onsets of the tile's own segments."""
    stuck: NDArray[np.float32]
    """The share of each of the (channels, seconds) that is flat, clipped or missing, from which ``usable`` follows."""


@dataclass(frozen=True)
class TileFeature(Feature, ABC):
    """A feature that is computed from a whole tile at once."""

    shares_work: ClassVar[bool] = False
    """Whether it spends its time in ``sharing.in_parts``, so that two workers can take a large tile together."""

    @abstractmethod
    def compute(self, tile: Tile) -> Output: ...
