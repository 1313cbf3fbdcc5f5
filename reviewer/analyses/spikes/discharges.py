"""Spikes that coincide across channels."""

import numpy as np
from numpy.typing import NDArray

from reviewer.analyses.spikes.epileptiform import LIKELY, Extent
from reviewer.methods.kernel import kernel

TOGETHER_S = 0.07
LEADER_SHARE = 0.5
"""The share of the strongest spike's energy that a leader needs. A faint peak is too uncertain to have come first."""
LONGEST_BURST_S = 3.0
"""The longest burst that is one discharge. What goes on for longer is for the seizure detector."""
_SAME_MOMENT_S = 0.002
_FLANKS_S, _POLYSPIKE_S, _BURST_S = 0.06, 0.12, 0.5
"""The longest pauses within one wave, within a polyspike, and within a burst of generalised spike-wave."""
_CARRIES_ON = 0.05
"""A discharge with less than this share of a burst's energy belongs to it, but does not prolong it."""


def gather(
    times_s: NDArray[np.float64], strengths: NDArray[np.float64]
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Group spikes that are in order of time. Return the index of each spike's leader, and of each discharge's.

    The strongest spike claims those around it, then the strongest that is left, and so on. Weak spikes therefore
    never join or part strong ones, and the discharges are the same at every threshold.
    """
    leaders = _leaders(times_s, strengths, np.argsort(-strengths, kind="stable"))
    return leaders, np.flatnonzero(leaders == np.arange(len(leaders)))


def bursts(
    peaks_s: NDArray[np.float64],
    strengths: NDArray[np.float64],
    scores: NDArray[np.float32],
    places: NDArray[np.uint8],
) -> NDArray[np.intp]:
    """Return, for each discharge, the one that stands for the burst that it is part of.

    On the scalp a broad wave's two flanks, the spikes of a polyspike and those of generalised spike-wave are each
    found apart. The most epileptiform of them claims the others.
    """
    likely, on_scalp = scores >= LIKELY, places != Extent.CONTACT
    generalised = likely & (places == Extent.GENERALISED)
    pauses_s = np.select([generalised, likely], [_BURST_S, _POLYSPIKE_S], _FLANKS_S)
    heads, free = np.arange(len(peaks_s)), on_scalp.copy()
    for head in np.lexsort((-strengths, -scores * likely, ~generalised)).tolist():
        if not free[head]:
            continue
        free[head], reached_s = False, {-1: peaks_s[head], 1: peaks_s[head]}
        for step in (-1, 1):
            for other in range(head + step, len(heads) if step > 0 else -1, step):
                if not on_scalp[other]:
                    continue
                is_near = step * (peaks_s[other] - reached_s[step]) < pauses_s[head]
                if not (free[other] and is_near and abs(peaks_s[other] - reached_s[-step]) < LONGEST_BURST_S):
                    break
                heads[other], free[other] = head, False
                if generalised[head] and strengths[other] >= _CARRIES_ON * strengths[head]:
                    reached_s[step] = peaks_s[other]
    return heads


@kernel
def _leaders(
    times_s: NDArray[np.float64], strengths: NDArray[np.float64], strongest_first: NDArray[np.int64]
) -> NDArray[np.int64]:
    leaders = np.full(len(times_s), -1, np.int64)
    for strongest in strongest_first:
        if leaders[strongest] >= 0:
            continue
        first = np.searchsorted(times_s, times_s[strongest] - TOGETHER_S)
        stop = np.searchsorted(times_s, times_s[strongest] + TOGETHER_S)
        leader, earliest_s = strongest, np.inf
        for spike in range(first, strongest + 1):
            if leaders[spike] < 0 and strengths[spike] >= LEADER_SHARE * strengths[strongest]:
                if earliest_s == np.inf:
                    leader, earliest_s = spike, times_s[spike]
                elif times_s[spike] < earliest_s + _SAME_MOMENT_S and strengths[spike] > strengths[leader]:
                    leader = spike
        for spike in range(first, stop):
            if leaders[spike] < 0:
                leaders[spike] = leader
    return leaders
