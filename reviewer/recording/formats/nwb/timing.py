"""The rate and pauses of an NWB series that has a time stamp for each sample."""

from dataclasses import dataclass
from typing import Any

import numpy as np

_CHUNK = 1 << 20
_CHECK_EVERY = 64
_LARGEST_DRIFT_S = 0.02


@dataclass(frozen=True)
class SeriesStretch:
    """``count`` samples without a pause, from sample ``first`` of the series, on the file's clock."""

    onset_s: float
    first: int
    count: int


def from_stamps(stamps: Any, name: str) -> tuple[float, list[SeriesStretch]]:
    """``stamps`` is a dataset of seconds, which may be too large to hold at once."""
    if len(stamps) < 2:
        raise ValueError(f"{name} has too few time stamps to give a rate")
    step_s = np.median(np.diff(np.asarray(stamps[:4096], np.float64)))
    firsts, onsets_s, lasts_s, checked = [0], [float(stamps[0])], [], []
    for begin in range(0, len(stamps), _CHUNK):
        times = np.asarray(stamps[begin : begin + _CHUNK + 1], np.float64)
        steps = np.diff(times)
        if not (np.isfinite(times).all() and (steps > 0).all()):
            raise ValueError(f"the time stamps of {name} do not rise")
        pauses = np.flatnonzero(steps > 1.75 * step_s)
        firsts += (begin + pauses + 1).tolist()
        onsets_s += times[pauses + 1].tolist()
        lasts_s += times[pauses].tolist()
        checked.append(times[:_CHUNK:_CHECK_EVERY].copy())
    counts = np.diff([*firsts, len(stamps)])
    lengths_s = np.array([*lasts_s, float(stamps[-1])]) - onsets_s
    rate_hz = _tidy(float((counts - 1).sum() / lengths_s.sum()), float(lengths_s.max()))

    samples = np.arange(0, len(stamps), _CHECK_EVERY)
    owners = np.searchsorted(firsts, samples, "right") - 1
    even_s = np.take(onsets_s, owners) + (samples - np.take(firsts, owners)) / rate_hz
    drift_s = np.abs(np.r_[np.concatenate(checked) - even_s, lengths_s - (counts - 1) / rate_hz]).max()
    if drift_s > max(_LARGEST_DRIFT_S, 1 / rate_hz):
        raise ValueError(f"the time stamps of {name} stray from a steady rate by {drift_s:.3g} s")
    return rate_hz, list(map(SeriesStretch, onsets_s, firsts, counts.tolist()))


def _tidy(rate_hz: float, longest_s: float) -> float:
    """The roundest rate that moves no sample noticeably, so that series of one amplifier share it."""
    rounded = (round(rate_hz, digits) for digits in range(9))
    return next((tidy for tidy in rounded if tidy and abs(tidy - rate_hz) * longest_s < 0.05), rate_hz)
