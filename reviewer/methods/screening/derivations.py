"""The traces that are analysed: differences between neighbours, which cancel whatever the reference picks up."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from reviewer.methods.kernel import kernel
from reviewer.methods.screening.results import MOST_CHANNELS

_MIDLINE = 0.05
_SAME_PLACE = 0.2


@dataclass(frozen=True)
class Sites:
    """The electrodes that the channels record."""

    electrodes: NDArray[np.int64]
    """The (channels, 2) electrode numbers: a bipolar channel's two, or a referential channel's one twice."""
    places: NDArray[np.float64]
    """The (electrodes, 2) places, to the right and to the front, with Cz at 0 and T8 at (1, 0).

    They are NaN for an electrode that is not on the scalp.
    """


@dataclass(frozen=True)
class Derivations:
    """The pairs of channels whose differences are analysed.

    ``ends`` is (derivations, 2) channels. A channel that is analysed alone is at both ends.
    """

    ends: NDArray[np.int64]
    sites: Sites

    @cached_property
    def electrodes(self) -> NDArray[np.int64]:
        """The two electrodes of each derivation, as (derivations, 2)."""
        return np.ascontiguousarray(self.sites.electrodes[self.ends, [0, 1]])

    @cached_property
    def hemispheres(self) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        """Which derivations are on the left, and which on the right. One that crosses the midline is neither."""
        x = self.sites.places[self.electrodes, 0]
        left, right = (x < -_MIDLINE).any(axis=1), (x > _MIDLINE).any(axis=1)
        return left & ~right, right & ~left

    @cached_property
    def opposites(self) -> NDArray[np.int64]:
        """Each derivation's mirror image on the other side of the head, or itself where there is none."""
        places = self.sites.places[self.electrodes]
        mirrored = (places * (-1, 1))[:, None]
        apart = np.minimum(*(np.abs(mirrored - each).sum(axis=(2, 3)) for each in (places, places[:, ::-1])))
        apart[np.isnan(apart)] = np.inf
        return np.where(apart.min(axis=1) < _SAME_PLACE, apart.argmin(axis=1), np.arange(len(places)))

    def traces(
        self, samples: NDArray[np.float32], rows: NDArray[np.intp] | slice = slice(None)
    ) -> NDArray[np.float32]:
        """Return these derivations' traces, as (rows, samples), from (channels, samples)."""
        return _differences(np.ascontiguousarray(samples, np.float32), np.ascontiguousarray(self.ends[rows]))

    def by_channel(self, values: NDArray[np.float32], channels: int) -> NDArray[np.float32]:
        """Return each channel's mean over its derivations, which peaks at the phase reversal. NaN is left out."""
        columns = np.ascontiguousarray(values.reshape(len(values), -1), np.float32)
        means, counts = (np.zeros((channels, columns.shape[1]), np.float32) for _ in range(2))
        _add_by_channel(columns, np.ascontiguousarray(self.ends), means, counts)
        with np.errstate(invalid="ignore"):
            means /= counts
        return means.reshape(channels, *values.shape[1:])

    def leaders(self, values: NDArray[np.float32]) -> tuple[int, ...]:
        """Return the channels with at least half the highest value, highest first."""
        means = self.by_channel(values, int(self.ends.max()) + 1)
        means[np.isnan(means)] = -np.inf
        order = np.argsort(-means, kind="stable")[:MOST_CHANNELS]
        return tuple(order[means[order] >= min(means[order[0]] / 2, means[order[0]])].tolist())


def derive(
    members: NDArray[np.bool_], usable: NDArray[np.bool_], neighbours: NDArray[np.int64], sites: Sites
) -> Derivations:
    """Pair the ``members`` among the channels.

    One that was recorded bipolar, or mostly lacks a usable neighbour, is analysed alone.
    """
    referential = members & (sites.electrodes[:, 0] == sites.electrodes[:, 1])
    pairs = np.unique(np.sort(np.reshape(neighbours, (-1, 2)).astype(np.int64), axis=1), axis=0)
    pairs = pairs[referential[pairs].all(axis=1) & (pairs[:, 0] != pairs[:, 1])]
    together = usable[pairs].all(axis=1).sum(axis=1)
    paired = np.zeros(len(members), np.int64)
    np.maximum.at(paired, pairs, together[:, None])
    alone = np.flatnonzero(members & (2 * paired < usable.sum(axis=1)))
    return Derivations(np.vstack([pairs[together > 0], np.column_stack([alone, alone])]), sites)


@kernel
def _differences(samples: NDArray[np.float32], ends: NDArray[np.int64]) -> NDArray[np.float32]:
    traces = np.empty((len(ends), samples.shape[1]), np.float32)
    for row in range(len(ends)):
        first, second, alone = samples[ends[row, 0]], samples[ends[row, 1]], ends[row, 0] == ends[row, 1]
        for n in range(len(first)):
            traces[row, n] = first[n] if alone else first[n] - second[n]
    return traces


@kernel
def _add_by_channel(
    values: NDArray[np.float32],
    ends: NDArray[np.int64],
    sums: NDArray[np.float32],
    counts: NDArray[np.float32],
) -> None:
    """Add the finite (derivations, columns) values to the (channels, columns) sums and counts of both ends."""
    for side in range(2):
        for row in range(len(ends)):
            channel = ends[row, side]
            for column in range(values.shape[1]):
                if np.isfinite(values[row, column]):
                    sums[channel, column] += values[row, column]
                    counts[channel, column] += 1
