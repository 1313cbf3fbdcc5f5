"""The short-term largest Lyapunov exponent, classic and adaptive (Venkataraman et al. 2014).

The estimator is that of Wolf et al. 1985, with the limits on neighbours of Iasemidis et al. 2000.
"""

import math

import numpy as np
from numpy.typing import NDArray

from reviewer.methods.kernel import kernel

RATE_HZ = 200.0
LONGEST_LAG_S = 0.5
CLASSIC_LAG_S = 0.02
EVOLUTION_IN_LAGS = 3
"""A neighbour is followed for this many lags, which also gives the classic 60 ms.

With a fixed evolution, the adaptive exponent doesn't rise reliably in seizures.
"""

_DIMENSIONS = 7
_NEAREST, _FARTHEST = 0.05, 0.5  # Of the local scale.
_CONES = (0.1, 0.2, 0.4, 0.8)  # In radians.
_SQUARED_COSINES = tuple(np.float32(math.cos(radians) ** 2) for radians in _CONES)
# The cosine and sine of each cone, a little wider for rounding, and last of all directions.
_RIMS = (*((math.cos(radians + 0.005), math.sin(radians + 0.005)) for radians in _CONES), (-1.0, 0.0))
# More than (_FARTHEST / _NEAREST) ** 2, so any neighbour in a cone beats all in the next. A power of 2 is exact.
_CONE_COSTS = tuple(np.float32(128**cone) for cone in range(5))
_NEVER = np.float32(np.inf)
_NEVER_BITS = int(_NEVER.view(np.int32))
_BLOCK = 32  # A whole number of vectors on any processor.
_SHELVES = 1024

_Point = tuple[np.float32, ...]
_ORIGIN: _Point = (np.float32(0),) * _DIMENSIONS
_DIAGONAL: _Point = (np.float32(1),) * _DIMENSIONS
_Search = tuple[_Point, _Point, np.float32, np.int32, np.int32]
"""A point, its heading, its squared scale, and the first and last time that are too near it."""
_Scratch = tuple[NDArray[np.int32], NDArray[np.float32], NDArray[np.float32]]
"""For each shelved point: its rank, its squared distance, and its signed square along the heading."""


def first_zero_lag(epoch: NDArray[np.float32], longest_s: float = LONGEST_LAG_S) -> NDArray[np.int64]:
    """Return the first lag, in samples, at which the autocorrelation is 0 or less.

    ``epoch`` is (channels, samples) at 200 Hz. Returns (channels,), from 1 to ``longest_s``; 1 if flat.
    A ``longest_s`` of 0 sets no limit.
    """
    return _first_zeros(np.ascontiguousarray(epoch, np.float32), round(longest_s * RATE_HZ) or epoch.shape[1])


def per_channel(counts: NDArray[np.integer] | int, epoch: NDArray[np.float32]) -> NDArray[np.int64]:
    """Return lags or evolutions in samples as (channels,). They are checked, since kernels index with them blindly."""
    given = np.asarray(counts)
    if given.dtype.kind not in "iu" or given.shape not in ((), (len(epoch),)) or (given < 1).any():
        raise ValueError(
            f"{counts} is not a whole number of samples from 1 up for each of {len(epoch)} channels"
        )
    return np.full(len(epoch), given, np.int64)


def largest_exponent(
    epoch: NDArray[np.float32], lags: NDArray[np.integer] | int, evolutions: NDArray[np.integer] | int
) -> NDArray[np.float32]:
    """Return the mean growth, in bit/s, of the distance to a neighbour that is replaced after each evolution.

    ``epoch`` is (channels, samples); ``lags`` and ``evolutions`` are in samples, (channels,) or one for all.
    Returns (channels,), NaN for a channel that is flat, not finite or too short to hold a neighbour.

    Points have 7 coordinates, a lag apart. A point's scale is its largest distance to those 1 to 6 lags
    away in time; its neighbours are further away in time than that. The one followed is the nearest between
    0.05 and 0.5 of the scale within 0.1 rad of the last evolved displacement, failing that within 0.2, 0.4
    or 0.8 rad, and failing that the nearest of all beyond 0.05 of the scale.
    """
    bits_a_sample = _exponents(
        np.ascontiguousarray(epoch, np.float32), per_channel(lags, epoch), per_channel(evolutions, epoch)
    )
    return np.asarray(bits_a_sample * RATE_HZ, np.float32)


