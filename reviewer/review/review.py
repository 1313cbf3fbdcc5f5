"""A review, as a value that is replaced at each edit."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from enum import StrEnum
from functools import cached_property, reduce
from itertools import pairwise
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from reviewer import spans
from reviewer.analyses.seizures import Detection
from reviewer.analyses.spikes import Verdicts
from reviewer.analysis.lookup import DETECTORS
from reviewer.analysis.settings import DEFAULTS, METHOD
from reviewer.anatomy import Implant
from reviewer.recording import Correction
from reviewer.review.reader_name import login, reader_name
from reviewer.review.report_form import ReportForm
from reviewer.review.videos import Videos
from reviewer.settings import Settings, Value
from reviewer.spans import Span

IMPORTED_BY = "imported from "
IMPORTED_EVIDENCE = "Imported"
_Span = TypeVar("_Span", bound=Span)
_SAME_ONSET_S = 5.0


class Verdict(StrEnum):
    ACCEPTED = "accepted"
    REJECTED = "rejected"
    UNSURE = "unsure"


@dataclass(frozen=True)
class Mark(Span):
    """A verdict on a stretch of time. It refers to no detection, so no threshold can change it."""

    verdict: Verdict
    by: str
    at: str
    channels: tuple[str, ...] = ()
    confidence: float | None = None
    evidence: str = ""
    detector: str | None = None
    """Which detector raised the event, and with ``thresholds``. None if a person found it."""
    thresholds: Mapping[str, Value] = field(default_factory=dict)
    note: str = ""
    type: str = "sz"
    """``sz``, one of SzCORE's subtypes of it, ``subclinical``, ``spike``, ``artefact`` or ``note``."""
    generalised: bool = False
    """So the detector or another file called it. A ``type`` that says focal or generalised overrules this."""
    possible: bool = False
    """The detector raised it only as a possible event."""

    @property
    def is_generalised(self) -> bool:
        return self.type.startswith("sz_gen") or (self.generalised and self.type in ("sz", "subclinical"))

    @property
    def is_seizure(self) -> bool:
        return is_seizure_type(self.type)

    @classmethod
    def on_detection(cls, detection: Detection, verdict: Verdict, settings: Settings) -> "Mark":
        detectors = [DETECTORS[name] for name in detection.detectors or [settings.of(METHOD)]]
        return cls(
            detection.onset_s,
            detection.duration_s,
            verdict,
            *_signature(),
            channels=detection.channels,
            confidence=detection.confidence,
            evidence=detection.summary,
            detector=detectors[0].name,
            thresholds={p.key: settings[p.key] for detector in detectors for p in detector.parameters},
            generalised=detection.generalised,
            possible=detection.possible,
        )

    @classmethod
    def by_hand(cls, span: Span) -> "Mark":
        return cls(span.onset_s, span.duration_s, Verdict.ACCEPTED, *_signature())

    def with_verdict(self, verdict: Verdict) -> "Mark":
        by, at = _signature()
        return replace(self, verdict=verdict, by=by, at=at)


