"""The listed seizures, and whose word each rests on."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from reviewer import wording
from reviewer.analyses.seizures.detector import INDUCED
from reviewer.analysis.ranking import TOP
from reviewer.review import Event, Mark, Review, Verdict
from reviewer.review.editing import TYPES
from reviewer.review.events import evidence_of, is_generalised, is_induced, verdict_of
from reviewer.review.review import IMPORTED_BY


class Standing(StrEnum):
    ACCEPTED = "Accepted"
    UNSURE = "Unsure"
    IMPORTED = "Imported"
    UNREVIEWED = "Detector’s alone"


@dataclass(frozen=True)
class NumberedSeizure:
    number: int
    event: Event

    @property
    def status(self) -> Standing:
        if not isinstance(self.event, Mark):
            return Standing.UNREVIEWED
        if _is_imported(self.event):
            return Standing.IMPORTED
        return Standing.ACCEPTED if self.event.verdict is Verdict.ACCEPTED else Standing.UNSURE

    @property
    def status_words(self) -> str:
        doubted = self.status is Standing.IMPORTED and verdict_of(self.event) is Verdict.UNSURE
        return self.status + ", unsure" * doubted

    @property
    def length(self) -> str:
        return wording.duration(self.event.duration_s) if self.event.duration_s else "Onset only"

    @property
    def type(self) -> str:
        event = self.event
        words = [TYPES.get(event.type, event.type) if isinstance(event, Mark) else "Detection"]
        if isinstance(event, Mark) and event.is_generalised and not event.type.startswith("sz_gen"):
            words.append("generalised")
        if is_induced(event):
            words.append(INDUCED.lower())
        return ", ".join(words)

    @property
    def leading(self) -> str:
        return (
            "None: generalised"
            if is_generalised(self.event)
            else wording.listing(self.event.channels, most=TOP)
        )

    @property
    def note(self) -> str:
        return self.event.note if isinstance(self.event, Mark) else ""

    @property
    def provenance(self) -> str:
        event = self.event
        if not isinstance(event, Mark):
            return f"Raised by the detector: {evidence_of(event)}. Nobody has reviewed it."
        if _is_imported(event):
            return f"Imported from {event.by.removeprefix(IMPORTED_BY)}. Nobody has confirmed it here."
        origin = f" Raised by the detector: {event.evidence}." if event.detector else ""
        verdict = "Accepted" if self.status is Standing.ACCEPTED else "Marked unsure"
        return f"{verdict} by {event.by}{f' on {event.at[:10]}' * bool(event.at)}.{origin}"


def number_seizures(events: Sequence[Event]) -> list[NumberedSeizure]:
    kept = [event for event in events if verdict_of(event) is not Verdict.REJECTED]
    return [NumberedSeizure(number, event) for number, event in enumerate(kept, start=1)]


def tally(listed: Sequence[NumberedSeizure], review: Review, possible: int = 0) -> str:
    counts = Counter(one.status for one in listed)
    rejected = sum(mark.verdict is Verdict.REJECTED for mark in review.seizures)
    others = {
        "marked unsure": counts[Standing.UNSURE],
        "imported, and not confirmed here": counts[Standing.IMPORTED],
        "raised by the detector alone, which nobody has reviewed": counts[Standing.UNREVIEWED],
        "rejected": rejected,
    }
    first = f"{wording.count(counts[Standing.ACCEPTED], 'seizure')} accepted by a person."
    last = f"{wording.count(possible, 'possible event')} that nobody has reviewed, not listed."
    counted = (f"{wording.count(n, 'event')} {words}." for words, n in others.items() if n)
    return " ".join([first, *counted, *[last] * bool(possible)])


def signatures(review: Review) -> list[str]:
    """Who gave the verdicts on seizures, and when."""
    days: dict[str, list[str]] = {}
    for mark in review.seizures:
        days.setdefault(mark.by, []).append(mark.at[:10])
    return [
        f"{wording.count(len(dates), 'verdict')} {'' if by.startswith(IMPORTED_BY) else 'by '}{by}"
        + f", {' to '.join(dict.fromkeys([min(dates), max(dates)]))}" * any(dates)
        for by, dates in days.items()
    ]


def _is_imported(mark: Mark) -> bool:
    return mark.by.startswith(IMPORTED_BY)
