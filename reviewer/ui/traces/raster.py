"""Traces as pixels. Drawing each pixel column's extremes keeps a one-sample spike at its full height."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reviewer.methods.kernel import is_compiled, kernel, needs_stand_in


class TraceLane(NamedTuple):
    """A trace's colour and place. A sample is drawn ``zero_px + scale * sample`` below the image's top."""

    colour: tuple[int, int, int]
    scale: float = 1.0
    zero_px: float = 0.0


def draw_traces(
    image: NDArray[np.uint32],
    samples: NDArray[np.float32],
    lanes: Sequence[TraceLane],
    columns: range | None = None,
    *,
    first_px: float,
    px_per_sample: float,
    width_px: float = 1.0,
) -> None:
    """Draw an antialiased line through each row of (traces, samples), broken at NaN.

    ``image`` is (rows, columns) of premultiplied ARGB. Threads may draw different ``columns`` of it at once.
    """
    shades = np.array([_shades(lane.colour) for lane in lanes])
    if needs_stand_in(_draw):
        for row, lane, ink in zip(samples, lanes, shades[:, -1], strict=True):
            _draw_plainly(image, lane.zero_px + lane.scale * row, first_px, px_per_sample, width_px, ink)
        return
    placing = np.array([(lane.scale, lane.zero_px) for lane in lanes], np.float32)
    across = (float(first_px), float(px_per_sample), float(width_px))
    first, stop = (0, image.shape[1]) if columns is None else (columns.start, columns.stop)
    _draw(image, np.ascontiguousarray(samples), placing, across, shades, first, stop)


def is_ready() -> bool:
    return is_compiled(_draw)


def _draw_plainly(
    image: NDArray[np.uint32],
    heights: NDArray[np.float32],
    first_px: float,
    px_per_sample: float,
    width_px: float,
    ink: np.uint32,
) -> None:
    """Draw the same extremes without antialiasing, for as long as the kernel is not compiled."""
    if len(heights) < 2:
        return
    places, count = first_px + px_per_sample * np.arange(len(heights)), image.shape[1]
    borders = np.interp(np.arange(count + 1), places, heights, left=np.nan, right=np.nan)
    tops, bottoms = np.fmin(borders[:-1], borders[1:]), np.fmax(borders[:-1], borders[1:])
    inside = (places >= 0) & (places < count)
    np.fmin.at(tops, places[inside].astype(int), heights[inside].astype(float))
    np.fmax.at(bottoms, places[inside].astype(int), heights[inside].astype(float))
    columns = np.flatnonzero(np.isfinite(tops))
    first, stop = (
        np.clip(np.floor(edge[columns] + 0.5), 0, len(image)).astype(int)
        for edge in (tops - width_px / 2, bottoms + width_px / 2)
    )
    lengths = stop - first
    rows = np.arange(lengths.sum()) + np.repeat(first - np.cumsum(lengths) + lengths, lengths)
    image[rows, np.repeat(columns, lengths)] = ink


@lru_cache(maxsize=32)
def _shades(colour: tuple[int, int, int]) -> NDArray[np.uint32]:
    alpha = np.arange(256, dtype=np.uint32)
    red, green, blue = (alpha * part // 255 for part in colour)
    return np.asarray(alpha << 24 | red << 16 | green << 8 | blue, np.uint32)


@kernel
def _draw(
    image: NDArray[np.uint32],
    samples: NDArray[np.float32],
    placing: NDArray[np.float32],
    across: tuple[float, float, float],
    shades: NDArray[np.uint32],
    first_column: int,
    stop_column: int,
) -> None:
    """Draw all traces in one call, since each return to Python waits for the interpreter's lock."""
    first_px, px_per_sample, width_px = across
    if samples.shape[1] < 2:
        return
    # Cells are half a pixel wide, and begin a quarter of a pixel to the left of the image.
    first, step, last = 2 * first_px + 0.5, 2 * px_per_sample, samples.shape[1] - 1
    tops = np.full(2 * stop_column + 1, np.inf, np.float32)
    bottoms = np.full(len(tops), -np.inf, np.float32)
    begin = max(int(np.floor(first)), 2 * first_column)
    stop = min(int(np.floor(first + last * step)) + 1, len(tops))
    if stop <= begin:
        return
    # The sample before each border between cells, and how far the border is towards the next, serve all traces.
    # Unsigned indices spare numba the check for negative ones.
    befores, shares = np.empty(stop + 1 - begin, np.uint32), np.empty(stop + 1 - begin, np.float32)
    per_cell = 1 / step
    for n in range(len(befores)):
        place = min(max((begin + n - first) * per_cell, 0.0), np.float64(last))
        befores[n] = min(int(place), last - 1)
        shares[n] = place - befores[n]
    heights, borders = np.empty(last + 1, np.float32), np.empty(len(befores), np.float32)
    for row in range(len(samples)):
        scale, zero_px, trace = placing[row, 0], placing[row, 1], samples[row]
        for n in range(befores[0], np.uint32(befores[-1] + 2)):
            heights[n] = trace[n] * scale + zero_px
        for n in range(len(befores)):
            height = heights[befores[n]]
            borders[n] = height + shares[n] * (heights[np.uint32(befores[n] + 1)] - height)
        _find_extremes(heights, befores, borders, tops[begin:stop], bottoms[begin:stop])
        _fill_columns(tops, bottoms, np.float32(width_px / 2), shades[row], first_column, image)


