"""Each channel's spikes, down to the lowest threshold that the slider offers."""

import numpy as np
from numpy.typing import NDArray

from reviewer.analyses.spikes.parameters import P, Search
from reviewer.methods import filters, mtr, nonlinear_energy

_BAND_HZ = (5.0, 70.0)
_PEAK_S = (-0.032, 0.024)
"""Where the voltage may peak, from the energy's peak, which the causal band-pass delays."""


def find(
    traces: NDArray[np.float32], analysed: NDArray[np.bool_], search: Search
) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
    """(spikes, 4): peak in samples, row, signed amplitude and strength. Also the seconds that had a baseline.

    ``traces`` is (rows, samples) and ``analysed`` is (rows, seconds).
    """
    band, rate_hz = traces.copy(), search.rate_hz
    steps = np.arange(*(round(time_s * rate_hz) for time_s in _PEAK_S))
    filters.keep_band(band, rate_hz, *_BAND_HZ)
    energy = nonlinear_energy.smoothed_energy(band, rate_hz)
    quiet = np.where(
        analysed, nonlinear_energy.baseline(energy, analysed, rate_hz, side_floor=search.side_floor), np.nan
    )
    length, offsets = traces.shape[1], mtr.offsets(rate_hz)
    peaks_of = nonlinear_energy.peaks_after_crossings if search.crossing_p else nonlinear_energy.peaks
    rows, at = np.divmod(peaks_of(energy, (search.crossing_p or P.least) * quiet, rate_hz), length)
    whole = (at + steps[0] + offsets[0] > 0) & (at + steps[-1] + offsets[-1] < length - 1)
    whole &= np.isfinite(quiet[rows, at // rate_hz])
    rows, at = rows[whole], at[whole]
    strengths = energy[rows, at] / quiet[rows, at // rate_hz]

    trace, at = traces.ravel(), rows * length + at  # Each waveform lies within its own row.
    sizes, columns = np.abs(mtr.levelled(trace[at[:, None] + offsets], rate_hz)), steps - offsets[0]
    # A slow wave's slope may be higher at the search's end than the spike is, but it doesn't turn there.
    turns = sizes[:, columns] >= np.maximum(sizes[:, columns - 1], sizes[:, columns + 1])
    largest = (sizes[:, columns] * (turns | ~turns.any(axis=1, keepdims=True))).argmax(axis=1)
    peaks = at + steps[largest]
    amplitudes = mtr.levelled(trace[peaks[:, None] + offsets], rate_hz)[:, -offsets[0]]
    places = peaks % length + _vertex(trace, peaks)
    return np.column_stack([places, rows, amplitudes, strengths]), np.isfinite(quiet)


def _vertex(trace: NDArray[np.float32], peaks: NDArray[np.int64]) -> NDArray[np.float32]:
    """How far beyond each sample a parabola peaks. Neighbouring contacts often lag by less than a sample."""
    before, after = trace[peaks - 1], trace[peaks + 1]
    bend = before + after - 2 * trace[peaks]
    return np.asarray(np.clip((before - after) / np.where(bend == 0, np.inf, 2 * bend), -0.49, 0.49))
