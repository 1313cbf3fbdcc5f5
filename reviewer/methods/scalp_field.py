"""Where a transient peaks on the scalp, and how it falls off from there."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reviewer.methods import wave_shape
from reviewer.methods.wave_shape import RATE_HZ, Shapes, Values, ratio

_NEIGHBOURS = 3
_SEARCH, _SPANS = 12, (5, 10, 18)
_POSITIVE_WEIGHT = 0.7
"""Most epileptiform discharges are negative, so a positive peak must be clearly the larger."""
_NOISY = 3.5
"""An electrode is noisy if it differs from the neighbour most like it by this many times the usual amount."""
_BIN, _BACKGROUND_BINS = 50, 25
"""A burst is compared with the fifths of a second in the 5 s on either side."""


class Fields(NamedTuple):
    """Measures of each transient's field. Each is (transients,), and shares are of the peak's own size."""

    smoothness: Values
    """How much of each electrode's wave its neighbours have, on average: 0 for noise, and near 1 for a broad field."""
    loneliness: Values
    """The most energy by which an electrode differs from all its neighbours, over the largest electrode's."""
    one_sided: Values
    """The share of the field's variance that is one level over the left of the head and another over the right."""
    sideways: Values
    """The field's correlation with the distance from the midline, either way."""
    at_poles: Values
    behind_poles: Values
    """The frontopolar electrodes' share, signed as recorded; and the frontal electrodes' swing over theirs."""
    blink: Values
    """The largest frontopolar positivity nearby that the frontal electrodes lack."""
    gaze: Values
    """By how much the outer frontal electrodes go opposite ways."""


class Spread(NamedTuple):
    """How much of the head a transient takes in. Each field is (transients,)."""

    sharp: Values
    slow: Values
    """The rise of the sharp activity around it, and of the slow activity after it, over most of the lesser side."""
    evenness: Values
    """The typical electrode's sharp activity over the largest."""
    sharp_asymmetry: Values
    asymmetry: Values
    """The ratio of the larger side to the smaller, for the sharp activity and for the whole wave."""
    graininess: Values
    """How much of the sharp activity an electrode does not share with its neighbours: above 1 for noise."""
    hiss: Values
    """The activity above some 35 Hz over the sharp activity, at the typical electrode."""
    sharp_share: Values
    """The sharp activity over the slow."""


