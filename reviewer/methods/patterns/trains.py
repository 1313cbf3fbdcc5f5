"""Trains of like waveforms, found by taking one of the largest as a template and looking for it again."""

import numpy as np
from numpy.typing import NDArray

from reviewer.methods.kernel import kernel

RATE_HZ = 64
HALF = 14
"""A discharge is compared over so many samples on either side of its middle: under 0.5 s in all."""
_WIDTH = 2 * HALF + 1
_ENVELOPE = 4
_NEAREST, _NEAREST_WHEN_FAST = 18, 8
_SEEDS, _ROUNDS = 5, 3
_LEAST_CORRELATION, _LEAST_SIZE, _FULL_SIZE, _MOST_SIZE = 0.5, 0.35, 0.7, 3.0


@kernel
def prominence(traces: NDArray[np.float32]) -> NDArray[np.float32]:
    """Return by how much each trace's fourth largest third of a second exceeds its usual one, in energy.

    ``traces`` is (traces, samples). Returns (traces,).
    """
    length = RATE_HZ // 3
    cells, excess = np.empty(traces.shape[1] // length, np.float32), np.empty(len(traces), np.float32)
    for row in range(len(traces)):
        for cell in range(len(cells)):
            part, energy = traces[row, cell * length : (cell + 1) * length], np.float32(0)
            for n in range(length):
                energy += part[n] * part[n]
            place = cell
            while place and cells[place - 1] > energy:
                cells[place] = cells[place - 1]
                place -= 1
            cells[place] = energy
        excess[row] = cells[-4] - 2 * cells[len(cells) // 3]
    return excess


@kernel
def best_train(traces: NDArray[np.float32]) -> NDArray[np.int64]:
    """Return the middles of the waveforms that recur best in (traces, samples).

    Each counts by its size and its correlation with the mean of the others, so none can vouch for itself.
    """
    power = _power(traces)
    energy, best, best_score = _sums(power, HALF), np.empty(0, np.int64), 0.0
    for seed in _peaks(_sums(power, _ENVELOPE), 0.0, _SEEDS, _NEAREST):
        middles = np.full(1, seed, np.int64)
        for _ in range(_ROUNDS):
            if len(middles):
                sizes = _sizes(traces, energy, middles)
                middles = _peaks(sizes, _LEAST_SIZE, len(sizes), _NEAREST)
                middles = middles[sizes[middles] < _MOST_SIZE]
        if len(middles) > 2:
            score = 0.0
            for index, likeness in enumerate(_likeness(traces, middles)):
                score += likeness * abs(likeness) * np.sqrt(energy[middles[index]])
            if score > best_score:
                best, best_score = middles, score
    return best


@kernel
def repetitions(traces: NDArray[np.float32], middles: NDArray[np.int64]) -> int:
    """Count how often the train's waveform comes at full size within it, however closely: a train may skip some."""
    sizes = _sizes(traces, _sums(_power(traces), HALF), middles)[middles[0] : middles[-1] + 1].copy()
    return len(_peaks(sizes, _FULL_SIZE, len(sizes), _NEAREST_WHEN_FAST))


@kernel
def _power(traces: NDArray[np.float32]) -> NDArray[np.float32]:
    power = np.zeros(traces.shape[1], np.float32)
    for row in range(len(traces)):
        for n in range(len(power)):
            power[n] += traces[row, n] * traces[row, n]
    return power


@kernel
def _sums(values: NDArray[np.float32], half: int) -> NDArray[np.float32]:
    """Sum the values around each sample that can be the middle of a whole discharge. The rest are 0."""
    sums = np.zeros(len(values), np.float32)
    inner = sums[HALF : len(values) - HALF]
    for shift in range(HALF - half, HALF + half + 1):
        part = values[shift : shift + len(inner)]
        for n in range(len(inner)):
            inner[n] += part[n]
    return sums


@kernel
def _peaks(values: NDArray[np.float32], least: float, most: int, apart: int) -> NDArray[np.int64]:
    """Return the places of the highest values above ``least`` that keep clear of each other, in order of time."""
    left, taken = values.copy(), np.zeros(len(values), np.bool_)
    for _ in range(most):
        top, highest = -1, least
        for n in range(len(left)):
            if left[n] > highest:
                top, highest = n, left[n]
        if top < 0:
            break
        taken[top] = True
        left[max(top - apart + 1, 0) : top + apart] = 0
    return np.flatnonzero(taken)


@kernel
def _template(traces: NDArray[np.float32], middles: NDArray[np.int64]) -> NDArray[np.float32]:
    template = np.zeros((len(traces), _WIDTH), np.float32)
    for middle in middles:
        for row in range(len(traces)):
            for n in range(_WIDTH):
                template[row, n] += traces[row, middle - HALF + n] / np.float32(len(middles))
    return template


@kernel
def _sizes(
    traces: NDArray[np.float32], energy: NDArray[np.float32], middles: NDArray[np.int64]
) -> NDArray[np.float32]:
    """Return the multiple of the train's mean waveform that fits at each sample, or 0 where it is unlike."""
    template, sizes = _template(traces, middles), np.zeros(traces.shape[1], np.float32)
    inner, own = sizes[HALF : len(sizes) - HALF], 0.0
    for row in range(len(traces)):
        for shift in range(_WIDTH):
            weight, part = template[row, shift], traces[row, shift : shift + len(inner)]
            own += weight * weight
            for n in range(len(inner)):
                inner[n] += weight * part[n]
    for n in range(len(sizes)):
        is_like = sizes[n] > 0 and sizes[n] ** 2 > _LEAST_CORRELATION**2 * own * energy[n]
        sizes[n] = sizes[n] / own if is_like else 0
    return sizes


@kernel
def _likeness(traces: NDArray[np.float32], middles: NDArray[np.int64]) -> NDArray[np.float64]:
    template, likeness = _template(traces, middles), np.empty(len(middles))
    for index, middle in enumerate(middles):
        product = own = others = 0.0
        for row in range(len(traces)):
            for n in range(_WIDTH):
                value = traces[row, middle - HALF + n]
                other = template[row, n] * len(middles) - value
                product, own, others = product + value * other, own + value * value, others + other * other
        likeness[index] = product / np.sqrt(own * others) if own * others > 0 else 0.0
    return likeness