def adaptive_exponent(epoch: NDArray[np.float32], longest_s: float = LONGEST_LAG_S) -> NDArray[np.float32]:
    """Return ASTLmax, for which each channel has its own lag (Venkataraman et al. 2014).

    ``epoch`` is (channels, samples) at 200 Hz. Returns (channels,) in bit/s.
    """
    lags = first_zero_lag(epoch, longest_s)
    return largest_exponent(epoch, lags, EVOLUTION_IN_LAGS * lags)


def classic_exponent(epoch: NDArray[np.float32]) -> NDArray[np.float32]:
    """Return STLmax, at a lag of 20 ms and an evolution of 60 ms.

    ``epoch`` is (channels, samples) at 200 Hz. Returns (channels,) in bit/s.
    """
    lag = round(CLASSIC_LAG_S * RATE_HZ)
    return largest_exponent(epoch, lag, EVOLUTION_IN_LAGS * lag)


@kernel
def _first_zeros(epoch: NDArray[np.float32], longest: int) -> NDArray[np.int64]:
    channels, samples = epoch.shape
    lags = np.full(channels, longest, np.int64)
    centred = np.empty(samples)
    for channel in range(channels):
        total = 0.0
        for n in range(samples):
            total += epoch[channel, n]
        mean = total / samples
        for n in range(samples):
            centred[n] = epoch[channel, n] - mean
        for lag in range(1, longest):
            later = centred[lag:]
            covariance = 0.0
            for n in range(len(later)):
                covariance += centred[n] * later[n]
            if covariance <= 0:
                lags[channel] = lag
                break
    return lags


@kernel
def _exponents(
    epoch: NDArray[np.float32], lags: NDArray[np.int64], evolutions: NDArray[np.int64]
) -> NDArray[np.float64]:
    """Return each channel's exponent in bits a sample."""
    channels, samples = epoch.shape
    exponents = np.full(channels, np.nan)
    scaled = np.empty(samples, np.float32)
    for channel in range(channels):
        row, lag, evolution = epoch[channel], lags[channel], evolutions[channel]
        if lag >= samples or samples - (_DIMENSIONS - 1) * lag <= evolution:
            continue
        size = 0.0
        for n in range(samples):
            size += abs(np.float64(row[n]) - row[0])
        if 0 < size < np.inf:
            # Squares must stay within float32 at any gain, and a power of 2 rounds nothing.
            gain = 2.0 ** -math.frexp(size / samples)[1]
            for n in range(samples):
                scaled[n] = row[n] * gain
            exponents[channel] = _follow(scaled, lag, evolution)
    return exponents


@kernel
def _follow(signal: NDArray[np.float32], lag: int, evolution: int) -> float:
    """Walk the trajectory of one signal, and return its growth in bits a sample."""
    window = (_DIMENSIONS - 1) * lag
    points = len(signal) - window
    starts = points - evolution
    shelves, shelves_a_unit = _shelves(signal, lag, starts)
    coordinates, times, edges = _sort_by_shelf(signal, lag, shelves)
    scratch = (
        np.empty(len(times), np.int32),
        np.empty(len(times), np.float32),
        np.empty(len(times), np.float32),
    )
    heading = _ORIGIN  # No cone around this holds anything.
    bits, steps = 0.0, 0
    for now in range(0, starts, evolution):
        here = _point(signal, now, lag)
        squared_scale = max(
            _farthest(signal, max(now - window, 0), now - lag + 1, here, lag),
            _farthest(signal, now + lag, min(now + window + 1, points), here, lag),
        )
        neighbour = -1
        if squared_scale > 0:
            search = (here, heading, squared_scale, np.int32(now - window), np.int32(now + window))
            neighbour = _replacement(coordinates, times, edges, shelves[now], shelves_a_unit, search, scratch)
        if neighbour < 0:
            heading = _ORIGIN
            continue
        heading = _minus(_point(signal, neighbour + evolution, lag), _point(signal, now + evolution, lag))
        before, after = _squared_distance(signal, neighbour, here, lag), _dot(heading, heading)
        if before > 0 and after > 0:  # Trajectories that meet exactly have no growth to take the log of.
            bits += math.log2(np.float64(after) / before) / 2
            steps += 1
    return bits / (steps * evolution) if steps else np.nan


