"""BPSD of all pairs around one event (Schachinger et al., Fig. 2). It is too expensive for a whole study."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from reviewer import anatomy, engine, spans
from reviewer.analyses.seizures import bpsd
from reviewer.engine.entries import Inputs
from reviewer.methods import running_minimum
from reviewer.settings import Settings
from reviewer.spans import Span

BEFORE_S, _AFTER_S, _MOST_OF_THE_EVENT_S = 120.0, 60.0, 120.0
_COMPARED_S = 60.0


class AllPairs:
    """The plan for the BPSD of all pairs around one event, and the views of its results."""

    def __init__(self, inputs: Inputs, event: Span, settings: Settings) -> None:
        self.inputs, self.event = inputs, event
        self._pairs = list(combinations(range(len(inputs.channels)), 2))
        self._end_s = event.onset_s + min(max(event.duration_s, bpsd.WINDOW_S), _MOST_OF_THE_EVENT_S)
        feature = bpsd.Divergence.of(
            inputs,
            self._pairs,
            settings,
            only=spans.between(event.onset_s - BEFORE_S, self._end_s + _AFTER_S),
        )
        self.plan = engine.make_plan(inputs.recording, inputs.channels, [feature], block_s=bpsd.WINDOW_S)
        self._store = self.plan.empty_store(feature)

    def receive(self, results: Iterable[engine.Result]) -> None:
        for result in results:
            self._store.fill(result.first, result.output)

    def channel_means(self) -> engine.Table:
        """Return each channel's mean BPSD to the others of its hemisphere or, in an implant, of its electrode."""
        regions = list(map(anatomy.region_of, self.inputs.channels))
        own = [n for n, (a, b) in enumerate(self._pairs) if regions[a] == regions[b]]
        means = bpsd.channel_means(
            self._store.table().values[:, own], [self._pairs[n] for n in own], len(regions)
        )
        return engine.Table(self._store.segments, self.inputs.names, means, self._store.done)

    def change(self) -> NDArray[np.float32]:
        """Return (channels, channels): how each pair's mean in the event differs from that before it, in per cent."""
        table = self._store.table()
        first, onset, end = table.segments.onsets_s.searchsorted(
            [self.event.onset_s - _COMPARED_S - 0.1, self.event.onset_s - 0.1, self._end_s - 0.1]
        )
        before, during = table.mean(slice(first, onset)), table.mean(slice(onset, end))
        matrix = np.full((len(self.inputs.channels),) * 2, np.nan, np.float32)
        rows, columns = np.array(self._pairs, int).reshape(-1, 2).T
        with np.errstate(divide="ignore", invalid="ignore"):
            matrix[rows, columns] = matrix[columns, rows] = np.where(
                before > 0, 100 * (during / before - 1), np.nan
            )
        return matrix

    def courses(self) -> engine.Table:
        """Return each pair's BPSD, smoothed as the detector smooths it, on into the minute after the event."""
        table = self._store.table()
        return replace(table, values=running_minimum.smooth(table.values.T).T)

    def latencies_s(self) -> NDArray[np.float64]:
        """Return each pair's time from the onset until it falls below its earlier minimum, or NaN if it never does."""
        table = self.courses()
        ends_s = table.segments.ends_s - self.event.onset_s
        lowest = np.fmin.reduce(table.values[ends_s <= 0.1], axis=0, initial=np.nan)
        below = (table.values < lowest) & ((ends_s > 0.1) & (table.segments.onsets_s < self._end_s))[:, None]
        return (
            np.where(below.any(axis=0), ends_s[below.argmax(axis=0)], np.nan)
            if len(ends_s)
            else lowest.astype(float)
        )
