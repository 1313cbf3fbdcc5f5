"""A review, which holds what people said, and the viewing, which holds what merely looking changes.

Both are values that are replaced at each change.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from itertools import pairwise
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from reviewer import spans
from reviewer.anatomy import Implant
from reviewer.recording import Correction
from reviewer.review.events import USUAL_SEIZURE_S, Event, Mark, histories, is_seizure, reading_of_whole
from reviewer.review.opinions import Verdict
from reviewer.review.report_form import IMPRESSION, ReportForm, text_key
from reviewer.review.spikes import SpikeVerdicts
from reviewer.review.videos import Videos
from reviewer.settings import Value
from reviewer.spans import Span

_Span = TypeVar("_Span", bound=Span)
_SAME_ONSET_S = 5.0


class Shift:
    """How times move when a study's files are placed anew. From each step's time on, they move by its seconds."""

    def __init__(self, steps: Sequence[tuple[float, float]]) -> None:
        self._borders_s, self._moves_s = np.array(sorted(steps)).T

    def seconds_at(self, times_s: ArrayLike) -> NDArray[np.float64]:
        return np.asarray(self._moves_s[np.maximum(self._borders_s.searchsorted(times_s, "right") - 1, 0)])

    def time(self, time_s: float) -> float:
        return time_s + float(self.seconds_at(time_s))

    def span(self, span: _Span) -> _Span:
        return replace(span, onset_s=self.time(span.onset_s))

    def pieces(self, stretches: Sequence[Span]) -> tuple[Span, ...]:
        """Cut the stretches at the steps, and move each piece."""
        edges_s = [-np.inf, *self._borders_s[1:].tolist(), np.inf]
        cut = (
            spans.between(max(span.onset_s, a), min(span.end_s, b)) if len(edges_s) > 2 else span
            for span in stretches
            for a, b in pairwise(edges_s)
        )
        return _in_order(self.span(span) for span in cut if span.duration_s > 0)


@dataclass(frozen=True)
class Review:
    """What people said about a recording."""

    marks: tuple[Mark, ...] = ()
    """The marks in order of onset."""
    corrections: Mapping[str, Correction] = field(default_factory=dict)
    """The corrections to channels, by the channel's name."""
    spikes: SpikeVerdicts = field(default_factory=SpikeVerdicts)
    implant: Implant = field(default_factory=Implant)
    baselines: tuple[tuple[float, Span], ...] = ()
    """The baselines that the user chose for the onset methods, each after its seizure's onset."""
    conclusion: str = ""
    """The report's impression."""
    report: ReportForm = field(default_factory=ReportForm)
    videos: Videos = field(default_factory=Videos)

    @cached_property
    def seizures(self) -> tuple[Mark, ...]:
        """The marks that say whether there is a seizure, including the rejections."""
        return tuple(filter(is_seizure, self.marks))

    @property
    def accepted_seizures(self) -> list[Mark]:
        return [mark for mark in self.seizures if mark.verdict is Verdict.ACCEPTED]

    def text(self, key: str, day: int = 0) -> str:
        """Return what is written in one part of a day's report, or with day 0 of the whole study's."""
        return (
            self.conclusion
            if (key, day) == (IMPRESSION, 0)
            else self.report.texts.get(text_key(key, day), "")
        )

    def not_interictal(self, seizures: Sequence[Event]) -> tuple[Span, ...]:
        """Return the stretches of those ``seizures`` that are not rejected, and of marked artefact, in order."""
        artefacts = [mark for mark in self.marks if mark.type == "artefact"]
        return _in_order(
            Span(event.onset_s, event.duration_s or (USUAL_SEIZURE_S if is_seizure(event) else 0.0))
            for event in (*seizures, *artefacts)
            if event.verdict is not Verdict.REJECTED
        )

    def baseline_for(self, seizure: Span) -> Span | None:
        return next(
            (span for onset_s, span in self.baselines if abs(onset_s - seizure.onset_s) < _SAME_ONSET_S), None
        )

    def with_baseline(self, seizure: Span, baseline: Span | None) -> "Review":
        """Return the review with this baseline for the seizure, or with None the automatic one."""
        others = [pair for pair in self.baselines if abs(pair[0] - seizure.onset_s) >= _SAME_ONSET_S]
        return replace(self, baselines=(*others, *([(seizure.onset_s, baseline)] if baseline else [])))

    def with_marks(self, *, add: Iterable[Mark] = (), remove: Iterable[Event] = ()) -> "Review":
        """Return the review with marks removed and added. An added mark whose id is taken gets a new one."""
        gone = {event.id for event in remove if isinstance(event, Mark)}
        marks = {mark.id: mark for mark in self.marks if mark.id not in gone}
        for mark in add:
            while mark.id in marks:
                mark = mark.with_new_id()
            marks[mark.id] = mark.with_history(mark.opinions) if mark.opinions else mark
        return replace(self, marks=_in_order(marks.values()))

    def with_seizure(self, seizure: Mark) -> "Review":
        """Add a seizure. It joins the seizures that it overlaps, and takes a rejection's place where it lies.

        If the rejection is another reader's, the two then disagree.
        """
        touched = [mark for mark in self.seizures if mark.overlaps(seizure)]
        joined = [seizure, *(mark for mark in touched if mark.verdict is Verdict.ACCEPTED)]
        whole = spans.between(min(mark.onset_s for mark in joined), max(mark.end_s for mark in joined))
        leftovers = [mark.part(piece) for mark in touched for piece in spans.subtract(mark, [whole])]
        covered = [
            mark for mark in touched if mark.verdict is Verdict.UNSURE and mark.onset_s >= whole.onset_s
        ]
        merged = replace(
            seizure.resized(whole),
            type=next((mark.type for mark in joined if mark.type != "sz"), "sz"),
            channels=tuple(dict.fromkeys(name for mark in joined for name in mark.channels)),
            generalised=any(mark.generalised for mark in joined)
            and not any(mark.channels for mark in joined),
            note="; ".join(dict.fromkeys(mark.note for mark in [seizure, *touched] if mark.note)),
            reading=reading_of_whole([*joined, *covered]),
        )
        inside = [
            mark.resized(spans.between(max(mark.onset_s, whole.onset_s), min(mark.end_s, whole.end_s)))
            for mark in touched
        ]
        merged = merged.with_history([*histories(inside, Verdict.ACCEPTED), *seizure.history])
        return self.with_marks(add=[merged, *leftovers], remove=touched)

    def shifted(self, shift: Shift) -> "Review":
        return replace(
            self,
            marks=_in_order(
                mark.with_accounts(lambda account: account.shifted(shift.time)) for mark in self.marks
            ),
            baselines=tuple((shift.time(at_s), shift.span(baseline)) for at_s, baseline in self.baselines),
            spikes=self.spikes.shifted(shift.seconds_at),
            report=self.report.shifted(shift.time),
            videos=self.videos.shifted(shift.time),
        )

    def renamed(self, names: Mapping[str, str]) -> "Review":
        """Return the review for a recording whose channels have got better names."""

        def now(former: Iterable[str]) -> tuple[str, ...]:
            return tuple(names.get(name, name) for name in former)

        if not names:
            return self
        positions = self.implant.positions
        points = positions and positions.renamed(lambda name: names.get(name, name))
        return replace(
            self,
            marks=tuple(mark.with_accounts(lambda account: account.renamed(names)) for mark in self.marks),
            corrections=dict(zip(now(self.corrections), self.corrections.values(), strict=True)),
            spikes=self.spikes.renamed(names),
            implant=replace(
                self.implant,
                onset_contacts=now(self.implant.onset_contacts),
                positions=points,
                places=dict(zip(now(self.implant.places), self.implant.places.values(), strict=True)),
            ),
        )


