"""BPSD of every pair around the selected event, computed when it is asked for."""

import numpy as np
from PySide6.QtWidgets import QProgressBar, QWidget

from reviewer import engine, spans, wording
from reviewer.analyses.maps import Scale
from reviewer.analyses.seizures import findings_of
from reviewer.analyses.seizures.bpsd_all_pairs import AllPairs
from reviewer.analyses.table import MEASURES
from reviewer.spans import Span
from reviewer.ui import theme
from reviewer.ui.charts import ChannelImage, Chart, show_channel
from reviewer.ui.dialogs.dialog import Dialog
from reviewer.ui.models.session import Session
from reviewer.ui.models.worker import Worker
from reviewer.ui.tables import Rows
from reviewer.ui.timelines.lanes import columns_of
from reviewer.ui.widgets import hbox, plain_label, vbox

_FULL_CHANGE_PERCENT = 40


class AllPairsDialog(Dialog):
    """A dialog that computes the BPSD of all pairs around an event, and ranks the pairs by their change."""

    def __init__(self, parent: QWidget, session: Session, event: Span) -> None:
        when = wording.clock(event.onset_s, session.recording.start)
        super().__init__(parent, f"BPSD around {when}", (1200, 640))
        self._session, self._pairs = session, AllPairs(session.state.inputs, event, session.settings)
        self._control, self.worker = engine.Control(), Worker(self)
        self._control.focus_s = event.onset_s

        self.summary, self._bar, chart = plain_label(wrap=True), QProgressBar(), Chart()
        self.means = ChannelImage(
            chart, 0, 0, title="Against its hemisphere or electrode, 1/s", bottom="Seconds from the onset"
        )
        self.means.plot.addLine(x=0, pen="w")
        self.change = ChannelImage(
            chart, 0, 1, title="Each pair’s change in the event, %", colours="CET-D1", square=True
        )
        self._course_plot = chart.add(
            1, 0, title="A pair, smoothed", left="1/s", bottom="Seconds from the onset", colspan=2
        )
        self._course_plot.addLine(x=0, pen=theme.current().accent)
        self.course = self._course_plot.plot(pen=theme.current().ink, connect="finite")
        self.table = Rows(session)
        self.table.setFixedWidth(300)
        self.table.setToolTip(
            "From the onset until a pair falls below its minimum of the two minutes before."
        )
        self.table.currentCellChanged.connect(self._show_course)
        self.setLayout(vbox(self.summary, (hbox((chart, 1), self.table), 1), self._bar))

        self.summary.setText(self._latency(event))
        plan, control, workers = self._pairs.plan, self._control, session.state.workers
        session.closing.connect(self.reject)
        self.worker.submit(
            lambda: engine.run(plan, workers=workers, control=control), self._receive, self.summary.setText
        )

    def done(self, result: int) -> None:
        self._control.cancel()
        self.worker.close()
        super().done(result)

    def _receive(self, progress: engine.Progress) -> None:
        self._pairs.receive(progress.results)
        self._bar.setValue(int(100 * progress.fraction))
        self._bar.setVisible(not progress.complete)
        table, change = self._pairs.channel_means(), self._pairs.change()
        if len(table.segments):
            scale, onset_s = Scale.of(MEASURES["bpsd"].measure, table), self._pairs.event.onset_s
            shown = spans.between(float(table.segments.onsets_s[0]), float(table.segments.ends_s[-1]))
            extent = (shown.onset_s - onset_s, shown.end_s - onset_s)
            self.means.show(columns_of(table, shown, 360), table.channels, (scale.low, scale.top), extent)
        self.change.show(change, table.channels, (-_FULL_CHANGE_PERCENT, _FULL_CHANGE_PERCENT))
        if progress.complete and not np.isfinite(change).any():
            self.summary.setText("No pair has usable signal both before and in this event.")
        if progress.complete:
            names, latencies_s = self._pairs.courses().channels, self._pairs.latencies_s()
            changes = change[np.triu_indices(len(change), 1)]
            order = np.argsort(changes, kind="stable")
            self.table.show_rows(
                ("Pair", "Change, %", "Latency, s"), [(names[n], changes[n], latencies_s[n]) for n in order]
            )
            self.table.selectRow(0)

    def _show_course(self, row: int) -> None:
        table = self._pairs.courses()
        pair = str(self.table.rows[row][0]) if row >= 0 else None
        show_channel(self.course, table.segments.ends_s - self._pairs.event.onset_s, table, pair)

    def _latency(self, event: Span) -> str:
        findings = findings_of(self._session.state, "bpsd")
        around = spans.between(event.onset_s - 60, event.end_s + 60)
        if first := next(filter(around.overlaps, findings.detections), None):
            latency_s = first.onset_s + first.delay_s - event.onset_s
            return f"Latency: BPSD fell below its threshold {latency_s:+.0f} s from the onset."
        if findings.complete and any(map(event.overlaps, findings.analysed)):
            return "BPSD of neighbouring pairs did not fall below its threshold here."
        return "There is no latency, since the BPSD detector has not analysed this event."
