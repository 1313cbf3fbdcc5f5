"""The patterns' part of the report, and their table."""

from collections.abc import Sequence

from reviewer import wording
from reviewer.analyses.kind import ExportTable, Paragraph, Section
from reviewer.analyses.patterns.listing import list_patterns, marked_patterns, select_patterns
from reviewer.analyses.patterns.pattern import TITLES, extent, summaries
from reviewer.analyses.state import StudyState
from reviewer.review import Mark, Verdict


def table(state: StudyState) -> ExportTable:
    listing, warnings = select_patterns(state)
    rows = [
        (one.onset_s, one.duration_s, one.pattern, one.frequency_hz, ",".join(one.channels) or "all")
        for one in listing.patterns
    ]
    columns = ("onset", "duration", "pattern", "frequency_hz", "channels")
    return ExportTable(columns, rows, warnings, wording.count(len(rows), "pattern"))


def section(state: StudyState) -> Section:
    marks, listing = marked_patterns(state.review), list_patterns(state)
    imported = [mark for mark in marks if mark.is_imported or mark.verdict is not Verdict.ACCEPTED]
    groups = {
        "Marked by the reader": [mark for mark in marks if mark not in imported],
        "Imported, and not confirmed here": imported,
    }
    lines = [f"{who}: {'; '.join(_marked(state, own))}." for who, own in groups.items() if own]
    unreviewed = ""
    if listing.patterns:
        first = state.clock(listing.patterns[0].onset_s)
        lines.append(
            f"Detected, unreviewed: {'; '.join(summaries(listing.patterns))}. The first is at {first}."
        )
        unreviewed = f"{wording.count(len(listing.patterns), 'run')} of periodic discharges or rhythmic delta"
    elif listing.searched:
        lines.append("None was detected outside the listed seizures. Faint or irregular ones can be missed.")
    lines += [f"Not analysed, since {listing.failure}."] if listing.failure else listing.notes()
    return Section(
        "periodic discharges and rhythmic delta", list(map(Paragraph, lines)), unreviewed=unreviewed
    )


def _marked(state: StudyState, marks: Sequence[Mark]) -> list[str]:
    phrases = []
    for key in TITLES:
        if own := [mark for mark in marks if mark.type == key]:
            channels = wording.listing(list(dict.fromkeys(name for mark in own for name in mark.channels)))
            place = f" on {channels}" if channels else ""
            times = wording.listing([state.clock(mark.onset_s) for mark in own], most=3)
            length = f": {extent(own)}" if all(mark.duration_s > 0 for mark in own) else ""
            phrases.append(f"{key.upper()}{place}, at {times}{length}")
    return phrases
