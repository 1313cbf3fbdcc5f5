"""Periodic discharges: a waveform that repeats at nearly regular intervals, with a pause between."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from reviewer.methods.patterns import fields, trains
from reviewer.methods.patterns.fields import Field, FoundPattern, ScalpSites
from reviewer.methods.patterns.trains import HALF, RATE_HZ

CYCLES = 6
BAND_HZ = (1.0, 13.0)
SHORT_S, LONG_S = 10, 20

_TRACES, _MOST_REGIONS = 6, 3
_FEWEST_IN_A_CLIP, _EDGE_TO_EDGE = 4, 0.8
_FASTEST_HZ, _LONGEST_PAUSE, _SKIPPED = 2.65, 3.5, 1.6
_BRIEF_TRAIN_SHARE, _PLAIN_SHARE, _LASTING_SHARE = 0.6, 0.5, 0.33
_LASTING = 0.7
_LASTING_CONTRAST, _PLAIN_CONTRAST, _BLUNT_CONTRAST = 1.8, 2.5, 3.0
_BLUNT_HZ, _ALPHA_HZ, _QRS_HZ = 2.7, 8.0, 7.0
_MUSCLE, _BRIEF_SAMPLES, _BRIEF_SHARE, _ENVELOPE_SAMPLES = 3.0, 11, 0.8, 9
_HEART_JITTER, _FLASH_JITTER_S, _SLOWEST_HEART_HZ = 0.1, 0.02, 0.6
_FAR_FIELD, _ONLY_FAR_FIELD, _WIDESPREAD = 0.75, 0.88, 0.25
_DISORDER_WEIGHT, _CLIP_ALLOWANCE = 2.2, 0.3
"""A long pattern need be plain in only one window, and a clip has no other, so less is asked of a clip."""
_AROUND = np.arange(-HALF, HALF + 1)


def find(
    head: ScalpSites, wide: NDArray[np.float32], band: NDArray[np.float32], usable: NDArray[np.bool_]
) -> Iterator[FoundPattern]:
    """Yield the trains of periodic discharges in each window.

    ``wide`` and ``band`` are (derivations, samples), the second in ``BAND_HZ``. ``usable`` is (derivations,
    seconds).
    """
    total = band.shape[1]
    for part in (*windows(total, SHORT_S), *(windows(total, LONG_S) if total > SHORT_S * RATE_HZ else ())):
        known = usable_in(usable, part)
        excess = np.where(known, trains.prominence(np.ascontiguousarray(band[:, part])), -np.inf)
        tried, found = set(), []
        for region in sorted(head.regions, key=lambda rows: -excess[rows].max())[:_MOST_REGIONS]:
            rows = region[np.argsort(-excess[region], kind="stable")[:_TRACES]]
            rows = np.sort(rows[known[rows]])
            if len(rows) and rows.tobytes() not in tried:
                tried.add(rows.tobytes())
                found.append(_train(head, wide, band, part, rows, known))
        # A pattern also shows faintly where it spreads to, with a blurred field.
        best = sorted(filter(None, found), key=lambda one: -one.score)
        for number, one in enumerate(best):
            if all(fields.likeness(one.field, other.field) < fields.NEARBY_SOURCE for other in best[:number]):
                yield one


def windows(total: int, length_s: int) -> list[slice]:
    """Cut ``total`` samples into windows that overlap by half. The last ends with the samples."""
    length = min(length_s * RATE_HZ, total)
    return [slice(n, n + length) for n in (*range(0, total - length, length // 2), total - length)]


def usable_in(usable: NDArray[np.bool_], part: slice) -> NDArray[np.bool_]:
    """Return which rows of a (derivations, seconds) mask are usable throughout this slice of samples."""
    return np.asarray(usable[:, part.start // RATE_HZ : -(-part.stop // RATE_HZ)].all(axis=1))


def _train(
    head: ScalpSites,
    wide: NDArray[np.float32],
    band: NDArray[np.float32],
    part: slice,
    rows: NDArray[np.intp],
    known: NDArray[np.bool_],
) -> FoundPattern | None:
    """Return the best train of discharges in these rows of one window, or None if it is no periodic pattern."""
    traces = np.ascontiguousarray(band[rows, part])
    middles = _longest_run(trains.best_train(traces))
    if len(middles) < _FEWEST_IN_A_CLIP:
        return None
    length, intervals = traces.shape[1], np.diff(middles)
    period = float(_median(intervals))
    filled = (middles[-1] - middles[0] + period) / length
    is_all = length == band.shape[1]
    # A clip can be too short for six slow cycles. A train from one of its ends to the other then does.
    is_enough = len(middles) >= CYCLES or (is_all and filled >= _EDGE_TO_EDGE)
    if not is_enough or period * _FASTEST_HZ < RATE_HZ or not _is_regular(intervals):
        return None

    places = middles[:, None] + _AROUND
    template = _median(traces[:, places].transpose(0, 2, 1))
    power = np.square(traces).sum(axis=0)
    share = float(np.square(template).sum() * len(middles) / power[places[0, 0] : places[-1, -1] + 1].sum())
    # Chance gives a faint likeness for a few seconds, but not for long.
    lasts = filled >= _LASTING and length >= (SHORT_S if is_all else LONG_S) * RATE_HZ - HALF
    least = _PLAIN_SHARE if lasts or is_all else _BRIEF_TRAIN_SHARE
    if lasts and len(middles) >= CYCLES:
        least = _LASTING_SHARE
    if not share >= least:
        return None
    if not _stands_out(template, power, middles, share, _LASTING_CONTRAST if lasts else _PLAIN_CONTRAST):
        return None
    if trains.repetitions(traces, middles) > _SKIPPED * len(middles):
        return None

    places = places + part.start
    waveform = _median(band[:, places].transpose(0, 2, 1))
    field: Field = np.where(known, np.sqrt(np.square(waveform).mean(axis=1)), np.nan).astype(np.float32)
    epochs = wide[rows[:, None, None], places]
    if (
        head.is_artefact(field, int(rows[field[rows].argmax()]))
        or _is_muscle(epochs, template)
        or _is_heartbeat(head, waveform, field, epochs, intervals)
        or (head.is_occipital(field) and _jitter(intervals) <= _FLASH_JITTER_S * RATE_HZ)
    ):
        return None
    typical = intervals[np.abs(intervals - period) <= period / 2]
    onset = max(part.start + middles[0] - period / 2, part.start)
    end = min(part.start + middles[-1] + period / 2, part.stop)
    frequency_hz = RATE_HZ / float(typical.mean() if len(typical) else period)
    is_plain = _is_unlike_sleep(wide[rows, part], power, middles, _CLIP_ALLOWANCE if is_all else 0.0)
    return FoundPattern(float(onset / RATE_HZ), float(end / RATE_HZ), frequency_hz, field, share, is_plain)


def _is_unlike_sleep(
    wide: NDArray[np.float32], power: NDArray[np.float32], middles: NDArray[np.int64], allowance: float
) -> bool:
    """Tell discharges from the waves that a template picks out of any slow EEG, above all in few traces.

    Discharges are steeper than what lies between them, come at even intervals and are of one size. Sleep's waves
    may have one of these by chance. ``wide`` is (traces, samples), and ``power`` is that of their slow band.
    """
    peak, pause = _peaks_and_pause(np.square(np.diff(wide, prepend=wide[:, :1])).sum(axis=0), middles)
    intervals = np.diff(middles)
    unevenness = _median(np.abs(intervals - _median(intervals))) / _median(intervals)
    size_spread = np.log(_peaks_and_pause(power, middles)[0]).std() / 2
    steepness = np.sqrt(_median(peak) / max(pause, 1e-6 * float(peak.max())))
    return bool(np.log(steepness) + allowance > _DISORDER_WEIGHT * (unevenness + size_spread))


def _peaks_and_pause(
    power: NDArray[np.float32], middles: NDArray[np.int64]
) -> tuple[NDArray[np.float64], float]:
    """Return the smoothed power at each discharge, and its level in the pauses between them."""
    envelope = np.convolve(power, np.ones(_ENVELOPE_SAMPLES), "same")
    between = np.sort(envelope[middles[0] : middles[-1]])
    return envelope[middles[:, None] + _AROUND].max(axis=1), float(between[3 * len(between) // 10])


def _median(values: NDArray[np.number]) -> NDArray[np.float64]:
    """Return the median along the last axis. On arrays this small, ``np.median`` takes several times as long."""
    ordered, count = np.sort(values), values.shape[-1]
    return np.asarray((ordered[..., (count - 1) // 2] + ordered[..., count // 2]) / 2, np.float64)


def _longest_run(middles: NDArray[np.int64]) -> NDArray[np.int64]:
    if len(middles) < _FEWEST_IN_A_CLIP:
        return middles
    intervals = np.diff(middles)
    breaks = np.flatnonzero(intervals > _LONGEST_PAUSE * _median(intervals)) + 1
    return max(np.split(middles, breaks), key=len) if len(breaks) else middles


def _is_regular(intervals: NDArray[np.int64]) -> bool:
    """Apply the ACNS's rule: in most pairs of cycles, the length varies by less than half."""
    alike = 2 * np.abs(np.diff(intervals)) < np.maximum(intervals[1:], intervals[:-1])
    return bool(2 * alike.sum() > len(alike))


