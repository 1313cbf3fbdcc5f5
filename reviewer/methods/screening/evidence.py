"""How far each frequency stands out, in each second of each derivation."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reviewer.methods.kernel import kernel
from reviewer.methods.screening.background import rise_over_background
from reviewer.methods.screening.derivations import Derivations
from reviewer.methods.screening.spectra import BANDS_HZ, band_levels

_SCALP_TOP_HZ = 18.0
"""On the scalp, what is faster is nearly always muscle."""
_PROMINENCE_WEIGHT = 2.0
"""A rhythm's own jitter and harmonics fill its flanks, so it shows about half its rise as prominence."""
_UNPEAKED_SHARE = 0.7
"""Inside the skull there is no muscle, and runs of spikes raise the whole spectrum, so any rise counts."""
_WAVE_HZ = (2.3, 4.6)
_SPIKE_HZ = (12.0, 22.0)
_ROWS_AT_ONCE = 4


@dataclass(frozen=True)
class Evidence:
    """All in dB, with a row for each derivation."""

    derivations: Derivations
    scalp: bool
    judged: NDArray[np.bool_]
    """(rows, seconds)."""
    rhythm: NDArray[np.float32]
    """(rows, seconds, bands): the rise over the background, as far as it is also a peak. 0 if not judged."""
    peaked: NDArray[np.bool_]
    """(rows, seconds, bands): whether there is a peak, and so a frequency to speak of."""
    wave: NDArray[np.float32]
    """(rows, seconds): ``rhythm`` at the frequencies of spike-wave, not smoothed over time."""
    spike: NDArray[np.float32]
    """(rows, seconds): the rise at the frequencies of its spikes."""


def weigh(
    samples: NDArray[np.float32],
    usable: NDArray[np.bool_],
    derivations: Derivations,
    *,
    scalp: bool,
    bandwidth_hz: float,
) -> Evidence:
    """A rhythm must be both new and a peak: movement, pops and muscle are new, but raise broad bands."""
    judged = _with_sound_windows(usable[derivations.ends[:, 0]] & usable[derivations.ends[:, 1]])
    bands = int(np.searchsorted(BANDS_HZ, _SCALP_TOP_HZ)) if scalp else len(BANDS_HZ)
    rhythm = np.zeros((*judged.shape, bands), np.float32)
    peaked = np.zeros(rhythm.shape, np.bool_)
    wave, spike = np.zeros((2, *judged.shape), np.float32)
    waves, spikes = (slice(*np.searchsorted(BANDS_HZ, hz)) for hz in (_WAVE_HZ, _SPIKE_HZ))
    for first in range(0, len(judged), _ROWS_AT_ONCE):
        rows = slice(first, first + _ROWS_AT_ONCE)
        level, prominence = band_levels(derivations.traces(samples, rows), bandwidth_hz)
        rise = rise_over_background(level, judged[rows])
        judged[rows] = np.isfinite(rise[..., 0])
        _stand_out(rise, prominence, 0.0 if scalp else _UNPEAKED_SHARE, rhythm[rows], peaked[rows])
        if scalp and rise.shape[2] > spikes.start:
            wave[rows] = np.minimum(rise[..., waves], prominence[..., waves]).max(axis=2)
            spike[rows] = rise[..., spikes].mean(axis=2)
    return Evidence(derivations, scalp, judged, rhythm, peaked, wave, spike)


def _with_sound_windows(usable: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """A second's window reaches into the seconds on either side."""
    padded = np.pad(usable, ((0, 0), (1, 1)), constant_values=True)
    return padded[:, :-2] & usable & padded[:, 2:]


@kernel
def _stand_out(
    rise: NDArray[np.float32],
    prominence: NDArray[np.float32],
    unpeaked_share: float,
    rhythm: NDArray[np.float32],
    peaked: NDArray[np.bool_],
) -> None:
    """Fill ``rhythm`` and ``peaked`` from means over three seconds. All are (rows, seconds, bands).

    It leaves ``prominence`` weighted, and both that and ``rise`` at 0 where ``rise`` was NaN.
    """
    rows, seconds, bands = rise.shape
    zero, three, share = np.float32(0), np.float32(3), np.float32(unpeaked_share)
    for row in range(rows):
        up, peak = rise[row], prominence[row]
        judged = np.isfinite(up[:, 0])
        for now in range(seconds):
            for band in range(bands):
                peak[now, band] *= np.float32(_PROMINENCE_WEIGHT)
            if not judged[now]:
                up[now], peak[now] = zero, zero
        for now in range(seconds):
            before, after = np.uint64(max(now - 1, 0)), np.uint64(min(now + 1, seconds - 1))
            counts = np.float32(judged[now])
            for band in range(min(bands, rhythm.shape[2])):
                risen = (up[before, band] + up[now, band] + up[after, band]) / three
                prominent = (peak[before, band] + peak[now, band] + peak[after, band]) / three
                rhythm[row, now, band] = counts * max(min(risen, max(prominent, share * risen)), zero)
                peaked[row, now, band] = prominent > share * risen
