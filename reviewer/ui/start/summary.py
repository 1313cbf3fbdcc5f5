"""What the list says of a study. It is read from the study's own files each time, and is kept nowhere."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from reviewer.batch.ledger import Ledger
from reviewer.errors import ReviewerError
from reviewer.recording import open_recording
from reviewer.recording.joining.files import studies_in
from reviewer.report.facts import patient_in_brief, share_read
from reviewer.review import Review, ReviewFile
from reviewer.review.readers import who_read
from reviewer.simulation import is_simulated

TO_REVIEW = "to_review"
"""The key under which a review's view holds the number of likely events that have no verdict."""
HAS_CAVEATS = "has_caveats"
"""The key under which it says whether a seizure could have been missed somewhere."""


@dataclass(frozen=True)
class Listed:
    """A study in the list."""

    paths: tuple[Path, ...]
    detections: int | None = None
    """How many likely events a batch found in it."""
    has_caveats: bool = False


@dataclass(frozen=True)
class Summary:
    """A study's patient, and how far its review has come."""

    patient: str
    start: datetime | None
    duration_s: float
    to_review: int | None
    """The number of likely events with no verdict, or None if no finished analysis has counted them."""
    read: str
    report: str
    readers: Sequence[str]
    has_caveats: bool


def list_folder(folder: Path) -> list[Listed]:
    """Return the studies that a batch has recorded in this folder, or else those that lie in it."""
    if entries := Ledger(folder).entries:
        return [
            Listed((path,), one.outcome.detections, bool(one.outcome.caveats))
            for path, one in entries.items()
        ]
    if not (paths := studies_in(folder)):
        raise ReviewerError("This folder holds no recording, and no batch has written to it.")
    return [Listed((path,)) for path in paths]


def summarise(listed: Listed) -> Summary:
    """Read a study's header and its review. This may wait for as long as an absent share takes to answer."""
    recording = open_recording(*listed.paths)
    file = ReviewFile(recording)
    review, counted = file.load(), file.viewing.view.get(TO_REVIEW)
    name = "Simulated" if is_simulated(listed.paths[0]) else patient_in_brief(recording, review.report)[0]
    return Summary(
        name,
        recording.start,
        recording.duration_s,
        int(counted) if isinstance(counted, int | float) else listed.detections,
        share_read(recording.runs, file.viewing.read),
        _standing(review),
        list(who_read(review)),
        bool(file.viewing.view.get(HAS_CAVEATS, listed.has_caveats)),
    )


def _standing(review: Review) -> str:
    form = review.report
    if form.signed(0):
        return "✓ Signed"
    if days := sorted({one.day for one in form.signatures}):
        return f"✓ Day {', '.join(map(str, days))} signed"
    return "Draft" if review.conclusion or form.texts or form.figures else ""
