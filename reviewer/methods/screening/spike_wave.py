"""Widespread spike-wave, which is a seizure after three seconds, without having to evolve."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from reviewer.methods.masked import runs
from reviewer.methods.screening.evidence import Evidence
from reviewer.methods.screening.results import LEAST_SCORE, Episode, IctalPattern
from reviewer.methods.screening.spectra import RATE_HZ


def spike_waves(samples: NDArray[np.float32], evidence: Evidence) -> Iterator[Episode]:
    """Yield the bursts in most derivations of waves near 3 Hz, with spikes at one phase of each wave.

    Hyperventilation has the waves without the spikes, and movement has both without the timing.
    """
    rules = evidence.rules
    wave, spike = (_reached_by_half(values, evidence.analysed) for values in (evidence.wave, evidence.spike))
    for first, stop in runs(wave > rules.wave_db):
        rows = evidence.analysed[:, first:stop].all(axis=1)
        if stop - first < 2 or not rows.any():
            continue
        origin = max(first - 1, 0)
        traces = evidence.derivations.traces(samples[:, origin * RATE_HZ : (stop + 1) * RATE_HZ])[rows]
        waves, spikes = analytic(traces, rules.wave_band_hz), np.abs(analytic(traces, rules.sharp_band_hz))
        burst = _burst(waves, rules.burst_edge_share)
        waves, spikes = waves[:, burst], spikes[:, burst]
        least = min(
            _mean_of_best(spike[first:stop]) / rules.spike_db,
            _locking(waves, spikes) / rules.locking / (1 + 1 / len(waves)),  # Few rows lock more by chance.
        )
        score = least * float(np.interp(waves.shape[1] / RATE_HZ, rules.burst_s, (0, 1)))
        if score >= LEAST_SCORE:
            yield Episode(
                onset_s=float(origin + burst.start / RATE_HZ),
                end_s=float(origin + burst.stop / RATE_HZ),
                score=score,
                channels=evidence.derivations.leaders(evidence.wave[:, first:stop].mean(axis=1)),
                pattern=IctalPattern.SPIKE_WAVE,
                start_hz=_frequency(waves[:, : 2 * RATE_HZ]),
                end_hz=_frequency(waves[:, -2 * RATE_HZ :]),
            )


def _reached_by_half(values: NDArray[np.float32], analysed: NDArray[np.bool_]) -> NDArray[np.float32]:
    """Return the value that at least half of the analysed derivations reach in each second."""
    falling = -np.sort(np.where(analysed, -values, np.inf), axis=0)
    return np.asarray(falling[np.maximum(analysed.sum(axis=0) - 1, 0) // 2, np.arange(values.shape[1])])


def _mean_of_best(values: NDArray[np.float32]) -> float:
    """Return the mean of the best three seconds."""
    return float(np.sort(values)[-3:].mean())


def analytic(traces: NDArray[np.float32], band_hz: tuple[float, float]) -> NDArray[np.complex128]:
    """Return the analytic signal of (traces, samples) in a band.

    The band's edges are soft, since ringing would lengthen a burst.
    """
    hz = np.maximum(np.fft.fftfreq(traces.shape[1], 1 / RATE_HZ), 1e-3)
    response = 1 / ((1 + (band_hz[0] / hz) ** 6) * (1 + (hz / band_hz[1]) ** 6))
    return np.asarray(np.fft.ifft(np.fft.fft(traces.astype(np.float64)) * response))


def _burst(waves: NDArray[np.complex128], edge_share: float) -> slice:
    """Return the longest run of samples in which the waves keep up their amplitude."""
    width = RATE_HZ // 3
    mirrored = np.pad(np.median(np.abs(waves), axis=0), (width // 2, (width - 1) // 2), mode="symmetric")
    amplitude = np.convolve(mirrored, np.ones(width) / width, "valid")
    loud = amplitude >= edge_share * np.quantile(amplitude, 0.9)
    return slice(*max(runs(loud), key=lambda run: run[1] - run[0]))


def _locking(waves: NDArray[np.complex128], spikes: NDArray[np.float64]) -> float:
    """Return how far the spikes' amplitude gathers at one phase of the wave in the typical row, from 0 to 1."""
    phases = np.exp(1j * np.angle(waves))
    gathered = (spikes * (phases - phases.mean(axis=1, keepdims=True))).sum(axis=1)
    return float(np.median(np.abs(gathered) / np.maximum(spikes.sum(axis=1), np.finfo(float).tiny)))


def _frequency(waves: NDArray[np.complex128]) -> float:
    return float(np.angle((waves[:, 1:] * waves[:, :-1].conj()).sum()) * RATE_HZ / (2 * np.pi))
