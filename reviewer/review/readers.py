"""A review by several readers: who read, what one of them said alone, and where they differ."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import combinations

from reviewer import wording
from reviewer.errors import ReviewerError
from reviewer.review.events import Mark, is_judged
from reviewer.review.opinions import IMPORTED_BY, UNNAMED, Opinion, Verdict, last_words
from reviewer.review.review import Review
from reviewer.review.sleep import STAGES


@dataclass(frozen=True)
class Agreement:
    """How far two readers' own verdicts on seizures and patterns agree, whatever was settled later."""

    readers: tuple[str, str]
    both: int
    """The number of events that both judged."""
    same: int
    kappa: float | None
    """Cohen's kappa over accepted, rejected and unsure. It is None if chance alone would give full agreement."""

    @property
    def words(self) -> str:
        first, second = self.readers
        if not self.both:
            return f"{first} and {second} have judged no event in common."
        kappa = "" if self.kappa is None else f", Cohen’s κ {self.kappa:.2f}"
        return (
            f"{first} and {second} gave the same verdict on {self.same:,} of {wording.count(self.both, 'event')} "
            f"that both judged ({self.same / self.both:.0%}{kappa})."
        )


def who_read(review: Review) -> list[str]:
    """Return the people who gave a verdict or made a mark, in alphabetical order."""
    names = {one.by for mark in review.marks for one in mark.history if not one.is_imported}
    names |= {one.by for one in review.spikes.history}
    return sorted(names - {""}, key=lambda name: (name == UNNAMED, name.casefold()))


def spelled(review: Review, typed: str) -> str:
    """Return a typed name as the review spells it, so that case and spaces make no second reader."""
    name = " ".join(typed.split())
    if not name or name.casefold().startswith(IMPORTED_BY):
        raise ReviewerError(f"A reader’s name cannot be {typed!r}.")
    known = who_read(review)
    return name if name in known else next((one for one in known if one.casefold() == name.casefold()), name)


def known_reader(review: Review, typed: str) -> str:
    """Return the reader of this name, or raise an error that lists the review's readers."""
    known = who_read(review)
    if (name := spelled(review, typed)) not in known:
        others = f"Its readers are {', '.join(known)}." if known else "It has no reader yet."
        raise ReviewerError(f"The review has no verdict by {typed!r}. {others}")
    return name


def own_review(review: Review, reader: str) -> Review:
    """Return the review with one reader's verdicts alone, and each event as that reader described it."""
    marks: dict[object, Mark] = {}
    for mark in review.marks:
        if last := last_words(mark.history).get(reader):
            own = [replace(one, account=None) for one in mark.history if one.by == reader]
            # One long mark may have lent its opinion to several short ones of another reader.
            marks.setdefault(
                last if last.account else mark.id, mark.described(last.account).with_history(own)
            )
    alone = replace(review, marks=(), spikes=review.spikes.of_reader(reader))
    return alone.with_marks(add=marks.values())


def blind_review(review: Review, reader: str) -> Review:
    """Return what a reader may see who must not know the others' findings."""
    stages = [mark for mark in review.marks if mark.type in STAGES]  # They betray no finding.
    own = own_review(review.with_marks(remove=stages), reader).with_marks(add=stages)
    return replace(
        own, implant=replace(own.implant, onset_contacts=()), spikes=replace(own.spikes, named=(), merged=())
    )


def unsettled(review: Review) -> list[Mark]:
    """Return the events on which readers disagree. Each is unsure until it is settled.

    The spikes on which they disagree are ``review.spikes.disputed``.
    """
    return [mark for mark in review.marks if mark.is_disputed]


def differences(review: Review) -> list[Mark]:
    """Return the events that are disputed or settled, and those that one reader accepts and another has not judged."""
    judged = list(filter(is_judged, review.marks))
    readers = _people(judged)
    return [
        mark
        for mark in judged
        if mark.is_disputed
        or any(one.settles for one in mark.history)
        or (mark.verdict is Verdict.ACCEPTED and set() < _people([mark]) < readers)
    ]


def agreements(review: Review) -> list[Agreement]:
    """Return the agreement of each pair of readers (Cohen 1960)."""
    said = [own_words(mark) for mark in review.marks if is_judged(mark)]
    found = []
    for first, second in combinations(sorted({by for own in said for by in own}), 2):
        pairs = [(own[first].verdict, own[second].verdict) for own in said if first in own and second in own]
        ours, theirs = Counter(a for a, _ in pairs), Counter(b for _, b in pairs)
        count, same = len(pairs), sum(a is b for a, b in pairs)
        by_chance = sum(ours[verdict] * theirs[verdict] for verdict in Verdict)
        kappa = (same * count - by_chance) / (count**2 - by_chance) if by_chance < count**2 else None
        found.append(Agreement((first, second), count, same, kappa))
    return found


def own_words(mark: Mark) -> dict[str, Opinion]:
    """Return each person's last opinion on an event, leaving settlements aside."""
    return last_words(one for one in mark.history if not (one.settles or one.is_imported))


def _people(marks: Iterable[Mark]) -> set[str]:
    return {by for mark in marks for by in own_words(mark)}