@kernel
def _find_extremes(
    heights: NDArray[np.float32],
    befores: NDArray[np.uint32],
    borders: NDArray[np.float32],
    tops: NDArray[np.float32],
    bottoms: NDArray[np.float32],
) -> None:
    """Find each cell's extremes among its two borders and its samples. Every comparison passes over NaN."""
    for cell in range(len(tops)):
        left, right = borders[cell], borders[cell + 1]
        top = right if right < np.float32(np.inf) else np.float32(np.inf)
        bottom = right if right > np.float32(-np.inf) else np.float32(-np.inf)
        tops[cell], bottoms[cell] = left if left < top else top, left if left > bottom else bottom
    n = np.uint64(befores[0])
    for cell in range(len(tops)):
        top, bottom = tops[cell], bottoms[cell]
        while n < befores[cell + 1]:
            n += np.uint64(1)
            height = heights[n]
            top, bottom = height if height < top else top, height if height > bottom else bottom
        tops[cell], bottoms[cell] = top, bottom


@kernel
def _fill_columns(
    tops: NDArray[np.float32],
    bottoms: NDArray[np.float32],
    half_width: np.float32,
    shades: NDArray[np.uint32],
    first_column: int,
    image: NDArray[np.uint32],
) -> None:
    """Ink each column between its extremes.

    A pixel's ink is the mean of two strokes a pixel wide, a quarter of a pixel to either side.
    """
    rows = len(image)
    zero, one = np.float32(0), np.float32(1)
    for x in range(np.uint32(first_column), np.uint32(len(tops) // 2)):
        top_a = min(tops[2 * x], tops[2 * x + 1]) - half_width
        top_b = min(tops[2 * x + 1], tops[2 * x + 2]) - half_width
        bottom_a = max(bottoms[2 * x], bottoms[2 * x + 1]) + half_width
        bottom_b = max(bottoms[2 * x + 1], bottoms[2 * x + 2]) + half_width
        top, bottom = max(min(top_a, top_b), zero), min(max(bottom_a, bottom_b), np.float32(rows))
        if top < bottom:
            y = np.uint32(top)
            upper = np.float32(y)
            while upper < bottom:
                ink = max(min(bottom_a, upper + one) - max(top_a, upper), zero)
                ink += max(min(bottom_b, upper + one) - max(top_b, upper), zero)
                image[y, x] = max(image[y, x], shades[np.uint8(ink * np.float32(127.5))])
                y, upper = np.uint32(y + 1), upper + one
