"""Imported entries as marks of a review."""

from bisect import bisect_left
from collections.abc import Sequence

from reviewer import wording
from reviewer.importing import Entry
from reviewer.importing.model import ALL_CHANNELS
from reviewer.review import Mark, Review, Verdict
from reviewer.review.events import IMPORTED_BY, IMPORTED_EVIDENCE, is_seizure, is_seizure_type, now

_SAME_TIME_S = 0.011
_VERDICTS = {
    None: Verdict.ACCEPTED,
    "accepted": Verdict.ACCEPTED,
    "imported": Verdict.ACCEPTED,
    "rejected": Verdict.REJECTED,
}


def add_imported(review: Review, entries: Sequence[Entry], origin: str) -> tuple[Review, str, list[str]]:
    """Return the review with the entries that it lacks, a summary, and warnings. No verdict in it is changed."""
    onsets, at, added = [mark.onset_s for mark in review.marks], now(), []
    for entry in entries:
        near = review.marks[
            bisect_left(onsets, entry.onset_s - _SAME_TIME_S) : bisect_left(
                onsets, entry.onset_s + _SAME_TIME_S
            )
        ]
        if not any(_is_same(mark, entry) for mark in near):
            added.append(
                Mark(
                    entry.onset_s,
                    entry.duration_s,
                    _VERDICTS.get(entry.status, Verdict.UNSURE),
                    by=IMPORTED_BY + origin,
                    at=at,
                    channels=_channels(entry),
                    confidence=entry.confidence,
                    evidence=IMPORTED_EVIDENCE,
                    note="" if entry.text == entry.type else entry.text,
                    type=entry.type,
                    generalised=is_seizure_type(entry.type) and entry.channels == ALL_CHANNELS,
                )
            )
    seizures = [mark for mark in added if is_seizure(mark)]
    others = wording.count(len(added) - len(seizures), "other annotation")
    summary = f"Imported {wording.count(len(seizures), 'seizure')} and {others}"
    known = f"; {len(entries) - len(added):,} were there already" if len(added) < len(entries) else ""
    clashes = sum(any(map(mark.overlaps, review.seizures)) for mark in seizures)
    warning = (
        f"Imported seizures overlap earlier verdicts in {wording.count(clashes, 'place')}. Both are listed."
    )
    return review.with_marks(add=added), f"{summary}{known}.", [warning] if clashes else []


def _channels(entry: Entry) -> tuple[str, ...]:
    return () if entry.channels == ALL_CHANNELS else entry.channels


def _is_same(mark: Mark, entry: Entry) -> bool:
    alike = mark.type == entry.type and abs(mark.duration_s - entry.duration_s) <= _SAME_TIME_S
    if is_seizure(mark):
        return alike and (mark.verdict is Verdict.REJECTED) == (entry.status == "rejected")
    return alike and mark.channels == _channels(entry) and entry.text in (mark.note, mark.type)
