"""Events: what a detector found, and what a person said about a stretch of time."""

import hashlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from enum import StrEnum
from typing import ClassVar

from reviewer import spans
from reviewer.errors import NotNowError
from reviewer.review.onset_reading import OnsetReading, merged_reading
from reviewer.review.reader_name import login, reader_name
from reviewer.settings import Value
from reviewer.spans import Span

IMPORTED_BY = "imported from "
IMPORTED_EVIDENCE = "Imported"
INDUCED = "Stimulation-induced"
USUAL_SEIZURE_S = 120.0
"""How long a seizure is taken to last if only its onset is marked."""

_PART_OF_THE_SEIZURE_S = 60.0
_SLIVER_S = 1.0
_ROUNDING_S = 1e-6


class Verdict(StrEnum):
    ACCEPTED = "accepted"
    REJECTED = "rejected"
    UNSURE = "unsure"


@dataclass(frozen=True)
class Detection(Span):
    """An event that an analysis found and nobody has reviewed. It is a seizure, unless a subclass sets ``type``."""

    type: ClassVar[str] = "sz"
    verdict: ClassVar[None] = None
    note: ClassVar[str] = ""
    reading: ClassVar[OnsetReading] = OnsetReading()

    channels: tuple[str, ...]
    """The leading channels, strongest first. A generalised seizure has none."""
    confidence: float
    """A number from 0 to 1 that orders detections. It is not a probability."""
    evidence: str
    prolonged: bool = False
    short_baseline: bool = False
    delay_s: float = 0.0
    """The time from its onset to the end of the segment that raised it."""
    generalised: bool = False
    """Whether it starts on both sides of the head at once."""
    possible: bool = False
    """Whether it is worth a look, but too weak to be called likely."""
    detectors: tuple[str, ...] = ()
    """The names of the detectors that raised it, once it is in the list."""
    induced: bool = False
    """Whether it begins during or just after marked stimulation, and so is not spontaneous."""

    @property
    def summary(self) -> str:
        """The evidence, with its caveats."""
        caveats = {"prolonged": self.prolonged, "short baseline": self.short_baseline}
        words = "; ".join([self.evidence, *(caveat for caveat, holds in caveats.items() if holds)])
        return f"{INDUCED}: {words}" if self.induced else words

    def part(self, span: Span) -> "Detection":
        """Return the part of this detection that lies in ``span``."""
        evidence = f"Part of: {self.evidence}"
        return replace(self, onset_s=span.onset_s, duration_s=span.duration_s, evidence=evidence)


@dataclass(frozen=True)
class Mark(Span):
    """A person's verdict on a stretch of time. It refers to no detection, so no threshold can change it."""

    verdict: Verdict
    by: str
    at: str
    channels: tuple[str, ...] = ()
    confidence: float | None = None
    evidence: str = ""
    detector: str | None = None
    """The detector that raised the event, or None if a person found it."""
    thresholds: Mapping[str, Value] = field(default_factory=dict)
    """The settings at which it was raised."""
    note: str = ""
    type: str = "sz"
    """``sz``, one of SzCORE's subtypes of it, or a type that is no seizure, such as ``spike`` or ``note``."""
    generalised: bool = False
    """Whether a detector or another file called it generalised. A focal or generalised ``type`` overrules this."""
    possible: bool = False
    """Whether the detector raised it only as a possible event."""
    id: str = ""
    """The event's name in its review, which stays the same through verdicts and edits."""
    reading: OnsetReading = field(default_factory=OnsetReading)
    """Where and how the reader says that this seizure starts."""

    def __post_init__(self) -> None:
        # An id is made from the mark, so that every window gives the same ones to a review that has none.
        if not self.id:
            facts = (float(self.onset_s), float(self.duration_s), self.by, self.at, self.type, self.channels)
            object.__setattr__(self, "id", _digest(facts))

    @property
    def summary(self) -> str:
        return self.evidence

    @property
    def is_imported(self) -> bool:
        return self.by.startswith(IMPORTED_BY)

    @classmethod
    def on_detection(
        cls, detection: Detection, verdict: Verdict, detector: str, thresholds: Mapping[str, Value]
    ) -> "Mark":
        """Make the reader's mark on a detection, which keeps the detection's evidence."""
        return cls(
            detection.onset_s,
            detection.duration_s,
            verdict,
            *_signature(),
            channels=detection.channels,
            confidence=detection.confidence,
            evidence=detection.summary,
            detector=detector,
            thresholds=thresholds,
            type=detection.type,
            generalised=detection.generalised,
            possible=detection.possible,
        )

    @classmethod
    def by_hand(cls, span: Span) -> "Mark":
        """Make an accepted seizure that the reader found."""
        return cls(span.onset_s, span.duration_s, Verdict.ACCEPTED, *_signature())

    def with_verdict(self, verdict: Verdict) -> "Mark":
        by, at = _signature()
        return replace(self, verdict=verdict, by=by, at=at)

    def with_new_id(self) -> "Mark":
        return replace(self, id=_digest((self.id, self.onset_s)))

    def resized(self, span: Span) -> "Mark":
        return replace(self, onset_s=span.onset_s, duration_s=span.duration_s)

    def part(self, span: Span) -> "Mark":
        """Return the part of this mark that lies in ``span``. Only its first part has the onset that was read."""
        reading = self.reading.split(span.onset_s)[1] if span.onset_s > self.onset_s else self.reading
        if span.end_s < self.end_s - _ROUNDING_S:
            reading = reading.split(span.end_s)[0]
        return replace(self.resized(span), reading=reading)

    def split(self, time_s: float) -> list["Mark"]:
        if not self.onset_s < time_s < self.end_s:
            raise NotNowError("Put the cursor inside the event, where it is to be split.")
        return [self.part(spans.between(*ends)) for ends in ((self.onset_s, time_s), (time_s, self.end_s))]