@kernel
def _shelves(signal: NDArray[np.float32], lag: int, count: int) -> tuple[NDArray[np.int32], float]:
    """Number the first points by their height along the main diagonal, where slow waves spread them out.

    Also returns the shelves in a unit of distance. The end shelves take all beyond 4 SD.
    """
    heights = np.zeros(count)
    for k in range(_DIMENSIONS):
        for n in range(count):
            heights[n] += signal[np.uint64(n + k * lag)]
    total = squares = 0.0
    for n in range(count):
        total += heights[n]
    mean = total / count
    for n in range(count):
        squares += (heights[n] - mean) ** 2
    gain = _SHELVES / (8 * math.sqrt(squares / count) + 1e-3)
    shelves = np.empty(count, np.int32)
    for n in range(count):
        shelves[n] = min(max((heights[n] - mean) * gain + _SHELVES / 2, 0.0), _SHELVES - 1.0)
    return shelves, gain * math.sqrt(_DIMENSIONS)


@kernel
def _sort_by_shelf(
    signal: NDArray[np.float32], lag: int, shelves: NDArray[np.int32]
) -> tuple[NDArray[np.float32], NDArray[np.int32], NDArray[np.int64]]:
    """Sort points by shelf, and return their (7, points) coordinates, their times, and where each shelf begins.

    Points at infinity fill the last block.
    """
    edges = np.zeros(_SHELVES + 1, np.int64)
    for shelf in shelves:
        edges[shelf + 1] += 1
    edges = np.cumsum(edges)
    free = edges.copy()
    times = np.zeros(-(-len(shelves) // _BLOCK) * _BLOCK, np.int32)
    for time, shelf in enumerate(shelves):
        times[free[shelf]] = time
        free[shelf] += 1
    coordinates = np.empty((_DIMENSIONS, len(times)), np.float32)
    coordinates[:, len(shelves) :] = _NEVER
    for k in range(_DIMENSIONS):
        for n in range(len(shelves)):
            coordinates[k, n] = signal[np.uint64(times[n] + k * lag)]
    return coordinates, times, edges


@kernel
def _farthest(signal: NDArray[np.float32], first: int, stop: int, here: _Point, lag: int) -> np.float32:
    """Return the largest squared distance from ``here`` to the points from ``first`` up to ``stop``."""
    largest = np.int32(0)
    for n in range(stop - first):
        largest = max(largest, np.float32(_squared_distance(signal, first + n, here, lag)).view(np.int32))
    return np.int32(largest).view(np.float32)


@kernel
def _replacement(
    coordinates: NDArray[np.float32],
    times: NDArray[np.int32],
    edges: NDArray[np.int64],
    shelf: int,
    shelves_a_unit: float,
    search: _Search,
    scratch: _Scratch,
) -> int:
    """Return the time of the best neighbour, or -1. The earliest wins a tie.

    Cone by cone, only those shelves are ranked on which it could hold a better point than the best so far.
    """
    heading, squared_scale = search[1], search[2]
    length = math.sqrt(_dot(heading, heading) * _DIMENSIONS)
    rising = _dot(heading, _DIAGONAL) / length if length > 0 else 0.0
    level = math.sqrt(max(1 - rising**2, 0.0))
    first = stop = edges[shelf] // _BLOCK * _BLOCK
    lowest = np.int32(_NEVER_BITS)
    for cone in range(0 if length > 0 else len(_CONES), len(_RIMS)):
        squared: float = np.float64(np.int32(lowest).view(np.float32) / _CONE_COSTS[cone])
        if squared < 0.99 * _NEAREST**2 * squared_scale:
            break
        if cone < len(_CONES):
            squared = min(squared, float(_FARTHEST**2 * squared_scale))
        reach, (cosine, sine) = min(math.sqrt(squared) * shelves_a_unit, 1e9), _RIMS[cone]
        up = 1.0 if rising >= cosine else max(rising * cosine + level * sine, 0.0)
        down = 1.0 if -rising >= cosine else max(level * sine - rising * cosine, 0.0)
        begin = min(edges[max(shelf - int(down * reach) - 2, 0)] // _BLOCK * _BLOCK, first)
        end = max(-(-edges[min(shelf + int(up * reach) + 3, _SHELVES)] // _BLOCK) * _BLOCK, stop)
        for part in ((begin, first), (stop, end)):
            if part[0] < part[1]:
                lowest = min(lowest, _rank(coordinates, times, part[0], part[1], search, scratch))
        first, stop = begin, end
    if lowest == _NEVER_BITS:
        return -1
    ranks, none = scratch[0], np.int32(len(times))
    earliest = none
    for n in range(np.uint64(first), np.uint64(stop)):
        time = times[n]
        earliest = min(earliest, time if ranks[n] == lowest else none)
    return int(earliest)


@kernel
def _rank(
    coordinates: NDArray[np.float32],
    times: NDArray[np.int32],
    first: int,
    stop: int,
    search: _Search,
    scratch: _Scratch,
) -> np.int32:
    """Rank the shelved points from ``first`` up to ``stop``, and return the lowest rank.

    A rank is the squared distance times a cost for the narrowest cone that holds the point.
    Positive floats sort as their bits do, and only a minimum of integers vectorises.
    """
    here, heading, squared_scale, barred_from, barred_to = search
    nearest, farthest = np.float32(_NEAREST**2 * squared_scale), np.float32(_FARTHEST**2 * squared_scale)
    length = _dot(heading, heading)
    cone_0, cone_1 = _SQUARED_COSINES[0] * length, _SQUARED_COSINES[1] * length
    cone_2, cone_3 = _SQUARED_COSINES[2] * length, _SQUARED_COSINES[3] * length
    ranks, squares, alignments = scratch
    c, places = coordinates, range(np.uint64(first), np.uint64(stop))
    lowest = np.int32(_NEVER_BITS)
    for n in places:
        offset = _minus((c[0, n], c[1, n], c[2, n], c[3, n], c[4, n], c[5, n], c[6, n]), here)
        squared, along = _dot(offset, offset), _dot(offset, heading)
        squares[n] = squared
        alignments[n] = along * abs(along) if squared <= farthest else np.float32(0)
    for n in places:  # Apart, each loop's constants fit into the registers.
        squared, aligned = squares[n], alignments[n]
        cost = _CONE_COSTS[3] if aligned > cone_3 * squared else _CONE_COSTS[4]
        cost = _CONE_COSTS[2] if aligned > cone_2 * squared else cost
        cost = _CONE_COSTS[1] if aligned > cone_1 * squared else cost
        cost = _CONE_COSTS[0] if aligned > cone_0 * squared else cost
        allowed = (squared >= nearest) & ((times[n] < barred_from) | (times[n] > barred_to))
        rank = np.float32(cost * squared if allowed else _NEVER).view(np.int32)
        ranks[n] = rank
        lowest = min(lowest, rank)
    return lowest


@kernel
def _point(signal: NDArray[np.float32], index: int, lag: int) -> _Point:
    """Return the embedded point at ``index``.

    Tuples stay in registers, and unsigned indices need no test for wrapping.
    """
    return (
        signal[np.uint64(index)],
        signal[np.uint64(index + lag)],
        signal[np.uint64(index + 2 * lag)],
        signal[np.uint64(index + 3 * lag)],
        signal[np.uint64(index + 4 * lag)],
        signal[np.uint64(index + 5 * lag)],
        signal[np.uint64(index + 6 * lag)],
    )


@kernel
def _squared_distance(signal: NDArray[np.float32], index: int, here: _Point, lag: int) -> np.float32:
    offset = _minus(_point(signal, index, lag), here)
    return _dot(offset, offset)


@kernel
def _minus(a: _Point, b: _Point) -> _Point:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2], a[3] - b[3], a[4] - b[4], a[5] - b[5], a[6] - b[6]


@kernel
def _dot(a: _Point, b: _Point) -> np.float32:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3] + a[4] * b[4] + a[5] * b[5] + a[6] * b[6]
