"""The P-estimate of the selected event: its curves, its image, and the order of recruitment."""

from pathlib import Path

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QDoubleSpinBox, QLineEdit, QWidget

from reviewer import wording
from reviewer.analyses.maps import PROVISIONAL
from reviewer.analyses.onset import Case, Flow
from reviewer.analyses.onset.dtf_maps import P_ESTIMATE, requested_flow
from reviewer.analyses.onset.parameters import P_THRESHOLD, M
from reviewer.engine import Table
from reviewer.engine.entries import Threshold
from reviewer.errors import NotNowError
from reviewer.export.table import write_features
from reviewer.spans import Span
from reviewer.ui import theme
from reviewer.ui.charts import SERIES, ChannelImage, Chart
from reviewer.ui.dialogs import files
from reviewer.ui.events.threshold_slider import NumberField, ThresholdSlider
from reviewer.ui.maps.source import MapSource
from reviewer.ui.models.session import Session
from reviewer.ui.tables import ChannelRows
from reviewer.ui.timelines.lanes import columns_of
from reviewer.ui.widgets import hbox, plain_label, push_button, vbox, widget_with

_BEFORE_S, _COLUMNS = 10.0, 700


class DtfPage(QWidget):
    """The "DTF in time" page, with the controls for its thresholds and its baseline."""

    def __init__(self, session: Session, source: MapSource) -> None:
        super().__init__()
        self._session, self._source = session, source
        self.summary, self.table, chart = plain_label(wrap=True), ChannelRows(session), Chart()
        self._curves = chart.add(0, 0, title="P of each channel", left="P")
        self._curves.setYRange(0, 1.3)  # The legend has the top.
        self._curves.getAxis("left").setTicks([[(p, f"{p:g}") for p in (0, 0.5, 1)]])
        self._legend = self._curves.addLegend(
            offset=(1, 1), colCount=len(SERIES), labelTextColor=theme.current().ink, verSpacing=-7
        )
        self._legend.layout.setContentsMargins(4, 0, 0, 0)
        self.image = ChannelImage(
            chart, 1, 0, title="P, in order of recruitment", bottom="Seconds from the onset"
        )
        self._cursors = [
            plot.addLine(x=0, pen=theme.current().accent) for plot in (self._curves, self.image.plot)
        ]
        self._threshold = self._curves.addLine(y=0, pen=theme.current().other_signal)
        self._others = self._curves.plot(pen=theme.tint(theme.current().faint, 0.35), connect="finite")
        self._firsts = [
            self._curves.plot(pen=pg.mkPen(colour, width=2), connect="finite") for colour in SERIES
        ]
        self.akaike = chart.add(0, 1, title="Akaike, by order", rowspan=2)
        self.akaike.addLegend(offset=(-2, 2), labelTextColor=theme.current().ink, verSpacing=-7)
        chart.ci.layout.setColumnStretchFactor(0, 3)
        chart.ci.layout.setColumnStretchFactor(1, 1)

        self._p = ThresholdSlider(Threshold(P_THRESHOLD))
        self.sliders = {M.key: NumberField(M), P_THRESHOLD.key: self._p}
        for field in self.sliders.values():
            field.changed.connect(lambda key, value: session.study.change_settings({key: value}))
        self.baseline_from = QLineEdit()
        self.baseline_from.setAccessibleName("Start of the baseline")
        self.baseline_for = QDoubleSpinBox(
            prefix="for ", suffix=" s", decimals=1, maximum=session.recording.duration_s
        )
        self.baseline_for.setAccessibleName("Length of the baseline")
        self.save_p = push_button("Save P over time…", lambda: files.reporting(session, self._save_p))
        automatic = push_button("Automatic", lambda: source.move_baseline(None))
        self.baseline_for.setKeyboardTracking(False)
        for edited in (self.baseline_from.returnPressed, self.baseline_for.valueChanged):
            edited.connect(lambda *_: files.reporting(session, self._move_baseline))
        baseline = (
            plain_label("Baseline (or drag it on the Events timeline)"),
            hbox((self.baseline_from, 1), self.baseline_for, automatic),
        )
        controls = widget_with(vbox(*self.sliders.values(), *baseline, (self.table, 1), self.save_p))
        controls.setFixedWidth(330)
        self.setLayout(vbox(self.summary, (hbox((chart, 1), controls), 1)))
        self._drawn: object = None

    def refresh(self) -> None:
        settings = self._session.settings
        case = self._source.case
        course = self._source.course(P_ESTIMATE.key)
        flow = requested_flow(self._session.state, self._source.request()).value
        for key, slider in self.sliders.items():
            slider.show_value(float(settings[key]))
        self.summary.setText(
            self._session.state.in_clock_time(course.value.parameters if course.value else course.words)
        )
        if case:
            if not self.baseline_from.hasFocus():
                self.baseline_from.setText(self._session.state.clock(case.baseline.onset_s, decimals=1))
            with QSignalBlocker(self.baseline_for):
                self.baseline_for.setValue(case.baseline.duration_s)
            for cursor in self._cursors:
                cursor.setPos(self._session.viewport.cursor_s - case.seizure.onset_s)
        if (state := (flow, settings.of(M), settings.of(P_THRESHOLD))) != self._drawn:
            self._drawn = state
            self._clear()
            if flow and course.value:
                self._draw(*flow, course.value.table)

    def _move_baseline(self) -> None:
        recording, near_s = self._session.recording, self._session.viewport.cursor_s
        onset_s = wording.read_clock(
            self.baseline_from.text(), recording.start, recording.duration_s, near_s=near_s
        )
        self._source.move_baseline(Span(onset_s, self.baseline_for.value()))

    def _clear(self) -> None:
        for curve in (self._others, *self._firsts):
            curve.setData([], [])
        self._legend.clear()
        self.akaike.clear()
        self.image.item.hide()
        self.table.show_rows((), ())

    def _draw(self, case: Case, flow: Flow, table: Table) -> None:
        settings = self._session.settings
        recruited_s, scores = (
            flow.recruitment(settings),
            flow.scores(settings, flow.start_s(settings, case.searched())),
        )
        peaks = np.fmax.reduce(table.values, axis=0, initial=0)
        self._p.slider.show_candidates(peaks[np.isnan(recruited_s)], peaks[np.isfinite(recruited_s)])
        order = np.lexsort((-np.nan_to_num(scores, nan=-1), np.nan_to_num(recruited_s, nan=np.inf)))
        names = [table.channels[channel] for channel in order]
        self.table.show_rows(
            ("Channel", "Recruited, s", "Score"),
            list(zip(names, recruited_s[order], scores[order], strict=True)),
        )

        first_s = max(case.seizure.onset_s - _BEFORE_S, float(table.segments.onsets_s[0]))
        shown = Span(first_s, float(table.segments.ends_s[-1]) - first_s)
        values = columns_of(table, shown, _COLUMNS)[:, order]
        extent = (shown.onset_s - case.seizure.onset_s, shown.end_s - case.seizure.onset_s)
        times_s = np.linspace(*extent, _COLUMNS)
        self.image.show(values, names, (0, 1), extent)
        for plot in (self._curves, self.image.plot):
            plot.setXRange(*extent, padding=0)
        for curve, name, course in zip(self._firsts, names, values.T, strict=False):
            if np.isfinite(course).any():
                curve.setData(times_s, course)
                self._legend.addItem(curve, name.replace("<", "&lt;"))
        rest = np.c_[values.T[len(SERIES) :, ::4], np.full(max(len(names) - len(SERIES), 0), np.nan)]
        if np.isfinite(rest).any():
            self._others.setData(np.tile(np.r_[times_s[::4], 0], len(rest)), rest.ravel())
        self._threshold.setPos(settings.of(P_THRESHOLD))
        orders = flow.model.band_orders or [flow.order]
        for number, ((band, criterion), chosen) in enumerate(zip(flow.akaike.items(), orders, strict=True)):
            colour = pg.intColor(number, len(orders), maxValue=200)
            self.akaike.plot(
                np.arange(1, len(criterion) + 1),
                criterion - criterion[0],
                pen=colour,
                name=f"{band}: {chosen}",
            )

    def _save_p(self) -> None:
        course = self._source.course(P_ESTIMATE.key).value
        if course is None or PROVISIONAL in course.warnings:
            raise NotNowError("P is not computed yet.")
        if path := files.ask_to_save(self, "Save P over time", "Tables (*.tsv)", Path("p-estimate.tsv")):
            write_features(path, course.table)
