"""How far a smoothed value falls below its recent minimum (after Schachinger et al.)."""

import numpy as np
from numpy.typing import NDArray

from reviewer.methods.kernel import kernel
from reviewer.methods.masked import MAD_TO_SD

SMOOTHING = 10

_OUTLIER_SD = 4.0


def smooth(values: NDArray[np.float32]) -> NDArray[np.float32]:
    """Average each value of (series, windows) with the nine before it.

    The mean is NaN unless that value and seven of the others are known.
    """
    smoothed = np.empty(values.shape, np.float32)
    for series, into in zip(values, smoothed, strict=True):  # All at once would take many times their memory.
        known = np.isfinite(series)
        sums, counts = np.cumsum(np.where(known, series, 0), dtype=float), np.cumsum(known)
        for running in (sums, counts):
            running[SMOOTHING:] = running[SMOOTHING:] - running[:-SMOOTHING]
        into[:] = np.where(known & (counts >= SMOOTHING - 2), sums / np.maximum(counts, 1), np.nan)
    return smoothed


def depths(
    smoothed: NDArray[np.float32], *, margin: float, baseline: int, least: int, longest: int, look_ahead: bool
) -> NDArray[np.float32]:
    """Return how far each of (series, windows) lies below its baseline's minimum, in baseline SDs.

    It is NaN where there is no baseline. The baseline is the last ``baseline`` values that were not themselves
    ``margin`` deep (at 0, all), and ends before the smoothing window begins. Until it has ``least`` values,
    ``look_ahead`` compares with those that follow. After ``longest`` deep values in a row it starts afresh.
    """
    result = np.full(smoothed.shape, np.nan, np.float32)
    for series, into in zip(smoothed, result, strict=True):
        if look_ahead:
            _against_what_follows(series, into, baseline, least)
        _against_history(series, into, float(margin), baseline, least, longest)
    return result


def _against_what_follows(
    series: NDArray[np.float32], into: NDArray[np.float32], baseline: int, least: int
) -> None:
    ahead = np.flatnonzero(np.isfinite(series[: 4 * baseline]))[:baseline]
    if len(ahead) <= least:
        return
    values = series[ahead].astype(float)
    ordered = np.sort(values)
    centre = ordered[len(values) // 2]
    quiet = values >= centre - _OUTLIER_SD * MAD_TO_SD * np.sort(np.abs(values - centre))[len(values) // 2]
    later, values = ahead[quiet], values[quiet][::-1] - centre
    counts = np.arange(1, len(values) + 1)
    variances = (np.cumsum(values**2) - np.cumsum(values) ** 2 / counts) / np.maximum(counts - 1, 1)
    early = ahead[: least + SMOOTHING]
    last = len(later) - 1 - later.searchsorted(early + SMOOTHING)
    early, last = early[last >= least - 1], last[last >= least - 1]
    sd = np.sqrt(np.maximum(variances[last], 1e-12))
    into[early] = (np.minimum.accumulate(values)[last] + centre - series[early]) / sd


@kernel
def _against_history(
    series: NDArray[np.float32],
    into: NDArray[np.float32],
    margin: float,
    baseline: int,
    least: int,
    longest: int,
) -> None:
    history = np.empty(len(series), np.int64)
    # Places in the history whose values rise: the first is the minimum.
    rising = np.empty(len(series), np.int64)
    kept = oldest = ended = head = tail = streak = 0
    total = squares = 0.0
    for window in range(len(series)):
        if not np.isfinite(series[window]):
            continue
        while ended < kept and history[ended] <= window - SMOOTHING:
            value = np.float64(series[history[ended]])
            while tail > head and series[history[rising[tail - 1]]] >= value:
                tail -= 1
            rising[tail], tail, ended = ended, tail + 1, ended + 1
            total, squares = total + value, squares + value**2
            if ended - oldest > baseline:
                value = np.float64(series[history[oldest]])
                total, squares, head = total - value, squares - value**2, head + (rising[head] == oldest)
                oldest += 1
        if ended - oldest >= least:
            sd = np.sqrt(max((squares - total**2 / (ended - oldest)) / (ended - oldest - 1), 1e-12))
            into[window] = (series[history[rising[head]]] - series[window]) / sd
        streak = streak + 1 if into[window] > margin else 0
        if not streak or margin == 0:  # Or the paper's plain minimum could only climb.
            history[kept], kept = window, kept + 1
        elif streak == longest:
            oldest = ended = kept
            head, total, squares, streak = tail, 0.0, 0.0, 0


@kernel
def nth_largest(values: NDArray[np.float32], rank: int) -> NDArray[np.float32]:
    """Return each window's value of this rank among (series, windows), or NaN where it has fewer values."""
    best = np.full((max(rank, 1), values.shape[1]), -np.inf, np.float32)
    for series in values:
        for window, value in enumerate(series):
            if value > best[-1, window]:
                place = len(best) - 1
                while place and value > best[place - 1, window]:
                    best[place, window], place = best[place - 1, window], place - 1
                best[place, window] = value
    return np.where(best[-1] > -np.inf, best[-1], np.float32(np.nan))
