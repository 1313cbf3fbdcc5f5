"""What a contact's other detections say about each of its own.

Inside the skull a single wave is weak evidence, since normal cortex has sharp waves too. How often the contact has
them, and what the plain ones look like, is better.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reviewer.analyses.spikes import epileptiform
from reviewer.analyses.spikes.epileptiform import Extent
from reviewer.engine import Segments

_QUARTER_S = 900
_LEAST_S = 10
_UNMISTAKABLE = 0.9
_DETECTIONS_PER_MIN, _UNMISTAKABLE_PER_MIN = (15.0, 35.0), (0.1, 0.35)
"""Sharp mu and spindles give a normal contact up to the first rate of each pair."""
_POP_SHARE = (0.2, 0.35)
_POP = list(epileptiform.SIGNS).index("pop")


class Detections(NamedTuple):
    """The spikes that pass the default threshold, each with the index of its discharge."""

    times_s: NDArray[np.float64]
    channels: NDArray[np.int16]
    discharges: NDArray[np.int32]


def in_context(
    stored: NDArray[np.uint8],
    places: NDArray[np.uint8],
    leaders: tuple[NDArray[np.float64], NDArray[np.int16]],
    detections: Detections,
    cells: Segments,
    analysed_s: NDArray[np.float32],
) -> NDArray[np.uint8]:
    """Return the (discharges, signs) grades, from those that were stored and the contact of each.

    On a contact that is known to spike, faint detections are spikes too, and on one that pops, they are pops. Only a
    discharge's own quarter of an hour and the two beside it count, since both come and go over days. ``leaders`` are
    the discharges' times and channels, and ``analysed_s`` is (cells, channels).
    """
    shape = (int(cells.ends_s.max(initial=0) // _QUARTER_S) + 1, analysed_s.shape[1])

    def quarters(times_s: NDArray[np.float64]) -> NDArray[np.intp]:
        return np.minimum(times_s // _QUARTER_S, shape[0] - 1).astype(np.intp)

    def around_each(by_quarter: NDArray[np.float64]) -> NDArray[np.float64]:
        padded = np.pad(by_quarter, ((1, 1), (0, 0)))
        return np.asarray((padded[:-2] + padded[1:-1] + padded[2:])[quarters(leaders[0]), leaders[1]])

    def count(of_discharges: NDArray[np.bool_]) -> NDArray[np.float64]:
        """Count each contact's detections, less one SD, so that a single one in a brief clip says nothing."""
        own = of_discharges[detections.discharges]
        flat = quarters(detections.times_s[own]) * shape[1] + detections.channels[own]
        counts = around_each(np.bincount(flat, minlength=shape[0] * shape[1]).reshape(shape).astype(float))
        return np.where(places == Extent.CONTACT, counts - np.sqrt(counts), 0)

    seconds = np.zeros(shape)
    np.add.at(seconds, quarters(cells.onsets_s), analysed_s)
    minutes, every = np.maximum(around_each(seconds), _LEAST_S) / 60, count(np.ones(len(stored), bool))
    unmistakable = count(epileptiform.scores(epileptiform.from_bytes(stored), places) >= _UNMISTAKABLE)
    frequent = np.maximum(
        _graded(every / minutes, _DETECTIONS_PER_MIN), _graded(unmistakable / minutes, _UNMISTAKABLE_PER_MIN)
    )
    grades = np.c_[stored, frequent]
    grades[:, _POP] = np.maximum(
        stored[:, _POP], _graded(count(stored[:, _POP] > 127) / np.maximum(every, 1), _POP_SHARE)
    )
    return np.asarray(grades, np.uint8)


def _graded(values: NDArray[np.float64], ends: tuple[float, float]) -> NDArray[np.uint8]:
    return np.asarray(np.rint(np.interp(values, ends, (0, 255))), np.uint8)
