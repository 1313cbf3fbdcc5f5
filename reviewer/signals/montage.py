"""Montages, and a recording as it is displayed in one."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from reviewer.recording import ten_twenty
from reviewer.recording.model import Channel
from reviewer.recording.recording import Recording
from reviewer.recording.source import Notes, Run, Signal, Source
from reviewer.signals.derivations import (
    AVERAGE,
    Derivation,
    average,
    averaged_channels,
    derived_channels,
    subtract,
)

_PIECE_SAMPLES = 4_000_000


@dataclass(frozen=True)
class Montage:
    """A named list of derivations."""

    name: str
    derivations: tuple[Derivation, ...]

    def fitted(self, channels: Sequence[Channel]) -> tuple["Montage", list[str]]:
        """Return this montage in the channels' own spelling (T3 for T7), and the derivations that they cannot give."""
        own = {_modern_spelling(channel.name): channel.name for channel in reversed(channels)}
        own |= {channel.name: channel.name for channel in channels}
        kept, lacking = [], []
        for derivation in self.derivations:
            channel, reference = (
                name and own.get(name, own.get(_modern_spelling(name)))
                for name in (derivation.channel, derivation.reference)
            )
            reference = AVERAGE if derivation.reference == AVERAGE else reference
            if channel and (reference or derivation.reference is None):
                kept.append(Derivation(channel, reference))
            else:
                lacking.append(derivation.name)
        return Montage(self.name, tuple(dict.fromkeys(kept))), lacking


def apply_montage(recording: Recording, derivations: Sequence[Derivation]) -> Recording:
    """Return a recording with a channel for each derivation, in their order. All of them must fit it."""
    return Recording(
        _MontageSource(recording, derivations), names=[derivation.name for derivation in derivations]
    )


class _MontageSource(Source):
    """A source that derives each page from another recording as it is read. Nothing is masked."""

    def __init__(self, recording: Recording, derivations: Sequence[Derivation]) -> None:
        self._recording, renamed = recording, recording.renamed
        self._derivations = [
            Derivation(renamed.get(one.channel, one.channel), renamed.get(one.reference or "", one.reference))
            for one in derivations
        ]
        self.path, self.start, self.identity, self.revision = recording.path, recording.start, "", None
        self.runs = [Run(run.onset_s, run.duration_s, run.onset_s) for run in recording.runs]
        traces = derived_channels(recording.channels, self._derivations) if derivations else []
        self.signals = [Signal(one.name, one.unit, one.rate_hz, one.kind, one.bad) for one in traces]

    def read(self, signals: Sequence[int], first: int, stop: int) -> NDArray[np.float32]:
        recording = self._recording
        read = partial(recording.samples, rate_hz=self.signals[signals[0]].rate_hz, first=first, stop=stop)
        derivations = [self._derivations[signal] for signal in signals]
        # An average takes in its channels whether or not they are on the page.
        step = max(_PIECE_SAMPLES // max(stop - first, 1), 1)
        averages = {
            kind: average((read(own[n : n + step]) for n in range(0, len(own), step)), stop - first)
            for kind, own in averaged_channels(recording.channels, derivations).items()
        }
        ends = list(map(recording.channel, dict.fromkeys(name for one in derivations for name in one.ends)))
        return subtract(derivations, ends, read(ends), averages)

    def scan(self, cancel: threading.Event) -> Notes:
        return self._recording.scan(cancel)


def _modern_spelling(name: str) -> str:
    return "-".join(map(ten_twenty.modern_name, name.upper().split("-")))
