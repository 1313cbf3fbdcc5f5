"""A source that adds the facts in a file's BIDS sidecars to the file's own."""

import threading
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from reviewer import wording
from reviewer.recording import labels, units
from reviewer.recording.bids import Sidecars, read_sidecars
from reviewer.recording.source import Notes, Source


def with_sidecars(source: Source) -> Source:
    """Return the source with its sidecars' facts, or unchanged if its file is not named as in BIDS."""
    if source.path is None or not source.path.name.startswith("sub-"):
        return source
    return _BidsSource(source, read_sidecars(source.path, [signal.label for signal in source.signals]))


class _BidsSource(Source):
    """A file with its sidecars. The file's own unit and start win, since they were written with the samples.

    The sidecar's word on a bad channel wins, since that is where BIDS tools record a later opinion.
    """

    def __init__(self, source: Source, sidecars: Sidecars) -> None:
        self._source, self._sidecars = source, sidecars
        self.path, self.runs = source.path, source.runs
        self.identity, self.revision = source.identity, source.revision
        self.start = source.start or sidecars.start
        if self.start and sidecars.start and abs((self.start - sidecars.start).total_seconds()) < 1:
            self.utc_offset = sidecars.utc_offset
        # A header that holds nothing but the subject's label, as a simulation's does, spells it better.
        is_labelled = source.patient.casefold() == f"x x x {sidecars.subject}".casefold()
        self.patient = f"sub{sidecars.subject}" if sidecars.subject and not is_labelled else source.patient
        self.signals = [
            replace(
                signal,
                unit=sidecars.units.get(signal.label, "") if units.is_blank(signal.unit) else signal.unit,
                kind=sidecars.kinds.get(signal.label, signal.kind),
                bad=(signal.bad and signal.label not in sidecars.good) or signal.label in sidecars.bad,
                group=sidecars.groups.get(signal.label, ""),
                electrode_type=sidecars.electrode_types.get(signal.label, ""),
            )
            for signal in source.signals
        ]
        self.positions = (
            sidecars.positions.renamed(labels.clean_name) if sidecars.positions else source.positions
        )
        disputed = [
            labels.clean_name(signal.label)
            for signal in self.signals
            if units.microvolts_per(sidecars.units.get(signal.label, ""))
            not in (None, units.microvolts_per(signal.unit))
        ]
        cleared = [labels.clean_name(s.label) for s in source.signals if s.bad and s.label in sidecars.good]
        findings = {
            "The sidecar and the file give different units for {}. The file's are used.": disputed,
            "The file marks {} as bad, and the sidecar as good. The sidecar is followed.": cleared,
        }
        disputes = [text.format(wording.listing(names)) for text, names in findings.items() if names]
        self.warnings = (*source.warnings, *sidecars.warnings, *disputes)

    def read(self, signals: Sequence[int], first: int, stop: int) -> NDArray[np.float32]:
        return self._source.read(signals, first, stop)

    def renewed(self) -> Source:
        later = self._source.renewed()
        return self if later is self._source else with_sidecars(later)

    def scan(self, cancel: threading.Event) -> Notes:
        notes = self._source.scan(cancel)
        own = {(round(note.onset_s, 2), note.text) for note in notes.annotations}
        added = [
            note for note in self._sidecars.annotations if (round(note.onset_s, 2), note.text) not in own
        ]
        return replace(
            notes, annotations=tuple(sorted([*notes.annotations, *added], key=lambda note: note.onset_s))
        )