Event = Mark | Detection


def merged(marks: Sequence[Mark]) -> Mark:
    """Return one mark from the first onset to the last end. It is unsure if the verdicts differ."""
    first, verdicts = min(marks, key=lambda mark: mark.onset_s), {mark.verdict for mark in marks}
    return replace(
        first.with_verdict(first.verdict if len(verdicts) == 1 else Verdict.UNSURE),
        duration_s=max(mark.end_s for mark in marks) - first.onset_s,
        channels=tuple(dict.fromkeys(name for mark in (first, *marks) for name in mark.channels)),
        possible=all(mark.possible for mark in marks),
        note="; ".join(dict.fromkeys(mark.note for mark in marks if mark.note)),
        type=next((mark.type for mark in (first, *marks) if mark.type != "sz"), "sz"),
        reading=reading_of_whole(marks),
    )


def reading_of_whole(parts: Iterable[Mark]) -> OnsetReading:
    """Return the reading of the one seizure that these marks are parts of."""
    return merged_reading([mark.reading for mark in sorted(parts, key=lambda mark: mark.onset_s)])


def list_events(
    marks: Sequence[Mark], detections: Sequence[Detection], excerpt: Callable[[Span], Detection] | None = None
) -> list[Event]:
    """Return the marks, and what is detected where there is no verdict yet, in order of onset."""
    return sorted([*marks, *unreviewed(marks, detections, excerpt)], key=lambda event: event.onset_s)


def unreviewed(
    marks: Sequence[Mark], detections: Sequence[Detection], excerpt: Callable[[Span], Detection] | None = None
) -> Iterator[Detection]:
    """Yield the detections, and the parts of them, that no mark covers. ``excerpt`` describes such a part.

    A lower threshold can stretch a detection far beyond the verdict given on it, over a seizure that nobody has
    seen. So what sticks out is listed too, unless it is only the fringe of an accepted event. A mark of an onset
    alone covers nothing.
    """
    index = spans.Index([mark for mark in marks if mark.duration_s])
    for detection in detections:
        covering = index.overlapping(detection)
        if not covering:
            yield detection
            continue
        for piece in spans.subtract(detection, covering):
            fringe = any(
                mark.verdict is Verdict.ACCEPTED
                and min(abs(mark.end_s - piece.onset_s), abs(mark.onset_s - piece.end_s)) < 1e-3
                for mark in covering
            )
            if piece.duration_s > (_PART_OF_THE_SEIZURE_S if fringe else _SLIVER_S):
                yield (excerpt or detection.part)(piece)


def is_seizure_type(name: str) -> bool:
    return name.startswith("sz") or name == "subclinical"


def is_seizure(event: Event) -> bool:
    """Tell whether the event is about a seizure, whatever its verdict."""
    return is_seizure_type(event.type)


def is_generalised(event: Event) -> bool:
    return event.type.startswith("sz_gen") or (event.generalised and event.type in ("sz", "subclinical"))


def stated_type(event: Event) -> str:
    """Return the type that a file gives the event. A generalised seizure with no type of its own is ``sz_gen``."""
    return "sz_gen" if event.type == "sz" and event.generalised else event.type


def is_induced(event: Event) -> bool:
    """Tell whether the detector found the event just after marked stimulation. A verdict keeps its evidence."""
    return event.summary.startswith(INDUCED)


def is_only_possible(event: Event) -> bool:
    """Tell whether the event was raised as possible and is not accepted. Such an event is in no export."""
    return event.possible and event.verdict is not Verdict.ACCEPTED


def leading_channels(event: Event) -> tuple[str, ...]:
    """Return the channels that lead the event. A mark typed as generalised has none, but keeps them stored."""
    return () if is_generalised(event) else event.channels


def now() -> str:
    """Return the present time as a mark stores it."""
    return datetime.now().astimezone().isoformat(timespec="seconds")


def _signature() -> tuple[str, str]:
    """Return who is giving a verdict, and when."""
    return reader_name() or login(), now()


def _digest(facts: object) -> str:
    return hashlib.sha256(ascii(facts).encode()).hexdigest()[:12]
