"""Where a feature's segments lie on the time axis."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reviewer.engine.feature import Preparation
from reviewer.spans import Span


@dataclass(frozen=True)
class Segments:
    """The onsets and the length of a feature's segments. None crosses a gap, and a run's last ends with the run."""

    length_s: float
    step_s: float
    onsets_s: NDArray[np.float64]
    runs: tuple[slice, ...]
    """For each run of the recording, the segments that lie in it."""

    @classmethod
    def lay(cls, runs: Sequence[Span], preparation: Preparation) -> "Segments":
        """Lay segments over these runs as the preparation asks."""
        rate_hz = preparation.rate_hz
        length, step = round(preparation.segment_s * rate_hz), round(preparation.step_s * rate_hz)
        onsets, slices, count = [], [], 0
        for run in runs:
            last = int(run.duration_s * rate_hz + 1e-6) - length
            firsts: NDArray[np.number]
            if only := preparation.only:
                firsts = np.arange(
                    round((only.onset_s - run.onset_s) * rate_hz),
                    round((only.end_s - run.onset_s) * rate_hz),
                    step,
                )
                firsts = firsts[(firsts >= 0) & (firsts <= last)]
            else:
                firsts = np.r_[np.arange(0, last, step), last] if last >= 0 else np.empty(0)
            onsets.append(run.onset_s + firsts / rate_hz)
            slices.append(slice(count, count + len(firsts)))
            count += len(firsts)
        return cls(length / rate_hz, step / rate_hz, np.concatenate(onsets), tuple(slices))

    @property
    def ends_s(self) -> NDArray[np.float64]:
        return self.onsets_s + self.length_s

    def __len__(self) -> int:
        return len(self.onsets_s)

    def at(self, time_s: float) -> int | None:
        """Return the segment that holds this time nearest to its middle, or None if none holds it."""
        first = int(self.onsets_s.searchsorted(time_s - self.length_s, side="right"))
        stop = int(self.onsets_s.searchsorted(time_s, side="right"))
        if first >= stop:
            return None
        return first + int(np.abs(self.onsets_s[first:stop] + self.length_s / 2 - time_s).argmin())

    def within(self, span: Span) -> slice:
        """Return the segments that lie in a span or, if it is too short for any, those that overlap it."""
        for margin_s in (0.01, self.length_s - 0.01):
            first = int(self.onsets_s.searchsorted(span.onset_s - margin_s))
            stop = int(self.onsets_s.searchsorted(span.end_s - self.length_s + margin_s))
            if first < stop:
                return slice(first, stop)
        return slice(0, 0)
