"""What is usual for a derivation at a time."""

import numpy as np
from numpy.typing import NDArray

from reviewer.methods.kernel import kernel

_BLOCK_S = 3
_STEP_S = 30
_HISTORY_S = 180
_QUANTILE = 0.3
"""Low, so that it is still the background in a clip that is two thirds seizure."""
_LEAST_BLOCKS = 3


def rise_over_background(level: NDArray[np.float32], judged: NDArray[np.bool_]) -> NDArray[np.float32]:
    """The dB by which ``level``, (rows, seconds, bands), exceeds its background. NaN where not judged.

    The background is that of the last three minutes, or of the first three until they have passed. It is
    never below that of the whole stretch, so that recovery from suppression is no rise.
    """
    blocks, recent = _blocks(level, judged)
    # numpy sorts with vectors, several times faster than a kernel could select.
    blocks.sort()
    recent.sort()
    return _rise(level, judged, blocks, recent)


@kernel
def _blocks(
    level: NDArray[np.float32], judged: NDArray[np.bool_]
) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    """Each block's mean, (rows, bands, blocks), and those of each step's history, (rows, bands, steps, blocks).

    A block that is not all judged, or is beyond the end, is infinite, which sorts it out of the way.
    """
    rows, seconds, bands = level.shape
    blocks = np.full((rows, bands, seconds // _BLOCK_S), np.inf, np.float32)
    recent = np.full((rows, bands, -(-seconds // _STEP_S), _HISTORY_S // _BLOCK_S), np.inf, np.float32)
    for row in range(rows):
        for block in range(blocks.shape[2]):
            first = block * _BLOCK_S
            if judged[row, first : first + _BLOCK_S].all():
                for band in range(bands):
                    total = np.float32(0)
                    for second in range(_BLOCK_S):
                        total += level[row, np.uint64(first + second), band]
                    blocks[row, band, block] = total / np.float32(_BLOCK_S)
        for band in range(bands):
            for step in range(recent.shape[2]):
                history = blocks[row, band, max(step * _STEP_S - _HISTORY_S, 0) // _BLOCK_S :]
                for block in range(min(len(history), recent.shape[3])):
                    recent[row, band, step, block] = history[block]
    return blocks, recent


@kernel
def _rise(
    level: NDArray[np.float32],
    judged: NDArray[np.bool_],
    blocks: NDArray[np.float32],
    recent: NDArray[np.float32],
) -> NDArray[np.float32]:
    """``blocks`` and ``recent`` are sorted."""
    rows, seconds, bands = level.shape
    rise, background = np.full(level.shape, np.nan, np.float32), np.empty(bands, np.float32)
    for row in range(rows):
        overall = _low_rank(blocks[row, 0])
        for step in range(recent.shape[2] if overall >= 0 else 0):
            lately = _low_rank(recent[row, 0, step])
            for band in range(bands):
                background[band] = blocks[row, band, overall]
                if lately >= 0:
                    background[band] = max(background[band], recent[row, band, step, lately])
            for second in range(step * _STEP_S, min((step + 1) * _STEP_S, seconds)):
                if judged[row, second]:
                    for band in range(bands):
                        rise[row, np.uint64(second), band] = (
                            level[row, np.uint64(second), band] - background[band]
                        )
    return rise


@kernel
def _low_rank(blocks: NDArray[np.float32]) -> int:
    """Where the quantile of the finite blocks is once they are sorted, or -1 if they are too few."""
    count = 0
    for block in range(len(blocks)):
        count += blocks[block] < np.inf
    return int(count * _QUANTILE) if count >= _LEAST_BLOCKS else -1
