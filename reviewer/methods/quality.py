"""Flat, clipped and noisy signal, found without knowing the unit or the amplifier's range."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from reviewer.methods import lanes
from reviewer.methods.kernel import kernel
from reviewer.methods.lanes import WIDTH

_WORST_SECOND = 0.5
_WHOLE_SEGMENT = 0.1
_POP_RISE_S, _POP_SHARE, _POP_OVER_STEPS = 0.005, 0.6, 15.0
_DISCONNECTED_SHARE, _DISCONNECTED_HISS = 0.1, 2.5
_POP_OVER_OTHERS, _CHANNELS_FOR_A_FIELD = 2.0, 6
_EEG_BAND_HZ = (1.0, 40.0)


def stuck_share(samples: NDArray[np.float32], edges: NDArray[np.int64]) -> NDArray[np.float32]:
    """Return the share of samples that repeat the highest or lowest value, in each cell between two edges.

    ``samples`` is (channels, samples). Returns (channels, cells): 0 for living signal, 1 for flat or NaN.
    """
    return _shares_and_ranges(samples, edges)[0]


def artefacts(samples: NDArray[np.float32], edges: NDArray[np.int64], rate_hz: float) -> NDArray[np.bool_]:
    """Return where a channel pops or is disconnected, as (channels, cells). Both are told from the other channels."""
    return _artefacts(samples, edges, _shares_and_ranges(samples, edges)[1], rate_hz)


def faulty_share(
    samples: NDArray[np.float32], edges: NDArray[np.int64], rate_hz: float
) -> NDArray[np.float32]:
    """Return ``stuck_share``, with 1 wherever there are ``artefacts``, from one pass over the samples."""
    shares, ranges = _shares_and_ranges(samples, edges)
    shares[_artefacts(samples, edges, ranges, rate_hz)] = 1
    return shares


def peak_to_peak(samples: NDArray[np.float32], length: int) -> NDArray[np.float32]:
    """Return the range of each whole cell of ``length`` samples, as (channels, cells)."""
    return _shares_and_ranges(samples, np.arange(0, samples.shape[1] + 1, length), counts=False)[1]


def usable_seconds(shares: NDArray[np.float32]) -> NDArray[np.bool_]:
    """Return which seconds may be analysed, from their (channels, seconds) stuck shares."""
    return shares < _WORST_SECOND


def usable(shares: NDArray[np.float32]) -> NDArray[np.bool_]:
    """Return which channels may be analysed, from the (channels, seconds) stuck shares of a segment."""
    is_seldom_stuck = shares.sum(axis=1, dtype=np.float64) < _WHOLE_SEGMENT * shares.shape[1]
    return np.asarray(usable_seconds(shares).all(axis=1) & is_seldom_stuck)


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


def _shares_and_ranges(
    samples: NDArray[np.float32], edges: NDArray[np.int64], *, counts: bool = True
) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    """Return each cell's stuck share and range, as (channels, cells). Without ``counts``, the shares are all 1."""
    shares, ranges = np.ones((2, len(samples), len(edges) - 1), np.float32)
    within = np.clip(edges, 0, samples.shape[1], dtype=np.int64)
    _measure_cells(np.ascontiguousarray(samples, np.float32), within, counts, shares, ranges)
    return shares, ranges


@kernel
def _measure_cells(
    samples: NDArray[np.float32],
    edges: NDArray[np.int64],
    counts: bool,
    shares: NDArray[np.float32],
    ranges: NDArray[np.float32],
) -> None:
    for channel in range(len(samples)):
        for cell in range(len(edges) - 1):
            first, length = channel * samples.shape[1] + edges[cell], edges[cell + 1] - edges[cell]
            one = samples[channel, edges[cell]] if length > 0 else np.nan
            highs = lows = lanes.spread(one)
            unknown = repeats = lanes.spread(0)
            for n in range(0, length, WIDTH):
                values = lanes.load_part(samples, first + n, length - n, one)
                highs, lows = lanes.maximum(values, highs), lanes.minimum(values, lows)
                unknown = unknown + (lanes.equal(values, values) - 1)
            high, low = lanes.highest(highs), -lanes.highest(lows * -1)
            ranges[channel, cell] = high - low if lanes.total(unknown) == 0 else np.nan
            if counts and length > 2 and ranges[channel, cell] > 0:
                for n in range(0, length, WIDTH):
                    values = lanes.load_part(samples, first + n, length - n, np.nan)
                    repeats = repeats + (lanes.equal(values, low) + lanes.equal(values, high))
                shares[channel, cell] = (lanes.total(repeats) - 2) / (length - 2)


def _artefacts(
    samples: NDArray[np.float32], edges: NDArray[np.int64], ranges: NDArray[np.float32], rate_hz: float
) -> NDArray[np.bool_]:
    """Find pops and disconnections. The (channels, cells) ``ranges`` leave only a few suspects to look at."""
    found = np.zeros(ranges.shape, np.bool_)
    if len(samples) < _CHANNELS_FOR_A_FIELD:
        return found
    lengths, spans = np.diff(edges), np.where(ranges > 0, ranges, 0).astype(np.float64)
    ranked = np.sort(spans, axis=0)
    is_widest = (spans > _POP_OVER_OTHERS * ranked[-2]) & (ranked[-2] > 0) & (rate_hz >= 1 / _POP_RISE_S)
    is_quiet = (spans > 0) & (spans < _DISCONNECTED_SHARE * ranked[len(ranked) // 2])
    # At a rate that is no whole number, the cells differ in length.
    for length in set(lengths[(is_widest | is_quiet).any(axis=0) & (lengths > rate_hz / 2)].tolist()):
        traces = sliding_window_view(samples, length, axis=1)
        rows, cells = np.nonzero(is_widest & (lengths == length))
        if len(rows):
            lag = round(_POP_RISE_S * rate_hz)
            found[rows, cells] = _pops(traces[rows, edges[cells]], spans[rows, cells], lag)
        rows, cells = np.nonzero(is_quiet & (lengths == length))
        if len(rows):
            typical = np.argsort(spans, axis=0, kind="stable")[len(spans) // 2, cells]
            own, usual = (_hiss(traces[each, edges[cells]]) for each in (rows, typical))
            found[rows, cells] = own > _DISCONNECTED_HISS * usual
    return found


@np.errstate(invalid="ignore")
def _pops(traces: NDArray[np.float32], spans: NDArray[np.float64], lag: int) -> NDArray[np.bool_]:
    """Return whether each of the (traces, samples) has one sudden jump.

    Brain activity takes longer to rise, and a discharge that repeats is no pop.
    """
    steps = np.abs(traces[:, lag:] - traces[:, :-lag])
    pops = steps.max(axis=1) > _POP_SHARE * spans
    if pops.any():  # Most seconds need no median.
        steep = steps[pops].astype(np.float64)
        least = np.maximum(_POP_SHARE * spans[pops], _POP_OVER_STEPS * np.median(steep, axis=1))
        jumps = (steep > least[:, None]).sum(axis=1)
        pops[pops.copy()] = (jumps > 0) & (jumps <= 2 * lag)
    return np.asarray(pops)


@np.errstate(invalid="ignore")
def _hiss(traces: NDArray[np.float32]) -> NDArray[np.float64]:
    """Return the SD of the steps over that of the values, for each of the (traces, samples).

    It is high for an amplifier's noise, and low for cortex, however quiet.
    """
    return np.asarray(np.diff(traces).std(axis=1, dtype=np.float64) / traces.std(axis=1, dtype=np.float64))
