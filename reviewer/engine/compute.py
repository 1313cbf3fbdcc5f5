"""One block, from the file to its features. It is read, checked and resampled once for them all."""

import math
import threading
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from reviewer import spans
from reviewer.engine.feature import Feature, Output, Preparation, SegmentFeature, Tile, TileFeature
from reviewer.engine.plan import Block
from reviewer.methods import filters, quality, resampling
from reviewer.recording import Channel, Recording
from reviewer.recording.paging import sample_range
from reviewer.spans import Span

VERSION = 8
"""Raise it when the same file would give other segments or masks."""

_PIECE_SAMPLES = 1_000_000
"""Larger pieces go back to the system when freed, and their page faults slow all workers."""
_LEAD_IN_CYCLES = 3


def compute_block(
    recording: Recording,
    channels: Sequence[Channel],
    block: Block,
    features: Sequence[Feature],
    checkpoint: Callable[[], None] = lambda: None,
) -> dict[Feature, Output]:
    """``checkpoint`` is called often, and may wait, or raise to stop the work."""
    preparation, tiling = block.preparation, block.preparation.tiling
    before_s = tiling.before_s if tiling else _LEAD_IN_CYCLES / preparation.high_pass_hz
    onsets_s = block.onsets_s - block.run.onset_s
    stop_s = onsets_s[-1] + preparation.segment_s + (tiling.after_s if tiling else 2)
    seconds = range(
        max(int(onsets_s[0] - before_s) - (not tiling), 0),
        math.ceil(min(stop_s, block.run.duration_s) - 1e-6),
    )
    samples, stuck = _read(recording, channels, block.run, seconds, preparation, checkpoint)
    if preparation.mask_artefacts:
        _mask_stimulation(recording, channels, block.run.onset_s + seconds.start, stuck)
    if tiling:
        recorded = int((block.run.duration_s - seconds.start) * preparation.rate_hz + 1e-6)
        samples = np.ascontiguousarray(samples[:, :recorded])
        tile = _tile(samples, stuck, block, block.run.onset_s + seconds.start)
        return {feature: feature.compute(tile) for feature in features if isinstance(feature, TileFeature)}

    names = [channel.name for channel in channels]
    results = {
        feature: np.full(
            (len(onsets_s), len(feature.layers), len(feature.columns(names))), np.nan, np.float32
        )
        for feature in features
        if isinstance(feature, SegmentFeature)
    }
    for row, first in enumerate(np.rint((onsets_s - seconds.start) * preparation.rate_hz).astype(int)):
        segment, usable = _segment(samples, stuck, first, preparation)
        for feature, values in results.items():
            checkpoint()
            if usable.any():
                values[row] = feature.compute(segment, usable)
    return {feature: Output(values) for feature, values in results.items()}


def _mask_stimulation(
    recording: Recording, channels: Sequence[Channel], start_s: float, stuck: NDArray[np.float32]
) -> None:
    """Mask every channel in the seconds of ``stuck``, which begin at ``start_s``, that the notes mark as stimulated."""
    recording.scan(threading.Event())
    for span in spans.Index(recording.stimulation(channels)).overlapping(Span(start_s, stuck.shape[1])):
        stuck[:, max(math.floor(span.onset_s - start_s), 0) : math.ceil(span.end_s - start_s)] = 1


def _segment(
    samples: NDArray[np.float32], stuck: NDArray[np.float32], first: int, preparation: Preparation
) -> tuple[NDArray[np.float32], NDArray[np.bool_]]:
    """A segment is filtered from its own lead-in, so that no value depends on where its block begins."""
    per_second = round(preparation.rate_hz)
    stop = first + round(preparation.segment_s * per_second)
    lead = min(round(_LEAD_IN_CYCLES / preparation.high_pass_hz * per_second), first)
    segment = samples[:, first - lead : stop].copy()
    _filter(segment, preparation)
    # The second on either side counts too: an electrode that comes off there rings into the segment.
    around = stuck[:, max(first // per_second - 1, 0) : -(-stop // per_second) + 1]
    return segment[:, lead:], quality.usable(around) & np.isfinite(segment[:, -1])


def _tile(samples: NDArray[np.float32], stuck: NDArray[np.float32], block: Block, start_s: float) -> Tile:
    """``samples`` becomes the tile's, since a copy would be most of a worker's memory."""
    for row in np.flatnonzero(~np.isfinite(quality.peak_to_peak(samples, samples.shape[1])[:, 0])):
        known = np.isfinite(samples[row])  # The rest is masked, but must not spread.
        samples[row, ~known] = np.median(samples[row, known]) if known.any() else 0
    _filter(samples, block.preparation)
    return Tile(samples, quality.usable_seconds(stuck), start_s, block.onsets_s)


def _filter(samples: NDArray[np.float32], preparation: Preparation) -> None:
    filters.keep_band(
        samples,
        preparation.rate_hz,
        preparation.high_pass_hz,
        preparation.low_pass_hz,
        preparation.notches_hz,
    )


def _read(
    recording: Recording,
    channels: Sequence[Channel],
    run: Span,
    seconds: range,
    preparation: Preparation,
    checkpoint: Callable[[], None],
) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    """Whole seconds of a run at the new rate, and how stuck each channel is in each. Memory stays small."""
    to_hz, per_second = preparation.rate_hz, round(preparation.rate_hz)
    samples = np.empty((len(channels), len(seconds) * per_second), np.float32)
    stuck = np.empty((len(channels), len(seconds)), np.float32)
    for from_hz in {channel.rate_hz for channel in channels}:
        places = [row for row, channel in enumerate(channels) if channel.rate_hz == from_hz]
        own = [channels[row] for row in places]
        rows = slice(None) if len(own) == len(channels) else places  # A slice is the faster to fill.
        held = sample_range(run, from_hz)
        step = max(int(_PIECE_SAMPLES / from_hz / len(own)), 2)
        for done in range(0, len(seconds), step):
            checkpoint()
            piece = seconds[done : done + step]
            outputs = range(piece.start * per_second, piece.stop * per_second)
            needed = resampling.input_range(outputs, from_hz, to_hz)
            first, stop = max(needed.start, 0), min(needed.stop, len(held))
            raw = recording.samples(own, from_hz, held.start + first, held.start + stop)

            edges = np.minimum((np.arange(piece.start, piece.stop + 1) * from_hz).astype(np.int64), stop)
            shares = quality.stuck_share(raw, edges - first)
            if preparation.mask_artefacts:
                shares[quality.artefacts(raw, edges - first, from_hz)] = 1
            shares[:, np.diff(edges) < from_hz / 2] = 0  # The few samples that end a run are no evidence.
            stuck[rows, done : done + len(piece)] = shares

            if (first, stop) != (needed.start, needed.stop):
                raw = np.pad(raw, ((0, 0), (first - needed.start, needed.stop - stop)), mode="edge")
            columns = slice(done * per_second, (done + len(piece)) * per_second)
            samples[rows, columns] = resampling.resample(raw, outputs, from_hz, to_hz)
    return samples, stuck
