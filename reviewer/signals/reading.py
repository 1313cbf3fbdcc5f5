"""The one way from a file to the samples that are analysed: read, mask, derive and resample.

Each recorded channel is masked as it was stored, because subtracting first would hide that one of the two is clipped.
The ends of a derivation are brought to the new rate just before they are subtracted. Resampling is linear, so this
gives the same trace as resampling their difference, and it also serves ends that were recorded at different rates.
"""

import math
import threading
from collections.abc import Callable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from reviewer import spans
from reviewer.methods import quality, resampling
from reviewer.methods.masked import with_usable_neighbours
from reviewer.methods.reference import robust_average
from reviewer.recording import Channel, Recording
from reviewer.recording.paging import sample_range
from reviewer.signals.derivations import Derivation, averaged_channels, subtract
from reviewer.spans import Span

_PIECE_SAMPLES = 1_000_000
"""Samples read at once. Larger pieces go back to the system when freed, and their page faults slow all workers."""


def read_seconds(
    recording: Recording,
    channels: Sequence[Channel],
    run: Span,
    seconds: range,
    rate_hz: float,
    *,
    derivations: Sequence[Derivation] | None = None,
    mask_artefacts: bool = True,
    checkpoint: Callable[[], None] = lambda: None,
) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    """Return whole seconds of a run as (traces, samples) at ``rate_hz``, and their (traces, seconds) mask.

    The traces are the ``derivations`` of the channels, or with None the channels themselves. The mask is the share of
    each second that is flat or clipped, and 1 for an artefact or marked stimulation. No value depends on which other
    seconds are read with it. ``checkpoint`` is called often, and may wait, or raise to stop the work.
    """
    if derivations is None:
        samples, stuck = _recorded_seconds(
            recording, channels, run, seconds, rate_hz, mask_artefacts, checkpoint
        )
    else:
        # A channel's weight in the average depends on the two seconds on either side too.
        wider = range(max(seconds.start - 2, 0), min(seconds.stop + 2, math.ceil(run.duration_s - 1e-6)))
        samples, stuck = _recorded_seconds(
            recording, channels, run, wider, rate_hz, mask_artefacts, checkpoint
        )
        samples, stuck = _derive(derivations, channels, samples, stuck)
        first, stop = seconds.start - wider.start, seconds.stop - wider.start
        samples, stuck = samples[:, first * round(rate_hz) : stop * round(rate_hz)], stuck[:, first:stop]
    if mask_artefacts:
        recording.scan(threading.Event())
        start_s = run.onset_s + seconds.start
        for span in spans.Index(recording.stimulation(channels)).overlapping(Span(start_s, len(seconds))):
            stuck[:, max(math.floor(span.onset_s - start_s), 0) : math.ceil(span.end_s - start_s)] = 1
    return samples, stuck


def read_moment(
    recording: Recording,
    channels: Sequence[Channel],
    run: Span,
    outputs: range,
    rate_hz: float,
    *,
    lead_in: int = 0,
    derivations: Sequence[Derivation] | None = None,
) -> NDArray[np.float32]:
    """Return the samples ``outputs`` of a run at ``rate_hz``, as (traces, samples).

    The moment is masked as a whole: a trace is all NaN if it is flat or clipped after the first ``lead_in`` samples.
    """
    samples = np.empty((len(channels), len(outputs)), np.float32)
    stuck = np.empty((len(channels), 1), np.float32)
    for from_hz, rows, own in _by_rate(channels):
        piece = _Piece(recording, own, run, outputs, rate_hz)
        judged_from = math.floor((outputs.start + lead_in) * from_hz / rate_hz)
        stuck[rows] = quality.stuck_share(piece.stored, np.array([judged_from, piece.stop]) - piece.first)
        piece.resample_into(samples, rows, 0)
    if derivations is not None:
        samples, stuck = _derive(derivations, channels, samples, stuck)
    samples[~quality.usable(stuck)] = np.nan
    return samples


