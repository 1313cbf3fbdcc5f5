"""The source of the window's maps. It asks the study for them, about what the reader has selected."""

from dataclasses import replace

from PySide6.QtCore import QObject, Signal

from reviewer.analyses.maps import Course, MapRequest, MapValues
from reviewer.analyses.onset import Case, OnsetMap
from reviewer.analyses.onset.onset_map import is_withheld, requested_cases
from reviewer.analyses.seizures.focality import focal_seizures
from reviewer.analyses.table import MAPS
from reviewer.answers import Answer, Ready
from reviewer.review.events import is_seizure
from reviewer.review.onset_reading import Zone, zones_of
from reviewer.spans import Span, between
from reviewer.ui.maps.scene import Scene
from reviewer.ui.maps.zones import with_zones
from reviewer.ui.models.reviewing import Reviewing
from reviewer.ui.models.session import Session
from reviewer.ui.workspaces.spikes.model import Spikes


class MapSource(QObject):
    """The values of every map. ``changed`` says that they may differ for another reason than the cursor."""

    changed = Signal()

    def __init__(self, session: Session, reviewing: Reviewing, spikes: Spikes) -> None:
        super().__init__(session)
        self._session, self._reviewing, self._spikes = session, reviewing, spikes
        self._insisted_on: list[Span] = []
        self.group = ""
        """The reader's group to which maps of the accepted seizures are narrowed, if any."""
        for changed in (session.maps_changed, reviewing.changed, spikes.moved):
            changed.connect(self.changed)

    def request(self, *, second_scope: bool = False) -> MapRequest:
        viewport = self._session.viewport
        page = between(viewport.start_s, viewport.stop_s)
        event, discharge = self._reviewing.current, self._spikes.discharge
        insisted_on, filters = tuple(self._insisted_on), viewport.display.filters
        group = self.group if second_scope else ""
        return MapRequest(
            viewport.cursor_s, page, event, discharge, second_scope, insisted_on, filters, group
        )

    @property
    def case(self) -> Case | None:
        """The selected event with its baseline, if it is mapped."""
        cases = requested_cases(self._session.state, self.request()).value
        return cases[0] if cases else None

    @property
    def is_withheld(self) -> bool:
        return is_withheld(self._session.state, self.request())

    def map_anyway(self) -> None:
        self._insisted_on += filter(None, [self._reviewing.current])
        self.changed.emit()

    def move_baseline(self, baseline: Span | None) -> None:
        """Give the selected event this baseline, or with None the automatic one."""
        if event := self._reviewing.current:
            self._session.edit("Moving the baseline", self._session.review.with_baseline(event, baseline))

    def course(self, key: str = "") -> Answer[Course]:
        """Return a map's values through time. By default it is the main map."""
        return MAPS[key or self._session.viewport.measure].course(self._session.state, self.request())

    def scene(self, key: str, *, second_scope: bool = False, with_links: bool = False) -> Scene:
        state, request = self._session.state, self.request(second_scope=second_scope)
        scene = self._scene(key, MAPS[key].values(state, request))
        if with_links and scene.values and not second_scope:
            scene = replace(scene, links=MAPS[key].links(state, request))
        return with_zones(
            scene, self._zones(across_seizures=second_scope and isinstance(MAPS[key], OnsetMap))
        )

    def summary(self, key: str, *, across_seizures: bool) -> Scene:
        answer = MAPS[key].summary(self._session.state, self.request(second_scope=across_seizures))
        return with_zones(self._scene(key, answer), self._zones(across_seizures=across_seizures))

    def _zones(self, *, across_seizures: bool) -> dict[str, Zone]:
        """Return the reader's zones for the seizures that are mapped, with the study's onset contacts."""
        state, event = self._session.state, self._reviewing.current
        seizures = [event] if event and is_seizure(event) else []
        if across_seizures:
            seizures = focal_seizures(state, self.group)
        return zones_of((one.reading for one in seizures), state.review.implant.onset_contacts)

    def _scene(self, key: str, answer: Answer[MapValues]) -> Scene:
        state = self._session.state
        scene = Scene(
            label=MAPS[key].label,
            when=state.in_clock_time(answer.words),
            selected=self._session.viewport.channel,
        )
        if not isinstance(answer, Ready):
            return scene
        shown = answer.value
        parameters = f"Simulated data. {shown.parameters}" if state.simulated else shown.parameters
        warnings = (*state.analysis.channels_left_out(), *shown.warnings)
        when = self._session.shown(shown.when) if self.group else shown.when
        return replace(scene, **vars(replace(shown, when=when, parameters=parameters, warnings=warnings)))