def _jitter(intervals: NDArray[np.int64]) -> float:
    return float(_median(np.abs(np.diff(intervals))))


def _mean_hz(waveform: NDArray[np.floating]) -> float:
    """Return the root mean square of the frequencies in (traces, samples)."""
    return float(
        np.sqrt(np.square(np.diff(waveform)).sum() / np.square(waveform).sum()) * RATE_HZ / 2 / np.pi
    )


def _stands_out(
    template: NDArray[np.float64],
    power: NDArray[np.float32],
    middles: NDArray[np.int64],
    share: float,
    contrast: float,
) -> bool:
    """Return whether these are discharges with pauses between them, and not the waves of a rhythm."""
    peaks, pause = _peaks_and_pause(power, middles)
    peak, hz = _median(peaks), _mean_hz(template)
    if hz < _BLUNT_HZ:
        return bool(share >= _PLAIN_SHARE and peak >= _BLUNT_CONTRAST**2 * pause)
    # Bursts of alpha and spindles go on to the template's ends, where a brief spike has long died away.
    energy = np.square(template).sum(axis=0)
    is_burst = (
        hz > _ALPHA_HZ and np.convolve(energy, np.ones(_BRIEF_SAMPLES)).max() < _BRIEF_SHARE * energy.sum()
    )
    return bool(peak >= contrast**2 * pause and not is_burst)


