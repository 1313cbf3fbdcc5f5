"""One channel's adaptive measures beside the classic ones (Venkataraman et al., Figs. 1 and 2)."""

import numpy as np
from PySide6.QtWidgets import QVBoxLayout, QWidget

from reviewer.analyses.seizures import findings_of
from reviewer.analyses.table import MEASURES
from reviewer.ui import theme
from reviewer.ui.charts import Chart
from reviewer.ui.dialogs.dialog import Dialog
from reviewer.ui.models.session import Session
from reviewer.ui.text import plain_label

_GRID = (("astlmax", "stlmax"), ("ate", "te"))


class ChannelDynamics(Dialog):
    """It follows the selected channel and the analysis."""

    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "Lyapunov exponents and Teager energy")
        self.resize(960, 520)
        self._session, self.summary, chart = session, plain_label(wrap=True), Chart()
        self.curves, self._cursors = {}, []
        for row, keys in enumerate(_GRID):
            for column, key in enumerate(keys):
                plot = chart.add(row, column, title=MEASURES[key].label, bottom="Minutes")
                self.curves[key] = plot.plot(pen=theme.current().ink, connect="finite")
                self._cursors.append(plot.addLine(x=0, pen=theme.current().accent))
        layout = QVBoxLayout(self)
        layout.addWidget(self.summary)
        layout.addWidget(chart, 1)
        for changed in (
            session.events_changed,
            session.viewport.channel_selected,
            session.viewport.cursor_moved,
        ):
            changed.connect(self._show)
        self._show()

    def _show(self) -> None:
        session, name = self._session, self._session.viewport.channel
        findings = findings_of(session.state, "lyapunov")
        for cursor in self._cursors:
            cursor.setPos(session.viewport.cursor_s / 60)
        for key, curve in self.curves.items():
            table = findings.tables[key]
            if (
                name in table.channels
                and np.isfinite(values := table.values[:, table.channels.index(name)]).any()
            ):
                curve.setData((table.segments.onsets_s + table.segments.length_s / 2) / 60, values)
            else:
                curve.setData([], [])
        if name not in session.state.inputs.names:
            self.summary.setText("Select an analysed channel.")
        elif not session.state.analysis.computes("lyapunov"):
            self.summary.setText(
                "These are computed only around the events. Tick Lyapunov for the whole study."
            )
        else:
            self.summary.setText(f"{name}." + " The analysis is not finished." * (not findings.complete))
