"""The listed seizures, and whose word each rests on."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from reviewer import wording
from reviewer.analyses.onset.ranking import TOP
from reviewer.analyses.state import StudyState
from reviewer.analyses.table import TYPES
from reviewer.report.days import day_title, study_days, within
from reviewer.review import Event, Mark, Review, Verdict
from reviewer.review.events import IMPORTED_BY, INDUCED, is_generalised, is_induced
from reviewer.review.onset_reading import Zone


class Standing(StrEnum):
    """Whose word a listed seizure rests on."""

    ACCEPTED = "Accepted"
    UNSURE = "Unsure"
    IMPORTED = "Imported"
    UNREVIEWED = "Not reviewed"


@dataclass(frozen=True)
class NumberedSeizure:
    """A seizure with its number in the report, and the words for it."""

    number: int
    event: Event

    @property
    def status(self) -> Standing:
        if not isinstance(self.event, Mark):
            return Standing.UNREVIEWED
        if self.event.is_imported:
            return Standing.IMPORTED
        return Standing.ACCEPTED if self.event.verdict is Verdict.ACCEPTED else Standing.UNSURE

    @property
    def status_words(self) -> str:
        if isinstance(self.event, Mark) and self.event.is_disputed:
            return "Readers disagree"
        doubted = self.status is Standing.IMPORTED and self.event.verdict is Verdict.UNSURE
        return f"{self.status}, unsure" if doubted else self.status

    @property
    def length(self) -> str:
        return wording.duration(self.event.duration_s) if self.event.duration_s else "Onset only"

    @property
    def type(self) -> str:
        event = self.event
        words = [TYPES.get(event.type, event.type) if isinstance(event, Mark) else "Detection"]
        if isinstance(event, Mark) and is_generalised(event) and not event.type.startswith("sz_gen"):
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
    def reading(self) -> dict[str, str]:
        """What the reader says of its start, by heading. What they did not give is empty."""
        reading = self.event.reading
        delay = reading.clinical_delay_words(self.event.onset_s)
        return {
            "Group": reading.group,
            "Onset contacts": reading.contact_words(Zone.ONSET),
            "Early spread": reading.contact_words(Zone.SPREAD),
            "Pattern": reading.pattern_words,
            "Clinical onset": delay and f"{delay} the electrical",
        }

    @property
    def provenance(self) -> str:
        event = self.event
        if not isinstance(event, Mark):
            return f"Raised by the detector: {event.summary}. Nobody has reviewed it."
        if event.is_imported:
            return f"Imported from {event.by.removeprefix(IMPORTED_BY)}. Nobody has confirmed it here."
        origin = f" Raised by the detector: {event.evidence}." if event.detector else ""
        verdict = "Accepted" if self.status is Standing.ACCEPTED else "Marked unsure"
        day = f" on {event.at[:10]}" if event.at else ""
        return f"{verdict} by {event.by}{day}.{origin}"


def number_seizures(events: Sequence[Event]) -> list[NumberedSeizure]:
    kept = [event for event in events if event.verdict is not Verdict.REJECTED]
    return [NumberedSeizure(number, event) for number, event in enumerate(kept, start=1)]


def tally(listed: Sequence[NumberedSeizure], review: Review, possible: int = 0) -> str:
    counts = Counter(one.status for one in listed)
    rejected = sum(mark.verdict is Verdict.REJECTED for mark in review.seizures)
    disputed = sum(mark.is_disputed for mark in review.seizures)
    others = {
        "on which the readers disagree": disputed,
        "marked unsure": counts[Standing.UNSURE] - disputed,
        "imported, and not confirmed here": counts[Standing.IMPORTED],
        "raised by the detector alone, which nobody has reviewed": counts[Standing.UNREVIEWED],
        "rejected": rejected,
    }
    sentences = [f"{wording.count(counts[Standing.ACCEPTED], 'seizure')} accepted by a person."]
    sentences += [f"{wording.count(n, 'event')} {words}." for words, n in others.items() if n]
    if possible:
        sentences.append(f"{wording.count(possible, 'possible event')} that nobody has reviewed, not listed.")
    return " ".join(sentences)


def by_day(state: StudyState, listed: Sequence[NumberedSeizure], *, dated: bool) -> list[list[str]]:
    """Count the seizures of each standing on each day, up to the one that is reported on. The headings come first.

    A study within one day has no such table.
    """
    recording, days = state.recording, study_days(state.recording)
    standings = [one for one in Standing if one is Standing.ACCEPTED or any(s.status is one for s in listed)]
    rows = [["Day", "Recorded", *standings]]
    for number, day in days.items():
        if state.period is None or day.onset_s < state.period.end_s - 1:
            counts = Counter(one.status for one in listed if day.onset_s <= one.event.onset_s < day.end_s)
            recorded = wording.duration(sum(run.duration_s for run in within(recording.runs, day)))
            rows.append(
                [day_title(recording, number, dated=dated), recorded, *(f"{counts[s]:,}" for s in standings)]
            )
    return rows if len(rows) > 2 else []
