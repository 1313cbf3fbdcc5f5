"""Teager energy at any lag (Venkataraman et al. 2014, eqs. 2 and 3)."""

import numpy as np
from numpy.typing import NDArray

from reviewer.methods.kernel import kernel
from reviewer.methods.lyapunov import per_channel


def teager_energy(epoch: NDArray[np.float32], lags: NDArray[np.integer] | int) -> NDArray[np.float64]:
    """Return the mean of x[n]² − x[n − lag]·x[n + lag], once the epoch's mean is removed.

    ``epoch`` is (channels, samples); ``lags`` is in samples, (channels,) or one for all. A lag of 1 gives the
    classic TE, and ``first_zero_lag`` the adaptive ATE. Returns (channels,) in the signal's unit squared,
    which float32 could not hold at every gain. It can be negative, and is NaN if two lags span the epoch.
    """
    return _energies(np.ascontiguousarray(epoch, np.float32), per_channel(lags, epoch))


@kernel
def _energies(epoch: NDArray[np.float32], lags: NDArray[np.int64]) -> NDArray[np.float64]:
    channels, samples = epoch.shape
    energies = np.full(channels, np.nan)
    centred = np.empty(samples)
    for channel in range(channels):
        lag = lags[channel]
        if lag > (samples - 1) // 2:
            continue
        total = 0.0
        for n in range(samples):
            total += epoch[channel, n]
        mean = total / samples
        for n in range(samples):
            centred[n] = epoch[channel, n] - mean
        middle, later = centred[lag:], centred[2 * lag :]
        energy = 0.0
        for n in range(len(later)):
            energy += middle[n] * middle[n] - centred[n] * later[n]
        energies[channel] = energy / len(later)
    return energies
