"""For each measure that can be mapped, its values now."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from reviewer import wording
from reviewer.analyses import onset as localisation
from reviewer.analyses.onset import OnsetMap, Scores
from reviewer.analyses.onset.dtf_maps import OUTFLOW, P_ESTIMATE
from reviewer.analyses.spikes.maps import RATE, CountMap, DischargeMap
from reviewer.analysis.lookup import MAPS, MEASURES
from reviewer.engine import Table
from reviewer.ui.colour_scale import Scale
from reviewer.ui.maps.scene import Scene
from reviewer.ui.maps.spike_values import SpikeValues
from reviewer.ui.models.lazy_result import LazyResult
from reviewer.ui.models.onset import Onset
from reviewer.ui.models.reviewing import Reviewing
from reviewer.ui.models.session import Session
from reviewer.ui.models.spikes import Spikes

_PROVISIONAL = "Provisional: the order may still change."
_MOST_LINKS = 8
_SIGNIFICANT_PSI = 2.0
_SCOPES: dict[type, tuple[str, str]] = {
    OnsetMap: ("This event", "Accepted seizures"),
    DischargeMap: ("This discharge", "Its cluster’s mean"),
    CountMap: ("All spikes", "This cluster"),
}


class MapValues:
    def __init__(self, session: Session, reviewing: Reviewing, onset: Onset, spikes: Spikes) -> None:
        self.of_spikes = SpikeValues(session, spikes)
        self._session, self._reviewing, self._onset = session, reviewing, onset
        self.links = LazyResult[NDArray[np.float32]](session)

    def scopes(self) -> tuple[str, str]:
        """The narrow and the wide stretch that the measure can be shown for."""
        return _SCOPES.get(type(MAPS[self._session.viewport.measure]), ("At the cursor", "Whole event"))

    def scene(self, key: str, *, second_scope: bool = False, with_links: bool = False) -> Scene:
        if isinstance(entry := MAPS[key], DischargeMap | CountMap):
            scene = self._scores(self.of_spikes.values(entry, of_cluster=second_scope))
        elif isinstance(entry, OnsetMap):
            scene = self._scores(
                self._onset.scores(entry.name, across_seizures=second_scope), entry.least_top
            )
        elif isinstance(shown := self.table(key), str):
            scene = Scene(when=shown)
        else:
            scene = self._moment(*shown, whole_event=second_scope)
            if entry.uses_baseline and scene.values and not isinstance(flow := self._onset.flow(), str):
                scene = replace(scene, warnings=(*[_PROVISIONAL] * (not flow.final), *flow.warnings))
        if with_links and scene.values and not second_scope:
            scene = replace(scene, links=self._links(key))
        return self._labelled(key, scene)

    def spike_summary(self, entry: DischargeMap) -> Scene:
        return self._labelled(entry.key, self._scores(self.of_spikes.summary(entry, self._reviewing.current)))

    def _labelled(self, key: str, scene: Scene) -> Scene:
        session = self._session
        return replace(
            scene,
            label=MAPS[key].label,
            warnings=(*session.analysis.channels_left_out(), *scene.warnings) if scene.values else (),
            parameters="Simulated data. " * session.opened.simulated + scene.parameters,
            onset_contacts=session.review.implant.onset_contacts,
            selected=session.viewport.channel,
        )

    def table(self, key: str = "") -> tuple[Table, Scale, str] | str:
        """The measure's course in time, its scale and its parameters, or why it has none."""
        session, key = self._session, key or self._session.viewport.measure
        if key in MEASURES:
            entry, measure = MEASURES[key]
            if (table := session.results_of(entry.name).tables.get(key)) is None:
                return f"{entry.title} does not suit this recording."
            return (
                table,
                Scale.of(measure, table),
                f"{entry.title}, in segments of {table.segments.length_s:g} s.",
            )
        if key == RATE.key:
            rates = self.of_spikes.rate_table()
            return rates if isinstance(rates, str) else (*rates, "")
        if key not in (P_ESTIMATE.key, OUTFLOW.key):
            return "This measure has no course in time."
        if isinstance(flow := self._onset.flow(), str):
            return flow
        if key == P_ESTIMATE.key:
            return self._onset.p_estimate(flow), Scale(0, 1, root=False), self._onset.describe(flow)
        return flow.outflow, Scale.spanning(flow.outflow.values), self._onset.describe(flow)

    def _moment(self, table: Table, scale: Scale, parameters: str, *, whole_event: bool) -> Scene:
        segments, event = table.segments, self._reviewing.current
        if not whole_event:
            row = segments.at(self._session.viewport.cursor_s)
            rows = slice(0, 0) if row is None else slice(row, row + 1)
        elif event:
            rows = segments.within(event)
        else:
            return Scene(when="No event is selected.")
        if rows.start == rows.stop or not table.channels:
            return Scene(when="It has no value here.")
        if not table.done[rows].all():
            return Scene(when="Not analysed yet.")
        if not table.usable[rows].any():  # Or every contact would be crossed out as bad.
            return Scene(when="It has no value here.")
        ends_s = (
            float(segments.onsets_s[rows.start]),
            float(segments.onsets_s[rows.stop - 1]) + segments.length_s,
        )
        start, brief = self._session.recording.start, ends_s[1] - ends_s[0] < 5
        when = " to ".join(wording.clock(end_s, start, decimals=brief) for end_s in ends_s)
        return Scene(
            self._session.analysis.inputs.by_name(table.mean(rows)), scale, when=when, parameters=parameters
        )

    def _scores(self, result: tuple[Scores, str] | str, least_top: float = 0.0) -> Scene:
        if isinstance(result, str):
            return Scene(when=result)
        scores, when = result
        return Scene(
            self._session.analysis.inputs.by_name(scores.values),
            Scale.spanning(scores.values, least_top, scores.normal_up_to),
            when=when,
            parameters=scores.description,
            warnings=(*[_PROVISIONAL] * scores.provisional, *scores.warnings),
        )

    def _links(self, key: str) -> list[tuple[str, str]]:
        time_s = self._session.viewport.cursor_s
        inputs = self._session.inputs_up_to(time_s)
        if key == "psi":
            segments = self._session.results_of("psi").tables[key].segments
            middle_s = float(segments.onsets_s[segments.at(time_s)]) + segments.length_s / 2
            matrix = self.links.get(
                (inputs, middle_s, segments.length_s),
                lambda _: [
                    localisation.psi_links(inputs.recording, inputs.channels, middle_s, segments.length_s)
                ],
            )
        elif key in (P_ESTIMATE.key, OUTFLOW.key):
            case, flow, time_s = self._onset.case, self._onset.flow(), round(time_s * 2) / 2
            if isinstance(case, str) or isinstance(flow, str):
                return []
            matrix = self.links.get(
                (case, flow.order, time_s), lambda _: [localisation.dtf_links(case, flow, time_s)]
            )
        else:
            return []
        if isinstance(matrix, str):
            return []
        strengths = np.nan_to_num(matrix) * ~np.eye(len(matrix), dtype=bool)
        strongest = np.dstack(
            np.unravel_index(np.argsort(-strengths, axis=None)[:_MOST_LINKS], strengths.shape)
        )[0]
        least = _SIGNIFICANT_PSI if key == "psi" else 0
        return [(inputs.names[a], inputs.names[b]) for a, b in strongest if strengths[a, b] > least]
