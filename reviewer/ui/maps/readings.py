"""For each measure that can be mapped, its values now."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from reviewer import localisation, wording
from reviewer.detection import MEASURES
from reviewer.engine import Table
from reviewer.spikes import P
from reviewer.ui.colour_scale import Scale
from reviewer.ui.maps.scene import Scene
from reviewer.ui.maps.spike_readings import SpikeReadings
from reviewer.ui.models.demand import Demand
from reviewer.ui.models.measures import DTF_OUTFLOW, LABELS, P_ESTIMATE, SCORES, SPIKE_RATE, SPIKES, least_top
from reviewer.ui.models.onset import Onset
from reviewer.ui.models.reviewing import Reviewing
from reviewer.ui.models.session import Session
from reviewer.ui.models.spikes import Spikes

_MOST_LINKS = 8
_SIGNIFICANT_PSI = 2.0


class Readings:
    def __init__(self, session: Session, reviewing: Reviewing, onset: Onset, spikes: Spikes) -> None:
        self.of_spikes = SpikeReadings(session, spikes)
        self._session, self._reviewing, self._onset = session, reviewing, onset
        self.links = Demand[NDArray[np.float32]](session)

    def scopes(self) -> tuple[str, str]:
        """The narrow and the wide stretch that the measure can be shown for."""
        key = self._session.viewport.measure
        if key in SPIKES:
            return self.of_spikes.scopes(key)
        return ("This event", "Accepted seizures") if key in SCORES else ("At the cursor", "Whole event")

    def scene(self, *, second_scope: bool, with_links: bool) -> Scene:
        session, key = self._session, self._session.viewport.measure
        if key in SPIKES:
            scene = self._spikes(key, of_cluster=second_scope)
        elif key in SCORES:
            scene = self._scores(SCORES[key], across_seizures=second_scope)
        elif isinstance(shown := self.table(), str):
            scene = Scene(when=shown)
        else:
            scene = self._moment(*shown, whole_event=second_scope)
        if with_links and scene.values and not second_scope:
            scene = replace(scene, links=self._links(key))
        return replace(
            scene,
            label=LABELS[key],
            parameters="Simulated data. " * session.opened.simulated + scene.parameters,
            onset_contacts=session.record.review.implant.onset_contacts,
            selected=session.viewport.channel,
        )

    def table(self) -> tuple[Table, Scale, str] | str:
        """The measure's course in time, its scale and its parameters, or why it has none."""
        session, key = self._session, self._session.viewport.measure
        if key in MEASURES:
            detector, measure = MEASURES[key]
            table = session.table_of(key)
            return (
                table,
                Scale.of(measure, table),
                f"{detector.title}, in segments of {table.segments.length_s:g} s.",
            )
        if key == SPIKE_RATE:
            rates = self.of_spikes.rate_table()
            return rates if isinstance(rates, str) else (*rates, "")
        if key not in (P_ESTIMATE, DTF_OUTFLOW):
            return "This measure has no course in time."
        if isinstance(flow := self._onset.flow(), str):
            return flow
        if key == P_ESTIMATE:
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
        return Scene(self.by_name(table.mean(rows)), scale, when=when, parameters=parameters)

    def _scores(self, method: str, *, across_seizures: bool) -> Scene:
        result = self._onset.scores(method, across_seizures=across_seizures)
        if isinstance(result, str):
            return Scene(when=result)
        scores, when = result
        parameters = " ".join([scores.description, *scores.warnings])
        when += f" ({wording.count(len(scores.warnings), 'warning')}: press O)" if scores.warnings else ""
        return Scene(
            self.by_name(scores.values),
            Scale.spanning(scores.values, least_top(method)),
            when=when,
            parameters=parameters,
        )

    def _spikes(self, key: str, *, of_cluster: bool) -> Scene:
        result = self.of_spikes.values(key, of_cluster=of_cluster)
        if isinstance(result, str):
            return Scene(when=result)
        values, when = result
        parameters = f"Spike threshold p = {self._session.settings.of(P):g}; seizures are left out."
        return Scene(self.by_name(values), Scale.spanning(values), when=when, parameters=parameters)

    def by_name(self, values: NDArray[np.floating]) -> dict[str, float]:
        """Channels that are not analysed are NaN."""
        everything = dict.fromkeys((channel.name for channel in self._session.recording.channels), math.nan)
        return everything | dict(zip(self._session.analysis.subject.names, values.tolist(), strict=True))

    def _links(self, key: str) -> list[tuple[str, str]]:
        time_s = self._session.viewport.cursor_s
        subject = self._session.subject_up_to(time_s)
        if key == "psi":
            segments = self._session.table_of(key).segments
            middle_s = float(segments.onsets_s[segments.at(time_s)]) + segments.length_s / 2
            matrix = self.links.get(
                (subject, middle_s),
                lambda _: [localisation.psi_links(subject.recording, subject.channels, middle_s)],
            )
        elif key in (P_ESTIMATE, DTF_OUTFLOW):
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
        return [(subject.names[a], subject.names[b]) for a, b in strongest if strengths[a, b] > least]
