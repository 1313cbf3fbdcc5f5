"""What some discharges look like, read from the samples."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reviewer.analyses.spikes import preprocessing
from reviewer.analyses.spikes.catalogue import Catalogue
from reviewer.analyses.spikes.grading import Electrodes
from reviewer.errors import ReviewerError
from reviewer.methods import mtr
from reviewer.methods.masked import known_mean
from reviewer.recording import Channel, Recording
from reviewer.signals.referencing import Referencing

_FEW_DOZEN = 36


@dataclass(frozen=True, eq=False)
class Waveforms:
    """The waveforms of some discharges, and their mean."""

    times_s: NDArray[np.float64]
    """The (samples,) times from the peak."""
    traces: NDArray[np.float32]
    """The (discharges, samples) in µV, each from the channel where it peaks."""
    mean: NDArray[np.float32]
    trajectory: tuple[NDArray[np.float32], NDArray[np.float32]]
    """The mean's x(t) and x(t + 20 ms), scaled to a peak of 1."""
    indices: NDArray[np.int64]
    """The discharge of each trace."""


def evenly(indices: NDArray[np.int64] | Sequence[int], most: int = _FEW_DOZEN) -> NDArray[np.int64]:
    """Return at most ``most`` of these indices, spread evenly from the first to the last."""
    places = np.linspace(0, len(indices) - 1, min(most, len(indices)))
    return np.asarray(indices, np.int64)[np.rint(places).astype(np.int64)]


def waveforms(
    recording: Recording,
    channels: Sequence[Channel],
    catalogue: Catalogue,
    indices: NDArray[np.int64] | Sequence[int],
) -> Waveforms:
    """Read the waveforms of a few dozen of these discharges, less any whose channel is clipped just there."""
    if tuple(channel.name for channel in channels) != catalogue.channel_names:
        raise ReviewerError("The spikes were found on other channels than these. Analyse them again.")
    rate_hz, averaged = catalogue.method.search.rate_hz, Electrodes.of(channels).averaged
    derivations = Referencing.throughout(recording, channels, catalogue.method.search.montage).derivations
    chosen, offsets = evenly(indices), mtr.offsets(rate_hz)
    traces = np.empty((len(chosen), len(offsets)), np.float32)
    for row, index in enumerate(chosen):
        catalogue.require(index)
        own = int(catalogue.peak_channel[index])
        rows = (own, *np.flatnonzero(averaged & averaged[own]))
        samples, peak = preprocessing.moment(
            recording,
            channels if derivations else [channels[n] for n in rows],
            catalogue.peak_s[index],
            before_s=0.5,
            after_s=0.5,
            rate_hz=rate_hz,
            derivations=derivations and [derivations[n] for n in rows],
        )
        traces[row] = (samples[0] - np.nan_to_num(known_mean(samples[1:]))).take(peak + offsets, mode="clip")
    readable = np.isfinite(traces).all(axis=1)
    if not readable.any():
        raise ReviewerError(
            "There is no discharge to draw: none was chosen, or the signal is clipped at each."
        )
    traces = mtr.levelled(traces[readable], rate_hz) if catalogue.method.search.level else traces[readable]
    mean = traces.mean(axis=0)
    x, y = mtr.trajectories(mean[None], rate_hz)
    return Waveforms(offsets / rate_hz, traces, mean, (x[0], y[0]), chosen[readable])
