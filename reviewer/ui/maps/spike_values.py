"""The spikes' measures for the map."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QObject, Signal

from reviewer import spans, wording
from reviewer.analyses import spikes
from reviewer.analyses.onset import Scores
from reviewer.analyses.spikes import Selection, preview
from reviewer.analyses.spikes.maps import POTENTIAL, RATE, CountMap, DischargeMap
from reviewer.analyses.spikes.selection import GENERALISED
from reviewer.analysis.lookup import MAPS
from reviewer.analysis.ranking import UNREVIEWED, Discharges, rate_scores, representative_times
from reviewer.engine import Control, Table
from reviewer.errors import ReviewerError
from reviewer.review.interictal import not_interictal
from reviewer.spans import Span
from reviewer.ui.colour_scale import Scale
from reviewer.ui.models.lazy_result import WAITING, LazyResult
from reviewer.ui.models.session import Session
from reviewer.ui.models.spikes import SEARCHING, Spikes

_PREVIEW_S = 240.0
_NONE = "No likely spike was found outside seizures."


class SpikeValues(QObject):
    changed = Signal()

    def __init__(self, session: Session, model: Spikes) -> None:
        super().__init__(session)
        self._session, self._model = session, model
        keys = [key for key, entry in MAPS.items() if isinstance(entry, DischargeMap)]
        self._means = {key: LazyResult[NDArray[np.float64]](session) for key in keys}
        self._preview = LazyResult[tuple[Scores, str]](session)
        for changed in (self._preview.changed, *(means.changed for means in self._means.values())):
            changed.connect(self.changed)
        self._rates: tuple[Selection, Table, Scale] | None = None
        self._study_rates: tuple[Selection, Scores] | None = None
        self._counts: tuple[object, NDArray[np.float64]] | None = None

    def values(self, entry: DischargeMap | CountMap, *, of_cluster: bool) -> tuple[Scores, str] | str:
        """With words for the spikes that they are of."""
        selection, group = self._model.selection, self._model.group
        if isinstance(selection, str):
            return selection
        if group is None:
            return _NONE
        cluster = f"Cluster {group.title}, {wording.count(len(group.indices), 'discharge')}"
        reviewed, method = (
            group.verdict == "accepted" if of_cluster else selection.is_reviewed,
            selection.catalogue.method,
        )
        if of_cluster and group.generalised and entry is not POTENTIAL:
            return _sentence(GENERALISED)
        if entry is RATE and not of_cluster and not selection.catalogue.generalised[selection.counted].all():
            if self._study_rates is None or self._study_rates[0] is not selection:
                self._study_rates = (selection, rate_scores(selection))
            return self._study_rates[1], f"{selection.counted_words}. {selection.normal_words}".strip()
        if isinstance(entry, CountMap):
            if not of_cluster and selection.why_no_leader:
                return _sentence(selection.why_no_leader)
            state, indices = (selection, entry, of_cluster and group), group.indices if of_cluster else None
            if self._counts is None or self._counts[0] != state:
                self._counts = (state, entry.count(selection, indices))
            return self._scores(self._counts[1], reviewed), cluster if of_cluster else selection.counted_words
        if of_cluster:
            times_s = self._model.times_s(spikes.evenly(group.indices))
            return self._mean(
                entry, Discharges(times_s, f"{cluster}: the mean of {len(times_s)}", reviewed, method)
            )
        if (nearest := self._model.on_the_page()) is None:
            return "There is no spike on this page."
        if selection.catalogue.generalised[nearest] and entry is not POTENTIAL:
            return _sentence(GENERALISED)
        times_s = self._model.times_s(np.array([nearest]))
        when = wording.clock(times_s[0], self._session.recording.start, decimals=2)
        accepted = selection.verdict_of(nearest) == "accepted"
        return self._mean(entry, Discharges(times_s, f"The discharge at {when}", accepted, method))

    def summary(self, entry: DischargeMap, event: Span | None) -> tuple[Scores, str] | str:
        """Over the study's accepted spikes or, with none, the unreviewed; at first only those before the event."""
        if isinstance(selection := self._model.selection, str):
            early = self._before(entry, event) if event and selection in (SEARCHING, WAITING) else selection
            return selection if isinstance(early, str) else early
        if selection.why_no_leader:
            return _sentence(selection.why_no_leader)
        return self._mean(entry, representative_times(selection))

    def _before(self, entry: DischargeMap, event: Span) -> tuple[Scores, str] | str:
        session, span = self._session, spans.between(max(event.onset_s - _PREVIEW_S, 0.0), event.onset_s)
        inputs, settings, review = session.analysis.inputs, session.settings, session.review
        left_out = not_interictal(review, session.events)

        def produce(control: Control) -> Iterator[tuple[Scores, str]]:
            found = Selection(
                preview.catalogue_of(inputs, settings, span, control), review.spikes, settings, left_out
            )
            chosen = representative_times(found)
            if chosen.why_none:
                raise ReviewerError(_sentence(chosen.why_none))
            scores = self._scores(entry.mean(inputs, chosen.times_s, chosen.method), chosen.accepted)
            yield replace(scores, provisional=True), f"{chosen.words} before the event"

        return self._preview.get((entry.key, inputs, span), produce)

    def _mean(self, entry: DischargeMap, discharges: Discharges) -> tuple[Scores, str] | str:
        inputs, times_s, method = self._model.inputs, discharges.times_s, discharges.method
        values = self._means[entry.key].get(
            (inputs, times_s, method), lambda _: [entry.mean(inputs, times_s, method)]
        )
        return (
            values
            if isinstance(values, str)
            else (self._scores(values, discharges.accepted), discharges.words)
        )

    def _scores(self, values: NDArray[np.float64], accepted: bool) -> Scores:
        description = f"Spike threshold p = {self._session.settings.of(spikes.P):g}; seizures are left out."
        return Scores(values, description, () if accepted else (UNREVIEWED,))

    def rate_table(self) -> tuple[Table, Scale] | str:
        if isinstance(selection := self._model.selection, str):
            return selection
        if self._rates is None or self._rates[0] is not selection:
            table = selection.rate_table()
            self._rates = (selection, table, Scale.spanning(table.values))
        return self._rates[1:]


def _sentence(reason: str) -> str:
    return f"{reason[0].upper()}{reason[1:]}."
