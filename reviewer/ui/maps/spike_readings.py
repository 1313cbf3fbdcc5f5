"""The spikes' measures for the map."""

import numpy as np
from numpy.typing import NDArray

from reviewer import spikes, wording
from reviewer.engine import Table
from reviewer.review import interictal
from reviewer.spikes import Selection
from reviewer.ui.colour_scale import Scale
from reviewer.ui.models.demand import Demand
from reviewer.ui.models.measures import SPIKE_PDC, SPIKE_POTENTIAL, SPIKE_RATE
from reviewer.ui.models.session import Session
from reviewer.ui.models.spikes import Spikes

FROM_SAMPLES: dict[str, interictal.SpikeMap] = {
    SPIKE_POTENTIAL: spikes.peak_potentials,
    SPIKE_PDC: spikes.pdc_outflows,
}


class SpikeReadings:
    def __init__(self, session: Session, model: Spikes) -> None:
        self._session, self._model = session, model
        self.demand = Demand[NDArray[np.float64]](session)
        self._rates: tuple[Selection, Table, Scale] | None = None
        self._counts: tuple[object, NDArray[np.float64]] | None = None

    @staticmethod
    def scopes(key: str) -> tuple[str, str]:
        return (
            ("This discharge", "Its cluster’s mean")
            if key in FROM_SAMPLES
            else ("All spikes", "This cluster")
        )

    def values(self, key: str, *, of_cluster: bool) -> tuple[NDArray[np.float64], str] | str:
        """With words for the spikes that they are of."""
        selection, group = self._model.selection, self._model.group
        if isinstance(selection, str):
            return selection
        if group is None or self._model.discharge is None:
            return "No spike passes the threshold."
        cluster = f"Cluster {group.number}, {wording.count(len(group.indices), 'discharge')}"
        if key not in FROM_SAMPLES:
            state, indices = (selection, key, of_cluster and group), group.indices if of_cluster else None
            if self._counts is None or self._counts[0] != state:
                self._counts = (
                    state,
                    selection.rates(indices)
                    if key == SPIKE_RATE
                    else 100 * selection.leading_shares(indices),
                )
            return (
                self._counts[1],
                cluster
                if of_cluster
                else f"{wording.count(len(selection.counted), 'discharge')}, less rejected ones",
            )
        subject = self._model.subject
        times_s = self._model.times_s(
            spikes.evenly(group.indices) if of_cluster else np.array([self._model.discharge])
        )
        values = self.demand.get(
            (key, subject, times_s), lambda _: [interictal.mean_map(FROM_SAMPLES[key], subject, times_s)]
        )
        one = f"The discharge at {wording.clock(times_s[0], subject.recording.start, decimals=2)}"
        return (
            values
            if isinstance(values, str)
            else (values, f"{cluster}: the mean of {len(times_s)}" if of_cluster else one)
        )

    def rate_table(self) -> tuple[Table, Scale] | str:
        if isinstance(selection := self._model.selection, str):
            return selection
        if self._rates is None or self._rates[0] is not selection:
            table = selection.rate_table()
            self._rates = (selection, table, Scale.spanning(table.values))
        return self._rates[1:]
