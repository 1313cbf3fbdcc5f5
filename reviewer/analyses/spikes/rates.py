"""Spikes a minute of the time in which one could have been found."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from reviewer.analyses.spikes.catalogue import Catalogue
from reviewer.spans import Span

NORMAL_PER_MIN = 1.0
"""The rate of likely spikes that 99 in 100 normal contacts do not exceed. The validation page has its method."""

_BY_CHANCE = 0.02
_TOUCHING_S = 1e-6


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
