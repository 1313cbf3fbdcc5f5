"""A detection's leading contacts inside the skull: those that change first, by the rule of the First change map."""

import numpy as np
from numpy.typing import NDArray

from reviewer.analyses.seizures.detector import LEADING_CHANNELS
from reviewer.analyses.sites import Ends
from reviewer.engine import Tile
from reviewer.methods import first_change
from reviewer.methods.reference import robust_average
from reviewer.methods.screening import RATE_HZ
from reviewer.signals.referencing import AMPLE

_BASELINE_S, _LEAST_BASELINE_S, _CLEARANCE_S = 60, 4, 30
_FOLLOWED_S = 6


def first_to_change(tile: Tile, onset_s: float, scalp: tuple[bool, ...], ends: Ends) -> list[int]:
    """Return the rows of the contacts that change first near a time in the tile, or none if no change is plain."""
    onset = round(onset_s)
    baseline_end = onset - min(_CLEARANCE_S, round(0.3 * onset))
    if baseline_end < _LEAST_BASELINE_S:
        return []
    rows = np.flatnonzero(~np.array(scalp))
    is_single = np.array([len(set(ends[row])) == 1 for row in rows])

    def read(first: int, last: int) -> NDArray[np.float32]:
        last = min(last, tile.samples.shape[1] // RATE_HZ)
        samples, usable = tile.samples[rows, first * RATE_HZ : last * RATE_HZ], tile.usable[rows, first:last]
        if is_single.sum() >= AMPLE:
            samples[is_single] -= robust_average(samples[is_single], usable[is_single])
        return np.where(usable.repeat(RATE_HZ, axis=1), samples, np.nan)

    start, end = max(baseline_end, onset - round(first_change.BEFORE_S)), onset + round(first_change.AFTER_S)
    baseline, around = read(max(baseline_end - _BASELINE_S, 0), baseline_end), read(start, end + _FOLLOWED_S)
    if around.shape[1] < first_change.HELD_S * RATE_HZ:
        return []
    values = first_change.first_values(baseline, around, RATE_HZ, end - start)
    if values is None:
        return []
    order = np.argsort(-values, kind="stable")[:LEADING_CHANNELS]
    return [int(rows[n]) for n in order if values[n] >= first_change.BRIGHT * values[order[0]]]
