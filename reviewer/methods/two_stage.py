"""The electrode selector and the two-stage rule of Venkataraman et al., over a sliding window of epochs."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reviewer.methods.kernel import kernel
from reviewer.methods.masked import MAD_TO_SD

AROUND = 10
"""ATE is looked at for so many epochs on either side of a candidate."""


@dataclass(frozen=True)
class ChannelChoice:
    """The electrode chosen at each position of the window, with its centre and spread in both measures."""

    exponents: NDArray[np.float32]
    energies: NDArray[np.float32]
    """``exponents`` and ``energies`` are both (channels, epochs)."""
    length: int
    channel: NDArray[np.int64]
    statistics: NDArray[np.float64]


@dataclass(frozen=True)
class Outliers:
    """The two-stage rule's result: one value an epoch, from the window in which its exponent stands out most."""

    exponent_sd: NDArray[np.float64]
    energy_sd: NDArray[np.float64]
    channel: NDArray[np.int64]
    seizure: NDArray[np.bool_]


def select(
    exponents: NDArray[np.float32], energies: NDArray[np.float32], *, length: int, least: int, robust: bool
) -> ChannelChoice:
    """Choose the channel with the widest range of exponents in each window. Inputs are (epochs, channels).

    A channel needs ``least`` epochs that are not NaN. ``robust`` puts median and MAD for mean and SD.
    """
    exponents, energies = np.ascontiguousarray(exponents.T), np.ascontiguousarray(energies.T)
    length = min(length, exponents.shape[1])
    positions = exponents.shape[1] - length + 1
    if length < least or not len(exponents):
        return ChannelChoice(exponents, energies, length, np.zeros(0, np.int64), np.zeros((0, 4)))
    from scipy import ndimage  # It is slow to import, and the first page doesn't need it.

    known, windows = np.isfinite(exponents), slice(length // 2, length // 2 + positions)
    highest = ndimage.maximum_filter1d(np.where(known, exponents, -1e30), length)[:, windows]
    lowest = ndimage.minimum_filter1d(np.where(known, exponents, 1e30), length)[:, windows]
    counts = ndimage.uniform_filter1d(known.astype(np.float32), length)[:, windows] * length
    ranges = np.where(counts > least - 0.5, highest - lowest, -1)
    channel = np.where(ranges.max(axis=0) > 0, ranges.argmax(axis=0), -1)
    statistics = np.full((positions, 4), np.nan)
    for column, values in ((0, exponents), (2, energies)):
        if not robust:
            _moments(values, channel, length, statistics, column)
            continue
        for first in np.flatnonzero(channel >= 0):
            window = values[channel[first], first : first + length]
            window = window[np.isfinite(window)]
            centre = np.median(window)
            statistics[first, column : column + 2] = centre, MAD_TO_SD * np.median(np.abs(window - centre))
    return ChannelChoice(exponents, energies, length, channel, statistics)


def find_outliers(
    selection: ChannelChoice, *, exponent_sd: float, energy_sd: float, consecutive: int
) -> Outliers:
    """Apply the two-stage rule.

    An epoch is in a seizure if, in any window, its exponent stands out and ATE does so near it.
    """
    count = selection.exponents.shape[1]
    found = Outliers(
        np.full(count, np.nan), np.full(count, np.nan), np.full(count, -1), np.zeros(count, bool)
    )
    _apply_rule(
        selection.exponents, selection.energies, selection.channel, selection.statistics, selection.length,
        float(exponent_sd), float(energy_sd), consecutive,
        found.exponent_sd, found.energy_sd, found.channel, found.seizure,
    )  # fmt: skip
    return found


@kernel
def _moments(
    values: NDArray[np.float32],
    channel: NDArray[np.int64],
    length: int,
    into: NDArray[np.float64],
    column: int,
) -> None:
    for first in range(len(channel)):
        if channel[first] >= 0:
            count = total = squares = 0.0
            for value in values[channel[first], first : first + length]:
                if np.isfinite(value):
                    count, total, squares = count + 1, total + value, squares + np.float64(value) ** 2
            into[first, column] = total / count
            into[first, column + 1] = np.sqrt(max(squares - total**2 / count, 0.0) / (count - 1))


@kernel
def _apply_rule(
    exponents: NDArray[np.float32], energies: NDArray[np.float32], selected: NDArray[np.int64],
    statistics: NDArray[np.float64], length: int, first_sd: float, second_sd: float, consecutive: int,
    exponent_sd: NDArray[np.float64], energy_sd: NDArray[np.float64], channel: NDArray[np.int64],
    seizure: NDArray[np.bool_],
) -> None:  # fmt: skip
    for first in range(len(selected)):
        own, (mean, sd, energy_mean, spread) = selected[first], statistics[first]
        if own < 0 or not sd > 0 or not spread > 0:
            continue
        per_sd = 1 / sd
        for epoch in range(first, first + length):
            deviation = (exponents[own, epoch] - mean) * per_sd
            confirmed = False
            if deviation > first_sd and not seizure[epoch]:
                streak = 0
                for energy in energies[
                    own, max(epoch - AROUND, first) : min(epoch + AROUND + 1, first + length)
                ]:
                    streak = streak + 1 if energy > energy_mean + second_sd * spread else 0
                    confirmed |= streak >= consecutive
            if confirmed or (
                not seizure[epoch] and np.isfinite(deviation) and not deviation <= exponent_sd[epoch]
            ):
                seizure[epoch], channel[epoch], exponent_sd[epoch] = confirmed, own, deviation
                energy_sd[epoch] = (energies[own, epoch] - energy_mean) / spread
