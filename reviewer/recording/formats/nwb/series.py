"""The layout, scale, rate and pauses of an NWB ElectricalSeries."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reviewer.recording.formats.nwb.notes import text_of

_CHUNK = 1 << 20
_CHECK_EVERY = 64
_LARGEST_DRIFT_S = 0.02


@dataclass(frozen=True)
class SeriesStretch:
    """A stretch of ``count`` samples without a pause, from sample ``first`` of the series, on the file's clock."""

    onset_s: float
    first: int
    count: int


@dataclass(frozen=True, eq=False)
class Series:
    """What must be known of an ElectricalSeries to read its samples without pynwb's objects."""

    name: str
    file: Path
    dataset: str
    electrodes: Sequence[int]
    unit: str
    gains: NDArray[np.float64]
    offset: float
    rate_hz: float
    stretches: Sequence[SeriesStretch]

    @property
    def onset_s(self) -> float:
        return self.stretches[0].onset_s

    def continues(self, earlier: "Series") -> bool:
        """Tell whether this series begins after an earlier one ends, with the same rate and unit."""
        last = earlier.stretches[-1]
        alike = (self.rate_hz, self.unit) == (earlier.rate_hz, earlier.unit)
        return alike and self.onset_s > last.onset_s + (last.count - 0.5) / self.rate_hz


def survey(series: Any) -> Series:
    """Check one of pynwb's ElectricalSeries, and return what is needed to read it."""
    data, name, electrodes = series.data, series.name, series.electrodes.data[:].tolist()
    if data.ndim > 2 or math.prod(data.shape[1:]) != len(electrodes) or min(electrodes) < 0:
        raise ValueError(f"{name} has samples of shape {data.shape} for {len(electrodes)} electrodes")
    # HDF5 gives zeros, not an error, for whatever such a dataset cannot find.
    if data.is_virtual or data.external or not data.id.get_storage_size():
        raise ValueError(f"the samples of {name} are not stored in the file")
    scales = np.ones(len(electrodes)) if series.channel_conversion is None else series.channel_conversion[:]
    gains, offset = np.asarray(scales, np.float64) * float(series.conversion), float(series.offset)
    if gains.shape != (len(electrodes),) or not (np.isfinite(gains + offset).all() and gains.all()):
        raise ValueError(f"{name} has no usable scale")
    if series.timestamps is None:
        rate_hz, stretches = float(series.rate), [SeriesStretch(float(series.starting_time), 0, len(data))]
    elif len(series.timestamps) == len(data):
        rate_hz, stretches = _from_stamps(series.timestamps, name)
    else:
        raise ValueError(f"{name} has {len(series.timestamps):,} time stamps for {len(data):,} samples")
    if not (0 < rate_hz < math.inf and math.isfinite(stretches[0].onset_s)):
        raise ValueError(f"{name} has no usable rate or start")
    # pynwb says volts whatever the file says.
    unit = text_of(data.attrs.get("unit", "volts"))
    return Series(
        name, Path(data.file.filename), data.name, electrodes, unit, gains, offset, rate_hz, stretches
    )


def _from_stamps(stamps: Any, name: str) -> tuple[float, list[SeriesStretch]]:
    """Return the rate and the stretches of a series that has a time stamp for each sample.

    ``stamps`` is a dataset of seconds, which may be too large to hold at once.
    """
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
    rate_hz = _roundest_rate(float((counts - 1).sum() / lengths_s.sum()), float(lengths_s.max()))

    samples = np.arange(0, len(stamps), _CHECK_EVERY)
    owners = np.searchsorted(firsts, samples, "right") - 1
    even_s = np.take(onsets_s, owners) + (samples - np.take(firsts, owners)) / rate_hz
    drift_s = np.abs(np.r_[np.concatenate(checked) - even_s, lengths_s - (counts - 1) / rate_hz]).max()
    if drift_s > max(_LARGEST_DRIFT_S, 1 / rate_hz):
        raise ValueError(f"the time stamps of {name} stray from a steady rate by {drift_s:.3g} s")
    return rate_hz, list(map(SeriesStretch, onsets_s, firsts, counts.tolist()))


def _roundest_rate(rate_hz: float, longest_s: float) -> float:
    """Return the roundest rate that moves no sample noticeably, so that the series of one amplifier share it."""
    rounded = (round(rate_hz, digits) for digits in range(9))
    return next((tidy for tidy in rounded if tidy and abs(tidy - rate_hz) * longest_s < 0.05), rate_hz)
