"""What a reader sees in one trace around a sharp transient: its flanks, the waves beside it, and what follows."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

RATE_HZ = 250
REACH = 500
"""The samples on either side of the peak that ``measure`` needs."""

Values = NDArray[np.float32]

_BIN, _NEAR, _WIDEST = 25, 125, 70
_LONGEST_RISE, _LONGEST_FALL = 29, 39
_TURNED = 0.2
"""A flank ends where the trace has turned back by this share of it."""


class Shapes(NamedTuple):
    """Measures of each wave's shape. Each is (waves,), and sizes are in the traces' unit."""

    rise: NDArray[np.intp]
    fall: NDArray[np.intp]
    """``rise`` and ``fall`` count the samples from the trough before, and to the trough after."""
    size: Values
    """The mean height of the two flanks."""
    width_ms: Values
    """The width at half height."""
    shorter_flank: Values
    """The height of the shorter flank over the size."""
    steepness_ratio: Values
    """The steepness of the steeper flank over that of the other."""
    over_background: Values
    over_neighbours: Values
    """The wave's height over the median of waves of its own duration, within 2 s and within 0.5 s."""
    repeated: Values
    """The second highest wave of the same duration within 2 s, over this wave's height."""
    flanked: Values
    """The lower of the waves just before and just after it, over its height: near 1 within a spindle."""
    roughness: Values
    """The RMS above some 35 Hz around it, over its size."""
    slow_wave: Values
    """The slow activity in the half second after it, over that within 2 s."""


def smooth(traces: Values) -> Values:
    """Smooth along the last axis, to half the amplitude at about 40 Hz."""
    return _averaged(_averaged(traces, 3), 3)


def slow(traces: Values) -> Values:
    """Keep the slow activity along the last axis, to half the amplitude at about 10 Hz."""
    return _averaged(_averaged(traces, 11), 11)


def measure(traces: Values) -> Shapes:
    """Measure the shape of each wave.

    ``traces`` is (waves, 2 * REACH + 1), each with its peak upright in the middle.
    """
    waves, rows = smooth(traces), np.arange(len(traces))
    before, after = waves[:, REACH::-1][:, : _LONGEST_RISE + 1], waves[:, REACH : REACH + _LONGEST_FALL + 1]
    (rise, up, left, steep_up), (fall, down, right, steep_down) = _flank(before), _flank(after)
    size, width = (up + down) / 2, np.clip(left + right, 4, _WIDEST)

    places = np.arange(_WIDEST + 5, 2 * REACH - _WIDEST - 5)
    beside = waves[rows[:, None], places - width[:, None]] + waves[rows[:, None], places + width[:, None]]
    bends = 2 * waves[:, places] - beside
    height, bins = bends[:, REACH - places[0]], np.abs(bends).reshape(len(waves), -1, _BIN).max(axis=2)
    starts = places[::_BIN] - REACH
    far = np.sort(bins[:, (starts + _BIN <= -_BIN) | (starts >= 2 * _BIN)])
    clear = (starts + _BIN <= -width[:, None] - 8) | (starts >= width[:, None] + 15)
    clear &= np.abs(starts + _BIN / 2) < _NEAR
    near = np.sort(np.where(clear, bins, np.inf))[rows, (clear.sum(axis=1) - 1) // 2]

    cycles = (places - REACH) / (2 * width[:, None])
    wave_before, wave_after = (np.where(np.abs(cycles - n) < 0.5, bends, 0).max(axis=1) for n in (-1.1, 1.1))
    slowed = slow(traces)
    return Shapes(
        rise,
        fall,
        size,
        (1000 / RATE_HZ * width).astype(np.float32),
        ratio(np.minimum(up, down), size),
        ratio(np.maximum(steep_up, steep_down), np.minimum(steep_up, steep_down)),
        ratio(height, far[:, far.shape[1] // 2]),
        ratio(height, near),
        ratio(far[:, -2], height),
        ratio(np.minimum(wave_before, wave_after), height),
        ratio((traces - waves)[:, REACH - 40 : REACH + 40].std(axis=1), size),
        ratio(
            slowed[:, REACH + 15 : REACH + _NEAR].std(axis=1),
            1.48 * np.median(np.abs(slowed[:, ::4]), axis=1),
        ),
    )


def ratio(above: Values, below: Values) -> Values:
    """Divide, with a result that is finite whatever a flat trace makes of ``below``."""
    return np.asarray(above / np.maximum(below, 1e-6 * np.abs(above) + 1e-30), np.float32)


def _flank(outward: Values) -> tuple[NDArray[np.intp], Values, NDArray[np.intp], Values]:
    """Measure the flank that falls from a peak in column 0.

    Returns its samples, its height, its samples to half of that, and its steepest step.
    """
    fallen, rows = outward[:, :1] - outward, np.arange(len(outward))
    deepest = np.maximum.accumulate(fallen, axis=1)
    inside = ~np.logical_or.accumulate((fallen < (1 - _TURNED) * deepest) & (deepest > 0), axis=1)
    length = np.where(inside, fallen, -np.inf).argmax(axis=1)
    height = fallen[rows, length]
    steps = np.where(np.arange(1, fallen.shape[1]) <= length[:, None], np.diff(fallen), 0)
    return length, height, (fallen >= height[:, None] / 2).argmax(axis=1), steps.max(axis=1)


def _averaged(traces: Values, length: int) -> Values:
    from scipy.ndimage import uniform_filter1d  # It is slow to import.

    return np.asarray(uniform_filter1d(traces, length, axis=-1, mode="nearest"), np.float32)
