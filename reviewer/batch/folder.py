"""A batch's output: the files of detections, the summary, and a ledger of which file is whose."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from reviewer import atomic
from reviewer.batch import summary
from reviewer.batch.naming import name_files
from reviewer.batch.outcome import Outcome, Status
from reviewer.errors import ReviewerError, cause
from reviewer.export import check_target

_FORMAT_VERSION = 1
_EARLIER = "earlier run"


@dataclass(frozen=True)
class _Entry:
    file: str
    outcome: Outcome
    digest: str = ""


class Folder:
    """A study keeps its file's name for good, and the ledger has that name before the file exists."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.summary = path / "summary.csv"
        self.summary_fault: str | None = None
        """Why the summary is behind, if it is. A spreadsheet that has it open must not end the night's work."""
        self._ledger = path / ".batch.json"
        self._studies: Sequence[Path] = ()
        try:
            path.mkdir(parents=True, exist_ok=True)
            self._present = [entry.name for entry in path.iterdir()]
        except OSError as error:
            raise ReviewerError(f"{path}: cannot be used as a folder: {cause(error)}.") from error
        self._seen = self._read_ledger()
        self._entries = self._decode(self._seen) if self._seen is not None else {}
        check_target(self.summary)
        if self._seen is None and self.summary.exists():
            raise ReviewerError(
                f"{self.summary}: no batch is known to have written this. Move it away, or choose another folder."
            )

    def intact(self, study: Path) -> Outcome | None:
        """The study's earlier result, if its file is still as it was written."""
        entry = self._entries.get(study)
        if entry is None or not entry.outcome.has_result:
            return None
        try:
            return entry.outcome if _digest((self.path / entry.file).read_bytes()) == entry.digest else None
        except OSError:
            return None

    def begin(self, outcomes: Mapping[Path, Outcome]) -> None:
        """List this run's studies, and remove the old results of those that are waiting."""
        self._studies = list(outcomes)
        # `reviewer score` could not tell a summary.tsv from the summary.
        taken = {"summary.tsv", *self._present, *(entry.file for entry in self._entries.values())}
        names = name_files([study for study in outcomes if study not in self._entries], taken)
        for study, outcome in outcomes.items():
            known = self._entries.get(study) or _Entry(names[study], outcome)
            self._entries[study] = replace(known, outcome=outcome)
        self._save()
        for study, outcome in outcomes.items():
            if not outcome.has_result and (fault := self._remove(study)):
                self._entries[study] = replace(self._entries[study], outcome=Outcome(caveats=(fault,)))
                self._save()
        if self.summary_fault:
            raise ReviewerError(self.summary_fault)

    def record(self, study: Path, outcome: Outcome, detections: bytes | None = None) -> Outcome:
        """Returns the outcome as it stands, which is a failure if the detections could not be written."""
        self._require_unshared()
        entry = self._entries[study]
        if detections is not None:
            try:
                check_target(self.path / entry.file)
                atomic.write_bytes(self.path / entry.file, detections)
            except ReviewerError as error:
                outcome = Outcome(Status.FAILED, outcome.duration_s, error=str(error))
            entry = replace(entry, digest=_digest(detections))
        if not outcome.has_result and (fault := self._remove(study)):
            outcome = replace(outcome, caveats=(fault, *outcome.caveats))
        self._entries[study] = replace(entry, outcome=outcome)
        self._save()
        return outcome

    def _remove(self, study: Path) -> str | None:
        """Returns a warning if the study's old file stays."""
        path = self.path / self._entries[study].file
        try:
            check_target(path)
            path.unlink(missing_ok=True)
        except (OSError, ReviewerError):
            return f"{path.name} could not be removed, and is not a current result."
        return None

    def _save(self) -> None:
        self._require_unshared()
        studies = {str(study): asdict(entry) for study, entry in self._entries.items()}
        content = json.dumps({"format_version": _FORMAT_VERSION, "studies": studies}, indent=1).encode()
        atomic.write_bytes(self._ledger, content)
        self._seen = content

        current = set(self._studies)
        earlier = [s for s, entry in self._entries.items() if s not in current and entry.outcome.has_result]
        rows = [
            (
                str(study),
                entry.outcome.status if study in current else _EARLIER,
                entry.file if entry.outcome.has_result else "",
                entry.outcome,
            )
            for study in (*self._studies, *earlier)
            for entry in [self._entries[study]]
        ]
        try:
            atomic.write_bytes(self.summary, summary.render(rows))
            self.summary_fault = None
        except ReviewerError as error:
            self.summary_fault = (
                f"{error} It is out of date. Close any program that has it open, and run this again."
            )

    def _require_unshared(self) -> None:
        if self._read_ledger() != self._seen:
            raise ReviewerError(f"{self.path}: another batch is writing here. Give each a folder of its own.")

    def _read_ledger(self) -> bytes | None:
        try:
            return self._ledger.read_bytes()
        except FileNotFoundError:
            return None
        except OSError as error:
            raise ReviewerError(f"{self._ledger}: cannot be read: {cause(error)}.") from error

    def _decode(self, content: bytes) -> dict[Path, _Entry]:
        entries = {}
        try:
            ledger = json.loads(content)
            if ledger["format_version"] != _FORMAT_VERSION:
                raise ValueError("another format")
            for study, entry in ledger["studies"].items():
                file, facts = entry["file"], entry["outcome"]
                if Path(file).name != file or not file.endswith(".tsv"):
                    raise ValueError("not a file of detections")
                facts |= {"status": Status(facts["status"]), "caveats": tuple(facts["caveats"])}
                entries[Path(study)] = _Entry(file, Outcome(**facts), entry["digest"])
        except (ValueError, KeyError, TypeError, AttributeError) as error:
            raise ReviewerError(
                f"{self._ledger}: this is damaged or from a newer Seizure Reviewer, so it is not known whose "
                "the files beside it are. Choose another folder."
            ) from error
        return entries


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
