"""A batch's output: the files of detections and the summary, kept in step with the ledger."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from reviewer import atomic
from reviewer.batch.ledger import Ledger, LedgerEntry
from reviewer.batch.naming import name_files
from reviewer.batch.outcome import Outcome, Status
from reviewer.errors import ReviewerError, file_errors
from reviewer.export import check_target
from reviewer.export.table import as_csv, as_text

_EARLIER = "earlier run"
_COLUMNS = (
    "recording",
    "status",
    "duration_h",
    "judged_h",
    "detections",
    "file",
    "method",
    "settings",
    "caveats",
    "error",
    "possible",
)


class Folder:
    """A batch's output folder.

    A study keeps its file's name for good, and the ledger has that name before the file exists.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.summary = path / "summary.csv"
        self.summary_fault: str | None = None
        """Why the summary is behind, if it is. A spreadsheet that has it open must not end the night's work."""
        self._studies: Sequence[Path] = ()
        with file_errors(path, "cannot be used as a folder"):
            path.mkdir(parents=True, exist_ok=True)
            self._present = [entry.name for entry in path.iterdir()]
        self._ledger = Ledger(path)
        check_target(self.summary)
        if not self._ledger.is_stored and self.summary.exists():
            raise ReviewerError(
                f"{self.summary}: no batch is known to have written this. Move it away, or choose another folder."
            )

    def intact(self, study: Path) -> Outcome | None:
        """Return the study's earlier result, if its file is still as it was written."""
        entry = self._ledger.entries.get(study)
        if entry is None or not entry.outcome.has_result:
            return None
        try:
            return entry.outcome if _digest((self.path / entry.file).read_bytes()) == entry.digest else None
        except OSError:
            return None

    def begin(self, outcomes: Mapping[Path, Outcome]) -> None:
        """List this run's studies, and remove the old results of those that are waiting."""
        self._studies, entries = list(outcomes), self._ledger.entries
        # `reviewer score` could not tell a summary.tsv from the summary.
        taken = {"summary.tsv", *self._present, *(entry.file for entry in entries.values())}
        names = name_files([study for study in outcomes if study not in entries], taken)
        for study, outcome in outcomes.items():
            known = entries.get(study) or LedgerEntry(names[study], outcome)
            entries[study] = replace(known, outcome=outcome)
        self._save()
        for study, outcome in outcomes.items():
            if not outcome.has_result and (fault := self._remove(study)):
                entries[study] = replace(entries[study], outcome=Outcome(caveats=(fault,)))
                self._save()
        if self.summary_fault:
            raise ReviewerError(self.summary_fault)

    def record(self, study: Path, outcome: Outcome, detections: bytes | None = None) -> Outcome:
        """Store a study's result.

        Return its outcome, which becomes a failure if the detections could not be written.
        """
        self._ledger.require_unshared()
        entry = self._ledger.entries[study]
        if detections is not None:
            try:
                check_target(self.path / entry.file)
                atomic.write_bytes(self.path / entry.file, detections)
            except ReviewerError as error:
                outcome = Outcome(Status.FAILED, outcome.duration_s, error=str(error))
            entry = replace(entry, digest=_digest(detections))
        if not outcome.has_result and (fault := self._remove(study)):
            outcome = replace(outcome, caveats=(fault, *outcome.caveats))
        self._ledger.entries[study] = replace(entry, outcome=outcome)
        self._save()
        return outcome

    def _remove(self, study: Path) -> str | None:
        """Delete the study's old file, and return a warning if that fails."""
        path = self.path / self._ledger.entries[study].file
        try:
            check_target(path)
            path.unlink(missing_ok=True)
        except (OSError, ReviewerError):
            return f"{path.name} could not be removed, and is not a current result."
        return None

    def _save(self) -> None:
        self._ledger.save()
        try:
            atomic.write_bytes(self.summary, as_csv([_COLUMNS, *self._rows()]))
            self.summary_fault = None
        except ReviewerError as error:
            self.summary_fault = (
                f"{error} It is out of date. Close any program that has it open, and run this again."
            )

    def _rows(self) -> Iterator[tuple[object, ...]]:
        """Yield the summary's rows: this run's studies, and then the results of earlier runs."""
        entries, current = self._ledger.entries, set(self._studies)
        earlier = [s for s, entry in entries.items() if s not in current and entry.outcome.has_result]
        for study in (*self._studies, *earlier):
            file, outcome = entries[study].file, entries[study].outcome
            status = outcome.status if study in current else _EARLIER
            yield _row(str(study), status, file if outcome.has_result else "", outcome)


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _row(recording: str, status: str, file: str, outcome: Outcome) -> tuple[object, ...]:
    texts = (file, outcome.method, outcome.settings, " ".join(outcome.caveats), outcome.error)
    return (
        _cell(recording),
        status,
        _hours(outcome.duration_s),
        _hours(outcome.judged_s),
        "n/a" if outcome.detections is None else outcome.detections,
        *map(_cell, texts),
        "n/a" if outcome.possible is None else outcome.possible,
    )


def _hours(seconds: float | None) -> str:
    return "n/a" if seconds is None else f"{seconds / 3600:.4f}"


def _cell(text: str) -> str:
    return as_text("".join(character if character.isprintable() else " " for character in text))
