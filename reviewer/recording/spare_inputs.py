"""Telling inputs that record a contact from those with nothing plugged in, by their first seconds."""

from collections.abc import Sequence
from weakref import WeakKeyDictionary

import numpy as np

from reviewer.errors import ReviewerError
from reviewer.recording import paging
from reviewer.recording.source import Source

_LOOKED_AT_S, _SLOWEST_HZ = 8.0, 80.0
_LEAST_SLOPE = 4.0
"""EEG has many times more power from 2 to 12 Hz than from 25 to 35 Hz. An amplifier's noise has about the same."""
_SAME_NOISE = 0.995

_verdicts: WeakKeyDictionary[Source, dict[tuple[int, ...], bool]] = WeakKeyDictionary()


def are_spare(source: Source, signals: Sequence[int]) -> bool:
    """Tell whether most of these signals are flat, white, or copies of one another. In doubt, they are not."""
    known, key = _verdicts.setdefault(source, {}), tuple(signals)
    if key not in known:
        known[key] = _judge_first_seconds(source, signals)
    return known[key]


def inherit(earlier: Source, later: Source) -> None:
    """Hand a source's verdicts on to its successor, so that a growing recording keeps its channels' kinds."""
    _verdicts[later] = _verdicts.get(earlier, {})


def _judge_first_seconds(source: Source, signals: Sequence[int]) -> bool:
    rate_hz = source.signals[signals[0]].rate_hz
    count = int(min(_LOOKED_AT_S, source.runs[0].duration_s) * rate_hz)
    if rate_hz < _SLOWEST_HZ or count < rate_hz:
        return False
    try:
        samples = np.nan_to_num(paging.read_page(source, signals, rate_hz, range(count)).astype(float))
    except ReviewerError:
        return False
    spectra = np.fft.rfft((samples - samples.mean(axis=1, keepdims=True)) * np.hanning(count))
    hz = np.fft.rfftfreq(count, 1 / rate_hz)
    slow, fast = spectra[:, (hz >= 2) & (hz <= 12)], spectra[:, (hz >= 25) & (hz <= 35)]
    powers = [np.mean(np.abs(band) ** 2, axis=1) for band in (slow, fast)]
    shared = np.abs(np.mean(slow * np.roll(slow, 1, axis=0).conj(), axis=1))
    is_copy = (shared > _SAME_NOISE * np.sqrt(powers[0] * np.roll(powers[0], 1))) & (len(signals) > 1)
    return bool(np.mean((powers[0] <= _LEAST_SLOPE * powers[1]) | is_copy) > 0.5)
