"""Derivations, and the subtraction that makes their traces for both the display and the analyses."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from reviewer import wording
from reviewer.errors import ReviewerError
from reviewer.recording import Channel, Kind

AVERAGE = "average"
"""The reference that stands for the mean of the good channels of the same kind."""


@dataclass(frozen=True)
class Derivation:
    """A trace: a recorded channel less another channel, less the ``AVERAGE``, or as it was recorded."""

    channel: str
    reference: str | None = None

    @property
    def name(self) -> str:
        if self.reference is None:
            return self.channel
        return f"{self.channel}-{'avg' if self.reference == AVERAGE else self.reference}"

    @property
    def ends(self) -> tuple[str, ...]:
        """The names of the one or two recorded channels that it is made of, the average aside."""
        if self.reference and self.reference != AVERAGE:
            return self.channel, self.reference
        return (self.channel,)


def derived_channels(channels: Sequence[Channel], derivations: Sequence[Derivation] | None) -> list[Channel]:
    """Describe each derivation's trace as a channel. With None, return the channels as they are.

    A trace has the kind and unit of its first end and the rate of its faster end. It is bad if either end is.
    """
    if derivations is None:
        return list(channels)
    if not derivations:
        raise ReviewerError("There is no derivation to compute. Choose a montage that fits these channels.")
    by_name, traces = {channel.name: channel for channel in channels}, []
    for derivation in derivations:
        if lacking := [name for name in derivation.ends if name not in by_name]:
            raise ReviewerError(f"{derivation.name} cannot be derived without {wording.listing(lacking)}.")
        ends = [by_name[name] for name in derivation.ends]
        rate_hz, bad = max(end.rate_hz for end in ends), any(end.bad for end in ends)
        traces.append(replace(ends[0], name=derivation.name, rate_hz=rate_hz, bad=bad))
    return traces


def averaged_channels(
    channels: Sequence[Channel], derivations: Sequence[Derivation]
) -> dict[Kind, list[Channel]]:
    """Return the channels that make up each average that the derivations need: the good ones of its kind."""
    names = {derivation.channel for derivation in derivations if derivation.reference == AVERAGE}
    kinds = {channel.kind for channel in channels if channel.name in names}
    return {kind: [c for c in channels if c.kind is kind and not c.bad] for kind in kinds}


def average(pieces: Iterable[NDArray[np.float32]], length: int) -> NDArray[np.float32]:
    """Return the mean of the channels that are finite at each sample, or NaN where none is.

    The channels come in ``pieces`` of (channels, length), so that they need not all be in memory at once.
    """
    total, count = np.zeros(length), np.zeros(length)
    for piece in pieces:
        known = np.isfinite(piece)
        total += piece.sum(axis=0, where=known, dtype=float)
        count += known.sum(axis=0)
    return np.asarray(np.where(count > 0, total / np.maximum(count, 1), np.nan), np.float32)


def subtract(
    derivations: Sequence[Derivation],
    channels: Sequence[Channel],
    samples: NDArray[np.float32],
    averages: Mapping[Kind, NDArray[np.float32]],
) -> NDArray[np.float32]:
    """Return the (derivations, samples) traces, from the (channels, samples) of their ends and each kind's average."""
    rows = {channel.name: row for row, channel in enumerate(channels)}
    traces = np.empty((len(derivations), samples.shape[1]), samples.dtype)
    for trace, derivation in zip(traces, derivations, strict=True):
        row = rows[derivation.channel]
        if derivation.reference == AVERAGE:
            np.subtract(samples[row], averages[channels[row].kind], out=trace)
        elif derivation.reference:
            np.subtract(samples[row], samples[rows[derivation.reference]], out=trace)
        else:
            trace[:] = samples[row]
    return traces
