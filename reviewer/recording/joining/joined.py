"""The source that puts several files on one time axis."""

import threading
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from reviewer import wording
from reviewer.errors import ReviewerError
from reviewer.recording import labels, paging, units
from reviewer.recording.joining.contact_moves import joined_positions
from reviewer.recording.joining.time_axis import Placed, place
from reviewer.recording.model import Annotation
from reviewer.recording.source import Notes, Run, Signal, Source


@dataclass(frozen=True)
class _Stretch:
    """A run of one file, with its onset on the study's axis."""

    source: Source
    run: Run
    signals: dict[int, int]
    """This maps the indices of the study's signals to those of the file's."""


class JoinedSource(Source):
    """Several files as one source, with samples numbered along the study's axis.

    A channel is NaN in files that lack it.
    Adjacent files make one run, so that filters and baselines carry across. A change of channels or rates
    begins a new run, since values before and after it can't be compared.
    """

    def __init__(self, path: Path, parts: Sequence[Source], warnings: Sequence[str]) -> None:
        self.path = path
        self._placed, joints = place(path, parts)
        with suppress(ReviewerError):
            by_clock = {
                one.source.identity: one.onset_s for one in reversed(place(path, parts, by_clock=True)[0])
            }
            self.origins_by_clock = by_clock if by_clock != self.origins else {}
        sources = [placed.source for placed in self._placed]
        self.signals, maps = _all_signals(sources)
        self._stretches = [
            _Stretch(placed.source, run, signals)
            for placed, signals in zip(self._placed, maps, strict=True)
            for run in _shifted_runs(placed)
        ]
        self.runs, changes = self._join_runs()
        self.start, self.identity = sources[0].start, sources[0].identity
        self.patient = " ".join(dict.fromkeys(source.patient for source in sources))
        self.positions, moves = joined_positions(sources)
        revisions = [source.revision for source in sources]
        facts = [(placed.source.identity, placed.source.revision, placed.onset_s) for placed in self._placed]
        self.revision = None if None in revisions else repr(facts)
        own = _grouped([(source, source.warnings) for source in sources])
        self.warnings = (
            *warnings,
            *joints,
            *changes,
            *moves,
            *own,
            *_unit_warnings(sources, maps, self.signals),
            *_partly_bad_warnings(sources, maps, self.signals),
        )

    @property
    def placed_files(self) -> Sequence[tuple[Source, float]]:
        return [(placed.source, placed.onset_s) for placed in self._placed]

    def read(self, signals: Sequence[int], first: int, stop: int) -> NDArray[np.float32]:
        rate_hz, pieces = self.signals[signals[0]].rate_hz, []
        lowest = bisect_right(self._stretches, (first - 1) / rate_hz, key=lambda stretch: stretch.run.end_s)
        highest = bisect_left(self._stretches, (stop + 1) / rate_hz, key=lambda stretch: stretch.run.onset_s)
        for stretch in self._stretches[lowest:highest]:
            # Both ends are rounded, so that adjacent files leave no sample between them.
            held = range(round(stretch.run.onset_s * rate_hz), round(stretch.run.end_s * rate_hz))
            own = {
                row: stretch.signals[signal]
                for row, signal in enumerate(signals)
                if signal in stretch.signals
            }
            for rows, columns, piece in paging.read_pieces(
                stretch.source, stretch.run, held, own, rate_hz, range(first, stop)
            ):
                gains = [
                    _gain(stretch.source.signals[own[row]]) / _gain(self.signals[signals[row]])
                    for row in rows
                ]
                pieces.append((rows, columns, paging.scaled(piece, gains)))
        return paging.assemble(pieces, (len(signals), stop - first))

    def scan(self, cancel: threading.Event) -> Notes:
        annotations: dict[tuple[float, str], Annotation] = {}
        warnings = []
        for placed in self._placed:
            notes = placed.source.scan(cancel)
            warnings.append((placed.source, notes.warnings))
            for note in notes.annotations:
                onset_s = round(note.onset_s + placed.onset_s, 7)
                annotations.setdefault((round(onset_s, 3), note.text), replace(note, onset_s=onset_s))
        return Notes(
            tuple(sorted(annotations.values(), key=lambda note: note.onset_s)), tuple(_grouped(warnings))
        )

    def _join_runs(self) -> tuple[list[Run], list[str]]:
        runs: list[Run] = []
        changes, before = [], None
        for stretch in self._stretches:
            rates = {signal: stretch.source.signals[own].rate_hz for signal, own in stretch.signals.items()}
            if before is not None and rates != before:
                changes.append(
                    f"At {stretch.run.onset_s:.0f} s, in {stretch.source.name}, {self._change(before, rates)}."
                )
            if rates == before and abs(stretch.run.onset_s - runs[-1].end_s) < 1e-6:
                runs[-1] = replace(runs[-1], duration_s=stretch.run.end_s - runs[-1].onset_s)
            else:
                runs.append(replace(stretch.run, stored_s=stretch.run.onset_s))
            before = rates
        return runs, changes

    def _change(self, before: dict[int, float], after: dict[int, float]) -> str:
        groups = {
            "channels are added": [signal for signal in after if signal not in before],
            "channels are gone": [signal for signal in before if signal not in after],
            "the sampling rate changes": [s for s in after if after[s] != before.get(s, after[s])],
        }
        return " and ".join(
            f"{words} ({wording.listing([labels.clean_name(self.signals[s].label) for s in signals], most=4)})"
            for words, signals in groups.items()
            if signals
        )


