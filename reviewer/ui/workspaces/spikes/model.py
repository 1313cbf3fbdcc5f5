"""The selected spike, and what the keys do to it and to its cluster."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QObject, QTimer, Signal, SignalInstance

from reviewer import wording
from reviewer.analyses.spikes import Catalogue, Group, Selection, list_spikes, verdicts
from reviewer.answers import Answer, Pending
from reviewer.engine.entries import Inputs
from reviewer.review import Verdict
from reviewer.review.spikes import SpikeVerdicts
from reviewer.spans import between
from reviewer.study import Change
from reviewer.ui.models.session import Session

_LIVE_REST_MS = 30_000


class Spikes(QObject):
    """The study's spikes as the window steps through them. ``changed`` is for the spikes, ``moved`` for the place."""

    changed = Signal()
    moved = Signal()
    said = Signal(str)

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.answer: Answer[Selection] = Pending()
        self.discharge: int | None = None
        self.similar: NDArray[np.int64] | None = None
        """The discharges that are stepped through in place of the cluster, after "find similar"."""
        self._session, self._is_held = session, False
        self.is_settling: Callable[[], bool] = lambda: False
        """Tells whether a verdict on a disputed cluster is to settle it."""
        self._merging: int | None = None
        self._rest = QTimer(self, singleShot=True, interval=_LIVE_REST_MS)
        self._rest.timeout.connect(self._catch_up)
        session.events_changed.connect(self._catch_up)
        session.closing.connect(self._rest.stop)
        session.followers.append(self._follow)
        self._follow(Change.EVENTS)

    @property
    def selection(self) -> Selection | None:
        return self.answer.value

    @property
    def inputs(self) -> Inputs:
        return self._session.state.steady.inputs

    @property
    def groups(self) -> tuple[Group, ...]:
        return self.selection.groups if self.selection else ()

    @property
    def group(self) -> Group | None:
        return self.selection.group_of(self.discharge) if self.selection else None

    @property
    def selected(self) -> NDArray[np.int64]:
        """The discharges that are drawn and stepped through."""
        if self.similar is not None:
            return self.similar
        return group.indices if (group := self.group) else np.empty(0, np.int64)

    def hold(self, held: bool) -> None:
        """Keep a growing recording from changing the clusters while they are being reviewed."""
        self._is_held = held
        self._catch_up()

    def following(self, count: int) -> NDArray[np.int64]:
        """Return the selected discharge and those after it."""
        return self.selected[self._place() :][:count]

    def page(self, count: int) -> NDArray[np.int64]:
        """Return the selected discharge among so many, which stay the same until it steps out of them."""
        return self.selected[self._place() // count * count :][:count]

    def show(self, discharge: int) -> None:
        if self.selection:
            catalogue, viewport = self.selection.catalogue, self._session.viewport
            self.discharge = discharge
            viewport.point_at(float(catalogue.time_s[discharge]))
            if not catalogue.generalised[discharge]:
                viewport.select_channel(catalogue.channel_names[catalogue.peak_channel[discharge]])
            self.moved.emit()

    def show_group(self, place: int) -> None:
        if 0 <= place < len(self.groups):
            self.similar = None
            self.show(int(self.groups[place].indices[0]))

    def step_group(self, direction: int) -> None:
        group = self.group
        self.show_group(self.groups.index(group) + direction if group else 0)

    def step(self, direction: int) -> None:
        if 0 <= (place := self._place() + direction) < len(self.selected):
            self.show(int(self.selected[place]))
        else:
            self.said.emit(f"There is no {'next' if direction > 0 else 'previous'} spike here.")

    def take_nearest(self) -> None:
        """Select the discharge nearest to the cursor or, if the page has none, go to the selected one."""
        viewport = self._session.viewport
        page = between(viewport.start_s, viewport.stop_s)
        if self.selection and (nearest := self.selection.nearest(viewport.cursor_s, page)) is not None:
            self.discharge, self.similar = nearest, None
        if self.discharge is not None:
            self.show(self.discharge)

    def toggle_similar(self) -> None:
        if self.selection and self.discharge is not None:
            self.similar = self.selection.similar(self.discharge, most=50) if self.similar is None else None
            self.moved.emit()

    def set_verdict(self, verdict: Verdict | None) -> None:
        if group := self._whole_group():
            name = f"Spike cluster {group.number}: {verdict or 'no verdict'}"
            if verdict and group.disputed and self.is_settling():
                done = self._edit(f"{name}, settled", verdicts.settle, group.number, verdict)
            else:
                done = self._edit(name, verdicts.judge, [group.number], verdict)
            if done and verdict:
                places = [
                    place
                    for place, other in enumerate(self.groups)
                    if other.verdict in (None, "mixed") or (other.disputed and self.is_settling())
                ]
                self.show_group(places[0] if places else -1)

    def merge(self) -> None:
        """Pick a cluster at the first call, and at the second the one to join it with."""
        if not (group := self._whole_group()):
            return
        first, self._merging = self._merging, None
        if first is None:
            self._merging = group.number
            self.said.emit(f"Go to the cluster to join with cluster {group.number}, and press M again.")
        elif first == group.number:
            self.said.emit("Nothing is merged.")
        else:
            self._edit(
                f"Merging spike clusters {first} and {group.number}", verdicts.merge, [first, group.number]
            )

    def name(self, name: str) -> None:
        if group := self._whole_group():
            self._edit(f"Naming spike cluster {group.number}", verdicts.rename, group.number, name)

    def drop(self) -> None:
        self._review_one("Dropping", verdicts.drop)

    def accept_one(self) -> None:
        self._review_one("Accepting", verdicts.accept)

    def _review_one(
        self, doing: str, change: Callable[[SpikeVerdicts, Catalogue, int], SpikeVerdicts]
    ) -> None:
        if self.selection and self.discharge is not None:
            time_s, after = self.selection.catalogue.time_s[self.discharge], self.following(2)[1:]
            when = wording.clock(time_s, self._session.recording.start, decimals=2)
            if self._edit(f"{doing} the spike at {when}", change, self.discharge) and len(after):
                self.show(int(after[0]))

    def _whole_group(self) -> Group | None:
        if self.similar is not None:
            self.said.emit("A verdict is for a whole cluster. Press F to see it again.")
            return None
        return self.group

    def _place(self) -> int:
        return next(iter(np.flatnonzero(self.selected == self.discharge).tolist()), 0)

    def _edit(self, name: str, change: Callable[..., SpikeVerdicts], *arguments: object) -> bool:
        if not self._session.has_reader():
            return False
        review = self._session.review
        changed = change(review.spikes, self.answer.require().catalogue, *arguments)
        if done := self._session.edit(name, replace(review, spikes=changed)):
            self.said.emit(f"{name}.")
        return done

    def _catch_up(self) -> None:
        """Take in a growing recording's newest spikes, but only now and then, since clustering is slow."""
        state = self._session.state
        if not (self._is_held or self._rest.isActive()) and state.steady is not state.analysis:
            self._rest.start()
            if not self._session.study.catch_up():
                self._rest.stop()

    def _follow(self, change: Change) -> list[SignalInstance]:
        if not change & (Change.EVENTS | Change.SPIKES | Change.ANSWERS):
            return []
        before, group, answer = self.selection, self.group, list_spikes(self._session.state)
        if answer == self.answer:
            return []
        self.answer = answer
        if not (self.selection and before and before.catalogue is self.selection.catalogue):
            self.discharge, self.similar, self._merging, group = None, None, None, None
        elif self.similar is not None:
            self.similar = self.similar[np.isin(self.similar, self.selection.shown)]
        if self.group is None:
            same = [other for other in self.groups if group and other.number == group.number]
            self.discharge = next((int(other.indices[0]) for other in (*same, *self.groups)), None)
            self.similar = None
        return [self.changed, self.moved]
