"""Stepping through the events and giving verdicts."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from dataclasses import replace
from enum import StrEnum

from PySide6.QtCore import QObject, Signal, SignalInstance

from reviewer import spans, wording
from reviewer.analyses.patterns.listing import pattern_events
from reviewer.analyses.seizures.listing import near_miss
from reviewer.analyses.table import TYPES
from reviewer.recording import Annotation
from reviewer.review import Detection, Event, Mark, Verdict
from reviewer.review.events import is_pattern, is_same_finding, is_seizure, leading_channels
from reviewer.review.history import Step
from reviewer.review.opinions import Opinion
from reviewer.review.readers import differences, own_words
from reviewer.spans import Span
from reviewer.study import Change
from reviewer.ui.models.annotations import Annotations, OwnAnnotation
from reviewer.ui.models.session import Session
from reviewer.ui.theme import STATUS_WORDS, status_words

# A reader looks well before a detection for the true onset. Beyond this, a key must not give it a verdict unseen.
_STILL_IN_VIEW_S = 120.0
_SHORTEST_MARK_S = 0.2
NO_CHANNEL = "No channel is selected. Click its name or its contact first."


class Task(StrEnum):
    """What the list holds. The values are the titles of its tabs."""

    EVENTS = "Seizures"
    PATTERNS = "Patterns"
    DIFFERENCES = "Differences"


class Reviewing(QObject):
    """The list of events as it is filtered and sorted, the selected event, and what the keys do to them."""

    changed = Signal()
    list_changed = Signal()
    said = Signal(str)

    def __init__(self, session: Session, annotations: Annotations) -> None:
        super().__init__(session)
        self._session, self._viewport, self._annotations = session, session.viewport, annotations
        self.task = Task.EVENTS
        self.choose_account: Callable[[Mark, Sequence[Opinion]], Opinion | None] = lambda _, own: own[0]
        """Asks whose description of an event is to stand, where those who accept it contradict each other."""
        self.events: list[Event] = []
        """The events of the task, whatever the filters. By default they are the reviewed and the likely ones."""
        self.current: Event | None = None
        """The selected event, which is in the list or is one of the user's other marks."""
        self.chosen: list[Event] = []
        """The events that a verdict applies to: the current one, unless several are picked in the list."""
        self.listed: list[Event] = []
        """The rows of the list: the likely and reviewed events, and then the possible ones if they are unfolded."""
        self.unfolded = self.by_confidence = False
        self.marking_from_s: float | None = None
        self.marking_on: tuple[str, ...] = ()
        self._statuses: Sequence[Verdict | None] = tuple(STATUS_WORDS)
        self._sought = ""
        self._near_miss: Detection | None = None
        """The near miss that the user went to. It can be given a verdict, though it has no row."""
        session.followers.append(self._follow)
        session.reader_changed.connect(lambda: self.take_up(Task.EVENTS) if session.study.is_blind else None)
        self._viewport.cursor_moved.connect(self._follow_cursor)
        self._follow(Change.EVENTS)

    def take_up(self, task: Task) -> None:
        """List the task's events, and go to the first that is still open."""
        if task is Task.DIFFERENCES:
            if self._session.study.is_blind:
                self._session.toggle_blind()
            self._session.refresh()
        if task is not self.task:
            self.task, self.current, self.chosen, self.unfolded = task, None, [], False
            self._relist()
            if task is not Task.EVENTS and self.listed:
                self.show(next(filter(self.is_open, self.listed), self.listed[0]))

    def toggle_task(self, task: Task) -> None:
        self.take_up(Task.EVENTS if task is self.task else task)

    def is_open(self, event: Event) -> bool:
        """Tell whether the event still waits for a verdict or, among the differences, for a settlement."""
        if not isinstance(event, Mark):
            return True
        return self.task is Task.DIFFERENCES and (
            event.is_disputed or not any(o.settles for o in event.history)
        )

    def filter(self, statuses: Sequence[Verdict | None], sought: str) -> None:
        self._statuses, self._sought = statuses, sought.casefold()
        self._relist()

    def sort(self, *, by_confidence: bool) -> None:
        self.by_confidence = by_confidence
        self._relist()

    def select(self, event: Event | None) -> None:
        event = next((other for other in self.events if _is_same(other, event)), event)
        if event is not self.current:
            self.current, self.chosen = event, [event] if event else []
            self.changed.emit()

    def choose(self, events: Sequence[Event]) -> None:
        self.chosen = list(events)
        self.changed.emit()

    def show(self, event: Event) -> None:
        if self.task is not Task.EVENTS and is_seizure(event) and event not in self.events:
            self.take_up(Task.EVENTS)
        self._viewport.go_to(event.onset_s)
        self.select(event)
        self.choose([event])
        self._viewport.channels_wanted.emit(list(leading_channels(event)))

    @property
    def reviewable(self) -> list[Event]:
        """The events that the traces flag and the cursor can select, whatever the list's filters."""
        shown = [*self.events, *(self._session.seizures.possible if self.unfolded else ())]
        return [*shown, self._near_miss] if self._near_miss else shown

    @property
    def flagged(self) -> list[Event]:
        """The events on the traces. A seizure is flagged whatever the task."""
        if self.task is Task.EVENTS:
            return self.reviewable
        listed = {event.id for event in self.events if isinstance(event, Mark)}
        others = [e for e in self._session.state.events if not (isinstance(e, Mark) and e.id in listed)]
        return [*others, *self.events]

    def unfold(self, unfolded: bool) -> None:
        if unfolded:
            self.take_up(Task.EVENTS)
        if unfolded != self.unfolded:
            self.unfolded = unfolded
            self._relist()

    def review_possible(self) -> None:
        """Unfold the possible events and go to the strongest, or else to the near miss. From one of them, fold."""
        if self.unfolded and _is_possible(self.current):
            self.unfold(False)
        elif self._session.seizures.possible:
            self.unfold(True)
            self.show(self._session.seizures.possible[0])
        elif miss := near_miss(self._session.state):
            self._near_miss = miss
            self.show(miss)
        else:
            self.said.emit("There is no possible event.")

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
        elif self.by_confidence:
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
        notes, time_s = self._annotations.listed, self._viewport.cursor_s
        find = bisect_right if direction > 0 else bisect_left
        place = find(notes, time_s + direction * 1e-6, key=lambda note: note.onset_s) - (direction < 0)
        if 0 <= place < len(notes):
            self.show_annotation(notes[place])
        else:
            self.said.emit(f"There is no {'next' if direction > 0 else 'previous'} annotation.")

    def give(self, verdict: Verdict) -> None:
        """Give the chosen events this verdict. After a single unreviewed one, the next such comes up."""
        listed = {e.id for e in self.events if isinstance(e, Mark)}
        events = [e for e in self.chosen if isinstance(e, Detection) or e.id in listed or is_pattern(e)]
        if not events:
            self.said.emit("No event is selected. Click one in the list, or press N.")
            return
        if not self._session.has_reader():
            return
        event = events[0]
        where = f"at {self._clock(event.onset_s)}" if len(events) == 1 else f"for {len(events)} events"
        name = f"“{status_words(event)[verdict]}” {where}"
        if self.task is Task.DIFFERENCES:
            self._settle(verdict, [e for e in events if isinstance(e, Mark)], f"Settled as {name}")
            return
        if not self._session.attempt(lambda: self._session.study.give(verdict, events, name)):
            return
        if isinstance(now := self.current, Mark) and now.is_disputed:
            self.said.emit(
                f"{name}. Another reader differs, so it is unsure until it is settled under Differences."
            )
            return
        # Moving a detection's edge has made it an unsure mark.
        if len(events) == 1 and event.verdict in {None, Verdict.UNSURE} - {verdict}:
            self._show_next_after(event)
        left = sum(not isinstance(e, Mark) for e in self.events)
        possible = f" {wording.count(len(self._session.seizures.possible), 'possible event')}."
        self.said.emit(
            f"{name}. {left or 'None'} left to review.{possible if self.unfolded else self._folded()}"
        )

    def _settle(self, verdict: Verdict, marks: Sequence[Mark], name: str) -> None:
        settled = []
        for mark in marks:
            agreeing = [one for one in own_words(mark).values() if one.verdict is verdict is Verdict.ACCEPTED]
            accounts = [one.account or mark.account for one in agreeing]
            account = accounts[0] if len(accounts) == 1 else None
            if any(one.contradicts(other) for one in accounts for other in accounts):
                if (chosen := self.choose_account(mark, agreeing)) is None:
                    return
                account = chosen.account
            settled.append(mark.settled(verdict, account))
        review = self._session.review.with_marks(add=settled, remove=marks)
        if marks and self._session.edit(name, review, marks[0].onset_s):
            if left := list(filter(self.is_open, self.listed)):
                self.show(next((one for one in left if one.onset_s > marks[0].onset_s), left[0]))
            self.said.emit(f"{name}. {len(left) or 'None'} left to settle.")

    def _show_next_after(self, reviewed: Event) -> None:
        """Show the next unreviewed event: after a likely one by the list's order, after a possible one by strength."""
        left = [other for other in self.listed if not isinstance(other, Mark)]
        left = [other for other in left if other.possible == reviewed.possible] or left
        if left and left[0].possible:
            self.show(
                next((other for other in left if other.confidence <= (reviewed.confidence or 1)), left[0])
            )
        elif left:
            later = (other for other in left if other.onset_s > reviewed.onset_s)
            self.show(left[0] if self.by_confidence else next(later, left[0]))

    def _folded(self) -> str:
        count = 0 if self.unfolded or self.task is not Task.EVENTS else len(self._session.seizures.possible)
        return f" W unfolds {wording.count(count, 'possible event')}." if count else ""

    def clear(self) -> None:
        if marks := [event for event in self.chosen if isinstance(event, Mark)]:
            name = f"Removing {wording.count(len(marks), 'mark')} from {self._clock(marks[0].onset_s)}"
            self._session.study.withdraw(marks, name)
        else:
            self.said.emit("No reviewed event is selected.")

    def mark_at_cursor(self) -> None:
        """Mark one end of a seizure at the first call, and the other at the second."""
        if self.marking_from_s is None:
            self.marking_from_s = self._viewport.cursor_s
            self.said.emit(
                "Move the cursor to the other end, and press M for a seizure or C for anything else."
            )
            self.changed.emit()
            return
        if not self._session.has_reader():
            return
        self.take_up(Task.EVENTS)
        span = spans.between(*sorted((self.marking_from_s, self._viewport.cursor_s)))
        seizure = replace(Mark.by_hand(span), channels=self.marking_on)
        self.stop_marking()
        if span.duration_s < _SHORTEST_MARK_S:
            self.said.emit("Nothing is marked: the cursor did not move between the two ends.")
            return
        name = f"Marking a seizure at {self._clock(span.onset_s)}"
        if self._session.edit(name, self._session.review.with_seizure(seizure), span.onset_s):
            mark = next(mark for mark in self._session.review.seizures if mark.overlaps(span))
            joined = (
                ", joined with the one that it overlaps" if mark.duration_s > span.duration_s + 1e-3 else ""
            )
            self.select(mark)
            self.said.emit(
                f"Marked a seizure of {wording.duration(mark.duration_s)}{joined}. E gives it a type."
            )

    def stop_marking(self) -> None:
        self.marking_from_s, self.marking_on = None, ()
        self.changed.emit()

    def toggle_bad_channel(self, name: str | None = None) -> None:
        """Leave a channel out of the analysis or take it back in. By default it is the selected one."""
        session, name = self._session, name or self._viewport.channel
        channel = next((channel for channel in session.recording.channels if channel.name == name), None)
        if channel is None:
            self.said.emit(NO_CHANNEL)
        elif session.attempt(lambda: session.study.set_bad(channel.name, not channel.bad)):
            self.said.emit(f"{name} is {'analysed again' if channel.bad else 'left out of the analysis'}.")

    def toggle_onset_contact(self) -> None:
        name, implant = self._viewport.channel, self._session.review.implant
        if name is None:
            self.said.emit(NO_CHANNEL)
            return
        contacts = tuple(sorted({*implant.onset_contacts} ^ {name}))
        self._session.edit_implant(
            f"Marking the onset contact {name}", replace(implant, onset_contacts=contacts)
        )
        self.said.emit(f"The study’s onset contacts: {', '.join(contacts) or 'none'}.")

    def undo(self) -> None:
        self._revisit(self._session.study.undo(), "Undone", "undo")

    def redo(self) -> None:
        self._revisit(self._session.study.redo(), "Redone", "redo")

    def _revisit(self, step: Step | None, done: str, verb: str) -> None:
        if step and step.time_s is not None:
            self._viewport.go_to(step.time_s)
            self._follow_cursor()
        self.said.emit(f"{done}: {step.name}." if step else f"There is nothing to {verb}.")

    def _relist(self) -> None:
        for signal in self._follow(Change.EVENTS):
            signal.emit()

    def _follow(self, change: Change) -> list[SignalInstance]:
        if not change & Change.EVENTS:
            return []
        state = self._session.state
        if self.task is Task.DIFFERENCES:
            self.events = list(differences(state.review))
        else:
            self.events = pattern_events(state) if self.task is Task.PATTERNS else state.events
        if self.by_confidence:
            self.events.sort(key=lambda event: -1.0 if event.confidence is None else -event.confidence)
        if self._near_miss and (
            self.task is not Task.EVENTS
            or self._session.seizures.possible
            or self._near_miss != near_miss(state)
        ):
            self._near_miss = None
        self.listed = [
            e
            for e in self.reviewable
            if e.verdict in self._statuses
            and (not self._sought or self._sought in _text_of(e))
            and e is not self._near_miss
        ]
        self.current = self._successor(self.current) or self._at_cursor()
        # Several stay chosen only as far as they are still listed, and unchanged.
        chosen = spans.Index(sorted(self.chosen, key=lambda event: event.onset_s))
        several = [e for e in self.listed if e in chosen.overlapping(e)] if len(self.chosen) > 1 else None
        self.chosen = list(filter(None, [self.current])) if several is None else several
        return [self.list_changed, self.changed]

    def _successor(self, was: Event | None) -> Event | None:
        """Return the event that a selected one has become, if there is any."""
        events = self.reviewable
        if same := next((e for e in (*events, *self._session.review.marks) if _is_same(e, was)), None):
            return same
        if was is None or (isinstance(was, Mark) and not (is_seizure(was) or is_pattern(was))):
            return None
        if is_pattern(was):
            events = [event for event in events if is_same_finding(event, was)]
        return min(filter(was.overlaps, events), key=lambda event: _unlikeness(event, was), default=None)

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


def _is_same(event: Event, other: Event | None) -> bool:
    return event is other or (isinstance(event, Mark) and isinstance(other, Mark) and event.id == other.id)


def _is_possible(event: Event | None) -> bool:
    return isinstance(event, Detection) and event.possible


def _text_of(event: Event) -> str:
    own = (
        (event.note, event.type, TYPES.get(event.type, ""), event.reading.group)
        if isinstance(event, Mark)
        else ()
    )
    return " ".join((event.summary, *leading_channels(event), *own)).casefold()


def _unlikeness(event: Event, was: Event) -> tuple[float, bool]:
    """Measure how unlike two events are. Events may overlap, and the selection must stay on the one meant."""
    same_origin = (event.evidence, event.channels) == (was.evidence, was.channels)
    return abs(event.onset_s - was.onset_s) + abs(event.end_s - was.end_s), not same_origin
