"""Stepping through the events and giving verdicts."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import QObject, Signal

from reviewer import spans, wording
from reviewer.analyses.seizures import Detection
from reviewer.recording import Annotation, Correction
from reviewer.review import Event, Mark, Verdict
from reviewer.review.editing import TYPES
from reviewer.review.events import evidence_of, leading_channels, verdict_of
from reviewer.review.history import Step
from reviewer.spans import Span
from reviewer.ui.models.session import OwnAnnotation, Session
from reviewer.ui.theme import STATUS_WORDS

# A reader looks well before a detection for the true onset. Beyond this, a key must not give it a verdict unseen.
_STILL_IN_VIEW_S = 120.0
_SHORTEST_MARK_S = 0.2
_NO_CHANNEL = "No channel is selected. Click its name or its contact first."


class Reviewing(QObject):
    changed = Signal()
    list_changed = Signal()
    said = Signal(str)

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session, self._viewport, self._open_review = session, session.viewport, session.open_review
        self.current: Event | None = None
        """An event of the list, or one of the user's other marks."""
        self.chosen: list[Event] = []
        """What a verdict applies to: the current event, unless several are picked in the list."""
        self.listed: list[Event] = []
        """The rows of the list: the likely and reviewed events, and then the possible ones if they are unfolded."""
        self.unfolded = False
        self.marking_from_s: float | None = None
        self.marking_on: tuple[str, ...] = ()
        self._statuses: Sequence[Verdict | None] = tuple(STATUS_WORDS)
        self._sought = ""
        self._near_miss: Detection | None = None
        """One that the user went to. It can be given a verdict, though it has no row."""
        session.events_changed.connect(self._relist)
        self._viewport.cursor_moved.connect(self._follow_cursor)
        self._relist()

    def filter(self, statuses: Sequence[Verdict | None], sought: str) -> None:
        self._statuses, self._sought = statuses, sought.casefold()
        self._relist()

    def select(self, event: Event | None) -> None:
        if event is not self.current:
            self.current, self.chosen = event, [event] if event else []
            self.changed.emit()

    def choose(self, events: Sequence[Event]) -> None:
        self.chosen = list(events)
        self.changed.emit()

    def show(self, event: Event) -> None:
        self._viewport.go_to(event.onset_s)
        self.select(event)
        self.choose([event])
        self._viewport.channels_wanted.emit(list(leading_channels(event)))

    @property
    def reviewable(self) -> list[Event]:
        """What the traces flag and the cursor can select, whatever the list's filters."""
        shown = [*self._session.events, *(self._session.possible if self.unfolded else ())]
        return [*shown, self._near_miss] if self._near_miss else shown

    def unfold(self, unfolded: bool) -> None:
        if unfolded != self.unfolded:
            self.unfolded = unfolded
            self._relist()

    def review_possible(self) -> None:
        """Unfold the possible events and go to the strongest, or else to the near miss. From one of them, fold."""
        if self.unfolded and _is_possible(self.current):
            self.unfold(False)
        elif self._session.possible:
            self.unfold(True)
            self.show(self._session.possible[0])
        elif miss := self.near_miss:
            self._near_miss = miss
            self.show(miss)
        else:
            self.said.emit("There is no possible event.")

    @property
    def near_miss(self) -> Detection | None:
        """What came closest, if no event is likely and none is accepted."""
        session = self._session
        if any(verdict_of(event) is not Verdict.REJECTED for event in session.events):
            return None
        miss = session.possible[0] if session.possible else session.findings.near_miss()
        return None if miss is None or any(map(miss.overlaps, session.events)) else miss

    def show_first(self) -> None:
        if self.listed:
            self.show(self.listed[0])

    def show_annotation(self, note: Annotation) -> None:
        self._viewport.go_to(note.onset_s)
        if isinstance(note, OwnAnnotation):
            self.select(note.mark)

    def step(self, direction: int) -> None:
        events = self.listed[::direction]
        place = next((place for place, event in enumerate(events) if event is self.current), None)
        if place is not None:
            ahead = events[place + 1 :]
        elif self._session.by_confidence:
            ahead = events
        else:
            ahead = [event for event in events if (event.onset_s - self._viewport.cursor_s) * direction > 0]
        if ahead:
            self.show(ahead[0])
        elif self.current and self._viewport.cursor_s != self.current.onset_s:
            self.show(self.current)
        else:
            self.said.emit(f"There is no {'next' if direction > 0 else 'previous'} event.{self._folded()}")

    def step_annotation(self, direction: int) -> None:
        notes, time_s = self._session.annotations, self._viewport.cursor_s
        find = bisect_right if direction > 0 else bisect_left
        place = find(notes, time_s + direction * 1e-6, key=lambda note: note.onset_s) - (direction < 0)
        if 0 <= place < len(notes):
            self.show_annotation(notes[place])
        else:
            self.said.emit(f"There is no {'next' if direction > 0 else 'previous'} annotation.")

    def give(self, verdict: Verdict) -> None:
        """Give the chosen events this verdict. After a single unreviewed one, the next such comes up."""
        events, settings = (
            [e for e in self.chosen if not isinstance(e, Mark) or e.is_seizure],
            self._session.settings,
        )
        if not events:
            self.said.emit("No event is selected. N goes to the next one.")
            return
        marks = [
            e.with_verdict(verdict) if isinstance(e, Mark) else Mark.on_detection(e, verdict, settings)
            for e in events
        ]
        review = self._session.review.with_marks(add=marks, remove=[e for e in events if isinstance(e, Mark)])
        event = events[0]
        where = f"at {self._clock(event.onset_s)}" if len(events) == 1 else f"for {len(events)} events"
        name = f"“{STATUS_WORDS[verdict]}” {where}"
        if not self._open_review.edit(name, event.onset_s, review):
            return
        # Moving a detection's edge has made it an unsure mark.
        if len(events) == 1 and verdict_of(event) in {None, Verdict.UNSURE} - {verdict}:
            self._show_next_after(event)
        left = sum(not isinstance(e, Mark) for e in self._session.events)
        possible = f" {wording.count(len(self._session.possible), 'possible event')}." * self.unfolded
        self.said.emit(f"{name}. {left or 'None'} left to review.{possible or self._folded()}")

    def _show_next_after(self, reviewed: Event) -> None:
        """One of its own kind if there is any: a likely one by the list's order, a possible one by strength."""
        left = [other for other in self.listed if not isinstance(other, Mark)]
        left = [other for other in left if other.possible == reviewed.possible] or left
        if left and left[0].possible:
            self.show(
                next((other for other in left if other.confidence <= (reviewed.confidence or 1)), left[0])
            )
        elif left:
            later = (other for other in left if other.onset_s > reviewed.onset_s)
            self.show(left[0] if self._session.by_confidence else next(later, left[0]))

    def _folded(self) -> str:
        count = 0 if self.unfolded else len(self._session.possible)
        return f" W unfolds {wording.count(count, 'possible event')}." * bool(count)

    def clear(self) -> None:
        if marks := [event for event in self.chosen if isinstance(event, Mark)]:
            name = f"Removing {wording.count(len(marks), 'mark')} from {self._clock(marks[0].onset_s)}"
            self._open_review.edit(name, marks[0].onset_s, self._session.review.with_marks(remove=marks))
        else:
            self.said.emit("No reviewed event is selected.")

    def mark_at_cursor(self) -> None:
        """The first call sets one end of a seizure, and the second the other."""
        if self.marking_from_s is None:
            self.marking_from_s = self._viewport.cursor_s
            self.said.emit(
                "Move the cursor to the other end, and press M for a seizure or C for anything else."
            )
            self.changed.emit()
            return
        span, channels = (
            spans.between(*sorted((self.marking_from_s, self._viewport.cursor_s))),
            self.marking_on,
        )
        self.stop_marking()
        if span.duration_s < _SHORTEST_MARK_S:
            self.said.emit("Nothing is marked: the cursor did not move between the two ends.")
            return
        name, seizure = (
            f"Marking a seizure at {self._clock(span.onset_s)}",
            replace(Mark.by_hand(span), channels=channels),
        )
        if self._open_review.edit(name, span.onset_s, self._session.review.with_seizure(seizure)):
            mark = next(mark for mark in self._session.review.seizures if mark.overlaps(span))
            joined = ", joined with the one that it overlaps" * (mark.duration_s > span.duration_s + 1e-3)
            self.select(mark)
            self.said.emit(
                f"Marked a seizure of {wording.duration(mark.duration_s)}{joined}. E gives it a type."
            )

    def stop_marking(self) -> None:
        self.marking_from_s, self.marking_on = None, ()
        self.changed.emit()

    def toggle_bad_channel(self) -> None:
        name, review = self._viewport.channel, self._session.review
        channel = next(
            (channel for channel in self._session.recording.channels if channel.name == name), None
        )
        if channel is None:
            self.said.emit(_NO_CHANNEL)
            return
        correction = replace(review.corrections.get(channel.name, Correction()), bad=not channel.bad)
        step = f"Marking {channel.name} as {'good' if channel.bad else 'bad'}"
        if self._open_review.edit(
            step, None, replace(review, corrections={**review.corrections, channel.name: correction})
        ):
            self.said.emit(
                f"{channel.name} is {'analysed again' if channel.bad else 'left out of the analysis'}."
            )

    def toggle_onset_contact(self) -> None:
        name, implant = self._viewport.channel, self._session.review.implant
        if name is None:
            self.said.emit(_NO_CHANNEL)
            return
        contacts = tuple(sorted({*implant.onset_contacts} ^ {name}))
        self._session.edit_implant(
            f"Marking the onset contact {name}", replace(implant, onset_contacts=contacts)
        )
        self.said.emit(f"Your onset contacts: {', '.join(contacts) or 'none'}.")

    def undo(self) -> None:
        self._revisit(self._open_review.undo(), "Undone", "undo")

    def redo(self) -> None:
        self._revisit(self._open_review.redo(), "Redone", "redo")

    def _revisit(self, step: Step | None, done: str, verb: str) -> None:
        if step and step.time_s is not None:
            self._viewport.go_to(step.time_s)
            self._follow_cursor()
        self.said.emit(f"{done}: {step.name}." if step else f"There is nothing to {verb}.")

    def _relist(self) -> None:
        if self._near_miss and (self._session.possible or self._near_miss != self.near_miss):
            self._near_miss = None
        was, events, chosen = self.current, self.reviewable, self.chosen
        self.listed = [
            e
            for e in events
            if verdict_of(e) in self._statuses
            and (not self._sought or self._sought in _text_of(e))
            and e is not self._near_miss
        ]
        self.list_changed.emit()
        pool: Sequence[Event] = (
            self._session.review.marks if isinstance(was, Mark) and not was.is_seizure else events
        )
        if not any(event is was for event in pool):
            near = [event for event in events if event.overlaps(was)] if was and pool is events else []
            self.select(
                min(near, key=lambda event: _unlikeness(event, was)) if was and near else self._at_cursor()
            )
        # Several stay chosen only as far as they are still listed, and unchanged.
        self.choose(
            [e for e in self.listed if e in chosen] if len(chosen) > 1 else list(filter(None, [self.current]))
        )

    def _follow_cursor(self) -> None:
        time_s, current = self._viewport.cursor_s, self.current
        if not (current and current.onset_s <= time_s < current.end_s):
            near = current and current.overlaps(Span(time_s - _STILL_IN_VIEW_S, 2 * _STILL_IN_VIEW_S))
            self.select(self._at_cursor() or (current if near else None))

    def _at_cursor(self) -> Event | None:
        time_s = self._viewport.cursor_s
        return next((e for e in reversed(self.reviewable) if e.onset_s <= time_s < e.end_s), None)

    def _clock(self, time_s: float) -> str:
        return wording.clock(time_s, self._session.recording.start)


def _is_possible(event: Event | None) -> bool:
    return isinstance(event, Detection) and event.possible


def _text_of(event: Event) -> str:
    own = (event.note, event.type, TYPES.get(event.type, "")) if isinstance(event, Mark) else ()
    return " ".join((evidence_of(event), *leading_channels(event), *own)).casefold()


def _unlikeness(event: Event, was: Event) -> tuple[float, bool]:
    """Events may overlap, and the selection must stay on the one that was meant."""
    same_origin = (event.evidence, event.channels) == (was.evidence, was.channels)
    return abs(event.onset_s - was.onset_s) + abs(event.end_s - was.end_s), not same_origin
