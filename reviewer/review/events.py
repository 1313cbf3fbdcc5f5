"""Events: what a detector found, and what a person said about a stretch of time."""

import hashlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations
from typing import ClassVar

from reviewer import spans, wording
from reviewer.errors import NotNowError
from reviewer.review.onset_reading import OnsetReading, merged_reading
from reviewer.review.opinions import IMPORTED_BY as IMPORTED_BY
from reviewer.review.opinions import Account, Opinion, Verdict, in_force, last_words
from reviewer.review.opinions import now as now
from reviewer.review.reader_name import current_reader
from reviewer.settings import Value
from reviewer.spans import Span

PATTERN_TYPES = ("lpd", "gpd", "lrda", "grda", "pd", "rda")
IMPORTED_EVIDENCE = "Imported"
INDUCED = "Stimulation-induced"
USUAL_SEIZURE_S = 120.0
"""How long a seizure is taken to last if only its onset is marked."""

_PART_OF_THE_SEIZURE_S = 60.0
_SLIVER_S = 1.0
_ROUNDING_S = 1e-6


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
    side: str = ""
    frequency_hz: float | None = None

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
    """People's verdicts on a stretch of time. It refers to no detection, so no threshold can change it.

    ``verdict``, ``by`` and ``at`` say what stands, and follow from its ``history``. It is unsure while they disagree.
    """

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
    side: str = ""
    """A pattern's side, which is ``left``, ``right`` or nothing."""
    frequency_hz: float | None = None
    """A pattern's frequency."""
    opinions: tuple[Opinion, ...] = ()
    """Its ``history``, or nothing if that is only the verdict that stands."""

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

    @property
    def history(self) -> tuple[Opinion, ...]:
        """Every verdict that it was given, in the order in which they reached the review."""
        return self.opinions or (Opinion(self.by, self.at, self.verdict),)

    @property
    def account(self) -> Account:
        return Account(
            self.onset_s,
            self.duration_s,
            self.type,
            self.channels,
            self.reading,
            self.side,
            self.frequency_hz,
        )

    @property
    def is_disputed(self) -> bool:
        """Whether readers give it different verdicts, or accept it as different things, and nobody has settled that."""
        return bool(self.opinions) and self._differ(in_force(self.opinions))

    def _differ(self, opinions: Sequence[Opinion]) -> bool:
        accounts = [one.account or self.account for one in opinions if one.verdict is Verdict.ACCEPTED]
        return len({one.verdict for one in opinions}) > 1 or any(
            one.contradicts(other) for one, other in combinations(accounts, 2)
        )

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
            confidence=None if is_pattern(detection) else detection.confidence,
            evidence=detection.summary,
            detector=detector,
            thresholds=thresholds,
            type=detection.type,
            generalised=detection.generalised,
            possible=detection.possible,
            side=detection.side,
            frequency_hz=detection.frequency_hz,
        )

    @classmethod
    def by_hand(cls, span: Span) -> "Mark":
        """Make an accepted seizure that the reader found."""
        return cls(span.onset_s, span.duration_s, Verdict.ACCEPTED, *_signature())

    def with_verdict(self, verdict: Verdict) -> "Mark":
        """Add the reader's verdict. It takes the place of their own earlier one, and of nobody else's."""
        return self.with_history([*self.history, Opinion.given_now(verdict)])

    def settled(self, verdict: Verdict, account: Account | None = None) -> "Mark":
        """End a disagreement with this verdict, and with one reader's account of the event if that is given."""
        history = [*self.pinned_history, Opinion.given_now(verdict, settles=True)]
        return self.described(account).with_history(history)

    def withdrawn(self) -> "Mark | None":
        """Take back the reader's verdict. Return None if nobody else has one, so that the mark can go."""
        if not (others := self.other_readers) or not is_judged(self):
            return None
        if current_reader() not in last_words(self.history):
            raise NotNowError(
                f"Only {wording.listing(others)} can take that verdict back. You can give your own."
            )
        return self.with_history([*self.history, Opinion.given_now(None)])

    @property
    def other_readers(self) -> list[str]:
        """The people, other than the present reader, who have a verdict on it."""
        said = last_words(self.history)
        return [by for by, one in said.items() if by != current_reader() and not one.is_imported]

    @property
    def pinned_history(self) -> list[Opinion]:
        """Its history, in which each opinion keeps the event as it is described now."""
        return [replace(one, account=one.account or self.account) for one in self.history]

    def described(self, account: Account | None) -> "Mark":
        return replace(self, **vars(account)) if account else self

    def with_history(self, history: Sequence[Opinion]) -> "Mark":
        """Return the mark with these opinions, and with what stands by them."""
        standing = in_force(history)
        by, verdict = " and ".join(one.by for one in standing), Verdict.UNSURE
        if standing and standing[0].verdict and not self._differ(standing):
            verdict = standing[0].verdict
        elif standing:
            by = f"{by}, who disagree"
        at = max((one.at for one in standing), default="")
        is_plain = list(history) == [Opinion(by, at, verdict)]
        return replace(self, verdict=verdict, by=by, at=at, opinions=() if is_plain else tuple(history))

    def with_accounts(self, change: Callable[[Account], Account]) -> "Mark":
        """Return the mark with a change made to its own description and to each reader's."""
        opinions = tuple(replace(one, account=one.account and change(one.account)) for one in self.opinions)
        return replace(self, **vars(change(self.account)), opinions=opinions)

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
    verdict = first.verdict if len(verdicts) == 1 else Verdict.UNSURE
    whole = replace(
        first,
        duration_s=max(mark.end_s for mark in marks) - first.onset_s,
        channels=tuple(dict.fromkeys(name for mark in (first, *marks) for name in mark.channels)),
        possible=all(mark.possible for mark in marks),
        note="; ".join(dict.fromkeys(mark.note for mark in marks if mark.note)),
        type=next((mark.type for mark in (first, *marks) if mark.type != "sz"), "sz"),
        reading=reading_of_whole(marks),
    )
    return whole.with_history([*histories(marks, verdict), Opinion.given_now(verdict)])


