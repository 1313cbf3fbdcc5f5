"""The record of how one study fared in a batch."""

from dataclasses import dataclass
from enum import StrEnum


class Status(StrEnum):
    """How far a study got. The values are the words in the summary."""

    WAITING = "waiting"
    DONE = "done"
    PARTLY_JUDGED = "partly judged"
    OUTDATED = "outdated"
    NOT_JUDGED = "not judged"
    FAILED = "failed"


@dataclass(frozen=True)
class Outcome:
    """One study's row of the summary. A figure is None where it is not known, which is not the same as 0."""

    status: Status = Status.WAITING
    duration_s: float | None = None
    judged_s: float | None = None
    detections: int | None = None
    method: str = ""
    settings: str = ""
    """The settings that differ from the defaults, as text."""
    caveats: tuple[str, ...] = ()
    error: str = ""
    stamp: str = ""
    """A digest of all that the result depends on."""
    possible: int | None = None
    """The number of events that are too weak to be among the ``detections``."""

    @property
    def has_result(self) -> bool:
        return self.status in (Status.DONE, Status.PARTLY_JUDGED, Status.OUTDATED)
