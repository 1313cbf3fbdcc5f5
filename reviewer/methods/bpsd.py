"""Bivariate phase-space divergence (Schachinger et al. 2006)."""

import math

import numpy as np
from numpy.typing import NDArray

from reviewer.methods.kernel import kernel

RATE_HZ = 256.0
DIMENSIONS = 7
LAG = 4
EMBEDDING_SPAN = (DIMENSIONS - 1) * LAG
"""The samples that one embedded point spans. Neighbours are at least this far apart in time."""

# Squared, in variances. Only exact repeats come nearer, and their log would be infinite.
_DISTANCE_FLOOR = np.float32(1e-12)
_FACTORS_A_LOG = 24  # So many squared distances, at the floor or at their largest, multiply within float64.
_LANES = 32  # Steps followed at once: a whole number of vectors on any processor.
_ROWS = 4
_REACH = (_ROWS - 1) * LAG
_NEVER_BITS = int(np.float32(np.inf).view(np.int32))

_Point = tuple[np.float32, ...]


def divergence(
    window: NDArray[np.float32], pairs: NDArray[np.integer], *, span: int = EMBEDDING_SPAN
) -> NDArray[np.float32]:
    """Return how fast each channel's trajectory leaves the nearest of the other's, in nats a second.

    ``window`` is (channels, samples) at 256 Hz, 5 s in the paper; ``pairs`` is (pairs, 2) channel numbers.
    Returns (pairs,), the same in either order, and NaN where a channel is flat or not finite.

    This is the least-squares slope of P, the mean log distance in both directions, over 0 to ``span`` samples.
    Every step has the same points: those that can be followed to the end. A ``span`` of 1 is the paper's
    derivative, which tends to rise in seizures where the default falls.
    """
    pairs = np.asarray(pairs)
    if not pairs.size:
        return np.empty(0, np.float32)
    if (
        pairs.dtype.kind not in "iu"
        or pairs.shape[1:] != (2,)
        or pairs.min() < 0
        or pairs.max() >= len(window)
    ):
        raise ValueError(f"{pairs} is not a list of pairs of channel numbers from 0 to {len(window) - 1}")
    if span < 1:
        raise ValueError(f"a span of {span} samples has no slope; it must be 1 or more")
    if window.shape[1] < 3 * EMBEDDING_SPAN + span:
        raise ValueError(
            f"{window.shape[1]} samples leave points without a neighbour; {3 * EMBEDDING_SPAN + span} are needed"
        )
    slopes = _slopes(np.ascontiguousarray(window, np.float32), np.ascontiguousarray(pairs, np.int64), span)
    return np.asarray(slopes * RATE_HZ, np.float32)


@kernel
def _slopes(window: NDArray[np.float32], pairs: NDArray[np.int64], span: int) -> NDArray[np.float64]:
    """Return each pair's divergence in nats a sample."""
    samples = window.shape[1]
    points = samples - EMBEDDING_SPAN - span
    a, b = np.zeros(samples + _LANES, np.float32), np.zeros(samples + _LANES, np.float32)
    steps = np.arange(span + 1) - span / 2
    slopes = np.full(len(pairs), np.nan)
    for pair in range(len(pairs)):
        # A fixed order makes even the rounding symmetric.
        if _standardise(window[pairs[pair].min()], a) and _standardise(window[pairs[pair].max()], b):
            in_b, in_a = nearest_neighbours(a, b, points)
            curve = (_mean_log_distances(a, b, in_b, span) + _mean_log_distances(b, a, in_a, span)) / 2
            slopes[pair] = (steps * curve).sum() / (steps * steps).sum()
    return slopes


@kernel
def _standardise(signal: NDArray[np.float32], result: NDArray[np.float32]) -> bool:
    """Begin ``result`` with the signal at zero mean and unit variance, if it has a variance."""
    total = squares = 0.0
    for n in range(len(signal)):
        total += signal[n]
    mean = total / len(signal)
    for n in range(len(signal)):
        squares += (signal[n] - mean) ** 2
    if not 0 < squares < np.inf:
        return False
    gain = math.sqrt(len(signal) / squares)
    for n in range(len(signal)):
        result[n] = (signal[n] - mean) * gain
    return True


