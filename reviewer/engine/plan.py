"""The work that a study needs, cut into blocks that can be computed in any order."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from reviewer.engine.feature import Feature, Preparation
from reviewer.engine.segments import Segments
from reviewer.engine.store import Store
from reviewer.recording import Channel, Recording
from reviewer.spans import Span

BLOCK_S = 300.0


@dataclass(frozen=True, eq=False)
class Block:
    """Consecutive segments of one run, which are computed together."""

    preparation: Preparation
    run: Span
    first: int
    onsets_s: NDArray[np.float64]

    @property
    def rows(self) -> slice:
        return slice(self.first, self.first + len(self.onsets_s))

    def lacking(self, done: NDArray[np.bool_]) -> "Block":
        """Return the block from its first segment that is not ``done``. A tile can only be computed whole."""
        skip = 0 if self.preparation.tiling else int(done[self.rows].argmin())
        return replace(self, first=self.first + skip, onsets_s=self.onsets_s[skip:])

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
    block_s: float = BLOCK_S,
) -> Plan:
    """Lay each feature's segments over a recording, and group them into tiles or blocks of about ``block_s``."""
    segments = {feature: Segments.lay(recording.runs, feature.preparation) for feature in features}
    blocks = []
    for preparation, laid in {feature.preparation: laid for feature, laid in segments.items()}.items():
        size = preparation.segments_a_tile or max(round(block_s / preparation.step_s), 1)
        for run, rows in zip(recording.runs, laid.runs, strict=True):
            for first in range(rows.start, rows.stop, size):
                blocks.append(
                    Block(preparation, run, first, laid.onsets_s[first : min(first + size, rows.stop)])
                )
    return Plan(recording, tuple(channels), segments, tuple(blocks) if channels else ())
