"""The recording's notes and the reader's, and the channels that look bad. Both are sought in the background."""

import threading
from collections.abc import Iterator
from dataclasses import dataclass, replace

from PySide6.QtCore import QObject, Signal

from reviewer import wording
from reviewer.recording import Annotation
from reviewer.recording.bad_channels import propose_bad_channels
from reviewer.recording.source import Notes
from reviewer.review import Mark, Verdict
from reviewer.review.events import is_seizure
from reviewer.review.sleep import STAGES
from reviewer.study import Change
from reviewer.ui.models.session import Session
from reviewer.ui.models.worker import Worker

_NAMES = {**STAGES, "note": "", "burst_suppression": "burst-suppression"}


@dataclass(frozen=True)
class OwnAnnotation(Annotation):
    """A mark of the review, listed among the recording's notes."""

    mark: Mark


class Annotations(QObject):
    """What looking through the whole recording has found so far."""

    changed = Signal()
    bad_channels_proposed = Signal(str)

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.from_file = Notes()
        self.proposed_bad: dict[str, str] = {}
        """The channels that look bad, each with a word for its fault."""
        self._session, self._scanned = session, session.recording
        self._worker, self._stop = Worker(self), threading.Event()
        session.questions.workers.append(self._worker)
        session.started.connect(self._scan)
        session.identity_changed.connect(self.changed)
        session.followers.append(lambda change: [self.changed] if Change.MARKS in change else [])
        session.closing.connect(self._close)

    @property
    def listed(self) -> tuple[Annotation, ...]:
        """The recording's notes, the review's marks that are not seizures, and the clinical onsets, in order."""
        session = self._session
        key = (self.from_file, session.review.marks, session.identity_hidden)
        return session.state.keep("annotations", key, self._list)

    def undecided(self) -> list[str]:
        """Return the channels that look bad and that nobody has decided on, each with its fault."""
        session = self._session
        return [
            f"{name} ({fault})"
            for name, fault in self.proposed_bad.items()
            if name not in session.review.corrections and not session.recording.channel(name).bad
        ]

    def _list(self) -> tuple[Annotation, ...]:
        own = [
            OwnAnnotation(m.onset_s, m.duration_s, f"{_NAMES.get(m.type, m.type)} {m.note}".strip(), m)
            for m in self._session.review.marks
            if not is_seizure(m) and (m.note or m.type not in STAGES)
        ]
        own += [
            OwnAnnotation(m.reading.clinical_onset_s, 0.0, "Clinical onset", m)
            for m in self._session.review.seizures
            if m.reading.clinical_onset_s is not None and m.verdict is not Verdict.REJECTED
        ]
        notes = sorted([*self.from_file.annotations, *own], key=lambda note: note.onset_s)
        if self._session.identity_hidden:
            return tuple(replace(note, text=self._session.shown(note.text)) for note in notes)
        return tuple(notes)

    def _scan(self) -> None:
        recording, stop = self._session.recording, self._stop

        def look_through() -> Iterator[Notes | dict[str, str]]:
            yield recording.scan(stop)
            yield propose_bad_channels(recording, stop)

        self._scanned = recording
        self._worker.submit(look_through, self._receive, self._session.failed.emit)
        self._worker.idle.connect(self._scan_growth)
        self._session.grew.connect(self._scan_growth)

    def _scan_growth(self) -> None:
        recording, stop = self._session.recording, self._stop
        if not self._worker.busy and recording.has_grown and recording is not self._scanned:
            self._scanned = recording
            self._worker.submit(
                lambda: [recording.scan(stop)], self._receive_later, self._session.failed.emit
            )

    def _receive_later(self, notes: Notes) -> None:
        if notes != self.from_file:
            self._receive(notes)

    def _receive(self, found: Notes | dict[str, str]) -> None:
        session = self._session
        if isinstance(found, Notes):
            self.from_file = found
            self.changed.emit()
            for warning in found.warnings:
                session.warned.emit(warning)
            return
        self.proposed_bad = found
        if undecided := self.undecided():
            self.bad_channels_proposed.emit(f"These channels may be bad: {wording.listing(undecided)}.")

    def _close(self) -> None:
        self._stop.set()
        self._worker.close()
