"""What must be known of an NWB ElectricalSeries to read its samples without pynwb's objects."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reviewer.recording.formats.nwb.notes import text_of
from reviewer.recording.formats.nwb.timing import SeriesStretch, from_stamps


@dataclass(frozen=True, eq=False)
class Series:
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
        last = earlier.stretches[-1]
        alike = (self.rate_hz, self.unit) == (earlier.rate_hz, earlier.unit)
        return alike and self.onset_s > last.onset_s + (last.count - 0.5) / self.rate_hz


def survey(series: Any) -> Series:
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
        rate_hz, stretches = from_stamps(series.timestamps, name)
    else:
        raise ValueError(f"{name} has {len(series.timestamps):,} time stamps for {len(data):,} samples")
    if not (0 < rate_hz < math.inf and math.isfinite(stretches[0].onset_s)):
        raise ValueError(f"{name} has no usable rate or start")
    # pynwb says volts whatever the file says.
    unit = text_of(data.attrs.get("unit", "volts"))
    return Series(
        name, Path(data.file.filename), data.name, electrodes, unit, gains, offset, rate_hz, stretches
    )
