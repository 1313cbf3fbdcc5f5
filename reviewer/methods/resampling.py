"""Resampling at any ratio, a piece at a time.

An output sample depends only on its own number and the input around it, so pieces join exactly. Libraries
either need a ratio of small integers, or keep a state that makes the result depend on where a piece began.
"""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from reviewer.methods import lanes
from reviewer.methods.kernel import kernel
from reviewer.methods.lanes import WIDTH, load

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
    result = np.empty((len(samples), len(outputs)), np.float32)
    resample_into(result, 0, samples, outputs, from_hz, to_hz)
    return result


def resample_into(
    result: NDArray[np.float32],
    column: int,
    samples: NDArray[np.float32],
    outputs: range,
    from_hz: float,
    to_hz: float,
) -> None:
    """Do as ``resample`` does, but write into ``result``, from this column on."""
    if samples.shape[1] != len(input_range(outputs, from_hz, to_hz)):
        raise ValueError(f"{samples.shape[1]} samples are not the input range of {outputs}")
    if len(result) != len(samples) or not 0 <= column <= result.shape[1] - len(outputs):
        raise ValueError(
            f"{len(samples)} rows of {len(outputs)} from column {column} do not fit into {result.shape}"
        )
    bank, step = _filter_bank(from_hz, to_hz), from_hz / to_hz
    places = np.arange(outputs.start, outputs.stop) * step
    whole = places.astype(np.int64)
    firsts, phases = whole - int(outputs.start * step), np.rint((places - whole) * _PHASES).astype(np.int64)
    _convolve(np.ascontiguousarray(samples, np.float32), firsts, phases, bank, result, column)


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
    bank = lanes.scratch(_PHASES + 1, -(-(2 * reach + 2) // WIDTH)).reshape(_PHASES + 1, -1)
    taps = np.arange(bank.shape[1])
    lags = (taps - reach - np.linspace(0, 1, _PHASES + 1)[:, None]) / max(from_hz / to_hz, 1)
    inside = 1 - (lags / _HALF_WIDTH) ** 2
    sincs = np.sinc(2 * _CUTOFF * lags) * np.i0(_KAISER_BETA * np.sqrt(np.maximum(inside, 0))) * (inside > 0)
    bank[:] = sincs / sincs.sum(axis=1, keepdims=True)
    return bank


@kernel
def _convolve(
    samples: NDArray[np.float32],
    firsts: NDArray[np.int64],
    phases: NDArray[np.int64],
    bank: NDArray[np.float32],
    result: NDArray[np.float32],
    column: int,
) -> None:
    last, length, taps = len(samples) - 1, samples.shape[1], bank.shape[1]
    for a in range(0, len(samples), 4):  # Four channels share each load of the filter.
        b, c, d = min(a + 1, last), min(a + 2, last), min(a + 3, last)
        for n in range(len(firsts)):
            sum_a = sum_b = sum_c = sum_d = lanes.spread(0)
            for tap in range(0, taps, WIDTH):
                weights, at = load(bank, phases[n] * taps + tap), firsts[n] + tap
                sum_a = sum_a + weights * load(samples, a * length + at)
                sum_b = sum_b + weights * load(samples, b * length + at)
                sum_c = sum_c + weights * load(samples, c * length + at)
                sum_d = sum_d + weights * load(samples, d * length + at)
            to = np.uint64(column + n)
            result[a, to], result[b, to], result[c, to], result[d, to] = lanes.totals(
                sum_a, sum_b, sum_c, sum_d
            )
