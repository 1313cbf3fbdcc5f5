"""The patterns' part of the report, and their table."""

from collections.abc import Sequence
from dataclasses import replace

from reviewer import wording
from reviewer.analyses.kind import ExportTable, Paragraph, Section
from reviewer.analyses.patterns.listing import list_patterns, marked_patterns, select_patterns
from reviewer.analyses.patterns.pattern import extent, summaries
from reviewer.analyses.state import StudyState
from reviewer.review import Mark, Verdict
from reviewer.review.events import is_pattern


def table(state: StudyState) -> ExportTable:
    listing, warnings = select_patterns(state)
    rows = [
        (one.onset_s, one.duration_s, one.pattern, one.frequency_hz, ",".join(one.channels) or "all")
        for one in listing.patterns
    ]
    columns = ("onset", "duration", "pattern", "frequency_hz", "channels")
    return ExportTable(columns, rows, warnings, wording.count(len(rows), "pattern"))


def section(state: StudyState) -> Section:
    marks, listing = list(filter(state.covers, marked_patterns(state.review))), list_patterns(state)
    if state.period:
        listing = replace(
            listing,
            patterns=tuple(filter(state.period.overlaps, listing.patterns)),
            unsearched=list(filter(state.period.overlaps, listing.unsearched)),
            left_out=list(filter(state.period.overlaps, listing.left_out)),
        )
    groups: dict[str, list[Mark]] = {}
    for mark in marks:
        groups.setdefault(_standing(mark), []).append(mark)
    lines = [f"{who}: {'; '.join(_marked(state, own))}." for who, own in groups.items()]
    unreviewed = ""
    if listing.patterns:
        first = state.clock(listing.patterns[0].onset_s)
        lines.append(
            f"Detected, unreviewed: {'; '.join(summaries(listing.patterns))}. The first is at {first}."
        )
        unreviewed = f"{wording.count(len(listing.patterns), 'run')} of periodic discharges or rhythmic delta"
    elif listing.searched:
        none = "No other" if any(map(is_pattern, state.review.marks)) else "None"
        lines.append(
            f"{none} was detected outside the listed seizures. Faint or irregular ones can be missed."
        )
    lines += [f"Not analysed, since {listing.failure}."] if listing.failure else listing.notes()
    return Section(
        "periodic discharges and rhythmic delta", list(map(Paragraph, lines)), unreviewed=unreviewed
    )


def _standing(mark: Mark) -> str:
    if mark.is_disputed:
        return "The readers disagree on"
    if mark.is_imported:
        return "Imported, and not confirmed here"
    return "Marked by the reader" if mark.verdict is Verdict.ACCEPTED else "The reader is unsure of"


def _marked(state: StudyState, marks: Sequence[Mark]) -> list[str]:
    groups: dict[str, list[Mark]] = {}
    for mark in marks:
        groups.setdefault(f"{mark.type.upper()} {mark.side}".strip(), []).append(mark)
    phrases = []
    for name, own in groups.items():
        if known := [mark.frequency_hz for mark in own if mark.frequency_hz]:
            name += f", {' to '.join(dict.fromkeys(f'{pick(known):.1f}' for pick in (min, max)))} Hz"
        channels = wording.listing(list(dict.fromkeys(name for mark in own for name in mark.channels)))
        place = f" on {channels}" if channels else ""
        times = wording.listing([state.clock(mark.onset_s) for mark in own], most=3)
        length = f": {extent(own)}" if all(mark.duration_s > 0 for mark in own) else ""
        phrases.append(f"{name}{place}, at {times}{length}")
    return phrases
