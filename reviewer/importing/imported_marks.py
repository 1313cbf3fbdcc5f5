"""Imported entries as marks of a review."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace

from reviewer import spans, wording
from reviewer.importing import Entry
from reviewer.importing.model import ALL_CHANNELS
from reviewer.review import Mark, Review, Verdict
from reviewer.review.events import (
    IMPORTED_BY,
    IMPORTED_EVIDENCE,
    is_seizure,
    is_seizure_type,
    now,
    stated_type,
)
from reviewer.review.sleep import STAGES, hypnogram

_SAME_TIME_S = 0.011
_ADJOINING_S = 10.0
_VERDICTS = {
    None: Verdict.ACCEPTED,
    "accepted": Verdict.ACCEPTED,
    "imported": Verdict.ACCEPTED,
    "rejected": Verdict.REJECTED,
}


def add_imported(
    review: Review, entries: Sequence[Entry], origin: str, reader: str = ""
) -> tuple[Review, str, list[str]]:
    """Return the review with the entries that it lacks, a summary, and warnings. No verdict in it is changed.

    With a ``reader``, the new marks are that reader's own verdicts.
    """
    onsets, at, added, warnings = [mark.onset_s for mark in review.marks], now(), [], list[str]()
    new, known = _unscored(review, entries, warnings)
    for entry in new:
        near = review.marks[
            bisect_left(onsets, entry.onset_s - _SAME_TIME_S) : bisect_left(
                onsets, entry.onset_s + _SAME_TIME_S
            )
        ]
        if any(_is_same(mark, entry) for mark in near):
            known += 1
        else:
            added.append(
                Mark(
                    entry.onset_s,
                    entry.duration_s,
                    _VERDICTS.get(entry.status, Verdict.UNSURE),
                    by=reader or IMPORTED_BY + origin,
                    at=at,
                    channels=_channels(entry),
                    confidence=entry.confidence,
                    evidence=IMPORTED_EVIDENCE,
                    note="" if entry.text == entry.type else entry.text,
                    type=entry.type,
                    side=entry.side,
                    frequency_hz=entry.frequency_hz,
                    generalised=is_seizure_type(entry.type) and entry.channels == ALL_CHANNELS,
                )
            )
    warnings += _clashes(review, [mark for mark in added if is_seizure(mark)])
    already = f"; {known:,} were there already" if known else ""
    return review.with_marks(add=added), f"Imported {contents_in_words(added)}{already}.", warnings


def contents_in_words(entries: Sequence[Entry | Mark]) -> str:
    """Count the seizures and the other annotations, and say how long a hypnogram is."""
    seizures = sum(is_seizure_type(entry.type) for entry in entries)
    stages_s = [entry.duration_s for entry in entries if entry.type in STAGES]
    others = wording.count(len(entries) - seizures - len(stages_s), "other annotation")
    counts = f"{wording.count(seizures, 'seizure')} and {others}"
    if not stages_s:
        return counts
    stages = f"a hypnogram of {wording.duration(sum(stages_s))}"
    return stages if len(stages_s) == len(entries) else f"{stages}, {counts}"


def _unscored(review: Review, entries: Sequence[Entry], warnings: list[str]) -> tuple[list[Entry], int]:
    """Return the entries less the sleep that is scored already, and how many were left out whole."""
    scored, kept, known, differing_s = spans.Index(hypnogram(review.marks)), [], 0, 0.0
    for entry in entries:
        bouts = scored.overlapping(entry) if entry.type in STAGES else []
        pieces = spans.subtract(entry, bouts) if bouts else [entry]
        kept += [replace(entry, onset_s=piece.onset_s, duration_s=piece.duration_s) for piece in pieces]
        shared = (bout for bout in bouts if bout.stage != entry.type)
        differing_s += sum(min(b.end_s, entry.end_s) - max(b.onset_s, entry.onset_s) for b in shared)
        known += not pieces
    if differing_s > _SAME_TIME_S:
        warnings.append(
            f"The file’s stages differ from those scored already for {wording.duration(differing_s)}. "
            "The earlier ones are kept."
        )
    return kept, known


def _clashes(review: Review, seizures: Sequence[Mark]) -> list[str]:
    """Return warnings about new seizures that overlap an earlier verdict, or may be part of an earlier seizure."""
    earlier, clashes, adjoining = spans.Index(review.seizures), 0, []
    for mark in seizures:
        near = earlier.overlapping(spans.between(mark.onset_s - _ADJOINING_S, mark.end_s + _ADJOINING_S))
        if any(map(mark.overlaps, near)):
            clashes += 1
        elif mark.verdict is not Verdict.REJECTED and any(m.verdict is not Verdict.REJECTED for m in near):
            adjoining.append(f"{mark.onset_s:g} s")
    warnings = []
    if clashes:
        places = wording.count(clashes, "place")
        warnings.append(f"Imported seizures overlap earlier verdicts in {places}. Both are listed.")
    if adjoining:
        warnings.append(
            f"Imported seizures adjoin earlier ones at {wording.listing(adjoining)}. "
            "If one runs on from one file into the next, merge its parts."
        )
    return warnings


def _channels(entry: Entry) -> tuple[str, ...]:
    return () if entry.channels == ALL_CHANNELS else entry.channels


def _is_same_type(mark: Mark, entry: Entry) -> bool:
    """Tell whether the entry has the mark's type, or one that an export may have given it."""
    if entry.status and mark.type == "sz" and entry.type in ("sz_gen", "sz_uo"):
        return True
    return entry.type == mark.type or (
        is_seizure(mark) and f"{stated_type(mark)}_".startswith(f"{entry.type}_")
    )


def _is_same(mark: Mark, entry: Entry) -> bool:
    alike = _is_same_type(mark, entry) and abs(mark.duration_s - entry.duration_s) <= _SAME_TIME_S
    if is_seizure(mark):
        return alike and (mark.verdict is Verdict.REJECTED) == (entry.status == "rejected")
    return alike and mark.channels == _channels(entry) and entry.text in (mark.note, mark.type)