@kernel
def nearest_neighbours(
    a: NDArray[np.float32], b: NDArray[np.float32], points: int
) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """Return the nearest point of ``b`` to each point of ``a``, and the reverse.

    Only the first ``points`` of the two embedded signals count. Both signals are (samples,) and standardised; both
    results are (points,). In seven dimensions a tree prunes little, while one vectorised pass over all distances
    serves both directions.
    """
    if not 2 * EMBEDDING_SPAN <= points <= min(len(a), len(b)) - EMBEDDING_SPAN:
        raise ValueError("the points must all have neighbours, and lie within both signals")
    in_b, in_a = np.zeros(points, np.int32), np.zeros(points, np.int32)
    padded = np.zeros(points + EMBEDDING_SPAN + 2 * _REACH, np.float32)
    for n in range(points + EMBEDDING_SPAN):
        padded[_REACH + n] = b[n]
    # Positive floats sort as their bits do, and only a minimum of integers vectorises.
    slanted = np.empty((_ROWS, points + _REACH), np.int32)
    lowest_to_b = np.full(points, _NEVER_BITS, np.int32)
    rows = (slanted[0, _REACH:], slanted[1, 2 * LAG :], slanted[2, LAG:], slanted[3])
    for group in range(-(-points // (LAG * _ROWS)) * LAG):
        first = min(group // LAG * LAG * _ROWS, points - LAG * _ROWS) + group % LAG
        _four_rows(a, first, padded, slanted)
        for k in range(_ROWS):
            i = first + k * LAG
            rows[k][max(i - EMBEDDING_SPAN + 1, 0) : i + EMBEDDING_SPAN] = _NEVER_BITS
        w = x = y = z = np.int32(_NEVER_BITS)
        p, q, r, s = rows
        for j in range(points):
            w, x, y, z = min(w, p[j]), min(x, q[j]), min(y, r[j]), min(z, s[j])
            rank, record, holder = min(min(p[j], q[j]), min(r[j], s[j])), lowest_to_b[j], in_a[j]
            lowest_to_b[j] = min(record, rank)
            in_a[j] = np.int32(first) if rank < record else holder
        for k, lowest in enumerate((w, x, y, z)):
            row = rows[k]
            found = last = np.int32(points - 1)
            for j in range(points):
                found = min(found, np.int32(j) if row[j] == lowest else last)
            in_b[first + k * LAG] = found
    for j in range(points):  # So far only the group is known.
        there, least = _point(b, j), np.float32(np.inf)
        for i in range(in_a[j], in_a[j] + _REACH + 1, LAG):
            squared = _squared_distance(_point(a, i), there)
            if squared < least and abs(i - j) >= EMBEDDING_SPAN:
                in_a[j], least = i, squared
    return in_b, in_a


@kernel
def _four_rows(
    a: NDArray[np.float32], first: int, b: NDArray[np.float32], slanted: NDArray[np.int32]
) -> None:
    """Fill ``slanted`` with the bits of the squared distances from four points of ``a`` to every point of ``b``.

    The four lie a lag apart. Two pairs of points that lie a lag apart share six of their seven differences. So row
    k is k lags ahead in both.
    """
    here, later = _point(a, first), _point(a, first + _REACH)
    for j in range(slanted.shape[1]):
        p, q = _point(b, j), _point(b, j + _REACH)
        shared = (here[3] - p[3]) ** 2 + (here[4] - p[4]) ** 2 + (here[5] - p[5]) ** 2 + (here[6] - p[6]) ** 2
        third, eighth = (here[2] - p[2]) ** 2, (later[4] - q[4]) ** 2
        early, late = shared + third + (here[1] - p[1]) ** 2, shared + eighth + (later[5] - q[5]) ** 2
        slanted[0, j] = np.float32(early + (here[0] - p[0]) ** 2).view(np.int32)
        slanted[1, j] = np.float32(early + eighth).view(np.int32)
        slanted[2, j] = np.float32(late + third).view(np.int32)
        slanted[3, j] = np.float32(late + (later[6] - q[6]) ** 2).view(np.int32)


@kernel
def _mean_log_distances(
    a: NDArray[np.float32], b: NDArray[np.float32], neighbours: NDArray[np.int32], span: int
) -> NDArray[np.float64]:
    """Return the mean log distance P in one direction, as (span + 1,). The signals end in ``_LANES`` spare values.

    A sum of logs is the log of a product, which saves nearly all of them.
    """
    logs = np.zeros(span + 1)
    products = np.empty(_LANES)
    for step in range(0, span + 1, _LANES):
        for first in range(0, len(neighbours), _FACTORS_A_LOG):
            products[:] = 1
            for i in range(first, min(first + _FACTORS_A_LOG, len(neighbours))):
                in_a, in_b = i + step, neighbours[i] + step
                for lane in range(len(products)):
                    squared = _squared_distance(_point(a, in_a + lane), _point(b, in_b + lane))
                    products[lane] *= squared + _DISTANCE_FLOOR
            for lane in range(min(_LANES, span + 1 - step)):
                logs[step + lane] += math.log(products[lane])
    return logs / (2 * len(neighbours))


@kernel
def _point(signal: NDArray[np.float32], index: int) -> _Point:
    """Return the embedded point at ``index``.

    Tuples stay in registers, and unsigned indices need no test for wrapping.
    """
    return (
        signal[np.uint64(index)],
        signal[np.uint64(index + LAG)],
        signal[np.uint64(index + 2 * LAG)],
        signal[np.uint64(index + 3 * LAG)],
        signal[np.uint64(index + 4 * LAG)],
        signal[np.uint64(index + 5 * LAG)],
        signal[np.uint64(index + 6 * LAG)],
    )


@kernel
def _squared_distance(a: _Point, b: _Point) -> np.float32:
    d = (a[0] - b[0], a[1] - b[1], a[2] - b[2], a[3] - b[3], a[4] - b[4], a[5] - b[5], a[6] - b[6])
    return d[0] * d[0] + d[1] * d[1] + d[2] * d[2] + d[3] * d[3] + d[4] * d[4] + d[5] * d[5] + d[6] * d[6]
