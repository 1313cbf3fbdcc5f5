"""Which channels leave their own baseline first, in any band."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from reviewer.methods.masked import MAD_TO_SD, known_mean, known_median, looking_ahead

BANDS_HZ = ((2.0, 9.0), (9.0, 25.0), (25.0, 70.0), (70.0, 250.0))
WINDOW_S, STEP_S = 0.5, 0.125
BEFORE_S, AFTER_S = 5.0, 8.0
"""How far before and after a mark the first change is sought. Marks tend to be late."""
SCORED_S = 2.0
"""How long after the first change the channels are compared. The spread follows within seconds."""

BRIGHT = 0.5
"""A contact is bright on a map if it has this share of the highest score."""

LEAST_SD, HELD_S = 4.0, 1.0
"""A change is this many robust SDs above the baseline, throughout this long. A spike is briefer."""

_LASTING_SD, _LASTING_S = 3.0, 5.0
"""For most of this long it stays this far above, unlike a spindle or a burst of alpha."""
_FAR_FIELD_POWER, _LEAST_SHARE = 0.25, 0.1
_USABLE_SHARE_OF_RATE = 0.45
_SD_FLOOR = 0.15
"""A floor for the SD of log power, below which a steady hum or a short baseline would make any change look large."""


def log_powers(window: NDArray[np.float32], rate_hz: float) -> NDArray[np.float32]:
    """Return each band's log power as (bands, ...), from (..., samples). A band beyond the rate is NaN."""
    count = window.shape[-1]
    power = np.abs(np.fft.rfft((window - window.mean(axis=-1, keepdims=True)) * np.hanning(count))) ** 2
    hz, top_hz = np.fft.rfftfreq(count, 1 / rate_hz), _USABLE_SHARE_OF_RATE * rate_hz
    bands = [(hz >= low) & (hz < min(high, top_hz)) for low, high in BANDS_HZ]
    sums = np.array([power[..., band].sum(axis=-1) for band in bands])
    return np.asarray(np.log(np.where(sums > 0, sums, np.nan)), np.float32)


def departures(baseline: NDArray[np.floating], tested: NDArray[np.floating]) -> NDArray[np.float64]:
    """Return how many robust SDs each window's log power is above the baseline's, in the band where that is most.

    Both inputs are (windows, bands, channels). The result is (windows, channels), and NaN where masked.
    """
    return np.asarray(np.fmax.reduce(_in_sds(baseline, tested), axis=1))


def scores(baseline: NDArray[np.floating], early: NDArray[np.floating]) -> NDArray[np.float64]:
    """Return each channel's mean departure in the ``early`` windows, dimmed where it is only a far field."""
    in_sds = _in_sds(baseline, early)
    by_band, values = known_mean(in_sds), np.maximum(known_mean(np.fmax.reduce(in_sds, axis=1)), 0)
    added = np.exp(known_median(early)) - np.exp(known_median(baseline))
    largest = np.where((by_band > LEAST_SD) & (added > 0), added, 0).max(axis=1, keepdims=True)
    own = np.nan_to_num(by_band, nan=-np.inf).argmax(axis=0)
    return np.asarray(values * near_field(added, largest)[own, np.arange(len(own))], np.float64)


def near_field(added: NDArray[np.floating], largest: NDArray[np.floating]) -> NDArray[np.float64]:
    """Return a weight for each added power, which falls from 1 where it is under a quarter of the largest.

    A quiet contact, as in white matter, leaves its baseline at a discharge that is conducted from centimetres away.
    So a change counts in full only if it is at least half as large, in µV, as the largest at that moment.
    """
    shares = np.divide(added, _FAR_FIELD_POWER * largest, out=np.ones(added.shape), where=largest > 0)
    return np.asarray(shares.clip(_LEAST_SHARE, 1), np.float64)


def _in_sds(baseline: NDArray[np.floating], tested: NDArray[np.floating]) -> NDArray[np.float64]:
    middle = known_median(baseline)
    spread = MAD_TO_SD * known_median(np.abs(baseline - middle))
    # A channel that happened to be steadier than most would else outrank one that changed more.
    spread = np.maximum(spread, np.maximum(known_median(spread.T), _SD_FLOOR)[:, None])
    return np.asarray((tested - middle) / spread)


def changes(departures: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Flag the (windows, channels) from which a channel has left its baseline, and stays away from it."""
    held = looking_ahead(departures, round(HELD_S / STEP_S) + 1).min(axis=0)
    lasting = known_median(looking_ahead(departures, round(_LASTING_S / STEP_S)))
    return np.asarray((held > LEAST_SD) & (lasting > _LASTING_SD))


def first_values(
    baseline: NDArray[np.float32], around: NDArray[np.float32], rate_hz: float, searched_s: float
) -> NDArray[np.float64] | None:
    """Return each channel's score just after the first change in ``around``'s first seconds, if there is one.

    Both inputs are (channels, samples), with NaN where masked.
    """

    def powers(samples: NDArray[np.float32], step_s: float) -> NDArray[np.float32]:
        windows = sliding_window_view(samples, round(WINDOW_S * rate_hz), axis=1)
        return log_powers(windows[:, :: round(step_s * rate_hz)], rate_hz).transpose(2, 0, 1)

    normal, tested = powers(baseline, WINDOW_S / 2), powers(around, STEP_S)
    rows = np.flatnonzero(changes(departures(normal, tested))[: round(searched_s / STEP_S)].any(axis=1))
    return scores(normal, tested[rows[0] :][: round(SCORED_S / STEP_S)]) if len(rows) else None