def _all_signals(sources: Sequence[Source]) -> tuple[list[Signal], list[dict[int, int]]]:
    """Return every file's channels, matched by name and at their highest rates, and each file's map to them."""
    index: dict[str, int] = {}
    signals: list[Signal] = []
    maps: list[dict[int, int]] = []
    for source in sources:
        maps.append({})
        for own, name in enumerate(labels.unique_names([signal.label for signal in source.signals])):
            signal, number = source.signals[own], index.setdefault(name.casefold(), len(index))
            if number in maps[-1]:  # Two names in one file that differ only in case.
                number = index.setdefault(f"{name}\0", len(index))
            if number == len(signals):
                signals.append(signal)
            known = signals[number]
            signals[number] = replace(
                known, rate_hz=max(known.rate_hz, signal.rate_hz), bad=known.bad or signal.bad
            )
            maps[-1][number] = own
    return signals, maps


def _shifted_runs(placed: Placed) -> list[Run]:
    cuts = [(run, max(placed.skip_s - run.onset_s, 0.0)) for run in placed.source.runs]
    return [
        Run(placed.onset_s + run.onset_s + cut_s, run.duration_s - cut_s, run.stored_s + cut_s)
        for run, cut_s in cuts
        if run.duration_s - cut_s > 1e-6
    ]


def _gain(signal: Signal) -> float:
    return units.microvolts_per(signal.unit) or 1.0


def _unit_warnings(
    sources: Sequence[Source], maps: Sequence[dict[int, int]], signals: Sequence[Signal]
) -> list[str]:
    mixed_files = [
        source.name
        for source, own in zip(sources, maps, strict=True)
        if any(
            (units.microvolts_per(source.signals[own[number]].unit) is None)
            != (units.microvolts_per(signals[number].unit) is None)
            for number in own
        )
    ]
    words = f"Some channels have a unit of voltage in one file and none in another ({wording.listing(mixed_files)})."
    return [f"{words} Their amplitudes may be wrong."] if mixed_files else []


def _partly_bad_warnings(
    sources: Sequence[Source], maps: Sequence[dict[int, int]], signals: Sequence[Signal]
) -> list[str]:
    """Name the channels that only some files call bad, since the study loses them in the other files too."""
    marks = [
        (number, source.name, source.signals[index].bad)
        for source, own in zip(sources, maps, strict=True)
        for number, index in own.items()
        if signals[number].bad
    ]
    partly = {number for number, _, is_bad in marks if not is_bad}
    if not partly:
        return []
    names = [labels.clean_name(signals[number].label) for number in sorted(partly)]
    files = list(dict.fromkeys(file for number, file, is_bad in marks if is_bad and number in partly))
    return [
        f"Marked bad only in {wording.listing(files, most=3)}, but left out of the whole study's analysis: "
        f"{wording.listing(names)}. Change that in the channel table, or open the other files by themselves."
    ]


def _grouped(warnings: Sequence[tuple[Source, Sequence[str]]]) -> list[str]:
    """Return each warning once, after the names of the files that gave it."""
    files: dict[str, list[str]] = {}
    for source, own in warnings:
        for warning in own:
            files.setdefault(warning, []).append(source.name)
    return [f"{wording.listing(names, most=3)}: {warning}" for warning, names in files.items()]
