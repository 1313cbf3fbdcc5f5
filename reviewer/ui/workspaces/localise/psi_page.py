"""PSI's evolution around the onset, and its pairs at the cursor (Rana et al. 2012, Figs. 7 and 2)."""

from collections.abc import Callable

import numpy as np
from PySide6.QtWidgets import QWidget

from reviewer import wording
from reviewer.analyses.onset.onset_map import requested_cases
from reviewer.analyses.onset.psi_maps import SIGNIFICANT, ask_evolution, ask_pairs
from reviewer.analyses.onset.ranking import TOP
from reviewer.engine.psi_segments import SEGMENT
from reviewer.ui.charts import ChannelImage, Chart
from reviewer.ui.maps.source import MapSource
from reviewer.ui.models.session import Session
from reviewer.ui.tables import ChannelRows
from reviewer.ui.widgets import hbox, plain_label, vbox


class PsiPage(QWidget):
    """The "PSI in time" page."""

    def __init__(self, session: Session, source: MapSource, across_seizures: Callable[[], bool]) -> None:
        super().__init__()
        self._session, self._source, self._across_seizures = session, source, across_seizures
        self.summary, self.table, chart = plain_label(wrap=True), ChannelRows(session), Chart()
        self.table.setFixedWidth(190)
        self.evolution = ChannelImage(chart, 0, 0, title="Mean outflow", bottom="Seconds from the onset")
        self.evolution.plot.addLine(x=0, pen="w")
        self.matrix = ChannelImage(chart, 0, 1, title="Ψ ≥ 2 at the cursor: row leads column", square=True)
        self.setLayout(vbox(self.summary, (hbox((chart, 1), self.table), 1)))
        self._drawn: object = None

    def refresh(self) -> None:
        state, request = self._session.state, self._source.request(second_scope=self._across_seizures())
        inputs = state.inputs
        matrix = ask_pairs(
            state, float(round(request.cursor_s)), state.settings.of(SEGMENT), topic="pairs"
        ).value
        if matrix is None:
            self.matrix.item.hide()
        else:
            significant = np.where(matrix < SIGNIFICANT, 0, matrix)
            self.matrix.show(
                significant.T, inputs.names, (0, float(np.fmax.reduce(significant, axis=None, initial=4)))
            )

        answer = requested_cases(state, request).then(lambda cases: ask_evolution(state, cases))
        if answer == self._drawn:
            return
        self._drawn, evolution = answer, answer.value
        if evolution is None:
            self.summary.setText(answer.words)
            self.evolution.item.hide()
            self.table.show_rows((), ())
            return
        order = np.argsort(-np.nan_to_num(evolution.scores, nan=-1), kind="stable")
        strongest = [inputs.names[channel] for channel in order[:TOP] if evolution.scores[channel] > 0]
        seizures = wording.count(int(np.max(evolution.counts)), "seizure")
        self.summary.setText(
            f"Over {seizures}, in segments of {evolution.segment_s:g} s. "
            f"Strongest: {', '.join(strongest) or 'none'}. {' '.join(evolution.warnings)}"
        )
        self.table.show_rows(
            ("Channel", "Outflow"), [(inputs.names[channel], evolution.scores[channel]) for channel in order]
        )
        extent = (float(evolution.offsets_s[0]), float(evolution.offsets_s[-1]) + evolution.segment_s)
        top = float(np.fmax.reduce(evolution.outflow, axis=None, initial=len(order) - 1))
        self.evolution.show(evolution.outflow, inputs.names, (0, top), extent)
