"""How the sharp activity of each derivation pulses, over ten seconds. None of it needs a background.

A discharge is a burst of sharp activity, so discharges make its envelope pulse at their own rate. Two envelopes serve.
That of the slope sees even blunt discharges, but also the flanks of any rhythm. That of the 17 to 42 Hz band sees
only spikes: in a cortex's own rhythm it waxes and wanes slowly, or ripples at alpha's rate, however sharp that is.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reviewer.methods.kernel import kernel
from reviewer.methods.screening.rules import Rules
from reviewer.methods.screening.spectra import RATE_HZ, peak_of
from reviewer.methods.sharing import in_parts

WINDOW_S = 10

_STEP = 4
_ENVELOPE_HZ = RATE_HZ // _STEP
_TAPS = 48
_ROWS_AT_ONCE, _OUTPUTS_AT_ONCE = 8, 1024
_TIMES_S = (np.arange(_TAPS) - (_TAPS - 1) / 2) / RATE_HZ
_SLOPE_S = 0.009
"""The slope's filter peaks near 18 Hz, and passes little of either mains."""


class Waveform(NamedTuple):
    """Measures of an envelope. Each is (rows, windows), for the window that begins at each second."""

    spikiness: NDArray[np.float32]
    """The envelope's SD over its mean: 0.4 to 0.5 for noise, less for a sine wave and more for spikes."""
    pulsing: NDArray[np.float32]
    """The share of the envelope's variance that lies at the rates of ictal discharges."""
    fast_repetition: NDArray[np.float32]
    slow_repetition: NDArray[np.float32]
    """The envelope's highest autocorrelation at rates above and below the ACNS's 2.5 Hz."""
    unsteadiness: NDArray[np.float32]
    """The SD of the logarithm of each second's highest value."""
    regularity: NDArray[np.float32]
    """By how much one slow interval fits all ten seconds better than any fast one does."""


def of_the_slope(
    samples: NDArray[np.float32], ends: NDArray[np.int64], rules: Rules, *, scalp: bool
) -> Waveform:
    """Describe the derivations between the channels in ``ends`` by their slope's magnitude over 60 ms.

    ``samples`` is (channels, samples). To save time, repetition is left at 0 where the scalp is not spiky.
    """
    taps = _TIMES_S / _SLOPE_S * np.exp(-0.5 * (_TIMES_S / _SLOPE_S) ** 2)
    return _describe(samples, ends, taps[None], rules, rules.spiky_on_scalp[0] if scalp else 0.0)


def of_the_spike_band(samples: NDArray[np.float32], ends: NDArray[np.int64], rules: Rules) -> Waveform:
    """Describe the derivations between the channels in ``ends`` by the analytic envelope of the spikes' band."""
    low_hz, high_hz = rules.spike_band_hz
    low_pass = np.kaiser(_TAPS, 4) * np.sinc((high_hz - low_hz) * _TIMES_S)
    taps = low_pass * np.exp(1j * np.pi * (low_hz + high_hz) * _TIMES_S)
    return _describe(samples, ends, np.array([taps.real, taps.imag]), rules, 0.0)


def window_means(values: NDArray[np.float32] | NDArray[np.bool_]) -> NDArray[np.float32]:
    """Average (rows, seconds) over each window of ten seconds."""
    sums = np.pad(np.cumsum(values, axis=1, dtype=np.float64), ((0, 0), (1, 0)))
    return np.asarray((sums[:, WINDOW_S:] - sums[:, :-WINDOW_S]) / WINDOW_S, np.float32)


