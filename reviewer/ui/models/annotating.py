"""Making marks, changing their extent and giving a seizure's onset, each as one step that can be undone."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import QObject, Signal

from reviewer import spans, wording
from reviewer.errors import NotNowError
from reviewer.review import Event, Mark, Verdict, sleep
from reviewer.review.events import is_seizure, merged
from reviewer.review.onset_reading import OnsetReading, Zone, group_names
from reviewer.spans import Span
from reviewer.ui.models.reviewing import NO_CHANNEL, Reviewing
from reviewer.ui.models.session import Session

_SAME_TIME_S = 0.05


class Annotating(QObject):
    """The commands that make, stretch, split and merge marks, and that say how a seizure starts.

    Editing a detection makes it a mark, which keeps it from the sliders but is no verdict.
    """

    picking_changed = Signal()

    def __init__(self, session: Session, reviewing: Reviewing) -> None:
        super().__init__(session)
        self._session, self._reviewing, self._viewport = session, reviewing, session.viewport
        self.picking: Zone | None = None
        """The zone of the selected seizure that a click on a trace or a contact changes, if any."""
        reviewing.changed.connect(lambda: self.start_picking(self.picking if self.seizure else None))

    @property
    def seizure(self) -> Event | None:
        """The selected event, if it is a seizure that is not rejected."""
        event = self._reviewing.current
        return event if event and is_seizure(event) and event.verdict is not Verdict.REJECTED else None

    @property
    def selected_event(self) -> Event:
        if self._reviewing.current is None:
            raise NotNowError("No event is selected. N goes to the next one.")
        return self._reviewing.current

    def new_note(self) -> Mark:
        """Return a note over what is being marked, or at the cursor. It is not in the review yet."""
        self._session.require_reader()
        from_s, cursor_s = self._reviewing.marking_from_s, self._viewport.cursor_s
        self._reviewing.stop_marking()
        return replace(
            Mark.by_hand(spans.between(*sorted((cursor_s, cursor_s if from_s is None else from_s)))),
            type="note",
        )

    def score_sleep(self, stage: str | None) -> str | None:
        """Score what is being marked, or else from the cursor to the next stage. None takes the scoring away."""
        session, span = self._session, self.new_note()
        review, end_s = session.review, session.recording.duration_s
        stretch = span if span.duration_s else sleep.until_next_stage(review, span.onset_s, end_s)
        if stretch.duration_s <= 0:
            raise NotNowError("Put the cursor where the stage begins.")
        name = sleep.TITLES[stage] if stage else "Not scored"
        words = f"{name} from {session.state.clock(stretch.onset_s)} to {session.state.clock(stretch.end_s)}"
        return f"{words}." if session.edit(words, sleep.with_stage(review, stretch, stage)) else None

    def exchange(self, name: str, old: Sequence[Event], new: Sequence[Mark]) -> None:
        if self._session.attempt(lambda: self._session.study.exchange(name, old, new)):
            if new:
                self._reviewing.select(new[0])
            unsure = any(not isinstance(event, Mark) for event in old) and any(
                m.verdict == "unsure" for m in new
            )
            self._reviewing.said.emit(
                f"{name}: done. It is unsure until you give a verdict." if unsure else f"{name}: done."
            )

    def resize(self, event: Event, span: Span) -> None:
        if self._session.has_reader():
            self.exchange("Moving an edge", [event], [self._session.state.mark(event).resized(span)])

    def move_edge_to_cursor(self, *, onset: bool) -> None:
        event, cursor_s = self.selected_event, self._viewport.cursor_s
        end_s = event.end_s if event.duration_s else max(event.end_s, cursor_s)
        span = spans.between(cursor_s, end_s) if onset else spans.between(event.onset_s, cursor_s)
        if span.duration_s < 0:
            raise NotNowError("An event cannot end before it begins.")
        self.resize(event, span)

    def split(self) -> None:
        self._session.require_reader()
        event = self.selected_event
        self.exchange("Splitting", [event], self._session.state.mark(event).split(self._viewport.cursor_s))

    def merge(self) -> None:
        """Merge the chosen events or, if there is only one, it and the next in time."""
        event, events = self.selected_event, self._reviewing.chosen
        if len(events) < 2:
            later = [
                other
                for other in self._session.seizures.events
                if other.onset_s >= event.onset_s and other is not event
            ]
            events = [event, *sorted(later, key=lambda other: other.onset_s)[:1]]
        self._session.require_reader()
        marks = list(map(self._session.state.mark, events))
        if len(marks) < 2 or not all(map(is_seizure, marks)):
            raise NotNowError("Merging needs two events of the list.")
        whole = merged(marks)
        self.exchange(f"Merging into {wording.duration(whole.duration_s)}", events, [whole])

    def start_picking(self, zone: Zone | None) -> None:
        """Have clicks on traces and contacts change this zone or, with None, only select again."""
        if zone is not self.picking:
            self.picking = zone
            self.picking_changed.emit()
            if zone:
                self._reviewing.said.emit(f"{zone.words}: click traces or contacts, in or out. Esc ends it.")

    def pick(self, contact: str | None) -> None:
        """Take a click on a contact, which changes nothing unless a zone is being picked."""
        if contact and (zone := self.picking):
            self._session.attempt(lambda: self.toggle_zone(zone, contact))

    def toggle_zone(self, zone: Zone, contact: str | None) -> None:
        """Put a contact in a zone of the selected seizure, or take it out."""
        reading = self._required_seizure().reading
        if contact is None:
            raise NotNowError(NO_CHANNEL)
        if not any(one.name == contact and one.kind.is_brain for one in self._session.recording.channels):
            raise NotNowError(f"{contact} is not an EEG channel.")
        doing = f"Taking {contact} out of" if contact in reading.contacts(zone) else f"Adding {contact} to"
        self._give(f"{doing} the {zone.words.lower()}", reading.toggled(zone, contact))

    def toggle_clinical_onset(self) -> None:
        """Put the selected seizure's clinical onset at the cursor or, if it is there already, take it away."""
        reading, cursor_s = self._required_seizure().reading, self._viewport.cursor_s
        if reading.clinical_onset_s is not None and abs(reading.clinical_onset_s - cursor_s) < _SAME_TIME_S:
            self._give("Removing the clinical onset", replace(reading, clinical_onset_s=None))
        else:
            self._give("Marking the clinical onset", replace(reading, clinical_onset_s=cursor_s))

    def choose_pattern(self, pattern: str) -> None:
        self._give("Choosing the onset’s pattern", replace(self._required_seizure().reading, pattern=pattern))

    def name_group(self, typed: str) -> None:
        """Put the selected seizure in a group. A name that differs only in case from another seizure's is that one."""
        seizure, name = self._required_seizure(), " ".join(typed.split())
        others = group_names(mark.reading for mark in self._session.review.seizures if mark != seizure)
        name = next((other for other in others if other.casefold() == name.casefold()), name)
        self._give("Naming the group", replace(seizure.reading, group=name))

    def _required_seizure(self) -> Event:
        if self.seizure is None:
            raise NotNowError("No seizure is selected. N goes to the next one, and M marks one.")
        return self.seizure

    def _give(self, doing: str, reading: OnsetReading) -> None:
        seizure = self._required_seizure()
        if reading != seizure.reading and self._session.has_reader():
            mark = replace(self._session.state.mark(seizure), reading=reading)
            self.exchange(f"{doing} of the seizure", [seizure], [mark])