def histories(parts: Iterable[Mark], verdict: Verdict) -> list[Opinion]:
    """Return the opinions on the parts of an event that is getting this verdict as a whole.

    Those that stand against it come last, so that a reader who rejected one part is not taken to accept the whole.
    A part's settlement does not settle the whole.
    """
    ordered = sorted(parts, key=lambda mark: mark.verdict is not verdict)
    return [
        replace(one, settles=False) if len(ordered) > 1 else one
        for mark in ordered
        for one in mark.pinned_history
    ]


def joined(host: Mark, marks: Sequence[Mark]) -> Mark:
    """Return one of the marks that were made of one event with the opinions of all, and with what only others say."""
    history = {one.key: one for mark in marks for one in mark.pinned_history}
    ordered = (host, *marks)
    whole = replace(
        host,
        note="; ".join(dict.fromkeys(mark.note for mark in ordered if mark.note)),
        type=next((mark.type for mark in ordered if mark.type != "sz"), "sz"),
        reading=merged_reading([mark.reading for mark in ordered]),
    )
    return whole.with_history(list(history.values()))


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


def is_pattern(event: Event) -> bool:
    return event.type in PATTERN_TYPES


def pattern_words(event: Event | Account) -> str:
    """Name a pattern with its side and frequency, as far as they are known, as in ``LPD left, 1.0 Hz``."""
    name = f"{event.type.upper()} {event.side}".strip()
    return f"{name}, {event.frequency_hz:.1f} Hz" if event.frequency_hz else name


def is_judged(event: Event) -> bool:
    """Tell whether readers can differ on the event, as they can on a seizure and cannot on a note."""
    return is_seizure(event) or is_pattern(event) or (isinstance(event, Mark) and bool(event.detector))


def is_same_finding(one: Event, other: Event) -> bool:
    """Tell whether two events that overlap are about the same thing. Two patterns can run side by side."""
    if is_seizure(one) or is_seizure(other):
        return is_seizure(one) and is_seizure(other)
    if is_pattern(one) and is_pattern(other):
        # A pattern's evidence begins with what the detector took it for, whatever a reader has made of it since.
        origins = {
            event.evidence.partition(",")[0] if "Hz" in event.evidence else id(event)
            for event in (one, other)
        }
        return len(origins) == 1 or (one.type == other.type and {one.side, other.side} != {"left", "right"})
    return (one.type, one.note, one.channels) == (other.type, other.note, other.channels)


def is_generalised(event: Event) -> bool:
    return event.type.startswith("sz_gen") or (event.generalised and event.type in ("sz", "subclinical"))


def stated_type(event: Event) -> str:
    """Return the type that a file gives the event. A generalised seizure with no type of its own is ``sz_gen``."""
    return "sz_gen" if event.type == "sz" and event.generalised else event.type


def is_induced(event: Event) -> bool:
    """Tell whether the detector found the event just after marked stimulation. A verdict keeps its evidence."""
    return event.summary.startswith(INDUCED)


def is_only_possible(event: Event) -> bool:
    """Tell whether the event was raised as possible and nobody accepts it. Such an event is in no export."""
    is_disputed = isinstance(event, Mark) and event.is_disputed
    return event.possible and event.verdict is not Verdict.ACCEPTED and not is_disputed


def leading_channels(event: Event) -> tuple[str, ...]:
    """Return the channels that lead the event. A mark typed as generalised has none, but keeps them stored."""
    return () if is_generalised(event) else event.channels


def _signature() -> tuple[str, str]:
    """Return who is giving a verdict, and when."""
    return current_reader(), now()


def _digest(facts: object) -> str:
    return hashlib.sha256(ascii(facts).encode()).hexdigest()[:12]
