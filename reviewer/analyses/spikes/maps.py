"""The spikes' maps (Chan et al., Figs. 3 and 4)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reviewer.analyses.spikes import preprocessing
from reviewer.analyses.spikes.grading import Electrodes
from reviewer.analyses.spikes.parameters import USUAL, Method
from reviewer.analyses.spikes.selection import Selection
from reviewer.engine.entries import Inputs, Map
from reviewer.errors import ReviewerError
from reviewer.methods import mtr, pdc
from reviewer.methods.masked import known_mean
from reviewer.recording import Channel, Recording

_AROUND_S = 0.05
_SCALE_S = 2.0
"""The stretch that gives the typical channel's size: long enough to be mostly background."""


@dataclass(frozen=True, kw_only=True)
class DischargeMap(Map):
    """Read from the samples at each of some discharges."""

    each: Callable[[Recording, Sequence[Channel], Sequence[float], Method], NDArray[np.float64]]
    """(times, channels), and NaN for a channel that is flat, clipped or missing at that moment."""

    def mean(self, inputs: Inputs, times_s: Sequence[float], method: Method) -> NDArray[np.float64]:
        return known_mean(self.each(inputs.recording, inputs.channels, times_s, method))


@dataclass(frozen=True, kw_only=True)
class CountMap(Map):
    """Counted over these discharges of a selection, or over all."""

    count: Callable[[Selection, NDArray[np.int64] | None], NDArray[np.float64]]


def peak_potentials(
    recording: Recording,
    channels: Sequence[Channel],
    times_s: NDArray[np.float64] | Sequence[float],
    method: Method = USUAL,
) -> NDArray[np.float64]:
    """How far each channel falls below its level before the spike, within 50 ms of each time. µV, at least 0."""
    preprocessing.require_channels(recording, channels)
    rate_hz, averaged = method.search.rate_hz, Electrodes.of(channels).averaged
    depths, reach = np.empty((len(times_s), len(channels))), round(_AROUND_S * rate_hz)
    for row, time_s in enumerate(times_s):
        samples, peak = preprocessing.moment(
            recording, channels, time_s, before_s=0.5, after_s=0.5, rate_hz=rate_hz
        )
        samples[averaged] -= known_mean(samples[averaged])
        first = max(peak - round(mtr.BEFORE_S * rate_hz), 0)
        swings = mtr.levelled(samples[:, first:], rate_hz)
        depths[row] = -swings[:, max(peak - reach - first, 0) : peak + reach + 1 - first].min(axis=1)
    return np.maximum(depths, 0)


def pdc_outflows(
    recording: Recording,
    channels: Sequence[Channel],
    times_s: NDArray[np.float64] | Sequence[float],
    method: Method = USUAL,
) -> NDArray[np.float64]:
    """Each channel's mean PDC to the others, just after each time. NaN within 0.1 s of a run's start."""
    preprocessing.require_channels(recording, channels)
    if len(channels) < 2:
        raise ReviewerError(f"{recording.name}: PDC needs two channels or more, but only one is analysed.")
    outflows, rate_hz = np.full((len(times_s), len(channels)), np.nan), method.search.rate_hz
    for row, time_s in enumerate(times_s):
        samples, peak = preprocessing.moment(
            recording, channels, time_s, before_s=_SCALE_S, after_s=method.pdc_delay_s, rate_hz=rate_hz
        )
        living = np.isfinite(samples[:, 0])
        if living.any() and peak >= pdc.MEMORY_S * rate_hz:
            outflows[row, living] = pdc.outflow(samples[living], rate_hz, ridge=method.pdc_ridge)
    return outflows


POTENTIAL = DischargeMap(
    "spikes.potential",
    "Spikes: negative peak, µV",
    each=peak_potentials,
    sentence="Its field: how far each electrode goes negative.",
)
PDC = DischargeMap(
    "spikes.pdc",
    "Spikes: PDC outflow",
    each=pdc_outflows,
    sentence="Bright contacts drive the others during interictal spikes, which need not arise where seizures do.",
)
RATE = CountMap("spikes.rate", "Spikes: rate, a minute", count=Selection.rates)
LEADING = CountMap(
    "spikes.leading",
    "Spikes: leading, % of discharges",
    count=lambda selection, indices: 100 * selection.leading_shares(indices),
)
