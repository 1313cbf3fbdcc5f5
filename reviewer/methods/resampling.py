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
from reviewer.methods.lanes import WIDTH, load, pick, store

_CUTOFF = 0.45
"""The cutoff as a share of the lower rate. With the two below, the filter is flat to 0.34 and 70 dB down from 0.56."""
_HALF_WIDTH = 10
_KAISER_BETA = 7.0
_PHASES = 512
_BATCH = 128
"""Outputs made at once, whose inputs stay in the processor's nearest cache."""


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
    """Do as ``resample`` does, but write into the C-contiguous ``result``, from this column on."""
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
    inputs, sums = lanes.scratch(math.ceil(_BATCH * step) + bank.shape[1] + WIDTH), lanes.scratch(_BATCH)
    whole_step = int(step) if step.is_integer() else 0
    samples = np.ascontiguousarray(samples, np.float32)
    _convolve(samples, firsts, phases, whole_step, bank, inputs, sums, result, column)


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
    """Return a Kaiser-windowed sinc for each fraction of a sample."""
    reach = _reach(from_hz, to_hz)
    taps = np.arange(2 * reach + 2)
    lags = (taps - reach - np.linspace(0, 1, _PHASES + 1)[:, None]) / max(from_hz / to_hz, 1)
    inside = 1 - (lags / _HALF_WIDTH) ** 2
    bank = np.sinc(2 * _CUTOFF * lags) * np.i0(_KAISER_BETA * np.sqrt(np.maximum(inside, 0))) * (inside > 0)
    return np.asarray(bank / bank.sum(axis=1, keepdims=True), np.float32)


@kernel
def _convolve(
    samples: NDArray[np.float32],
    firsts: NDArray[np.int64],
    phases: NDArray[np.int64],
    whole_step: int,
    bank: NDArray[np.float32],
    inputs: NDArray[np.float32],
    sums: NDArray[np.float32],
    result: NDArray[np.float32],
    column: int,
) -> None:
    """Fill ``result``, with a channel in each lane. Several outputs at a time hide each other's wait for the last sum.

    ``whole_step`` is the inputs for each output, or 0 if that is no whole number.
    """
    taps, last, step = bank.shape[1], len(firsts) - 1, whole_step * WIDTH
    for row in range(0, len(samples), WIDTH):
        for start in range(0, len(firsts), _BATCH):
            count, origin = min(len(firsts) - start, _BATCH), firsts[start]
            lanes.interleave(samples, row, origin, firsts[start + count - 1] + taps, inputs)
            for n in range(0, count, 8 if whole_step else 4):
                a = b = c = d = e = f = g = h = lanes.spread(0)
                if whole_step:  # All outputs have one phase, and so share each load of the filter.
                    for tap in range(taps):
                        weight, at = pick(bank, tap), n * step + tap * WIDTH
                        a, b = a + weight * load(inputs, at), b + weight * load(inputs, at + step)
                        c, d = (
                            c + weight * load(inputs, at + 2 * step),
                            d + weight * load(inputs, at + 3 * step),
                        )
                        e, f = (
                            e + weight * load(inputs, at + 4 * step),
                            f + weight * load(inputs, at + 5 * step),
                        )
                        g, h = (
                            g + weight * load(inputs, at + 6 * step),
                            h + weight * load(inputs, at + 7 * step),
                        )
                    store(sums, (n + 4) * WIDTH, e)
                    store(sums, (n + 5) * WIDTH, f)
                    store(sums, (n + 6) * WIDTH, g)
                    store(sums, (n + 7) * WIDTH, h)
                else:
                    i = start + n
                    j, k, m = min(i + 1, last), min(i + 2, last), min(i + 3, last)
                    for tap in range(taps):
                        at = tap - origin
                        a = a + pick(bank, phases[i] * taps + tap) * load(inputs, (firsts[i] + at) * WIDTH)
                        b = b + pick(bank, phases[j] * taps + tap) * load(inputs, (firsts[j] + at) * WIDTH)
                        c = c + pick(bank, phases[k] * taps + tap) * load(inputs, (firsts[k] + at) * WIDTH)
                        d = d + pick(bank, phases[m] * taps + tap) * load(inputs, (firsts[m] + at) * WIDTH)
                store(sums, n * WIDTH, a)
                store(sums, (n + 1) * WIDTH, b)
                store(sums, (n + 2) * WIDTH, c)
                store(sums, (n + 3) * WIDTH, d)
            for n in range(0, count, WIDTH):
                lanes.interleave(sums, n, 0, WIDTH, inputs)
                for lane in range(min(len(samples) - row, WIDTH)):
                    to = (row + lane) * result.shape[1] + column + start + n
                    lanes.store_part(result, to, count - n, load(inputs, lane * WIDTH))
