"""The record of which file in a batch's folder is whose, and how each study fared."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path

from reviewer import atomic
from reviewer.batch.outcome import Outcome, Status
from reviewer.errors import ReviewerError, cause

_FORMAT_VERSION = 2


@dataclass(frozen=True)
class LedgerEntry:
    """One study's file name and outcome, with the SHA-256 of the file as it was written."""

    file: str
    outcome: Outcome
    digest: str = ""


class Ledger:
    """The folder's ``.batch.json``, in which a batch records its studies so that it can resume."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / ".batch.json"
        self._seen = self._read()
        self.entries = {} if self._seen is None else self._decode(self._seen)
        """The entries, by the study's path."""

    @property
    def is_stored(self) -> bool:
        return self._seen is not None

    def save(self) -> None:
        self.require_unshared()
        studies = {str(study): asdict(entry) for study, entry in self.entries.items()}
        content = json.dumps({"format_version": _FORMAT_VERSION, "studies": studies}, indent=1).encode()
        atomic.write_bytes(self._path, content)
        self._seen = content

    def require_unshared(self) -> None:
        """Raise if another batch has changed the ledger since this one last read or wrote it."""
        if self._read() != self._seen:
            raise ReviewerError(
                f"{self._path.parent}: another batch is writing here. Give each a folder of its own."
            )

    def _read(self) -> bytes | None:
        try:
            return self._path.read_bytes()
        except FileNotFoundError:
            return None
        except OSError as error:
            raise ReviewerError(f"{self._path}: cannot be read: {cause(error)}.") from error

    def _decode(self, content: bytes) -> dict[Path, LedgerEntry]:
        entries = {}
        try:
            ledger = json.loads(content)
            if ledger["format_version"] not in range(1, _FORMAT_VERSION + 1):
                raise ValueError("another format")
            for study, entry in ledger["studies"].items():
                file, facts = entry["file"], entry["outcome"]
                if Path(file).name != file or not file.endswith(".tsv"):
                    raise ValueError("not a file of detections")
                facts |= {"status": Status(facts["status"]), "caveats": tuple(facts["caveats"])}
                entries[Path(study)] = LedgerEntry(file, Outcome(**facts), entry["digest"])
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
            raise ReviewerError(
                f"{self._path}: this is damaged or from a newer Seizure Reviewer, so it is not known whose "
                "the files beside it are. Choose another folder."
            ) from error
        return entries
