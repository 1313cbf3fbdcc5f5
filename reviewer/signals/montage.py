"""Montages, for display. An analysis always has the recorded reference."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reviewer.recording import ten_twenty
from reviewer.recording.model import Channel
from reviewer.recording.recording import Recording
from reviewer.recording.source import Notes, Run, Signal, Source

AVERAGE = "average"
_PIECE_SAMPLES = 4_000_000


@dataclass(frozen=True)
class Derivation:
    """A channel less a reference: another channel, ``AVERAGE``, or none for the recorded one."""

    channel: str
    reference: str | None = None

    @property
    def name(self) -> str:
        return (
            self.channel
            if self.reference is None
            else f"{self.channel}-{'avg' if self.reference == AVERAGE else self.reference}"
        )


@dataclass(frozen=True)
class Montage:
    name: str
    derivations: tuple[Derivation, ...]

    def fitted(self, channels: Sequence[Channel]) -> tuple["Montage", list[str]]:
        """With this recording's spelling of each name (T3 for T7), and the derivations that it lacks."""
        own = {_key(channel.name): channel.name for channel in reversed(channels)} | {
            c.name: c.name for c in channels
        }
        kept, lacking = [], []
        for derivation in self.derivations:
            channel, reference = (
                name and own.get(name, own.get(_key(name)))
                for name in (derivation.channel, derivation.reference)
            )
            reference = AVERAGE if derivation.reference == AVERAGE else reference
            if channel and (reference or derivation.reference is None):
                kept.append(Derivation(channel, reference))
            else:
                lacking.append(derivation.name)
        return Montage(self.name, tuple(dict.fromkeys(kept))), lacking


def apply_montage(recording: Recording, derivations: Sequence[Derivation]) -> Recording:
    """The recording with a channel for each derivation, in their order. All must fit it."""
    return Recording(_Derived(recording, derivations), names=[derivation.name for derivation in derivations])


class _Derived(Source):
    def __init__(self, recording: Recording, derivations: Sequence[Derivation]) -> None:
        self._recording, self._derivations = recording, derivations
        self.path, self.start, self.identity, self.revision = recording.path, recording.start, "", None
        self.runs = [Run(run.onset_s, run.duration_s, run.onset_s) for run in recording.runs]
        self.signals = []
        for derivation in derivations:
            parts = [
                recording.channel(name)
                for name in (derivation.channel, derivation.reference)
                if name not in (None, AVERAGE) and name
            ]
            rate_hz, bad = max(part.rate_hz for part in parts), any(part.bad for part in parts)
            self.signals.append(Signal(derivation.name, parts[0].unit, rate_hz, parts[0].kind, bad))

    def read(self, signals: Sequence[int], first: int, stop: int) -> NDArray[np.float32]:
        recording, rate_hz = self._recording, self.signals[signals[0]].rate_hz
        derivations = [self._derivations[signal] for signal in signals]
        names = list(
            dict.fromkeys(
                name for d in derivations for name in (d.channel, d.reference) if name and name != AVERAGE
            )
        )
        rows = dict(
            zip(
                names,
                recording.samples(list(map(recording.channel, names)), rate_hz, first, stop),
                strict=True,
            )
        )
        kinds = {recording.channel(d.channel).kind for d in derivations if d.reference == AVERAGE}
        averages = {
            kind: self._average(
                [c for c in recording.channels if c.kind is kind and not c.bad], rate_hz, first, stop
            )
            for kind in kinds
        }
        data = np.empty((len(derivations), stop - first), np.float32)
        for row, derivation in zip(data, derivations, strict=True):
            row[:] = rows[derivation.channel]
            if derivation.reference:
                row -= (
                    averages[recording.channel(derivation.channel).kind]
                    if derivation.reference == AVERAGE
                    else rows[derivation.reference]
                )
        return data

    def scan(self, cancel: threading.Event) -> Notes:
        return self._recording.scan(cancel)

    def _average(
        self, channels: Sequence[Channel], rate_hz: float, first: int, stop: int
    ) -> NDArray[np.float32]:
        """Of the good channels of one kind that are there at each moment, whether or not they are on the page."""
        total, count = np.zeros(stop - first), np.zeros(stop - first)
        step = max(_PIECE_SAMPLES // max(stop - first, 1), 1)
        for done in range(0, len(channels), step):
            data = self._recording.samples(channels[done : done + step], rate_hz, first, stop)
            known = np.isfinite(data)
            total += data.sum(axis=0, where=known, dtype=float)
            count += known.sum(axis=0)
        return np.asarray(np.where(count > 0, total / np.maximum(count, 1), np.nan), np.float32)


def _key(name: str) -> str:
    return "-".join(map(ten_twenty.modern_name, name.upper().split("-")))