def _is_muscle(epochs: NDArray[np.float32], template: NDArray[np.float64]) -> bool:
    """Return whether the bursts are chewing, whose fast activity differs from one burst to the next."""
    fast = np.diff(epochs - epochs.mean(axis=1, keepdims=True), 3)
    return bool(np.square(fast).mean() > _MUSCLE**2 * np.square(template).mean())


def _is_heartbeat(
    head: ScalpSites,
    waveform: NDArray[np.float64],
    field: Field,
    epochs: NDArray[np.float32],
    intervals: NDArray[np.int64],
) -> bool:
    """Return whether a train has two of three signs of the heart.

    They are to be as brief as a QRS complex, to be as steady as a pulse, and to have the field of a distant source.
    The last is enough if it is plain: a large T wave and a missed beat can hide the other two.
    """
    period, mean = _median(intervals), epochs.mean(axis=1)
    if period * _SLOWEST_HEART_HZ > RATE_HZ:
        return False
    is_brief = _mean_hz(mean - mean.mean(axis=1, keepdims=True)) > _QRS_HZ
    is_steady = _jitter(intervals) <= _HEART_JITTER * period
    known = np.isfinite(field)
    if not head.is_scalp:  # Brief and steady spikes are usual here, but on a few contacts.
        return bool(is_brief and is_steady and _median(field[known]) > _WIDESPREAD * field[known].max())
    far = _far_field_share(head, waveform, known)
    return far > _ONLY_FAR_FIELD or int(is_brief) + int(is_steady) + int(far > _FAR_FIELD) >= 2


def _far_field_share(head: ScalpSites, waveform: NDArray[np.float64], known: NDArray[np.bool_]) -> float:
    """Return how much of a waveform is an even slope from one ear to the other, as the heart's potential is."""
    steps = head.places[:, 0] - head.places[:, 1]
    rows = known & np.isfinite(steps).all(axis=1) & steps.any(axis=1)
    if not all((rows & side).sum() >= _TRACES for side in head.sides):
        return 0.0
    slopes = np.linalg.lstsq(steps[rows], waveform[rows], rcond=None)[0]
    across, along = np.square(slopes).sum(axis=1)
    explained = np.square(steps[rows] @ slopes).sum() / np.square(waveform[rows]).sum()
    return float(explained) if across > along / 2 else 0.0