class Scalp:
    """A stretch of scalp EEG against its average, with faulty electrodes filled in from their neighbours."""

    def __init__(self, potentials: Values, usable: NDArray[np.bool_], places: NDArray[np.float64]) -> None:
        """Mend and re-reference ``potentials``, which is (electrodes, samples).

        ``usable`` is (electrodes, seconds). ``places`` is (electrodes, 2), with Cz at 0 and T8 at (1, 0).
        """
        self.places = places
        self._near = _nearest(places)
        sparse = potentials[:, :: 1 + potentials.shape[1] // 2000]
        unlike = np.median(np.abs(sparse[:, None] - sparse[self._near]), axis=2).min(axis=1)
        faulty = ~usable | (unlike > _NOISY * np.median(unlike))[:, None]
        mended = potentials.copy()
        for row in np.flatnonzero(faulty.any(axis=1)):
            when = np.repeat(faulty[row], RATE_HZ)[: potentials.shape[1]]
            mended[row, when] = np.median(potentials[self._near[row]][:, when], axis=0)
        self.traces: Values = mended - mended.mean(axis=0)
        self._smooth, self._slow = wave_shape.smooth(self.traces), wave_shape.slow(self.traces)

    def peaks(self, near: NDArray[np.intp]) -> tuple[NDArray[np.intp], NDArray[np.intp], Values]:
        """Return the electrode, sample and sign of the most prominent peak within 50 ms of each of these samples."""
        reach, rows = _SEARCH + max(_SPANS), np.arange(len(near))
        around = _windows(self._smooth, near, -reach, reach + 1)
        middle = slice(reach - _SEARCH, reach + _SEARCH + 1)
        best = np.zeros_like(around[..., middle])
        for span in _SPANS:
            a, b = (around[..., middle] - np.roll(around, by, axis=2)[..., middle] for by in (span, -span))
            own = np.sqrt(np.maximum(a * b, 0)) / span**0.4 * np.where(a > 0, _POSITIVE_WEIGHT, -1)
            best = np.where(np.abs(own) > np.abs(best), own, best)
        electrodes, columns = np.divmod(np.abs(best).reshape(len(near), -1).argmax(axis=1), best.shape[2])
        signs = np.where(best[rows, electrodes, columns] > 0, 1, -1).astype(np.float32)
        columns, upright = columns + middle.start, around[rows, electrodes] * signs[:, None]
        for _ in range(8):  # Up to the very top.
            columns += upright[rows[:, None], columns[:, None] + (-1, 0, 1)].argmax(axis=1) - 1
        return electrodes, np.clip(near + columns - reach, 0, self.traces.shape[1] - 1), signs

    def fields(
        self, electrodes: NDArray[np.intp], at: NDArray[np.intp], signs: Values, shapes: Shapes
    ) -> tuple[Fields, Values]:
        """Measure the fields of the transients that peak at these electrodes and samples.

        Also returns the centre of the part of each field that has the peak's sign, as (transients, 2).
        """
        waves = _windows(self._smooth, at, -25, 60)
        waves -= waves.mean(axis=2, keepdims=True)
        beside, energy = waves[:, self._near], (waves**2).sum(axis=2)
        unlike = ((beside - waves[:, :, None]) ** 2).sum(axis=3).min(axis=2)

        troughs = (
            self._smooth.take(when, axis=1, mode="clip") for when in (at - shapes.rise, at + shapes.fall)
        )
        field = (self._smooth[:, at] - sum(troughs) / 2).T
        field = ratio(field, np.abs(field[np.arange(len(at)), electrodes])[:, None])
        x, y = self.places.T
        poles, back = y > 0.72, y < 0.3
        frontal, outer = ~poles & ~back & (np.abs(x) < 0.6), (y > 0.45) & (np.abs(x) > 0.7)
        left, right = (_mean(field, outer & side) for side in (x < 0, x > 0))

        slowed = _windows(self._slow, at, -105, 100)
        front, middle = (_mean(slowed, own) - _mean(slowed, back) for own in (poles, frontal))
        ends = np.c_[front.argmin(axis=1), front.argmax(axis=1)]
        swings = [np.diff(np.take_along_axis(each, ends, axis=1))[:, 0] for each in (middle, front)]
        rises = [each[:, 30:130] - each[:, :100] for each in (front, middle)]
        blink = ratio((rises[0] - 1.3 * np.maximum(rises[1], 0)).max(axis=1), shapes.size)
        weights = np.maximum(field * signs[:, None], 0) ** 2
        centres = ratio(weights @ self.places, weights.sum(axis=1, keepdims=True))
        return Fields(
            ratio((beside.mean(axis=2) * waves).sum(axis=(1, 2)), energy.sum(axis=1)),
            ratio(unlike.max(axis=1), energy.max(axis=1)),
            _explained(field, np.c_[x < -0.05, x > 0.05].astype(float)),
            np.sqrt(_explained(field, x[:, None])),
            _mean(field, poles),
            ratio(*swings),
            blink if poles.any() else np.zeros_like(blink),
            np.minimum(np.abs(left), np.abs(right)) * (left * right < 0),
        ), centres

    def spread(self, at: NDArray[np.intp]) -> Spread:
        """Measure the transients at these samples, at each electrode against its neighbours.

        Against the average, a large focal spike would seem to be everywhere.
        """
        left, right = self.places[:, 0] < -0.05, self.places[:, 0] > 0.05
        whole, slow = _windows(self._smooth, at, -25, 100), _windows(self._slow, at, -25, 100)
        sharp, hiss = (whole - slow)[..., :50], _windows(self.traces, at, -25, 25) - whole[..., :50]
        local = _rms(self._local(sharp))
        around = (at[:, None] // _BIN + np.arange(-_BACKGROUND_BINS, _BACKGROUND_BINS)) % self._bins.shape[2]
        usual = np.median(self._bins[:, :, around], axis=3).swapaxes(1, 2)

        def on_both_sides(rises: Values) -> Values:
            if not (left.any() and right.any()):
                return np.zeros(len(at), np.float32)
            return np.asarray(np.minimum(*(np.median(rises[:, side], axis=1) for side in (left, right))))

        def asymmetry(sizes: Values) -> Values:
            one, other = (np.sqrt(_mean(sizes**2, side)) for side in (left, right))
            return ratio(np.maximum(one, other), np.minimum(one, other))

        return Spread(
            on_both_sides(ratio(local, usual[0])),
            on_both_sides(ratio(_rms(self._local(slow[..., 25:])), usual[1])),
            ratio(np.median(local, axis=1), local.max(axis=1)),
            asymmetry(local),
            asymmetry(_rms(whole)),
            ratio(_rms(local), _rms(_rms(sharp))),
            np.median(ratio(_rms(self._local(hiss)), local), axis=1),
            ratio(_rms(_rms(sharp)), _rms(_rms(slow))),
        )

    @cached_property
    def _bins(self) -> Values:
        """The size of each electrode's own sharp and slow activity, as (2, electrodes, bins)."""
        bands = (self._local(band[None])[0] for band in (self._smooth - self._slow, self._slow))
        length = self.traces.shape[1] // _BIN * _BIN
        return np.array([_rms(band[:, :length].reshape(len(band), -1, _BIN)) for band in bands])

    def _local(self, waves: Values) -> Values:
        """Take the mean of its neighbours from each electrode of (transients, electrodes, samples)."""
        unit = np.eye(len(self.places), dtype=np.float32)
        return np.asarray((unit - unit[self._near].mean(axis=1)) @ waves)


def unmixing(wiring: Values, places: NDArray[np.float64]) -> Values:
    """Return the (electrodes, channels) matrix that recovers the electrodes' potentials from the channels.

    ``wiring`` is (channels, electrodes), of 1 and -1. Bipolar chains that share no electrode are set at the levels
    that make the field smoothest.
    """
    unit = np.eye(len(places))
    bends = unit - unit[_nearest(places)].mean(axis=1)
    return np.asarray(np.linalg.pinv(np.vstack([wiring, 1e-3 * bends]), 1e-8)[:, : len(wiring)], np.float32)


def _nearest(places: NDArray[np.float64]) -> NDArray[np.intp]:
    return np.argsort(np.linalg.norm(places[:, None] - places, axis=2))[:, 1 : _NEIGHBOURS + 1]


def _windows(traces: Values, at: NDArray[np.intp], first: int, stop: int) -> Values:
    """Cut a window around each of these samples, as (times, electrodes, samples)."""
    return traces.take(at[:, None] + np.arange(first, stop), axis=1, mode="clip").swapaxes(0, 1)


def _rms(values: Values) -> Values:
    return np.asarray(np.sqrt(np.einsum("...i,...i->...", values, values) / values.shape[-1]), np.float32)


def _mean(values: Values, electrodes: NDArray[np.bool_]) -> Values:
    """Return the mean over these electrodes along axis 1, or 0 if there are none."""
    return np.asarray(values[:, electrodes].sum(axis=1) / max(int(electrodes.sum()), 1), np.float32)


def _explained(fields: Values, by: NDArray[np.float64]) -> Values:
    centred = by - by.mean(axis=0)
    return ratio(((fields @ centred @ np.linalg.pinv(centred)) ** 2).sum(axis=1), (fields**2).sum(axis=1))
