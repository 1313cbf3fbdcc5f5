"""Turning the stored integers of interleaved records into physical values."""

import numpy as np
from numpy.typing import NDArray

from reviewer.methods import lanes
from reviewer.methods.kernel import kernel, needs_stand_in


def decode(
    table: NDArray[np.signedinteger],
    columns: NDArray[np.int64],
    width: int,
    scales: NDArray[np.float32],
    into: NDArray[np.float32],
    place: int,
) -> None:
    """Scale the stored samples in ``table`` and write them to ``into``.

    Each signal has ``width`` samples in each row of the (records, samples) ``table``, from its column on.
    They go to its row of ``into``, the first at ``place``; any that fall beyond either end are left out.
    ``scales`` is (signals, 2): the stored value of zero, which is taken off first so that a large offset
    costs no precision, and the gain.
    """
    if not needs_stand_in(_decode):
        _decode(table, columns, width, scales, into, place)
        return
    first, stop = max(place, 0), min(place + len(table) * width, into.shape[1])
    for row, column, (zero, gain) in zip(into, columns, scales, strict=True):
        stored = table[:, column : column + width].ravel()[first - place : max(stop - place, 0)]
        row[first : max(stop, 0)] = (stored.astype(np.float32) - zero) * gain


@kernel
def _decode(
    table: NDArray[np.signedinteger],
    columns: NDArray[np.int64],
    width: int,
    scales: NDArray[np.float32],
    into: NDArray[np.float32],
    place: int,
) -> None:
    length = into.shape[1]
    for signal in range(len(columns)):
        zero, gain = scales[signal, 0], scales[signal, 1]
        for record in range(len(table)):
            start = place + record * width
            first, stop = max(-start, 0), min(width, length - start)
            if stop - first < lanes.WIDTH:
                for n in range(first, stop):
                    into[signal, start + n] = (np.float32(table[record, columns[signal] + n]) - zero) * gain
                continue
            at, to = record * table.shape[1] + columns[signal], signal * length + start
            for n in range(first, stop, lanes.WIDTH):
                fitting = min(n, stop - lanes.WIDTH)  # The last lanes overlap those before.
                lanes.store(into, to + fitting, (lanes.load(table, at + fitting) - zero) * gain)
