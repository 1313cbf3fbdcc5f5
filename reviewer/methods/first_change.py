"""Which channels leave their own baseline first, in any band."""

import numpy as np
from numpy.typing import NDArray

from reviewer.methods.masked import MAD_TO_SD, known_median, looking_ahead

BANDS_HZ = ((2.0, 9.0), (9.0, 25.0), (25.0, 70.0), (70.0, 250.0))
WINDOW_S, STEP_S = 0.5, 0.125

LEAST_SD, HELD_S = 4.0, 1.0
"""A change is this many robust SDs above the baseline, throughout this long. A spike is briefer."""

_LASTING_SD, _LASTING_S = 3.0, 5.0
"""For most of this long it stays this far above, unlike a spindle or a burst of alpha."""
_USABLE_SHARE_OF_RATE = 0.45
_SD_FLOOR = 0.15
"""A floor for the SD of log power, below which a steady hum or a short baseline would make any change look large."""


def log_powers(window: NDArray[np.float32], rate_hz: float) -> NDArray[np.float32]:
    """Return the log power in each band as (bands, channels), from (channels, samples). A band beyond the rate is NaN."""
    power = (
        np.abs(np.fft.rfft((window - window.mean(axis=1, keepdims=True)) * np.hanning(window.shape[1]))) ** 2
    )
    hz, top_hz = np.fft.rfftfreq(window.shape[1], 1 / rate_hz), _USABLE_SHARE_OF_RATE * rate_hz
    sums = np.array([power[:, (hz >= low) & (hz < min(high, top_hz))].sum(axis=1) for low, high in BANDS_HZ])
    return np.asarray(np.log(np.where(sums > 0, sums, np.nan)), np.float32)


def departures(baseline: NDArray[np.floating], tested: NDArray[np.floating]) -> NDArray[np.float64]:
    """Return how many robust SDs each window's log power is above the baseline's, in the band where that is most.

    Both inputs are (windows, bands, channels). The result is (windows, channels), and NaN where masked.
    """
    middle = known_median(baseline)
    spread = np.maximum(MAD_TO_SD * known_median(np.abs(baseline - middle)), _SD_FLOOR)
    return np.asarray(np.fmax.reduce((tested - middle) / spread, axis=1))


def changes(departures: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Flag the (windows, channels) from which a channel has left its baseline, and stays away from it."""
    held = looking_ahead(departures, round(HELD_S / STEP_S) + 1).min(axis=0)
    lasting = known_median(looking_ahead(departures, round(_LASTING_S / STEP_S)))
    return np.asarray((held > LEAST_SD) & (lasting > _LASTING_SD))