class _Piece:
    """The stored samples of some channels of one rate, as far as the samples ``outputs`` at a new rate need them."""

    def __init__(
        self, recording: Recording, channels: Sequence[Channel], run: Span, outputs: range, to_hz: float
    ) -> None:
        self._outputs, self._from_hz, self._to_hz = outputs, channels[0].rate_hz, to_hz
        self._needed = resampling.input_range(outputs, self._from_hz, to_hz)
        held = sample_range(run, self._from_hz)
        self.first, self.stop = max(self._needed.start, 0), min(self._needed.stop, len(held))
        self.stored = recording.samples(
            channels, self._from_hz, held.start + self.first, held.start + self.stop
        )

    def resample_into(self, samples: NDArray[np.float32], rows: slice | list[int], column: int) -> None:
        """Write these rows of ``samples`` from this column on. Beyond the run's ends, its end values are held."""
        beyond = (self.first - self._needed.start, self._needed.stop - self.stop)
        padded = np.pad(self.stored, ((0, 0), beyond), mode="edge") if any(beyond) else self.stored
        job = (padded, self._outputs, self._from_hz, self._to_hz)
        if isinstance(rows, slice):
            resampling.resample_into(samples[rows], column, *job)
        else:
            samples[rows, column : column + len(self._outputs)] = resampling.resample(*job)


def _by_rate(channels: Sequence[Channel]) -> Iterator[tuple[float, slice | list[int], list[Channel]]]:
    """Yield each sampling rate, with the rows and the channels that have it."""
    for rate_hz in {channel.rate_hz for channel in channels}:
        rows = [row for row, channel in enumerate(channels) if channel.rate_hz == rate_hz]
        # A slice is the faster to fill.
        yield rate_hz, slice(None) if len(rows) == len(channels) else rows, [channels[row] for row in rows]


def _recorded_seconds(
    recording: Recording,
    channels: Sequence[Channel],
    run: Span,
    seconds: range,
    rate_hz: float,
    mask_artefacts: bool,
    checkpoint: Callable[[], None],
) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    """Read, mask and resample the recorded channels a few seconds at a time, so that memory stays small."""
    per_second = round(rate_hz)
    samples = np.empty((len(channels), len(seconds) * per_second), np.float32)
    stuck = np.empty((len(channels), len(seconds)), np.float32)
    for from_hz, rows, own in _by_rate(channels):
        step = max(int(_PIECE_SAMPLES / from_hz / len(own)), 2)
        for done in range(0, len(seconds), step):
            checkpoint()
            part = seconds[done : done + step]
            piece = _Piece(
                recording, own, run, range(part.start * per_second, part.stop * per_second), rate_hz
            )
            edges = (np.arange(part.start, part.stop + 1) * from_hz).astype(np.int64)
            edges = np.minimum(edges, piece.stop) - piece.first
            if mask_artefacts:
                shares = quality.faulty_share(piece.stored, edges, from_hz)
            else:
                shares = quality.stuck_share(piece.stored, edges)
            shares[:, np.diff(edges) < from_hz / 2] = 0  # The few samples that end a run are no evidence.
            stuck[rows, done : done + len(part)] = shares
            piece.resample_into(samples, rows, done * per_second)
    return samples, stuck


def _derive(
    derivations: Sequence[Derivation],
    channels: Sequence[Channel],
    samples: NDArray[np.float32],
    stuck: NDArray[np.float32],
) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    """Return the derivations' samples and mask, from the channels'. The mask's cells divide the samples evenly.

    A derivation is masked where either end is, and where nothing is left of it: between two bridged contacts, or
    against an average of no other channel. A channel stays out of the average wherever any analysis would mask it,
    and in the cell on either side, where its fault begins and ends.
    """
    rows = {channel.name: row for row, channel in enumerate(channels)}
    cell = samples.shape[1] // stuck.shape[1]
    sound = with_usable_neighbours(quality.usable(stuck.reshape(-1, 1)).reshape(stuck.shape))
    averages = {}
    for kind, members in averaged_channels(channels, derivations).items():
        own = [rows[channel.name] for channel in members]
        counted = sound[own] & (sound[own].sum(axis=0) > 1)
        averages[kind] = robust_average(samples if len(own) == len(samples) else samples[own], counted)
    traces = subtract(derivations, channels, samples, averages)
    masks = np.maximum(*(stuck[[rows[one.ends[end]] for one in derivations]] for end in (0, -1)))
    is_difference = np.array([one.reference is not None for one in derivations])
    masks[is_difference[:, None] & ~(quality.peak_to_peak(traces, cell) > 0)] = 1
    return traces, masks
