"""Spikes a minute of the time in which one could have been found."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from reviewer import wording
from reviewer.analyses.spikes.catalogue import Catalogue
from reviewer.spans import Span

NORMAL_PER_MIN = 1.0
"""The rate of likely spikes that 99 in 100 normal contacts do not exceed. The validation page has its method."""

_LEAST_STATE_S = 29.0
_BY_CHANCE = 0.02
_TOUCHING_S = 1e-6


@dataclass(frozen=True)
class StateRate:
    """How many discharges there were in the time that was searched in one state, such as asleep."""

    count: int
    searched_s: float

    @property
    def per_min(self) -> float | None:
        """The rate, or None where less than half a minute was searched."""
        return 60 * self.count / self.searched_s if self.searched_s >= _LEAST_STATE_S else None

    @property
    def words(self) -> str:
        """The rate and what it rests on, as in "0.4 (12 in 30 min)"."""
        if self.per_min is None:
            return "too brief to tell" if self.searched_s else "not scored"
        rate = f"{self.per_min:.0f}" if self.per_min >= 10 else f"{self.per_min:.2g}"
        return f"{rate} ({self.count:,} in {wording.duration(self.searched_s)})"


class Exposure:
    """The analysed time outside seizures, by which counts of spikes become rates a minute.

    A cell that a seizure touches is left out whole, since it is not known which of its seconds were masked. Each
    method's ``spikes`` are indices into the catalogue's spikes.
    """

    def __init__(self, catalogue: Catalogue, seizures: Sequence[Span]) -> None:
        self._catalogue = catalogue
        onsets_s, self._ends_s = catalogue.segments.onsets_s, catalogue.segments.ends_s
        self._interictal = np.ones(len(onsets_s), bool)
        for seizure in seizures:
            first = self._ends_s.searchsorted(seizure.onset_s + _TOUCHING_S)
            self._interictal[first : onsets_s.searchsorted(seizure.end_s - _TOUCHING_S)] = False

    def by_cell_and_channel(self, spikes: NDArray[np.int64]) -> NDArray[np.float32]:
        analysed_s = self._catalogue.analysed_s
        cells, spikes = self._in_cells(spikes)
        places = cells.astype(np.int64) * analysed_s.shape[1] + self._catalogue.spikes.channels[spikes]
        rates = np.bincount(places, minlength=analysed_s.size).reshape(analysed_s.shape).astype(np.float32)
        rates *= 60 / analysed_s
        rates[~self._interictal] = np.nan
        return rates

    def by_cell(self, spikes: NDArray[np.int64]) -> NDArray[np.float32]:
        analysed_s = np.fmax.reduce(self._catalogue.analysed_s, axis=1)
        counts = np.bincount(self._in_cells(spikes)[0], minlength=len(analysed_s))
        return np.where(self._interictal, 60 * counts / analysed_s, np.nan).astype(np.float32)

    def by_channel(self, spikes: NDArray[np.int64]) -> NDArray[np.float64]:
        catalogue = self._catalogue
        # A spike can lie just beyond its leader's tile, in a cell that is not analysed yet.
        spikes = spikes[(self._interictal & catalogue.done)[catalogue.spike_cells[spikes]]]
        counts = np.bincount(catalogue.spikes.channels[spikes], minlength=len(self._minutes))
        return np.asarray(counts / self._minutes)

    def within(self, times_s: NDArray[np.float64], stretches: Sequence[Span]) -> StateRate:
        """Return the rate of the discharges at these rising times, in stretches that are apart.

        A cell that a stretch covers in part gives that share of its searched time.
        """
        catalogue, ends_s = self._catalogue, self._ends_s
        searched_s = np.where(self._interictal & catalogue.done, catalogue.unshared_s.max(axis=1), 0.0)
        begins_s = np.maximum(catalogue.segments.onsets_s, np.r_[-np.inf, ends_s[:-1]])
        totals_s = np.cumsum(searched_s, dtype=float)
        edges_s = np.array([(span.onset_s, span.end_s) for span in stretches]).reshape(-1, 2)
        reached_s = np.interp(
            edges_s, np.c_[begins_s, ends_s].ravel(), np.c_[totals_s - searched_s, totals_s].ravel()
        )
        counted_s = times_s[
            searched_s[np.minimum(ends_s.searchsorted(times_s, "right"), len(ends_s) - 1)] > 0
        ]
        return StateRate(int(np.diff(counted_s.searchsorted(edges_s)).sum()), float(np.diff(reached_s).sum()))

    @cached_property
    def normal_rates(self) -> NDArray[np.float64]:
        """The highest rate that a normal contact reaches by chance, in the time for which each channel was analysed."""
        from scipy.special import pdtrik  # It is slow to import.

        return np.asarray(np.ceil(pdtrik(1 - _BY_CHANCE, NORMAL_PER_MIN * self._minutes)) / self._minutes)

    @cached_property
    def _minutes(self) -> NDArray[np.float64]:
        """Each channel's analysed time outside seizures, or NaN if it has none."""
        analysed_s = self._catalogue.unshared_s[self._interictal].sum(axis=0, dtype=float)
        return np.where(analysed_s > 0, analysed_s / 60, np.nan)

    def _in_cells(self, spikes: NDArray[np.int64]) -> tuple[NDArray[np.int32], NDArray[np.int64]]:
        """Return pairs of a cell and a spike in it. Where a run's last two cells overlap, a spike is in both."""
        cells = self._catalogue.spike_cells[spikes]
        shared = self._catalogue.spikes.times_s[spikes] < np.r_[-np.inf, self._ends_s - _TOUCHING_S][cells]
        return np.r_[cells, cells[shared] - 1], np.r_[spikes, spikes[shared]]
