"""Choosing a threshold by what it finds of the clinician's own marks."""

import time
from collections.abc import Iterator, Sequence
from functools import partial
from statistics import fmean, pstdev
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QCheckBox, QWidget

from reviewer import wording
from reviewer.analyses.seizures import DETECTORS, Detector, findings_of
from reviewer.evaluation import tuning
from reviewer.evaluation.tuning import Point
from reviewer.ui import theme
from reviewer.ui.charts import Chart
from reviewer.ui.dialogs import files
from reviewer.ui.dialogs.dialog import Dialog
from reviewer.ui.models.session import Session
from reviewer.ui.widgets import combo_box, hbox, plain_label, push_button, vbox

_SLICE_S = 0.02


class Tuning(Dialog):
    """A dialog that plots what each threshold would find. It stays open beside the window, and follows each verdict."""

    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, size=(720, 620))
        self._session = session
        self.points: list[Point] = []
        self._sweep: Iterator[Point] = iter(())
        self._swept_for: object = None
        self._timer = QTimer(self, interval=0)

        colours = theme.current()
        self.chart = Chart()
        self.chart.setToolTip("Click to set the threshold.")
        self.plots = [
            self.chart.add(row, 0, left=title)
            for row, title in enumerate(("Seizures found, %", "Detections an hour", "Latency, s"))
        ]
        self.plots[1].addLegend(offset=(-10, 1), labelTextColor=colours.ink, colCount=2)
        self.found = self.plots[0].plot(pen=pg.mkPen(colours.accepted, width=2))
        self.false = self.plots[1].plot(pen=pg.mkPen(colours.other_signal, width=2), name="false")
        self.unreviewed = self.plots[1].plot(
            pen=pg.mkPen(colours.unreviewed, width=2, style=Qt.PenStyle.DashLine), name="unreviewed"
        )
        self.latency = self.plots[2].plot(pen=pg.mkPen(colours.ink, width=2), connect="finite")
        self._spread = [
            self.plots[2].plot(pen=pg.mkPen(colours.faint, style=Qt.PenStyle.DotLine), connect="finite")
            for _ in range(2)
        ]
        self.plots[0].setYRange(0, 100)
        for plot in self.plots:
            plot.getAxis("left").setWidth(56)
        self._lines = [plot.addLine(x=0, pen=pg.mkPen(colours.accent, width=2)) for plot in self.plots]

        self.detector = combo_box(tip="Which of the ticked detectors to tune.")
        self.now, self.operating_points = plain_label(wrap=True), plain_label(wrap=True)
        self.complete = QCheckBox("Every seizure is marked, so count unreviewed detections as false")
        self.keep_all = push_button("", self._keep_all)
        save_preset = partial(files.save_settings, self, session)
        save = push_button("Save as a preset…", lambda: files.reporting(session, save_preset))
        buttons = hbox(self.keep_all, save)
        self.setLayout(
            vbox(self.detector, self.now, (self.chart, 1), self.operating_points, self.complete, buttons)
        )

        self._timer.timeout.connect(self._advance)
        self.detector.activated.connect(self._follow)
        self.complete.toggled.connect(self._draw)
        self.chart.scene().sigMouseClicked.connect(self._pick)
        session.events_changed.connect(self._follow)
        self._follow()

    @property
    def is_sweeping(self) -> bool:
        return self._timer.isActive()

    def _follow(self) -> None:
        session = self._session
        detector, marks = self._offer_detectors(), session.review.seizures
        self._slider = slider = detector.sliders[0]
        others = [
            session.settings[parameter.key] for parameter in detector.parameters if parameter is not slider
        ]
        state = (session.state.analysis, session.seizures.complete, detector.name, others, marks)
        if state != self._swept_for:
            self._swept_for, self.points = state, []
            self._sweep = tuning.sweep(session.state, detector) if session.seizures.complete else iter(())
            self._timer.start()
            self.setWindowTitle(f"Tuning: {detector.title}")
            self.plots[-1].setLabel("bottom", slider.label)
            for plot in self.plots:
                plot.setXRange(slider.least, slider.most, padding=0.01)
            self._draw()
        for line in self._lines:
            line.setPos(session.settings.of(slider))
        self._describe()

    def _offer_detectors(self) -> Detector:
        """List the ticked detectors, and return the chosen one."""
        ticked, box = self._session.seizures.ticked, self.detector
        if ticked != tuple(box.itemData(index) for index in range(box.count())):
            box.clear()
            for name in ticked:
                box.addItem(DETECTORS[name].title, name)
            box.setVisible(len(ticked) > 1)
        return DETECTORS[box.currentData()]

    def _advance(self) -> None:
        """Compute a short slice of the sweep, so that the window stays responsive."""
        until = time.monotonic() + _SLICE_S
        for point in self._sweep:
            self.points.append(point)
            if time.monotonic() > until:
                return
        self._timer.stop()
        self._draw()

    def _draw(self) -> None:
        points, complete = [p for p in self.points if p.hours], self.complete.isChecked()
        values, with_seizures = [p.value for p in points], [p for p in points if p.seizures]
        self.found.setData(
            [p.value for p in with_seizures], [100 * p.found / p.seizures for p in with_seizures]
        )
        self.false.setData(values, [p.counted_false(marks_are_complete=complete) / p.hours for p in points])
        self.unreviewed.setData(values, [p.unreviewed / p.hours for p in points])
        self.unreviewed.setVisible(not complete)
        mean, sd = (
            np.array([f(p.latencies_s) if p.found else np.nan for p in points]) for f in (fmean, pstdev)
        )
        for curve, levels in zip((self.latency, *self._spread), (mean, mean - sd, mean + sd), strict=True):
            curve.setData(*((values, levels) if np.isfinite(levels).any() else ([], [])))
        self._describe()

    def _describe(self) -> None:
        session, complete = self._session, self.complete.isChecked()
        here = tuning.measure(
            session.settings.of(self._slider),
            findings_of(session.state, self.detector.currentData()),
            session.review.seizures,
        )
        keeping = tuning.strictest_keeping_all(self.points)
        clean = tuning.loosest_without_false(self.points, marks_are_complete=complete)
        self.keep_all.setEnabled(keeping is not None and not self.is_sweeping)
        self.now.setText(f"Now: {self._words(here)}" if here.hours else "Nothing has been analysed.")
        if not session.seizures.complete:
            lines: Sequence[str] = ["The curves appear when this detector's analysis is finished."]
        elif self.is_sweeping:
            lines = ["Trying every threshold…"]
        elif not here.seizures:
            lines = ["Accept, mark or import at least one seizure to tune against."]
        else:
            lines = [
                f"Strictest that keeps every seizure: {self._words(keeping) if keeping else 'there is none.'}",
                f"Loosest with no false detection: {self._words(clean) if clean else 'there is none.'}",
            ]
        few = 0 < here.seizures <= tuning.FEW_SEIZURES
        if few:
            caution = (
                f"This rests on only {wording.count(here.seizures, 'seizure')}, which is too few to choose a "
                "threshold by: the next may be weaker, and be missed."
            )
            lines = [caution, *lines]
        kept = f"just {wording.count(here.seizures, 'seizure')}" if few else "every seizure"
        self.keep_all.setText(f"Use the strictest that keeps {kept}")
        self.operating_points.setText("\n".join(lines))

    def _words(self, point: Point) -> str:
        complete = self.complete.isChecked()
        false = point.counted_false(marks_are_complete=complete)
        return (
            f"at {point.value:g} it finds {point.found} of {wording.count(point.seizures, 'seizure')}, "
            f"with {false} false ({false / max(point.hours, 1e-9):.2g} an hour)"
            + ("." if complete else f" and {point.unreviewed} unreviewed.")
        )

    def _keep_all(self) -> None:
        if point := tuning.strictest_keeping_all(self.points):
            self._session.study.change_settings({self._slider.key: point.value})

    def _pick(self, click: Any) -> None:
        slider, value = self._slider, self.plots[0].vb.mapSceneToView(click.scenePos()).x()
        if slider.least - slider.step <= value <= slider.most + slider.step:
            value = min(max(round(round(value / slider.step) * slider.step, 6), slider.least), slider.most)
            self._session.study.change_settings({slider.key: value})
