"""Computing one block. Its samples are read and filtered once for all the features that share them."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from reviewer.engine.feature import Feature, Output, Preparation, SegmentFeature, Tile, TileFeature
from reviewer.engine.plan import Block
from reviewer.methods import filters, quality
from reviewer.recording import Channel, Recording
from reviewer.signals import reading

VERSION = 10
"""The engine's part of every cache key. Raise it when the same file would give other segments or masks."""

_LEAD_IN_CYCLES = 3


def compute_block(
    recording: Recording,
    channels: Sequence[Channel],
    block: Block,
    features: Sequence[Feature],
    checkpoint: Callable[[], None] = lambda: None,
) -> dict[Feature, Output]:
    """Return each feature's output for a block. ``checkpoint`` is called often, and may wait, or raise to stop."""
    preparation = block.preparation
    names = preparation.trace_names(channels)
    if preparation.tiling:
        tile = read_tile(recording, channels, block, checkpoint)
        return {feature: feature.compute(tile) for feature in features if isinstance(feature, TileFeature)}

    samples, stuck, first_s = _read_with_context(recording, channels, block, checkpoint)
    onsets_s = block.onsets_s - block.run.onset_s
    results = {
        feature: np.full(
            (len(onsets_s), len(feature.layers), len(feature.columns(names))), np.nan, np.float32
        )
        for feature in features
        if isinstance(feature, SegmentFeature)
    }
    for row, first in enumerate(np.rint((onsets_s - first_s) * preparation.rate_hz).astype(int)):
        segment, usable = _segment(samples, stuck, first, preparation)
        for feature, values in results.items():
            checkpoint()
            if usable.any():
                values[row] = feature.compute(segment, usable)
    return {feature: Output(values) for feature, values in results.items()}


def read_tile(
    recording: Recording,
    channels: Sequence[Channel],
    block: Block,
    checkpoint: Callable[[], None] = lambda: None,
) -> Tile:
    """Read and filter a tiled block with its context. It is done in place: a copy would double a worker's memory."""
    samples, stuck, first_s = _read_with_context(recording, channels, block, checkpoint)
    recorded = int((block.run.duration_s - first_s) * block.preparation.rate_hz + 1e-6)
    samples = np.ascontiguousarray(samples[:, :recorded])
    for row in np.flatnonzero(~np.isfinite(quality.peak_to_peak(samples, samples.shape[1])[:, 0])):
        known = np.isfinite(samples[row])  # The rest is masked, but must not spread.
        samples[row, ~known] = np.median(samples[row, known]) if known.any() else 0
    _filter(samples, block.preparation)
    return Tile(samples, quality.usable_seconds(stuck), block.run.onset_s + first_s, block.onsets_s)


def _read_with_context(
    recording: Recording, channels: Sequence[Channel], block: Block, checkpoint: Callable[[], None]
) -> tuple[NDArray[np.float32], NDArray[np.float32], int]:
    """Return the samples and mask of the whole seconds that a block needs, and which of its run's is the first."""
    preparation, onsets_s = block.preparation, block.onsets_s - block.run.onset_s
    if tiling := preparation.tiling:
        first_s, after_s = int(onsets_s[0] - tiling.before_s), tiling.after_s
    else:
        first_s, after_s = int(onsets_s[0] - _LEAD_IN_CYCLES / preparation.high_pass_hz) - 1, 2
    stop_s = min(onsets_s[-1] + preparation.segment_s + after_s, block.run.duration_s)
    seconds = range(max(first_s, 0), math.ceil(stop_s - 1e-6))
    samples, stuck = reading.read_seconds(
        recording,
        channels,
        block.run,
        seconds,
        preparation.rate_hz,
        derivations=preparation.derivations,
        mask_artefacts=preparation.mask_artefacts,
        checkpoint=checkpoint,
    )
    return samples, stuck, seconds.start


def _segment(
    samples: NDArray[np.float32], stuck: NDArray[np.float32], first: int, preparation: Preparation
) -> tuple[NDArray[np.float32], NDArray[np.bool_]]:
    """Return the filtered segment that begins at sample ``first``, and which of its traces are usable.

    It is filtered from its own lead-in, so that no value depends on where its block begins.
    """
    per_second = round(preparation.rate_hz)
    stop = first + round(preparation.segment_s * per_second)
    lead = min(round(_LEAD_IN_CYCLES / preparation.high_pass_hz * per_second), first)
    segment = samples[:, first - lead : stop].copy()
    _filter(segment, preparation)
    # The second on either side counts too: an electrode that comes off there rings into the segment.
    around = stuck[:, max(first // per_second - 1, 0) : -(-stop // per_second) + 1]
    return segment[:, lead:], quality.usable(around) & np.isfinite(segment[:, -1])


def _filter(samples: NDArray[np.float32], preparation: Preparation) -> None:
    filters.keep_band(
        samples,
        preparation.rate_hz,
        preparation.high_pass_hz,
        preparation.low_pass_hz,
        preparation.notches_hz,
    )
