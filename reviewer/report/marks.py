"""The reader's marks that are not listed seizures, by the section that they belong in."""

from dataclasses import dataclass, replace

from reviewer.analyses import patterns
from reviewer.review import Mark, Review, Verdict
from reviewer.review.reader_name import login

_INTERICTAL = {"spike", "slowing", *patterns.TITLES}


@dataclass(frozen=True)
class Marks:
    """Each mark is in exactly one."""

    interictal: list[Mark]
    events: list[Mark]
    other: list[Mark]
    """Notes, artefact, unknown types, and what was rejected with a note."""
    rejected: list[Mark]
    """Without a note."""


def sort_marks(review: Review) -> Marks:
    marks = Marks([], [], [], [])
    for mark in review.marks:
        if mark.verdict is Verdict.REJECTED:
            (marks.other if mark.note else marks.rejected).append(mark)
        elif mark.type in _INTERICTAL:
            marks.interictal.append(mark)
        elif mark.type == "nonepileptic":
            marks.events.append(mark)
        elif not mark.is_seizure:
            marks.other.append(mark)
    return marks


def with_reader(review: Review, name: str) -> Review:
    """Verdicts that this user gave before giving a name bear the login."""
    own = login()
    marks = (replace(mark, by=name or "the reader") if mark.by == own else mark for mark in review.marks)
    return replace(review, marks=tuple(marks))
