"""Which timelines are shown: the set for the kind of study, the ticked detectors', and the reader's own choice."""

from functools import partial

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QMenu

from reviewer.analyses.patterns.feature import TIMELINE as PATTERNS
from reviewer.analyses.patterns.listing import list_patterns, marked_patterns
from reviewer.analyses.seizures import DETECTORS
from reviewer.analyses.spikes.by_sleep import bouts_of
from reviewer.ui.models.session import Session
from reviewer.ui.models.timeline_sets import SETS, SLEEP, TITLES, kind_of, of_detectors
from reviewer.ui.preferences import Preferences
from reviewer.ui.widgets import add_item

_OF_DETECTORS = [timeline.key for detector in DETECTORS.values() for timeline in detector.timelines]


class TimelineChoice(QObject):
    """The keeper of the viewport's timelines. What the reader adds or removes is remembered for that kind of study."""

    chosen = Signal()
    """Emitted when it was the reader, and no arriving result, that changed them."""
    offered = Signal()
    """Emitted when an arriving result has added one."""

    def __init__(self, session: Session, preferences: Preferences) -> None:
        super().__init__(session)
        self._session, self._viewport, self._preferences = session, session.viewport, preferences
        self._ticked, self._offered = session.seizures.ticked, set[str]()
        if "timelines" not in session.state.viewing.view:
            self.take_set(kind_of(session.recording))
        self._viewport.study_kind = self._viewport.study_kind or kind_of(session.recording)
        session.events_changed.connect(self._follow_study)
        self._follow_study()

    def take_set(self, kind: str) -> None:
        remembered, sleep = self._preferences.text(f"timelines/{kind}"), {SLEEP} & self._offered
        self._viewport.study_kind = kind
        own = SETS[kind] if remembered is None else remembered.split()
        self._viewport.order_timelines([*of_detectors(self._ticked), *sleep, *own])
        self.chosen.emit()

    def fill(self, menu: QMenu, under: str = "") -> None:
        """Add the commands that choose timelines to a menu. ``under`` is the one under the mouse."""
        viewport = self._viewport
        if under in viewport.timelines:
            add_item(menu, f"Hide “{TITLES[under]}”", partial(self._toggle, under))
            add_item(menu, "Move it up", partial(self._raise, under)).setEnabled(
                under != viewport.timelines[0]
            )
            menu.addSeparator()
        for kind in SETS:
            words = f"{kind.capitalize()} timelines"
            add_item(menu, words, partial(self.take_set, kind), checked=kind == viewport.study_kind)
        menu.addSeparator()
        detectors, raising = QMenu("Detectors", menu), QMenu("Move up", menu)
        for key, title in TITLES.items():
            own = detectors if key in _OF_DETECTORS else menu
            add_item(own, title, partial(self._toggle, key), checked=key in viewport.timelines)
        menu.addMenu(detectors)
        for key in viewport.timelines[1:]:
            add_item(raising, TITLES[key], partial(self._raise, key))
        if not under and not raising.isEmpty():
            menu.addMenu(raising)

    def _toggle(self, key: str) -> None:
        self._viewport.show_timelines([key], shown=key not in self._viewport.timelines)
        self._remember()

    def _raise(self, key: str) -> None:
        self._viewport.raise_timeline(key)
        self._remember()

    def _remember(self) -> None:
        automatic = [*of_detectors(self._ticked), *({SLEEP} & self._offered)]
        own = [key for key in self._viewport.timelines if key not in automatic]
        self._preferences.store(f"timelines/{self._viewport.study_kind}", " ".join(own))
        self.chosen.emit()

    def _follow_study(self) -> None:
        """Let the detectors' timelines follow their ticks, and offer patterns and sleep once, when there are any."""
        state, viewport, earlier = self._session.state, self._viewport, self._ticked
        self._ticked = self._session.seizures.ticked
        if self._ticked != earlier:
            gone = of_detectors(set(earlier) - set(self._ticked))
            viewport.order_timelines(
                [*of_detectors(self._ticked), *(k for k in viewport.timelines if k not in gone)]
            )
            self.chosen.emit()
        if PATTERNS.key not in self._offered and (
            list_patterns(state).patterns or marked_patterns(state.review)
        ):
            self._offered.add(PATTERNS.key)
            viewport.show_timelines([PATTERNS.key])
            self.offered.emit()
        if SLEEP not in self._offered and bouts_of(state):
            self._offered.add(SLEEP)
            viewport.show_timelines([SLEEP])
            self.chosen.emit()
