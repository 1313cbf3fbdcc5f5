"""The Recording class, through which the rest of the program reads EEG."""

import hashlib
import math
import re
import threading
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from functools import cached_property, partial
from itertools import accumulate
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from reviewer import spans, wording
from reviewer.errors import ReviewerError, SettingError
from reviewer.recording import paging, spare_inputs, text, units
from reviewer.recording.channels import describe
from reviewer.recording.electrode_shapes import with_electrodes
from reviewer.recording.model import Annotation, Channel, Correction, Kind, Page, Positions, Shape
from reviewer.recording.patient import is_placeholder
from reviewer.recording.procedures import Procedures
from reviewer.recording.source import Notes, Source
from reviewer.spans import Span

_LONGEST_DAYS = 1000


class Recording:
    """Channels on one time axis. Samples are read only when asked for, and several threads may ask at once."""

    def __init__(
        self,
        source: Source,
        corrections: Mapping[str, Correction] | None = None,
        *,
        names: Sequence[str] = (),
        user_positions: Positions | None = None,
    ) -> None:
        self._source, self._corrections, self._user_positions = source, corrections, user_positions
        self.shapes: Mapping[str, Shape] = {}
        """These are the shapes that the user has given the electrodes. They say which contacts are neighbours."""
        self.has_grown = False
        """This is true of a recording that ``grown`` made."""
        self._notes: Notes | None = None
        self.procedures = Procedures()
        """These are the procedures that the notes mark. There are none until the scan, which precedes any analysis."""
        if source.runs[-1].end_s > _LONGEST_DAYS * 86400:
            raise ReviewerError(
                f"{source.path or source.name}: it spans {source.runs[-1].end_s / 86400:,.0f} days, and a study can "
                f"span {_LONGEST_DAYS:,}. Open each admission's files by themselves, or check their dates."
            )
        placed = user_positions.points_mm if user_positions else ()
        description = describe(
            source.signals, corrections or {}, names, partial(spare_inputs.are_spare, source), placed
        )
        self.path: Path | None = source.path
        self.start: datetime | None = source.start
        self.channels: tuple[Channel, ...] = with_electrodes(
            description.channels,
            [signal.electrode_type for signal in source.signals],
            user_positions or source.positions,
        )
        self.duration_s: float = source.runs[-1].end_s
        self.runs: tuple[Span, ...] = tuple(Span(run.onset_s, run.duration_s) for run in source.runs)
        self.gaps: tuple[Span, ...] = tuple(spans.subtract(Span(0.0, self.duration_s), self.runs))
        self.opening_warnings: tuple[str, ...] = (*source.warnings, *description.warnings)
        self.unrecognised: tuple[str, ...] = description.unrecognised
        self.doubts: tuple[str, ...] = description.doubts
        """These sentences say what is doubtful about the channels' kinds."""
        self._index = {channel.name: index for index, channel in enumerate(self.channels)}
        self.renamed = {
            signal.former_label: channel.name
            for signal, channel in zip(source.signals, self.channels, strict=True)
            if signal.former_label and signal.former_label not in self._index
        }
        """This maps channels' former names to their present ones."""

    @property
    def name(self) -> str:
        return self._source.name

    @property
    def identity(self) -> str:
        """Return a digest of the first samples, which survives copying, renaming and de-identifying."""
        return self._source.identity

    @property
    def patient(self) -> str:
        """Return who the header says the patient is. It serves only to keep those words out of other things."""
        return self._source.patient

    def without_identifiers(self, words: str) -> str:
        """Return the text with the file's name and folder, and any header word that identifies the patient, blanked."""
        return self._identifiers.sub("•••", words)

    @cached_property
    def _identifiers(self) -> re.Pattern[str]:
        given = " ".join(part for part in self._source.patient.split() if not is_placeholder(part))
        words = [word for word in re.findall(r"[^\W_]+", given) if len(word) > 2]
        patterns = [
            *([re.escape(str(self.path.absolute().parent)), re.escape(self.path.name)] if self.path else []),
            *(rf"(?<![^\W_]){word}(?![^\W_])" for word in words),
        ]
        return re.compile("|".join(patterns) or "(?!)", re.IGNORECASE)

    @property
    def origins(self) -> Mapping[str, float]:
        """Return the time at which each file begins, by the file's identity."""
        return self._source.origins

    @property
    def origins_by_clock(self) -> Mapping[str, float]:
        """Return where the files' clocks alone would put them. This is empty unless it differs from ``origins``."""
        return self._source.origins_by_clock

    @property
    def placed_files(self) -> Sequence[tuple[Source, float]]:
        """Return each file, with the time at which it begins."""
        return self._source.placed_files

    @property
    def positions(self) -> Positions | None:
        return self._source.positions

    @property
    def fingerprint(self) -> str | None:
        """Return a digest that differs whenever any sample may, or None if that can't be told or is about to change."""
        if self._source.revision is None or self.has_grown:
            return None
        facts = (self._source.identity, self._source.revision, self.runs)
        return hashlib.sha256(repr(facts).encode()).hexdigest()[:32]

    @property
    def annotations(self) -> tuple[Annotation, ...]:
        """Return the file's own notes, in order of onset. The first use may take a pass over the file."""
        return self.scan(threading.Event()).annotations

    @property
    def warnings(self) -> tuple[str, ...]:
        """Return all that is doubtful about the file, in plain words. The first use may take a pass over it."""
        return self.opening_warnings + self.doubts + self.scan(threading.Event()).warnings

    def stimulation(self, channels: Sequence[Channel]) -> tuple[Span, ...]:
        """Return the stretches in which the scanned notes say that these channels carry a stimulator's pulses."""
        if any(channel.kind is Kind.INTRACRANIAL for channel in channels):
            return self.procedures.stimulation
        return self.procedures.electrical_stimulation

    def corrected(
        self,
        corrections: Mapping[str, Correction],
        shapes: Mapping[str, Shape] | None = None,
        positions: Positions | None = None,
    ) -> "Recording":
        """Return the same recording with these corrections, in place of any that it had.

        ``shapes`` and ``positions`` are the user's. Without ``shapes``, both stay as they were.
        """
        positions = self._user_positions if shapes is None else positions
        recording = Recording(self._source, corrections, user_positions=positions)
        recording._notes, recording.has_grown = self._notes, self.has_grown
        recording.procedures = self.procedures
        recording.shapes = self.shapes if shapes is None else shapes
        return recording

    def grown(self) -> "Recording":
        """Return a recording with what was added at the end, or this one if nothing was. Raise on any other change."""
        source = self._source.renewed()
        if source is self._source:
            return self
        spare_inputs.inherit(self._source, source)
        source.undeclared = self._source.undeclared
        later = Recording(source, self._corrections, user_positions=self._user_positions)
        later.has_grown, later.shapes, later.procedures = True, self.shapes, self.procedures
        *finished, last = self.runs
        if later.channels != self.channels:
            change = "its channels have changed"
        elif (
            list(later.runs[: len(finished)]) != finished
            or not any(run.onset_s == last.onset_s and run.end_s >= last.end_s for run in later.runs)
            or later.start != self.start
            or later.identity != self.identity
            or not set(self.origins.values()) <= set(later.origins.values())
        ):
            change = "a part that was already there has changed"
        else:
            return later
        raise ReviewerError(f"{self.name}: {change} since it was opened. Open it again.")

    def scan(self, cancel: threading.Event) -> Notes:
        """Find the annotations, once. A scan that is cancelled is incomplete, and is not kept."""
        notes = self._notes or self._scan(cancel)
        if not cancel.is_set() and notes is not self._notes:
            self.procedures = Procedures.in_notes(notes.annotations)
            self._notes = notes
        return notes

    def _scan(self, cancel: threading.Event) -> Notes:
        met = self._source.undeclared or text.Undeclared()
        with text.noting(undeclared := text.Undeclared(set(met.fields), list(met.files))):
            notes = self._source.scan(cancel)
        if all(note.text.isascii() for note in notes.annotations):
            return notes
        mended = tuple(replace(note, text=undeclared.mended(note.text)) for note in notes.annotations)
        return Notes(mended, (*notes.warnings, *undeclared.warnings()))

    def channel(self, name: str) -> Channel:
        """Return the channel with this present or former name. Raise SettingError if there is none."""
        name = self.renamed.get(name, name)
        if name not in self._index:
            known = wording.listing(list(self._index), most=12)
            raise SettingError(f"{self.name}: there is no channel {name!r}. It has {known}.")
        return self.channels[self._index[name]]

    def read(self, start_s: float, stop_s: float, channels: Sequence[str] | None = None) -> Page:
        """Read the samples from ``start_s`` up to ``stop_s``, cut to the recording's length.

        The page has the highest rate among its channels; slower ones are interpolated linearly.
        """
        names = [channels] if isinstance(channels, str) else self._index if channels is None else channels
        chosen = [self.channel(name) for name in names]
        if not chosen:
            raise SettingError(f"{self.name}: a page needs at least one channel.")
        if not start_s <= stop_s:
            raise ReviewerError(f"{self.name}: a page cannot run from {start_s} s to {stop_s} s.")
        rate_hz = max(channel.rate_hz for channel in chosen)
        total = paging.sample_range(self.runs[-1], rate_hz).stop
        first, stop = (math.ceil(min(max(t * rate_hz - 1e-6, 0), total)) for t in (start_s, stop_s))
        return Page(self.samples(chosen, rate_hz, first, stop), rate_hz, first / rate_hz)

    def samples(
        self, channels: Sequence[Channel], rate_hz: float, first: int, stop: int
    ) -> NDArray[np.float32]:
        """Read (channels, stop - first), where sample k of the study is at k / ``rate_hz`` seconds."""
        signals = [self._index[channel.name] for channel in channels]
        data = paging.read_page(self._source, signals, rate_hz, range(first, stop))
        return paging.scaled(data, [units.microvolts_per(channel.stored_unit) or 1.0 for channel in channels])

    def moments(self, count: int, length_s: float) -> list[float]:
        """Return the starts of ``count`` short stretches, spread evenly over what was recorded."""
        ends_s = list(accumulate(run.duration_s for run in self.runs))
        starts_s = []
        for number in range(count):
            recorded_s = (number + 0.5) / count * ends_s[-1]
            index = bisect_right(ends_s, recorded_s)
            run = self.runs[index]
            starts_s.append(max(run.end_s - max(ends_s[index] - recorded_s, length_s), run.onset_s))
        return starts_s
