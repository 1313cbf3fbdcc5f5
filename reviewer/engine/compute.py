"""Computing one block. Its samples are read and filtered once for all the features that share them."""

import ctypes
import math
import sys
from collections.abc import Callable, Sequence
from contextlib import nullcontext, suppress
from functools import cache

import numpy as np
from numpy.typing import NDArray

from reviewer.engine.feature import (
    Feature,
    Output,
    Preparation,
    SegmentFeature,
    SeparableFeature,
    Tile,
    TileFeature,
)
from reviewer.engine.plan import Block
from reviewer.methods import filters, quality, sharing
from reviewer.recording import Channel, Recording
from reviewer.signals import reading

VERSION = 10
"""The engine's part of every cache key. Raise it when the same file would give other segments or masks."""

_LEAD_IN_CYCLES = 3
_LARGE_TILE_SAMPLES = 6_000_000
"""From this size on, the tiles under way decide a study's memory, and their parts are long enough to share."""
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _LARGE_ARRAY_BYTES = -1, -3, 12 << 20
_PART_SAMPLES = 2_000_000
_CHANNELS_AT_ONCE = 8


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
    if tiling := preparation.tiling:
        tiled = [feature for feature in features if isinstance(feature, TileFeature)]
        is_large = len(names) * tiling.length_s * preparation.rate_hz >= _LARGE_TILE_SAMPLES
        if is_large:
            _give_back_large_arrays()
        # Only the workers of one run have the same checkpoint, so a paused run holds up no other.
        is_shared = is_large and all(feature.shares_work for feature in tiled)
        with sharing.in_pairs(checkpoint) if is_shared else nullcontext():
            return _outputs(read_tile(recording, channels, block, checkpoint), tiled)

    seconds = _seconds_with_context(block)
    samples, stuck = _read(recording, channels, block, seconds, checkpoint)
    onsets_s = block.onsets_s - block.run.onset_s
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
            if isinstance(feature, SeparableFeature) and (kept := block.kept_values(feature)) is not None:
                values[row] = feature.compute(segment, usable, kept[row])
            elif usable.any():
                values[row] = feature.compute(segment, usable)
    return {feature: Output(values) for feature, values in results.items()}


@cache
def _give_back_large_arrays() -> None:
    """Have glibc return large arrays to the system. Left to itself, it keeps up to 64 MB of them for every thread."""
    if sys.platform == "linux":
        with suppress(OSError, AttributeError):  # The C library may be another.
            set_option = ctypes.CDLL(None).mallopt
            set_option(_M_MMAP_THRESHOLD, _LARGE_ARRAY_BYTES)
            set_option(_M_TRIM_THRESHOLD, 2 * _LARGE_ARRAY_BYTES)


def _outputs(tile: Tile, features: Sequence[TileFeature]) -> dict[Feature, Output]:
    return {feature: feature.compute(tile) for feature in features}


def read_tile(
    recording: Recording,
    channels: Sequence[Channel],
    block: Block,
    checkpoint: Callable[[], None] = lambda: None,
) -> Tile:
    """Read and filter a tiled block with its context. It is done in parts: a copy would double a worker's memory."""
    preparation, seconds = block.preparation, _seconds_with_context(block)
    per_second, traces = round(preparation.rate_hz), len(preparation.trace_names(channels))
    recorded = int((block.run.duration_s - seconds.start) * preparation.rate_hz + 1e-6)
    samples = np.empty((traces, min(len(seconds) * per_second, recorded)), np.float32)
    stuck = np.empty((traces, len(seconds)), np.float32)

    def read_part(part: slice) -> None:
        read, stuck[:, part] = _read(recording, channels, block, seconds[part], checkpoint)
        own = samples[:, part.start * per_second : part.stop * per_second]
        own[:] = read[:, : own.shape[1]]

    sharing.in_parts(len(seconds), max(_PART_SAMPLES // (len(channels) * per_second), 1), read_part)
    sharing.in_parts(traces, _CHANNELS_AT_ONCE, lambda rows: _mend_and_filter(samples[rows], preparation))
    return Tile(
        samples, quality.usable_seconds(stuck), block.run.onset_s + seconds.start, block.onsets_s, stuck
    )


def _mend_and_filter(samples: NDArray[np.float32], preparation: Preparation) -> None:
    for row in np.flatnonzero(~np.isfinite(quality.peak_to_peak(samples, samples.shape[1])[:, 0])):
        known = np.isfinite(samples[row])  # The rest is masked, but must not spread.
        samples[row, ~known] = np.median(samples[row, known]) if known.any() else 0
    _filter(samples, preparation)


def _seconds_with_context(block: Block) -> range:
    """Return the whole seconds of its run that a block needs."""
    preparation, onsets_s = block.preparation, block.onsets_s - block.run.onset_s
    if tiling := preparation.tiling:
        first_s, after_s = int(onsets_s[0] - tiling.before_s), tiling.after_s
    else:
        first_s, after_s = int(onsets_s[0] - _LEAD_IN_CYCLES / preparation.high_pass_hz) - 1, 2
    stop_s = min(onsets_s[-1] + preparation.segment_s + after_s, block.run.duration_s)
    return range(max(first_s, 0), math.ceil(stop_s - 1e-6))


def _read(
    recording: Recording,
    channels: Sequence[Channel],
    block: Block,
    seconds: range,
    checkpoint: Callable[[], None],
) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    preparation = block.preparation
    return reading.read_seconds(
        recording,
        channels,
        block.run,
        seconds,
        preparation.rate_hz,
        derivations=preparation.derivations,
        mask_artefacts=preparation.mask_artefacts,
        checkpoint=checkpoint,
    )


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
