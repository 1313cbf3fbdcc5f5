"""A study at one moment. Every answer is derived from one such state, so none mixes two."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any, Protocol, TypeVar, cast

from reviewer import wording
from reviewer.analyses.analysis import Analysis
from reviewer.anatomy import Implant, Shape
from reviewer.answers import Answer, Ready, Unavailable
from reviewer.engine import Control
from reviewer.engine.entries import Inputs, Results
from reviewer.errors import ReviewerError
from reviewer.recording import Recording
from reviewer.review import Event, Mark, Review, Verdict, Viewing
from reviewer.settings import Settings
from reviewer.signals.referencing import MONTAGE, Referencing
from reviewer.spans import Span

_T = TypeVar("_T")
_INPUTS_MARGIN_S = 120.0
_SIMULATED_SHAPES = {
    "G": Shape(8, 8, centre_mm=(-62.0, -14.0, 26.0)),
    "S": Shape(1, 8, centre_mm=(-64.0, -20.0, -20.0)),
}


class Asker(Protocol):
    """Something that runs slow questions. A script's waits for the answer, and the window's says ``Pending``."""

    def __call__(
        self,
        topic: str,
        key: Hashable,
        compute: Callable[[Control], Iterable[_T]],
        *,
        most_kept: int = 12,
        basis: Hashable = None,
    ) -> Answer[_T]:
        """Return the latest value that ``compute`` has yielded for this key.

        A new key cancels what is being computed on the same topic. Until there is a value, the topic's last answer
        stands in for it if both have the same ``basis``. The answers for ``most_kept`` keys may be kept.
        """


class WaitingAsker:
    """An ``Asker`` that computes each answer at once, and keeps the last one on each topic."""

    def __init__(self) -> None:
        self._last: dict[str, tuple[Hashable, Answer[Any]]] = {}

    def __call__(
        self, topic: str, key: Hashable, compute: Callable[[Control], Iterable[_T]], **keeping: object
    ) -> Answer[_T]:
        if topic not in self._last or self._last[topic][0] != key:
            try:
                *_, value = compute(Control())
                answer: Answer[_T] = Ready(value)
            except ReviewerError as error:
                answer = Unavailable(str(error))
            self._last[topic] = (key, answer)
        return self._last[topic][1]


@dataclass(frozen=True, eq=False, kw_only=True)
class StudyState:
    """A recording, its review, its settings and its results, which belong together and never change."""

    recording: Recording
    """The recording with the review's corrections. If it is growing, it may be longer than the analysis's."""
    review: Review
    viewing: Viewing
    settings: Settings
    analysis: Analysis
    steady: Analysis
    """The analysis that slow answers about the whole study are made from. It lags behind a growing recording."""
    simulated: bool
    workers: int | None
    ask: Asker
    period: Span | None = None
    """The part of the study that is being reported on, if that is not all of it."""
    _kept: dict[str, tuple[object, Any]] = field(default_factory=dict, repr=False)

    def changed(self, **fields: Any) -> "StudyState":
        """Return a state with other fields, which starts from all that this one has kept."""
        return replace(self, **fields, _kept=dict(self._kept))

    @property
    def inputs(self) -> Inputs:
        return self.analysis.inputs

    @property
    def implant(self) -> Implant:
        """The review's implant. A simulated grid and strip lie on the left hemisphere until the user moves them."""
        implant = self.review.implant
        has_grid = self.simulated and any(one.name in ("G1", "S1") for one in self.recording.channels)
        return replace(implant, shapes=_SIMULATED_SHAPES) if has_grid and not implant.shapes else implant

    @property
    def montage(self) -> Referencing:
        """The montage in which the detectors and the spikes see the channels."""
        inputs, name = self.inputs, self.settings.of(MONTAGE)
        return self.keep(
            "montage", (inputs, name), lambda: Referencing.throughout(inputs.recording, inputs.channels, name)
        )

    @property
    def events(self) -> list[Event]:
        """The listed events of every kind, in order of onset."""
        each = [kind.events(self) for kind in self.analysis.kinds if kind.events]
        return sorted((event for own in each for event in own), key=lambda event: event.onset_s)

    @property
    def events_and_notes(self) -> list[Event]:
        """The listed events, and after them the marks that are in no list, such as notes."""
        events = self.events
        listed = {event.id for event in events if isinstance(event, Mark)}
        return [*events, *(mark for mark in self.review.marks if mark.id not in listed)]

    def covers(self, event: Span) -> bool:
        """Tell whether an event begins in the period that is being reported on."""
        return self.covers_time(event.onset_s)

    def covers_time(self, time_s: float) -> bool:
        return self.period is None or self.period.onset_s <= time_s < self.period.end_s

    def results(self, name: str) -> Results:
        return self.analysis.results(name, self.settings)

    def clock(self, time_s: float, *, decimals: int = 0) -> str:
        """Return a time as the clock showed it, with the day if the study has more than one."""
        start = self.recording.start
        days = wording.spans_days(self.recording.duration_s, start)
        return wording.clock(time_s, start, decimals=decimals, day=days)

    def in_clock_time(self, sentence: str) -> str:
        """Return one of the analyses' sentences as the window and the report give it."""
        return wording.in_clock_time(sentence, self.clock)

    def mark(self, event: Event, verdict: Verdict | None = None) -> Mark:
        """Return the event as a mark with this verdict. With none, a mark keeps its own and a detection is unsure."""
        if isinstance(event, Mark):
            return event.with_verdict(verdict) if verdict else event
        kind = next(kind for kind in self.analysis.kinds if event.type in kind.types)
        by_name = {analysis.name: analysis for analysis in kind.analyses}
        names = event.detectors or list(by_name)
        if kind.required and not event.detectors:  # A near miss names no detector, and is the first one's.
            names = list(kind.required(self.inputs, self.settings))[:1]
        thresholds = {p.key: self.settings[p.key] for name in names for p in by_name[name].parameters}
        return Mark.on_detection(event, verdict or Verdict.UNSURE, next(iter(names), kind.title), thresholds)

    def keep(self, name: str, key: object, make: Callable[[], _T]) -> _T:
        """Return what ``make`` makes. It is the same object, in later states too, for as long as ``key`` is equal."""
        if name not in self._kept or self._kept[name][0] != key:
            self._kept[name] = (key, make())
        return cast("_T", self._kept[name][1])

    def inputs_up_to(self, time_s: float) -> Inputs:
        """Return inputs that reach this far. They stay the same while a recording grows, and so do their answers."""
        latest, earlier = self.inputs, self.keep("inputs", self.inputs.channels, lambda: self.inputs)
        if earlier.recording.duration_s >= min(time_s + _INPUTS_MARGIN_S, latest.recording.duration_s):
            return earlier
        self._kept["inputs"] = (latest.channels, latest)
        return latest

    def attempt(self, make: Callable[[], _T]) -> Answer[_T]:
        """Return what ``make`` makes, or else its reason as a sentence without the recording's name."""
        try:
            return Ready(make())
        except ReviewerError as error:
            reason = str(error).removeprefix(f"{self.recording.name}: ")
            return Unavailable(reason[:1].upper() + reason[1:])