@dataclass(frozen=True)
class Review:
    marks: tuple[Mark, ...] = ()
    """In order of onset."""
    corrections: Mapping[str, Correction] = field(default_factory=dict)
    """By channel name."""
    spikes: Verdicts = field(default_factory=Verdicts)
    implant: Implant = field(default_factory=Implant)
    baselines: tuple[tuple[float, Span], ...] = ()
    """Those that the user chose for the onset methods, each after its seizure's onset."""
    conclusion: str = ""
    """The report's impression."""
    report: ReportForm = field(default_factory=ReportForm)
    videos: Videos = field(default_factory=Videos)
    read: tuple[Span, ...] = ()
    """The stretches that have been on the screen, in order and apart."""
    read_on: tuple[tuple[tuple[str, ...], tuple[Span, ...]], ...] = field(default=(), compare=False)
    """The same, by the channels that the page showed. Release 0.1 did not note them."""
    settings: Settings = field(default_factory=lambda: DEFAULTS)
    view: Mapping[str, Value] = field(default_factory=dict)
    """Where the window was, and how it showed the traces."""

    @cached_property
    def seizures(self) -> tuple[Mark, ...]:
        """The marks that say whether there is a seizure. Only these bear on detections."""
        return tuple(mark for mark in self.marks if mark.is_seizure)

    @property
    def work(self) -> "Review":
        """Without what merely looking at the recording changes."""
        return replace(self, view={}, read=(), read_on=(), settings=DEFAULTS)

    @property
    def has_work(self) -> bool:
        return self.work != Review()

    def baseline_for(self, seizure: Span) -> Span | None:
        return next(
            (span for onset_s, span in self.baselines if abs(onset_s - seizure.onset_s) < _SAME_ONSET_S), None
        )

    def with_baseline(self, seizure: Span, baseline: Span | None) -> "Review":
        others = [pair for pair in self.baselines if abs(pair[0] - seizure.onset_s) >= _SAME_ONSET_S]
        return replace(self, baselines=(*others, *([(seizure.onset_s, baseline)] if baseline else [])))

    def shifted(self, steps: Sequence[tuple[float, float]]) -> "Review":
        """For a study whose files now lie elsewhere. From each step's time on, times move by its seconds."""
        borders_s, moves_s = np.array(sorted(steps)).T

        def by(times_s: ArrayLike) -> NDArray[np.float64]:
            return np.asarray(moves_s[np.maximum(borders_s.searchsorted(times_s, "right") - 1, 0)])

        def moved(span: _Span) -> _Span:
            return replace(span, onset_s=span.onset_s + float(by(span.onset_s)))

        times = {
            key: moved(Span(float(self.view[key]), 0)).onset_s
            for key in ("start_s", "cursor_s")
            if key in self.view
        }
        edges_s = [-np.inf, *borders_s[1:].tolist(), np.inf]

        def moved_pieces(stretches: Sequence[Span]) -> tuple[Span, ...]:
            cut = (
                spans.between(max(s.onset_s, a), min(s.end_s, b)) if len(steps) > 1 else s
                for s in stretches
                for a, b in pairwise(edges_s)
            )
            return tuple(sorted((moved(s) for s in cut if s.duration_s > 0), key=lambda span: span.onset_s))

        return replace(
            self,
            marks=tuple(sorted(map(moved, self.marks), key=lambda mark: mark.onset_s)),
            baselines=tuple((at_s + float(by(at_s)), moved(baseline)) for at_s, baseline in self.baselines),
            read=moved_pieces(self.read),
            read_on=tuple((shown, moved_pieces(stretches)) for shown, stretches in self.read_on),
            spikes=self.spikes.shifted(by),
            report=self.report.shifted(lambda time_s: float(by(time_s))),
            videos=self.videos.shifted(lambda time_s: float(by(time_s))),
            view={**self.view, **times},
        )

    def renamed(self, names: Mapping[str, str]) -> "Review":
        """For a recording whose channels have got better names."""

        def now(former: Iterable[str]) -> tuple[str, ...]:
            return tuple(names.get(name, name) for name in former)

        if not names:
            return self
        positions = self.implant.positions
        points = positions and replace(
            positions,
            points_mm=dict(zip(now(positions.points_mm), positions.points_mm.values(), strict=True)),
        )
        return replace(
            self,
            marks=tuple(replace(mark, channels=now(mark.channels)) for mark in self.marks),
            corrections=dict(zip(now(self.corrections), self.corrections.values(), strict=True)),
            spikes=self.spikes.renamed(names),
            implant=replace(self.implant, onset_contacts=now(self.implant.onset_contacts), positions=points),
        )

    def with_page_read(self, span: Span, channels: Iterable[str]) -> "Review":
        shown, others = tuple(sorted(set(channels))), dict(self.read_on)
        others[shown] = spans.including(others.get(shown, ()), span)
        return replace(self, read=spans.including(self.read, span), read_on=tuple(others.items()))

    def read_of(self, channel: str) -> tuple[Span, ...]:
        """The stretches in which this channel is known to have been on the screen."""
        own = [span for shown, stretches in self.read_on if channel in shown for span in stretches]
        return reduce(spans.including, own, ())

    def with_marks(self, *, add: Iterable[Mark] = (), remove: Iterable[Mark] = ()) -> "Review":
        gone = {id(mark) for mark in remove}
        kept = [mark for mark in self.marks if id(mark) not in gone]
        return replace(self, marks=tuple(sorted([*kept, *add], key=lambda mark: mark.onset_s)))

    def with_seizure(self, seizure: Mark) -> "Review":
        """Add a seizure. It joins the seizures that it overlaps, and overrules a rejection where it lies."""
        touched = [mark for mark in self.seizures if mark.overlaps(seizure)]
        joined = [seizure, *(mark for mark in touched if mark.verdict is Verdict.ACCEPTED)]
        whole = spans.between(min(mark.onset_s for mark in joined), max(mark.end_s for mark in joined))
        leftovers = [
            replace(mark, onset_s=piece.onset_s, duration_s=piece.duration_s)
            for mark in touched
            for piece in spans.subtract(mark, [whole])
        ]
        merged = replace(
            seizure,
            onset_s=whole.onset_s,
            duration_s=whole.duration_s,
            type=next((mark.type for mark in joined if mark.type != "sz"), "sz"),
            channels=tuple(dict.fromkeys(name for mark in joined for name in mark.channels)),
            generalised=any(mark.generalised for mark in joined)
            and not any(mark.channels for mark in joined),
            note="; ".join(dict.fromkeys(mark.note for mark in [seizure, *touched] if mark.note)),
        )
        return self.with_marks(add=[merged, *leftovers], remove=touched)


def is_seizure_type(name: str) -> bool:
    return name.startswith("sz") or name == "subclinical"


def _signature() -> tuple[str, str]:
    """Who is giving a verdict, and when."""
    return reader_name() or login(), now()


def now() -> str:
    return datetime.now().astimezone().isoformat(timespec="seconds")
