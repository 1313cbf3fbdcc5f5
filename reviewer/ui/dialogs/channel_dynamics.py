"""One channel's adaptive measures beside the classic ones (Venkataraman et al., Figs. 1 and 2)."""

from PySide6.QtWidgets import QWidget

from reviewer.analyses.seizures import findings_of
from reviewer.analyses.table import MEASURES
from reviewer.ui import theme
from reviewer.ui.charts import Chart, show_channel
from reviewer.ui.dialogs.dialog import Dialog
from reviewer.ui.models.session import Session
from reviewer.ui.widgets import plain_label, vbox

_GRID = (("astlmax", "stlmax"), ("ate", "te"))


class ChannelDynamics(Dialog):
    """A dialog with four plots of the selected channel, which follows the selection and the analysis."""

    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "Lyapunov exponents and Teager energy", (960, 520))
        self._session, self.summary, chart = session, plain_label(wrap=True), Chart()
        self.curves, self._cursors = {}, []
        for row, keys in enumerate(_GRID):
            for column, key in enumerate(keys):
                plot = chart.add(row, column, title=MEASURES[key].label, bottom="Minutes")
                self.curves[key] = plot.plot(pen=theme.current().ink, connect="finite")
                self._cursors.append(plot.addLine(x=0, pen=theme.current().accent))
        self.setLayout(vbox(self.summary, (chart, 1)))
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
            show_channel(curve, (table.segments.onsets_s + table.segments.length_s / 2) / 60, table, name)
        if name not in session.state.inputs.names:
            self.summary.setText("Select an analysed channel.")
        elif not session.state.analysis.computes("lyapunov"):
            self.summary.setText(
                "These are computed only around the events. Tick Lyapunov for the whole study."
            )
        else:
            self.summary.setText(
                f"{name}." if findings.complete else f"{name}. The analysis is not finished."
            )
