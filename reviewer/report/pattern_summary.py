"""The report's lines on periodic discharges and rhythmic delta."""

from collections.abc import Sequence

from reviewer import wording
from reviewer.analyses.patterns import TITLES
from reviewer.analyses.patterns.pattern import extent, summaries
from reviewer.report.job import Job, clock
from reviewer.review import Event, Mark, Verdict
from reviewer.review.patterns import marked_patterns, patterns_outside
from reviewer.review.review import IMPORTED_BY


def summarise(job: Job, events: Sequence[Event]) -> list[str]:
    marks, listing = marked_patterns(job.review), patterns_outside(job.analysis, job.review, events)
    imported = [m for m in marks if m.by.startswith(IMPORTED_BY) or m.verdict is not Verdict.ACCEPTED]
    lines = [
        f"{who}: {'; '.join(_marked(job, own))}."
        for who, own in (
            ("Marked by the reader", [mark for mark in marks if mark not in imported]),
            ("Imported, and not confirmed here", imported),
        )
        if own
    ]
    if listing.failure:
        return [*lines, f"Not analysed, since {listing.failure}."]
    if listing.patterns:
        first = clock(job.analysis.recording, listing.patterns[0].onset_s)
        lines.append(
            f"Detected, unreviewed: {'; '.join(summaries(listing.patterns))}. The first is at {first}."
        )
    elif listing.searched:
        lines.append("None was detected outside the listed seizures. Faint or irregular ones can be missed.")
    return lines + listing.notes()


def detected(job: Job, events: Sequence[Event]) -> list[str]:
    found = patterns_outside(job.analysis, job.review, events).patterns
    return [f"{wording.count(len(found), 'run')} of periodic discharges or rhythmic delta"] * bool(found)


def _marked(job: Job, marks: Sequence[Mark]) -> list[str]:
    phrases = []
    for key in TITLES:
        if own := [mark for mark in marks if mark.type == key]:
            channels = wording.listing(list(dict.fromkeys(name for mark in own for name in mark.channels)))
            times = wording.listing([clock(job.analysis.recording, mark.onset_s) for mark in own], most=3)
            length = f": {extent(own)}" * all(mark.duration_s > 0 for mark in own)
            phrases.append(f"{key.upper()}{f' on {channels}' * bool(channels)}, at {times}{length}")
    return phrases
