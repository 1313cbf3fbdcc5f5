"""Resampling at any ratio, a piece at a time.

An output sample depends only on its own number and the input around it, so pieces join exactly. Libraries
either need a ratio of small integers, or keep a state that makes the result depend on where a piece began.
"""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from reviewer.methods.kernel import kernel

_CUTOFF = 0.45
"""The cutoff as a share of the lower rate. With the two below, the filter is flat to 0.34 and 70 dB down from 0.56."""
_HALF_WIDTH = 10
_KAISER_BETA = 7.0
_PHASES = 512


def input_range(outputs: range, from_hz: float, to_hz: float) -> range:
    """Return the input samples that these outputs depend on. Near the signal's ends, the range reaches beyond it."""
    taps, step = _filter_bank(from_hz, to_hz).shape[1], from_hz / to_hz
    lead = _reach(from_hz, to_hz)
    return range(int(outputs.start * step) - lead, int((outputs.stop - 1) * step) - lead + taps)


def resample(
    samples: NDArray[np.float32], outputs: range, from_hz: float, to_hz: float
) -> NDArray[np.float32]:
    """Return these outputs as (channels, len(outputs)), with no delay.

    ``samples`` must hold exactly their ``input_range``.
    """
    if samples.shape[1] != len(input_range(outputs, from_hz, to_hz)):
        raise ValueError(f"{samples.shape[1]} samples are not the input range of {outputs}")
    bank = _filter_bank(from_hz, to_hz)
    return _resample(np.ascontiguousarray(samples), outputs.start, outputs.stop, from_hz / to_hz, bank)


def resample_whole(samples: NDArray[np.float32], from_hz: float, to_hz: float) -> NDArray[np.float32]:
    """Resample a whole (channels, samples) signal, holding its first and last values beyond its ends."""
    outputs = range(int(samples.shape[1] * to_hz / from_hz + 1e-6))
    needed = input_range(outputs, from_hz, to_hz)
    held = samples.take(np.arange(needed.start, needed.stop), axis=1, mode="clip")
    return resample(held, outputs, from_hz, to_hz)


def _reach(from_hz: float, to_hz: float) -> int:
    """Return how many samples before an output's own have any weight."""
    return math.ceil(_HALF_WIDTH * max(from_hz / to_hz, 1)) - 1


@lru_cache(maxsize=16)
def _filter_bank(from_hz: float, to_hz: float) -> NDArray[np.float32]:
    """Return a Kaiser-windowed sinc for each fraction of a sample, padded with zeros to whole vectors."""
    reach = _reach(from_hz, to_hz)
    taps = np.arange(-(-(2 * reach + 2) // 32) * 32)
    lags = (taps - reach - np.linspace(0, 1, _PHASES + 1)[:, None]) / max(from_hz / to_hz, 1)
    inside = 1 - (lags / _HALF_WIDTH) ** 2
    bank = np.sinc(2 * _CUTOFF * lags) * np.i0(_KAISER_BETA * np.sqrt(np.maximum(inside, 0))) * (inside > 0)
    return np.asarray(bank / bank.sum(axis=1, keepdims=True), np.float32)


@kernel
def _resample(
    samples: NDArray[np.float32], start: int, stop: int, step: float, bank: NDArray[np.float32]
) -> NDArray[np.float32]:
    places = np.arange(start, stop) * step
    whole = places.astype(np.int64)
    phases = np.rint((places - whole) * _PHASES).astype(np.uint64)
    result = np.empty((len(samples), stop - start), np.float32)
    _convolve(samples, (whole - int(start * step)).astype(np.uint64), phases, bank, result)
    return result


@kernel
def _convolve(
    samples: NDArray[np.float32],
    firsts: NDArray[np.uint64],
    phases: NDArray[np.uint64],
    bank: NDArray[np.float32],
    result: NDArray[np.float32],
) -> None:
    last = len(samples) - 1
    for a in range(0, len(samples), 4):  # Four channels share each load of the filter.
        b, c, d = min(a + 1, last), min(a + 2, last), min(a + 3, last)
        for n in range(len(firsts)):
            first, phase = firsts[n], phases[n]
            sum_a = sum_b = sum_c = sum_d = np.float32(0)
            for tap in range(np.uint64(bank.shape[1])):
                weight = bank[phase, tap]
                sum_a += weight * samples[a, first + tap]
                sum_b += weight * samples[b, first + tap]
                sum_c += weight * samples[c, first + tap]
                sum_d += weight * samples[d, first + tap]
            result[a, n], result[b, n], result[c, n], result[d, n] = sum_a, sum_b, sum_c, sum_d
