"""How rhythmic or spiky each second is in itself, whatever came before it."""

import numpy as np
from numpy.typing import NDArray

from reviewer.methods.kernel import kernel
from reviewer.methods.screening.rules import Rules, ramp
from reviewer.methods.screening.spectra import BANDS_HZ, Spectra

_REACH_S = 2


def patterns(
    spectra: Spectra, spikiness: NDArray[np.float32], rules: Rules, *, scalp: bool
) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    """``Screening.patterned`` and ``Screening.abnormal``, with a row for each derivation."""
    any_db, slow_db = _highest_peaks(
        spectra.prominence, int(BANDS_HZ.searchsorted(rules.abnormal_below_hz[0 if scalp else 1]))
    )
    lacking = any_db.shape[1] - spikiness.shape[1]
    spikiness = np.pad(spikiness, ((0, 0), (lacking // 2, lacking - lacking // 2)), mode="edge")
    spiky = ramp(spikiness, rules.patterned_spikiness, most=2)
    return np.maximum(ramp(any_db, rules.patterned_db, most=2), spiky), np.maximum(
        ramp(slow_db, rules.patterned_db, most=2), spiky
    )


@kernel
def _highest_peaks(prominence: NDArray[np.float32], slow_bands: int) -> NDArray[np.float32]:
    """(2, rows, seconds): the highest mean prominence over five seconds, in any band and in those below alpha."""
    rows, seconds, bands = prominence.shape
    tops, means = np.empty((2, rows, seconds), np.int32), np.empty(bands, np.float32)
    bits = means.view(np.int32)  # Those of positive numbers sort as they do, and vectorise.
    for row in range(rows):
        for second in range(seconds):
            first = max(min(second - _REACH_S, seconds - 2 * _REACH_S - 1), 0)
            around = prominence[row, first:]
            for band in range(bands):
                total = np.float32(0)
                for n in range(2 * _REACH_S + 1):
                    total += around[n, band]
                means[band] = total * np.float32(1 / (2 * _REACH_S + 1))
            best = slow = np.int32(0)
            for band in range(bands):
                best = max(best, bits[band])
            for band in range(min(slow_bands, bands)):
                slow = max(slow, bits[band])
            tops[0, row, second], tops[1, row, second] = best, slow
    return tops.view(np.float32)
