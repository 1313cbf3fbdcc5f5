"""Flat, clipped and noisy signal, found without knowing the unit or the amplifier's range."""

import math

import numpy as np
from numpy.typing import NDArray

from reviewer.methods.kernel import kernel

_WORST_SECOND = 0.5
_WHOLE_SEGMENT = 0.1
_POP_RISE_S, _POP_SHARE, _POP_OVER_STEPS = 0.005, 0.6, 15.0
_DISCONNECTED_SHARE, _DISCONNECTED_HISS = 0.1, 2.5
_POP_OVER_OTHERS, _CHANNELS_FOR_A_FIELD = 2.0, 6
_EEG_BAND_HZ = (1.0, 40.0)
_MAGNITUDE = 0x7FFFFFFF


def stuck_share(samples: NDArray[np.float32], edges: NDArray[np.int64]) -> NDArray[np.float32]:
    """Return the share of samples that repeat the highest or lowest value, in each cell between two edges.

    ``samples`` is (channels, samples). Returns (channels, cells): 0 for living signal, 1 for flat or NaN.
    """
    return _stuck_shares(np.ascontiguousarray(samples, np.float32), np.ascontiguousarray(edges, np.int64))


def artefacts(samples: NDArray[np.float32], edges: NDArray[np.int64], rate_hz: float) -> NDArray[np.bool_]:
    """Return where a channel pops or is disconnected, as (channels, cells). Both are told from the other channels."""
    return _artefacts(
        np.ascontiguousarray(samples, np.float32), np.ascontiguousarray(edges, np.int64), float(rate_hz)
    )


def peak_to_peak(samples: NDArray[np.float32], length: int) -> NDArray[np.float32]:
    """Return the range of each whole cell of ``length`` samples, as (channels, cells)."""
    return _ranges(np.ascontiguousarray(samples, np.float32), length)


def usable_seconds(shares: NDArray[np.float32]) -> NDArray[np.bool_]:
    """Return which seconds may be analysed, from their (channels, seconds) stuck shares."""
    return shares < _WORST_SECOND


def usable(shares: NDArray[np.float32]) -> NDArray[np.bool_]:
    """Return which channels may be analysed, from the (channels, seconds) stuck shares of a segment."""
    return _usable(np.ascontiguousarray(shares, np.float32))


def quality_measures(moment: NDArray[np.float32], rate_hz: float) -> NDArray[np.float64]:
    """Measure a few seconds of (channels, samples), as (5, channels).

    The rows are each channel's range, stuck share and roughness, and its RMS within and above the EEG's band.
    Roughness is the RMS second difference, which hum and a bad contact raise far more than any rhythm does.
    """
    shares = stuck_share(moment, np.array([0, moment.shape[1]]))[:, 0]
    tapered = (moment - moment.mean(axis=1, keepdims=True)) * np.hanning(moment.shape[1])
    power, hz = np.abs(np.fft.rfft(tapered)) ** 2, np.fft.rfftfreq(moment.shape[1], 1 / rate_hz)
    top_hz = min(_EEG_BAND_HZ[1], rate_hz / 4)
    eeg, noise = (
        np.sqrt(power[:, band].sum(axis=1))
        for band in ((hz >= _EEG_BAND_HZ[0]) & (hz < top_hz), hz >= top_hz)
    )
    return np.array([np.ptp(moment, axis=1), shares, np.diff(moment, 2).std(axis=1), eeg, noise], float)


def lasting_faults(signs: NDArray[np.float64]) -> list[str]:
    """Return "flat", "clipped", "noisy" or "" for each channel, from the (moments, 5, channels) measures.

    Noise must be there nearly always, so that a contact with seizures or spikes is not mistaken for bad. It must also
    be as large as a typical channel's EEG: beside very clean channels, a readable one can be many times as rough.
    """
    ranges, shares, roughness, eeg, noise = signs.transpose(1, 0, 2)
    present = np.maximum(np.isfinite(ranges).sum(axis=0), 1)
    usual, usual_eeg = (
        np.array([[np.median(row[row > 0]) if (row > 0).sum() > 2 else np.nan] for row in each])
        for each in (roughness, eeg)
    )
    faults = {
        "flat": ((ranges == 0) | (roughness < usual / 50)).sum(axis=0) / present >= 0.5,
        "clipped": ((shares >= _WHOLE_SEGMENT) & (ranges > 0)).sum(axis=0) / present >= 0.25,
        "noisy": ((roughness > 5 * usual) & (noise > usual_eeg)).sum(axis=0) / present >= 0.9,
    }
    return [next((word for word, found in faults.items() if found[n]), "") for n in range(signs.shape[2])]


@kernel
def _usable(shares: NDArray[np.float32]) -> NDArray[np.bool_]:
    fit = np.ones(len(shares), np.bool_)
    for channel in range(len(shares)):
        total = 0.0
        for share in shares[channel]:
            fit[channel] &= share < _WORST_SECOND
            total += share
        fit[channel] &= total < _WHOLE_SEGMENT * shares.shape[1]
    return fit


@kernel
def _stuck_shares(samples: NDArray[np.float32], edges: NDArray[np.int64]) -> NDArray[np.float32]:
    shares = np.ones((len(samples), len(edges) - 1), np.float32)
    for channel in range(len(samples)):
        for cell in range(len(edges) - 1):
            part = samples[channel, edges[cell] : edges[cell + 1]]
            low, high = _extremes(part)
            if len(part) > 2 and low < high:
                count = np.int32(0)
                for n in range(len(part)):
                    count = np.int32(count + ((part[n] == low) | (part[n] == high)))
                shares[channel, cell] = (count - 2) / (len(part) - 2)
    return shares