@dataclass(frozen=True)
class Viewing:
    """How a recording was looked at. It is stored with the review, but is never undone and never conflicts."""

    settings: Mapping[str, Value] = field(default_factory=dict)
    view: Mapping[str, Value] = field(default_factory=dict)
    """Where the window was, and how it showed the traces."""
    read: tuple[Span, ...] = ()
    """The stretches that have been on the screen, in order and apart."""
    read_on: tuple[tuple[tuple[str, ...], tuple[Span, ...]], ...] = ()
    """Those stretches, by the channels that the page showed. Release 0.1 did not note the channels."""

    def with_page_read(self, span: Span, channels: Iterable[str]) -> "Viewing":
        shown, others = tuple(sorted(set(channels))), dict(self.read_on)
        others[shown] = spans.including(others.get(shown, ()), span)
        return replace(self, read=spans.including(self.read, span), read_on=tuple(others.items()))

    def read_of(self, channel: str) -> tuple[Span, ...]:
        """Return the stretches in which this channel is known to have been on the screen."""
        own = [span for shown, stretches in self.read_on if channel in shown for span in stretches]
        return reduce(spans.including, own, ())

    def with_pages_of(self, other: "Viewing") -> "Viewing":
        """Return this viewing with the pages that another window has read too."""
        read_on = dict(self.read_on)
        for shown, stretches in other.read_on:
            read_on[shown] = _both(read_on.get(shown, ()), stretches)
        return replace(self, read=_both(self.read, other.read), read_on=tuple(read_on.items()))

    def renamed(self, names: Mapping[str, str]) -> "Viewing":
        """Return the viewing for a recording whose channels have got better names."""
        read_on = tuple((tuple(sorted(names.get(n, n) for n in shown)), own) for shown, own in self.read_on)
        return replace(self, read_on=()).with_pages_of(Viewing(read_on=read_on)) if names else self

    def shifted(self, shift: Shift) -> "Viewing":
        times = {
            key: shift.time(float(self.view[key])) for key in ("start_s", "cursor_s") if key in self.view
        }
        return replace(
            self,
            view={**self.view, **times},
            read=shift.pieces(self.read),
            read_on=tuple((shown, shift.pieces(stretches)) for shown, stretches in self.read_on),
        )


def _both(ours: tuple[Span, ...], theirs: tuple[Span, ...]) -> tuple[Span, ...]:
    known = set(ours)
    return reduce(spans.including, (span for span in theirs if span not in known), ours)


def _in_order(stretches: Iterable[_Span]) -> tuple[_Span, ...]:
    return tuple(sorted(stretches, key=lambda span: span.onset_s))
