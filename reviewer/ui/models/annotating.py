"""Making marks and changing their extent, each as one step that can be undone."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import QObject

from reviewer import spans, wording
from reviewer.errors import NotNowError
from reviewer.review import Event, Mark
from reviewer.review.events import is_seizure, merged
from reviewer.spans import Span
from reviewer.ui.models.reviewing import Reviewing
from reviewer.ui.models.session import Session


class Annotating(QObject):
    """The commands that make, stretch, split and merge marks.

    Editing a detection makes it a mark, which keeps it from the sliders but is no verdict.
    """

    def __init__(self, session: Session, reviewing: Reviewing) -> None:
        super().__init__(session)
        self._session, self._reviewing, self._viewport = session, reviewing, session.viewport

    @property
    def selected_event(self) -> Event:
        if self._reviewing.current is None:
            raise NotNowError("No event is selected. N goes to the next one.")
        return self._reviewing.current

    def new_note(self) -> Mark:
        """Return a note over what is being marked, or at the cursor. It is not in the review yet."""
        from_s, cursor_s = self._reviewing.marking_from_s, self._viewport.cursor_s
        self._reviewing.stop_marking()
        return replace(
            Mark.by_hand(spans.between(*sorted((cursor_s, cursor_s if from_s is None else from_s)))),
            type="note",
        )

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
        self.exchange("Moving an edge", [event], [self._session.state.mark(event).resized(span)])

    def move_edge_to_cursor(self, *, onset: bool) -> None:
        event, cursor_s = self.selected_event, self._viewport.cursor_s
        end_s = event.end_s if event.duration_s else max(event.end_s, cursor_s)
        span = spans.between(cursor_s, end_s) if onset else spans.between(event.onset_s, cursor_s)
        if span.duration_s < 0:
            raise NotNowError("An event cannot end before it begins.")
        self.resize(event, span)

    def split(self) -> None:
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
        marks = list(map(self._session.state.mark, events))
        if len(marks) < 2 or not all(map(is_seizure, marks)):
            raise NotNowError("Merging needs two events of the list.")
        whole = merged(marks)
        self.exchange(f"Merging into {wording.duration(whole.duration_s)}", events, [whole])