@kernel
def _ranges(samples: NDArray[np.float32], length: int) -> NDArray[np.float32]:
    ranges = np.empty((len(samples), samples.shape[1] // length), np.float32)
    for channel in range(len(samples)):
        for cell in range(ranges.shape[1]):
            low, high = _extremes(samples[channel, cell * length : (cell + 1) * length])
            ranges[channel, cell] = high - low
    return ranges


@kernel
def _extremes(trace: NDArray[np.float32]) -> tuple[np.float32, np.float32]:
    """Return the lowest and highest value. If any is NaN, so is one of these. Only extremes of integers vectorise."""
    low, high = np.int32(_MAGNITUDE), np.int32(-_MAGNITUDE)
    for n in range(len(trace)):
        rank = _in_order(np.float32(trace[n]).view(np.int32))
        low, high = min(low, rank), max(high, rank)
    return np.int32(_in_order(low)).view(np.float32), np.int32(_in_order(high)).view(np.float32)


@kernel
def _in_order(bits: np.int32) -> np.int32:
    """Convert a float's bits to an integer that sorts as the float does, or back."""
    return np.int32(bits ^ ((bits >> 31) & _MAGNITUDE))


@kernel
def _artefacts(samples: NDArray[np.float32], edges: NDArray[np.int64], rate_hz: float) -> NDArray[np.bool_]:
    found = np.zeros((len(samples), len(edges) - 1), np.bool_)
    ranges = np.empty((len(edges) - 1, len(samples)), np.float32)
    for channel in range(len(samples)):
        for cell in range(len(ranges)):
            low, high = _extremes(samples[channel, edges[cell] : edges[cell + 1]])
            ranges[cell, channel] = high - low if low < high else 0
    for cell in range(len(ranges)):
        first, stop, spans = edges[cell], edges[cell + 1], ranges[cell]
        if len(samples) < _CHANNELS_FOR_A_FIELD or stop - first <= rate_hz / 2:
            continue
        widest, runner_up, typical = _ranked(spans)
        if rate_hz >= 1 / _POP_RISE_S and spans[widest] > _POP_OVER_OTHERS * spans[runner_up] > 0:
            found[widest, cell] = _pops(
                samples[widest, first:stop], spans[widest], round(_POP_RISE_S * rate_hz)
            )
        most_hiss = np.nan
        for channel in range(len(samples)):
            if 0 < spans[channel] < _DISCONNECTED_SHARE * spans[typical]:
                if np.isnan(most_hiss):
                    most_hiss = _DISCONNECTED_HISS * _hiss(samples[typical, first:stop])
                found[channel, cell] = _hiss(samples[channel, first:stop]) > most_hiss
    return found


@kernel
def _ranked(values: NDArray[np.float32]) -> tuple[int, int, int]:
    """Return the last, last but one and middle of a stable ``argsort``. Counting vectorises, and so beats sorting."""
    order = np.zeros(len(values), np.int64)
    for index in range(len(values)):
        own, rank = values[index], np.int32(0)
        for other in range(len(values)):
            rank = np.int32(rank + ((values[other] < own) | ((values[other] == own) & (other < index))))
        order[rank] = index
    return order[-1], order[-2], order[len(order) // 2]


@kernel
def _pops(trace: NDArray[np.float32], span: np.float32, lag: int) -> bool:
    """Return whether a trace has one sudden jump.

    Brain activity takes longer to rise, and a discharge that repeats is no pop.
    """
    steps = np.empty(len(trace) - lag, np.float32)
    for n in range(len(steps)):
        steps[n] = abs(trace[n + lag] - trace[n])
    if _extremes(steps)[1] <= _POP_SHARE * span:  # As in most seconds, which so need no median.
        return False
    median = (np.float64(_at_rank(steps, (len(steps) - 1) // 2)) + _at_rank(steps, len(steps) // 2)) / 2
    jumps, least = 0, max(_POP_SHARE * span, _POP_OVER_STEPS * median)
    for n in range(len(steps)):
        jumps += steps[n] > least
    return 0 < jumps <= 2 * lag


@kernel
def _at_rank(values: NDArray[np.float32], rank: int) -> np.float32:
    """Return the value of this rank among values that are not negative.

    It is found bit by bit, since numba's own median takes seconds to compile.
    """
    bits = 0
    for bit in range(30, -1, -1):
        trial, below = np.int32(bits | 1 << bit).view(np.float32), 0
        for n in range(len(values)):
            below += values[n] < trial
        if below <= rank and trial <= np.inf:
            bits |= 1 << bit
    return np.int32(bits).view(np.float32)


@kernel
def _hiss(trace: NDArray[np.float32]) -> float:
    """Return the SD of the steps over that of the values.

    It is high for an amplifier's noise, and low for cortex, however quiet.
    """
    count, total, squares, step_squares = len(trace), 0.0, 0.0, 0.0
    for n in range(count - 1):
        value = np.float64(trace[n + 1]) - trace[0]
        total, squares = total + value, squares + value * value
        step_squares += np.float64(trace[n + 1] - trace[n]) ** 2
    step_variance = step_squares / (count - 1) - ((np.float64(trace[-1]) - trace[0]) / (count - 1)) ** 2
    return math.sqrt(max(step_variance, 0.0) / (squares / count - (total / count) ** 2))