def rate_hz(trace: NDArray[np.float32]) -> float:
    """Return the rate of the discharges in whole seconds of a trace, from the intervals between its peaks.

    The interval is the one that holds half of the time, so that neither the spikes within a polyspike nor the
    pauses of a waning rhythm set it.
    """
    swing = trace - np.median(trace)
    swing *= 1 if swing.max() > -swing.min() else -1
    usual = np.median(np.ptp(swing.reshape(-1, RATE_HZ), axis=1))
    peaks = prominent_peaks(swing, prominence=float(usual / 3), distance=RATE_HZ // 20)
    intervals = np.sort(np.diff(peaks)) if len(peaks) > 1 else np.array([len(trace)])
    return float(RATE_HZ / intervals[np.cumsum(intervals).searchsorted(intervals.sum() / 2)])


def prominent_peaks(trace: NDArray[np.float32], *, prominence: float, distance: int) -> NDArray[np.intp]:
    """Return the peaks that ``scipy.signal.find_peaks`` finds, whose import would take 47 MB and most of a second."""
    values = trace.astype(np.float64)
    moves = np.flatnonzero(np.diff(values))
    rises = values[moves + 1] > values[moves]
    peaks = ((moves[:-1] + 1 + moves[1:]) // 2)[rises[:-1] & ~rises[1:]]
    kept = np.ones(len(peaks), bool)
    firsts, stops = peaks.searchsorted(peaks - distance, "right"), peaks.searchsorted(peaks + distance)
    for highest in np.argsort(values[peaks])[::-1]:
        if kept[highest]:
            kept[firsts[highest] : highest] = kept[highest + 1 : stops[highest]] = False

    def fall(side: NDArray[np.float64]) -> float:
        return float(side[0] - side[: (side > side[0]).argmax() or None].min())

    stands_out = [min(fall(values[peak:]), fall(values[peak::-1])) >= prominence for peak in peaks[kept]]
    return np.asarray(peaks[kept][np.array(stands_out, bool)], np.intp)


def _describe(
    samples: NDArray[np.float32],
    ends: NDArray[np.int64],
    taps: NDArray[np.float64],
    rules: Rules,
    least_spikiness: float,
) -> Waveform:
    """Measure the envelope of the filtered derivations.

    ``taps`` is (1, taps) for a real filter, and (2, taps) for the two parts of an analytic one.
    """
    seconds, peak = samples.shape[1] // RATE_HZ, peak_of(samples, np.arange(len(samples)))
    # numpy asks for large pages and numba does not, which would double the time.
    filtered = np.empty((len(samples), len(taps), seconds * _ENVELOPE_HZ), np.float32)
    scaled = (taps / peak).astype(np.float32)
    in_parts(len(samples), _ROWS_AT_ONCE, lambda rows: _filter(samples[rows], scaled, filtered[rows]))
    lags = np.arange(_ENVELOPE_HZ)
    # These weights on an autocorrelation add up the spectrum between two rates.
    low, high = (2 * hz / _ENVELOPE_HZ * np.sinc(2 * hz / _ENVELOPE_HZ * lags) for hz in rules.pulsing_hz)
    weights = ((high - low) * np.where(lags, 2, 1)).astype(np.float32)
    each = np.zeros((len(ends), 6, seconds), np.float32)
    fast_lag = round(_ENVELOPE_HZ / rules.ictal_hz)
    in_parts(
        len(ends),
        _ROWS_AT_ONCE,
        lambda rows: _measure(filtered, ends[rows], weights, fast_lag, least_spikiness, each[rows]),
    )
    spikiness, pulsing, fast, slow, level = map(window_means, each.swapaxes(0, 1)[:5])
    unsteadiness = np.sqrt(np.abs(window_means(each[:, 4] ** 2) - level**2))
    return Waveform(spikiness, pulsing, fast, slow, unsteadiness, each[:, 5, : level.shape[1]])


@kernel
def _filter(samples: NDArray[np.float32], taps: NDArray[np.float32], filtered: NDArray[np.float32]) -> None:
    """Fill (channels, filters, samples at the envelope's rate). The few values at either end are repeated."""
    # Every fourth sample is laid in a row of its own, so that the sums run along the outputs and vectorise.
    phases = np.empty((_STEP, _OUTPUTS_AT_ONCE + _TAPS // _STEP), np.float32)
    lead, last = _TAPS // 2 // _STEP, samples.shape[1] - _TAPS
    stop = min(last // _STEP + lead + 1, filtered.shape[2])
    for channel in range(len(samples)):
        for first in range(lead, stop, _OUTPUTS_AT_ONCE):
            count, part = min(_OUTPUTS_AT_ONCE, stop - first), samples[channel, _STEP * (first - lead) :]
            for n in range(count + _TAPS // _STEP - 1):
                for phase in range(_STEP):
                    phases[phase, n] = part[_STEP * n + phase]
            for kind in range(len(taps)):
                totals = filtered[channel, kind, first:]
                for n in range(count):
                    totals[n] = 0
                for phase in range(_STEP):
                    own = taps[kind, phase:]
                    for n in range(count):
                        total = totals[n]
                        for tap in range(_TAPS // _STEP):
                            total += own[_STEP * tap] * phases[phase, n + tap]
                        totals[n] = total
        for kind in range(len(taps)):
            total = np.float32(0)
            for tap in range(_TAPS):
                total += taps[kind, tap] * samples[channel, last + tap]
            for n in range(stop, filtered.shape[2]):
                filtered[channel, kind, n] = total
            for n in range(min(lead, stop - 1)):
                filtered[channel, kind, n] = filtered[channel, kind, lead]


@kernel
def _measure(
    filtered: NDArray[np.float32],
    ends: NDArray[np.int64],
    pulsing_weights: NDArray[np.float32],
    longest_fast_lag: int,
    least_spikiness: float,
    each: NDArray[np.float32],
) -> None:
    """Fill (rows, 6, seconds) in the order of ``Waveform``.

    The logarithm of each second's peak stands for the unsteadiness. The regularity is of the window that begins there.
    """
    length = filtered.shape[2]
    envelope, sizes = np.empty(length, np.float32), np.empty(length, np.float32)
    ripple = np.zeros(3 * _ENVELOPE_HZ, np.float32)
    matches, together = np.empty((WINDOW_S, _ENVELOPE_HZ), np.float32), np.empty(_ENVELOPE_HZ, np.float32)
    for row in range(len(ends)):
        _envelope(filtered, ends[row], sizes, envelope)
        for second in range(each.shape[2]):
            own = envelope[second * _ENVELOPE_HZ :]
            total, squares, peak = np.float32(0), np.float32(0), np.int32(0)
            for n in range(_ENVELOPE_HZ):
                total, squares = total + own[n], squares + own[n] * own[n]
                peak = max(peak, np.float32(own[n]).view(np.int32))  # Only a maximum of integers vectorises.
            each[row, 0, second] = np.sqrt(abs(squares * _ENVELOPE_HZ / total**2 - 1))
            each[row, 4, second] = np.log(np.int32(peak).view(np.float32))
        measured = 0
        for first in range(each.shape[2] - WINDOW_S + 1):
            total = np.float32(0)
            for second in range(first, first + WINDOW_S):
                total += each[row, 0, second]
            if total / WINDOW_S < least_spikiness:
                continue
            for second in range(max(first, measured), first + WINDOW_S):
                start = min(max(second * _ENVELOPE_HZ - _ENVELOPE_HZ // 2, 0), length - 2 * _ENVELOPE_HZ)
                _autocorrelate(envelope[start:], ripple, matches[second % WINDOW_S])
                facts = _sum_up(matches[second % WINDOW_S], pulsing_weights, longest_fast_lag)
                each[row, 1, second], each[row, 2, second], each[row, 3, second] = facts
            measured = first + WINDOW_S
            for lag in range(_ENVELOPE_HZ):
                together[lag] = 0
            for second in range(WINDOW_S):
                for lag in range(_ENVELOPE_HZ):
                    together[lag] += matches[second, lag] * np.float32(1 / WINDOW_S)
            facts = _sum_up(together, pulsing_weights, longest_fast_lag)
            each[row, 5, first] = facts[2] - facts[1]


@kernel
def _envelope(
    filtered: NDArray[np.float32],
    ends: NDArray[np.int64],
    sizes: NDArray[np.float32],
    envelope: NDArray[np.float32],
) -> None:
    """Fill in one derivation's envelope, which is never 0. ``sizes`` is scratch."""
    one, other, paired = filtered[ends[0]], filtered[ends[1]], np.float32(ends[0] != ends[1])
    if len(one) == 2:
        for n in range(np.uint64(len(envelope))):
            real, imaginary = one[0, n] - paired * other[0, n], one[1, n] - paired * other[1, n]
            envelope[n] = np.sqrt(real * real + imaginary * imaginary) + np.float32(1e-12)
        return
    for n in range(np.uint64(len(envelope))):
        sizes[n] = abs(one[0, n] - paired * other[0, n]) + np.float32(1e-12)
    for n in range(len(envelope) - 3):
        envelope[n] = sizes[n] + sizes[n + 1] + sizes[n + 2] + sizes[n + 3]
    envelope[-3] = envelope[-2] = envelope[-1] = envelope[-4]


@kernel
def _sum_up(
    matches: NDArray[np.float32],
    pulsing_weights: NDArray[np.float32],
    longest_fast_lag: int,
) -> tuple[np.float32, np.float32, np.float32]:
    """Return the pulsing, and the fast and the slow repetition, from an autocorrelation."""
    pulsing = fast = slow = np.float32(0)
    for lag in range(_ENVELOPE_HZ):
        pulsing += pulsing_weights[lag] * matches[lag]
    first = 0
    while first < _ENVELOPE_HZ and matches[first] >= 0:  # So far, the envelope is still within one discharge.
        first += 1
    for lag in range(first, longest_fast_lag + 1):
        fast = max(fast, matches[lag])
    for lag in range(max(first, longest_fast_lag + 1), _ENVELOPE_HZ):
        slow = max(slow, matches[lag])
    return pulsing, fast, slow


@kernel
def _autocorrelate(
    envelope: NDArray[np.float32], ripple: NDArray[np.float32], matches: NDArray[np.float32]
) -> None:
    """Fill ``matches`` from the envelope's first two seconds. ``ripple`` is scratch that ends in zeros."""
    length, total = 2 * _ENVELOPE_HZ, np.float32(0)
    for n in range(length):
        total += envelope[n]
    for n in range(length):
        ripple[n] = envelope[n] * (np.float32(length) / total) - np.float32(1)
    for lag in range(_ENVELOPE_HZ):
        later, product = ripple[lag:], np.float32(0)
        for n in range(2 * _ENVELOPE_HZ):
            product += ripple[n] * later[n]
        matches[lag] = product
    scale = np.float32(1) / (matches[0] + np.float32(1e-6))
    for lag in range(_ENVELOPE_HZ):
        matches[lag] *= scale
