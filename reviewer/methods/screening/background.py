"""The background of each derivation: the level that is usual for it at each time."""

from functools import partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from reviewer.methods.kernel import kernel
from reviewer.methods.screening.rules import Rules

_BLOCK_S = 3
_STEP_S = 30
_LEAST_BLOCKS = 3
QUIET_S = _LEAST_BLOCKS * _BLOCK_S


def rise_over_background(
    level: NDArray[np.float32], analysed: NDArray[np.bool_], rules: Rules
) -> NDArray[np.float32]:
    """Return the dB by which ``level``, (rows, seconds, bands), exceeds its background, or NaN where not analysed.

    The background is that of the last three minutes, or of the first three until they have passed. It is
    never below that of the whole stretch, so that recovery from suppression is no rise. The first eight
    minutes stand for the whole while they last, or a seizure that went on from there would hide its own onset.
    """
    rows, seconds, bands = level.shape
    blocks = np.full((rows, bands, seconds // _BLOCK_S), np.inf, np.float32)
    recent = np.full((rows, bands, -(-seconds // _STEP_S), rules.history_s // _BLOCK_S), np.inf, np.float32)
    _fill_blocks(level, analysed, rules.history_s, blocks, recent)
    # numpy sorts with vectors, several times faster than a kernel could select.
    opening = np.sort(blocks[..., : rules.opening_s // _BLOCK_S])
    blocks.sort()
    recent.sort()
    rise, background = np.full(level.shape, np.nan, np.float32), np.empty(bands, np.float32)
    _fill_rise(
        level, analysed, opening, blocks, recent, rules.opening_s, rules.background_quantile, background, rise
    )
    return rise


def quietest_stretch(level: NDArray[np.float32], analysed: NDArray[np.bool_]) -> NDArray[np.float32]:
    """Return the (rows, bands) mean of ``level`` over the seconds in which all rows together are lowest.

    One stretch serves every row and band, since each one's own lowest would be partly chance. Infinite in a
    row that is not analysed there.
    """
    windows = partial(sliding_window_view, window_shape=QUIET_S, axis=1)
    sound, overall = np.asarray(windows(analysed).all(axis=2)), windows(level.mean(axis=2)).mean(axis=2)
    counts = sound.sum(axis=0)
    # Rows differ in size, so a stretch must not seem quiet because the large ones are masked in it.
    overall -= np.sum(overall, axis=1, where=sound, keepdims=True) / np.maximum(sound.sum(axis=1), 1)[:, None]
    loudness = np.sum(overall, axis=0, where=sound) / np.maximum(counts, 1)
    first = int(np.where(2 * counts > counts.max(), loudness, np.inf).argmin())
    return np.where(sound[:, first, None], level[:, first : first + QUIET_S].mean(axis=1), np.float32(np.inf))


@kernel
def _fill_blocks(
    level: NDArray[np.float32],
    analysed: NDArray[np.bool_],
    history_s: int,
    blocks: NDArray[np.float32],
    recent: NDArray[np.float32],
) -> None:
    """Fill in each block's mean, and the means in each step's history.

    They are (rows, bands, blocks) and (rows, bands, steps, blocks). A block that is not all analysed, or is beyond
    the end, stays infinite, which sorts it out of the way.
    """
    rows, _, bands = level.shape
    for row in range(rows):
        for block in range(blocks.shape[2]):
            first, is_whole = block * _BLOCK_S, True
            for second in range(_BLOCK_S):
                is_whole &= analysed[row, first + second]
            if is_whole:
                for band in range(bands):
                    total = np.float32(0)
                    for second in range(_BLOCK_S):
                        total += level[row, np.uint64(first + second), band]
                    blocks[row, band, block] = total / np.float32(_BLOCK_S)
        for band in range(bands):
            for step in range(recent.shape[2]):
                history = blocks[row, band, max(step * _STEP_S - history_s, 0) // _BLOCK_S :]
                for block in range(min(len(history), recent.shape[3])):
                    recent[row, band, step, block] = history[block]


@kernel
def _fill_rise(
    level: NDArray[np.float32],
    analysed: NDArray[np.bool_],
    opening: NDArray[np.float32],
    blocks: NDArray[np.float32],
    recent: NDArray[np.float32],
    opening_s: int,
    quantile: float,
    background: NDArray[np.float32],
    rise: NDArray[np.float32],
) -> None:
    """Subtract the background from ``level``. The three sets of blocks are sorted, and ``background`` is scratch."""
    rows, seconds, bands = level.shape
    for row in range(rows):
        at_first, overall = _low_rank(opening[row, 0], quantile), _low_rank(blocks[row, 0], quantile)
        for step in range(recent.shape[2] if overall >= 0 else 0):
            lately = _low_rank(recent[row, 0, step], quantile)
            for band in range(bands):
                background[band] = blocks[row, band, overall]
                if at_first >= 0 and step * _STEP_S < opening_s:
                    background[band] = min(background[band], opening[row, band, at_first])
                if lately >= 0:
                    background[band] = max(background[band], recent[row, band, step, lately])
            for second in range(step * _STEP_S, min((step + 1) * _STEP_S, seconds)):
                if analysed[row, second]:
                    for band in range(bands):
                        rise[row, np.uint64(second), band] = (
                            level[row, np.uint64(second), band] - background[band]
                        )


@kernel
def _low_rank(blocks: NDArray[np.float32], quantile: float) -> int:
    """Return where the quantile of the finite blocks is once they are sorted, or -1 if they are too few."""
    count = 0
    for block in range(len(blocks)):
        count += blocks[block] < np.inf
    return int(count * quantile) if count >= _LEAST_BLOCKS else -1
