"""Reading a file's stored samples into a page on the study's time axis."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from reviewer.recording.source import Run, Source
from reviewer.spans import Span

Piece = tuple[list[int], slice, NDArray[np.float32]]
"""A piece is some rows and columns of a page, and the samples that go there."""


def sample_range(run: Span, rate_hz: float) -> range:
    """Return the study's samples that a run holds. A run that begins between two samples moves to the nearer."""
    first = round(run.onset_s * rate_hz)
    return range(first, first + round(run.duration_s * rate_hz))


def read_page(source: Source, signals: Sequence[int], rate_hz: float, page: range) -> NDArray[np.float32]:
    """Read (signals, samples) in the source's units, where sample k is at k / ``rate_hz`` seconds."""
    lowest = bisect_right(source.runs, page.start, key=lambda run: sample_range(run, rate_hz).stop)
    highest = bisect_left(source.runs, page.stop, key=lambda run: sample_range(run, rate_hz).start)
    pieces = [
        piece
        for run in source.runs[lowest:highest]
        for piece in read_pieces(
            source, run, sample_range(run, rate_hz), dict(enumerate(signals)), rate_hz, page
        )
    ]
    return assemble(pieces, (len(signals), len(page)))


def read_pieces(
    source: Source, run: Run, held: range, signals: dict[int, int], rate_hz: float, page: range
) -> list[Piece]:
    """Read the pieces of a page that lie in one run, which holds the study's samples ``held``.

    ``signals`` maps the page's rows to the source's signals.
    """
    begin, end = max(page.start, held.start), min(page.stop, held.stop)
    if begin >= end:
        return []
    rows_by_rate: dict[float, list[int]] = {}
    for row, signal in signals.items():
        rows_by_rate.setdefault(source.signals[signal].rate_hz, []).append(row)
    wanted, columns = range(begin - held.start, end - held.start), slice(begin - page.start, end - page.start)
    return [
        (rows, columns, _read_at_rate(source, run, [signals[row] for row in rows], rate_hz, wanted))
        for rows in rows_by_rate.values()
    ]


def assemble(pieces: Sequence[Piece], shape: tuple[int, int]) -> NDArray[np.float32]:
    """Put pieces together into a page of this shape, with NaN where there is no piece."""
    if len(pieces) == 1 and pieces[0][2].shape == shape:
        return pieces[0][2]
    data = np.full(shape, np.nan, np.float32)
    for rows, columns, piece in pieces:
        data[rows, columns] = piece
    return data


def scaled(data: NDArray[np.float32], gains: Sequence[float]) -> NDArray[np.float32]:
    """Return (rows, samples) with each row multiplied by its gain. If all gains are 1, nothing is copied."""
    return data if all(gain == 1 for gain in gains) else data * np.array(gains, np.float32)[:, None]


def _read_at_rate(
    source: Source, run: Run, signals: list[int], rate_hz: float, wanted: range
) -> NDArray[np.float32]:
    own_hz = source.signals[signals[0]].rate_hz
    stored, last = round(run.stored_s * own_hz), len(sample_range(run, own_hz)) - 1
    if last < 0:
        return np.full((len(signals), len(wanted)), np.nan, np.float32)
    if own_hz == rate_hz and wanted.stop <= last + 1:
        return source.read(signals, stored + wanted.start, stored + wanted.stop)
    places = np.minimum(np.arange(wanted.start, wanted.stop) * (own_hz / rate_hz), last)
    known = np.arange(int(places[0]), min(int(places[-1]) + 1, last) + 1)
    slow = source.read(signals, stored + int(known[0]), stored + int(known[-1]) + 1)
    return np.array([np.interp(places, known, row) for row in slow], np.float32)
