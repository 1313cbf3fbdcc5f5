"""The seconds in which spikes can be told from faults."""

import numpy as np
from numpy.typing import NDArray

from reviewer.methods import quality
from reviewer.methods.kernel import kernel
from reviewer.methods.masked import with_usable_neighbours

_MUSCLE_OVER_USUAL = 2.5
_DISCONNECTED_SHARE = 0.15
_CHANNELS_AT_ONCE = 8


def analysable(
    samples: NDArray[np.float32], usable: NDArray[np.bool_], rate_hz: int, *, mask_muscle: bool
) -> NDArray[np.bool_]:
    """Return which (channels, seconds) are clean, as are their neighbours. A fault's edge is as sharp as a spike."""
    whole = samples.shape[1] // rate_hz
    masked = ~usable
    masked[:, :whole] |= _disconnected(quality.peak_to_peak(samples, rate_hz))
    if mask_muscle:
        masked[:, :whole] |= _muscle(samples, ~masked[:, :whole], rate_hz)
    return with_usable_neighbours(~masked)


def _disconnected(ranges: NDArray[np.float32]) -> NDArray[np.bool_]:
    """Find the seconds of amplifier noise alone: far smaller than the channel's usual, and than the others' now."""
    usual = np.minimum(np.quantile(ranges, 0.75, axis=1)[:, None], np.median(ranges, axis=0))
    return np.asarray(ranges < _DISCONNECTED_SHARE * usual)


def _muscle(samples: NDArray[np.float32], living: NDArray[np.bool_], rate_hz: int) -> NDArray[np.bool_]:
    """Find the seconds that are rough for most of their length, which a spike is too brief to be."""
    roughness = np.empty(living.shape, np.float32)
    for first in range(0, len(samples), _CHANNELS_AT_ONCE):
        bends = _bends(np.ascontiguousarray(samples[first : first + _CHANNELS_AT_ONCE]), rate_hz)
        bends.sort()
        roughness[first : first + _CHANNELS_AT_ONCE] = bends[..., rate_hz // 2]
    ordered, counts = np.sort(np.where(living, roughness, np.inf)), living.sum(axis=1, keepdims=True)
    middles = np.take_along_axis(ordered, np.hstack([(counts - 1) // 2, counts // 2]), axis=1)
    return np.asarray(roughness > _MUSCLE_OVER_USUAL * middles.mean(axis=1, keepdims=True))


@kernel
def _bends(samples: NDArray[np.float32], per_second: int) -> NDArray[np.float32]:
    """Return the size of the second differences within each whole second, as (channels, seconds, samples)."""
    bends = np.empty((len(samples), samples.shape[1] // per_second, per_second - 2), np.float32)
    for channel in range(len(samples)):
        for second in range(bends.shape[1]):
            part = samples[channel, second * per_second :]
            for n in range(bends.shape[2]):
                bends[channel, second, n] = abs((part[n + 2] - part[n + 1]) - (part[n + 1] - part[n]))
    return bends
