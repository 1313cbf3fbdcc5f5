"""PSI's evolution around the onset, and its pairs at the cursor (Rana et al. 2012, Figs. 7 and 2)."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from reviewer import wording
from reviewer.analyses import onset as localisation
from reviewer.analysis.ranking import TOP
from reviewer.engine.psi_segments import SEGMENT
from reviewer.ui.charts import ChannelImage, Chart
from reviewer.ui.models.lazy_result import LazyResult
from reviewer.ui.models.onset import Onset
from reviewer.ui.models.session import Session
from reviewer.ui.tables import ChannelRows
from reviewer.ui.text import plain_label


class PsiPage(QWidget):
    def __init__(self, session: Session, onset: Onset, across_seizures: Callable[[], bool]) -> None:
        super().__init__()
        self._session, self._onset, self._across_seizures = session, onset, across_seizures
        self.pairs = LazyResult[NDArray[np.float32]](session)
        self.summary, self.table, chart = plain_label(wrap=True), ChannelRows(session), Chart()
        self.table.setFixedWidth(190)
        self.evolution = ChannelImage(chart, 0, 0, title="Mean outflow", bottom="Seconds from the onset")
        self.evolution.plot.addLine(x=0, pen="w")
        self.matrix = ChannelImage(chart, 0, 1, title="Ψ ≥ 2 at the cursor: row leads column", square=True)
        layout, body = QVBoxLayout(self), QHBoxLayout()
        body.addWidget(chart, 1)
        body.addWidget(self.table)
        layout.addWidget(self.summary)
        layout.addLayout(body, 1)
        self._drawn: object = None

    def refresh(self) -> None:
        time_s = float(round(self._session.viewport.cursor_s))
        inputs, segment_s = self._session.inputs_up_to(time_s), self._session.settings.of(SEGMENT)
        matrix = self.pairs.get(
            (inputs, time_s, segment_s),
            lambda _: [localisation.psi_links(inputs.recording, inputs.channels, time_s, segment_s)],
        )
        if isinstance(matrix, str):
            self.matrix.item.hide()
        else:
            significant = np.where(matrix < 2, 0, matrix)
            self.matrix.show(
                significant.T, inputs.names, (0, float(np.fmax.reduce(significant, axis=None, initial=4)))
            )

        evolution = self._onset.evolution(across_seizures=self._across_seizures())
        if evolution is self._drawn:
            return
        self._drawn = evolution
        if isinstance(evolution, str):
            self.summary.setText(evolution)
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
