"""Cutting stretches of a recording into EDF's records, without moving or inventing a sample."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reviewer import spans, wording
from reviewer.errors import ReviewerError
from reviewer.recording import Channel, Recording
from reviewer.spans import Span

_LONGEST_RECORD_S = 60.0
_RATE_TOLERANCE = 1e-8  # Under a millisecond a day.
_BLOCK_SAMPLES = 2_000_000
_ROUNDING = 1e-4


@dataclass(frozen=True)
class Piece(Span):
    """A stretch of consecutive records, numbered from the onset of the run that they lie in."""

    run: Span
    records: range


def record_length(recording: Recording) -> float:
    """Return a record's length in seconds, which fits eight characters and holds whole samples of every channel."""
    rates = np.unique([channel.rate_hz for channel in recording.channels])
    lengths = np.arange(1, math.ceil(_LONGEST_RECORD_S * rates[0]) + 1) / rates[0]
    lengths = np.where(lengths < 10, lengths.round(6), lengths.round(4))
    counts = np.outer(lengths, rates)
    lengths = lengths[(np.abs(counts - counts.round()) <= counts * _RATE_TOLERANCE).all(axis=1)]
    if not len(lengths):
        listed = wording.listing([f"{rate:g} Hz" for rate in rates])
        raise ReviewerError(
            f"{recording.name}: EDF+ cannot hold its sampling rates ({listed}) without drift."
        )
    # A length that divides every run loses nothing at their ends, and readers are used to a second.
    for length_s in sorted(lengths[lengths >= 0.01].tolist(), key=lambda length_s: abs(math.log(length_s))):
        if all(abs(math.remainder(run.duration_s, length_s)) < 1e-6 for run in recording.runs):
            return float(length_s)
    return float(lengths[lengths >= min(0.05, lengths[-1])][0])


def cut(recording: Recording, wanted: Sequence[Span], record_s: float) -> list[Piece]:
    """Return the wanted spans as pieces, in order and apart.

    Each is widened to whole records, as far as its run allows.
    """
    pieces: list[Piece] = []
    ordered = sorted(wanted, key=lambda span: span.onset_s)
    for run in recording.runs:
        whole = math.floor(run.duration_s / record_s + _ROUNDING)
        for span in filter(run.overlaps, ordered):
            first = max(math.floor((span.onset_s - run.onset_s) / record_s + _ROUNDING), 0)
            stop = min(max(math.ceil((span.end_s - run.onset_s) / record_s - _ROUNDING), first + 1), whole)
            if pieces and pieces[-1].run is run and first <= pieces[-1].records.stop:
                earlier = pieces.pop().records
                first, stop = earlier.start, max(stop, earlier.stop)
            if first < stop:
                onset_s, duration_s = run.onset_s + first * record_s, (stop - first) * record_s
                pieces.append(Piece(onset_s, duration_s, run, range(first, stop)))
    return pieces


def lost_s(recording: Recording, wanted: Sequence[Span], pieces: Sequence[Piece]) -> float:
    """Return how many seconds of wanted signal fill no whole record."""
    left = (rest for run in recording.runs for rest in spans.subtract(run, pieces))
    return sum(rest.duration_s for rest in left if any(_shared_s(rest, span) > 1e-3 for span in wanted))


def blocks(
    recording: Recording, pieces: Sequence[Piece], record_s: float
) -> Iterator[list[NDArray[np.float32]]]:
    """Yield a few records at a time, as an array of (records, samples) for each channel, at its own rate."""
    rates = {channel.rate_hz for channel in recording.channels}
    groups = {rate_hz: [c for c in recording.channels if c.rate_hz == rate_hz] for rate_hz in rates}
    most = max(int(_BLOCK_SAMPLES / record_s / sum(c.rate_hz for c in recording.channels)), 1)
    for piece in pieces:
        for record in piece.records[::most]:
            count = min(most, piece.records.stop - record)
            rows: dict[Channel, NDArray[np.float32]] = {}
            for rate_hz, channels in groups.items():
                size = round(rate_hz * record_s)
                first = round(piece.run.onset_s * rate_hz) + record * size
                samples = recording.samples(channels, rate_hz, first, first + count * size)
                rows.update(zip(channels, samples.reshape(len(channels), count, size), strict=True))
            yield [rows[channel] for channel in recording.channels]


def _shared_s(one: Span, other: Span) -> float:
    return min(one.end_s, other.end_s) - max(one.onset_s, other.onset_s)
