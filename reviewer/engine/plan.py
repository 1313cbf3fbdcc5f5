"""The work that a study needs, cut into blocks that can be computed in any order."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from reviewer.engine.columns import Columns
from reviewer.engine.feature import Feature, Preparation
from reviewer.engine.segments import Segments
from reviewer.engine.store import Store
from reviewer.recording import Channel, Recording
from reviewer.spans import Span

BLOCK_S = 300.0
_AMPLE_BLOCKS, _AMPLE_CHANNELS, _MANY_CHANNELS = 300, 32, 128


@dataclass(frozen=True, eq=False)
class Block:
    """Consecutive segments of one run, which are computed together."""

    preparation: Preparation
    run: Span
    first: int
    onsets_s: NDArray[np.float64]
    kept: Mapping[Feature, tuple[int, NDArray[np.float32]]] = field(default_factory=dict)
    """Values that need not be measured again: their first segment's number, and (segments, layers, columns)."""

    @property
    def rows(self) -> slice:
        return slice(self.first, self.first + len(self.onsets_s))

    def lacking(self, done: NDArray[np.bool_]) -> "Block":
        """Return the block from its first segment that is not ``done``. A tile can only be computed whole."""
        skip = 0 if self.preparation.tiling else int(done[self.rows].argmin())
        return replace(self, first=self.first + skip, onsets_s=self.onsets_s[skip:])

    def kept_values(self, feature: Feature) -> NDArray[np.float32] | None:
        """Return what is kept of a feature for this block's own segments, which is NaN where nothing is."""
        if feature not in self.kept:
            return None
        first, values = self.kept[feature]
        return values[self.first - first :][: len(self.onsets_s)]

    def holds(self, time_s: float) -> bool:
        return bool(self.onsets_s[0] <= time_s < self.onsets_s[-1] + self.preparation.segment_s)

    def distance_s(self, times_s: NDArray[np.float64]) -> float:
        """Return how far the block is from the nearest of these times, or 0 if it holds one."""
        before_s = self.onsets_s[0] - times_s
        after_s = times_s - self.onsets_s[-1] - self.preparation.segment_s
        return float(np.maximum(np.maximum(before_s, after_s), 0).min(initial=np.inf))


@dataclass(frozen=True, eq=False)
class Plan:
    """The segments of each feature, and the blocks that compute them from these recorded channels."""

    recording: Recording
    channels: tuple[Channel, ...]
    segments: dict[Feature, Segments]
    blocks: tuple[Block, ...]
    urgent: frozenset[Preparation] = frozenset()
    """The blocks of these preparations come before the others of their stage."""

    def keeping(self, kept: Sequence[Columns]) -> "Plan":
        """Return the plan with blocks that do not measure these values again."""

        def given(block: Block) -> Block:
            own = (one for one in kept if one.feature.preparation == block.preparation)
            return replace(block, kept={one.feature: (block.first, one.values[block.rows]) for one in own})

        return replace(self, blocks=tuple(map(given, self.blocks))) if kept else self

    def empty_store(self, feature: Feature) -> Store:
        names = feature.preparation.trace_names(self.channels)
        return Store(self.segments[feature], feature.layers, feature.columns(names))

    def empty_stores(self) -> dict[Feature, Store]:
        return {feature: self.empty_store(feature) for feature in self.segments}


def make_plan(
    recording: Recording,
    channels: Sequence[Channel],
    features: Iterable[Feature],
    *,
    block_s: float | None = None,
    urgent: Iterable[Feature] = (),
) -> Plan:
    """Lay each feature's segments over a recording, and group them into tiles or blocks of about ``block_s``.

    By default a long study of few channels has longer blocks, or caching them would cost more than computing them.
    A study of many channels has shorter ones, so that they take no more memory.
    """
    if block_s is None:
        longest_s = BLOCK_S * _AMPLE_CHANNELS / max(len(channels), 1)
        block_s = max(min(recording.duration_s / _AMPLE_BLOCKS, longest_s), BLOCK_S)
        block_s /= max(len(channels) / _MANY_CHANNELS, 1)
    segments = {feature: Segments.lay(recording.runs, feature.preparation) for feature in features}
    blocks = []
    for preparation, laid in {feature.preparation: laid for feature, laid in segments.items()}.items():
        size = preparation.segments_a_tile or max(round(block_s / preparation.step_s), 1)
        for run, rows in zip(recording.runs, laid.runs, strict=True):
            for first in range(rows.start, rows.stop, size):
                blocks.append(
                    Block(preparation, run, first, laid.onsets_s[first : min(first + size, rows.stop)])
                )
    preparations = frozenset(feature.preparation for feature in urgent)
    return Plan(recording, tuple(channels), segments, tuple(blocks) if channels else (), preparations)
