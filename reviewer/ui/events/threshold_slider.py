"""A threshold's slider, which runs along a histogram of the candidates' strengths. To the right is always stricter."""

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QPointF, QRectF, QSignalBlocker, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QDoubleSpinBox, QSlider, QWidget

from reviewer.engine.entries import Threshold
from reviewer.settings import Number
from reviewer.ui import theme
from reviewer.ui.theme import SMALL
from reviewer.ui.widgets import NO_MARGINS, TAB_FOCUS, FittedLabel, hbox, vbox

_BINS, _HEIGHT_PX, _KNOB_PX = 25, 38, 5
_Strengths = NDArray[np.floating]


def number_box(parameter: Number) -> QDoubleSpinBox:
    box = QDoubleSpinBox(singleStep=parameter.step)
    box.setKeyboardTracking(False)
    box.setDecimals(0 if parameter.step >= 1 else 1 if parameter.step >= 0.1 else 2)
    # Qt shows its special text at the minimum, so one step below the least value stands for 0.
    box.setRange(parameter.least - (parameter.step if parameter.zero_means else 0), parameter.most)
    box.setSpecialValueText(parameter.zero_means)
    box.setSuffix(f" {parameter.unit}".rstrip())
    box.setToolTip(parameter.help)
    box.setAccessibleName(parameter.label)
    return box


class NumberField(QWidget):
    """A setting's label and number box. ``changed`` carries its key and its new value."""

    changed = Signal(str, float)

    def __init__(self, parameter: Number) -> None:
        super().__init__()
        self._parameter = parameter
        self.box, self.label = number_box(parameter), FittedLabel(parameter.label)
        self._layout = vbox(hbox((self.label, 1), self.box), margins=NO_MARGINS, spacing=0)
        self.setLayout(self._layout)
        self.box.valueChanged.connect(self._announce)

    def show_value(self, value: float) -> None:
        with QSignalBlocker(self.box):
            self.box.setValue(value)

    def _announce(self, value: float) -> None:
        self.changed.emit(
            self._parameter.key, round(value, 6) if value > self._parameter.least - 1e-9 else 0.0
        )


class Histogram(QSlider):
    """A slider over the steps of a setting, drawn as the candidates that lie on either side of it."""

    def __init__(self, threshold: Threshold) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self._threshold, setting = threshold, threshold.setting
        self.setRange(round(setting.least / setting.step), round(setting.most / setting.step))
        self.setInvertedAppearance(threshold.strength_at(setting.least) > threshold.strength_at(setting.most))
        self.setInvertedControls(self.invertedAppearance())
        self.setFixedHeight(_HEIGHT_PX)
        self.setFocusPolicy(TAB_FOCUS)
        self.setCursor(Qt.CursorShape.SizeHorCursor)
        edges = np.linspace(setting.least, setting.most, _BINS + 1).tolist()
        self._edges = np.sort(list(map(threshold.strength_at, edges)))
        self._bins = np.zeros((2, _BINS), int)
        self.counts: tuple[int, int] | None = None
        """How many candidates are too weak, and how many pass."""
        self.words = ""
        """Why there are no candidates, in place of the counts."""

    def show_candidates(self, weaker: _Strengths, passing: _Strengths, words: str = "") -> None:
        """Show these strengths. One that is too weak for any setting is no candidate."""
        own = (weaker[weaker >= self._edges[0]], passing)
        self._bins = np.array(
            [np.histogram(np.clip(one, *self._edges[[0, -1]]), self._edges)[0] for one in own]
        )
        self.counts, self.words = (len(own[0]), len(passing)), words
        self.update()

    def x_of(self, steps: int) -> float:
        share = (steps - self.minimum()) / (self.maximum() - self.minimum())
        return _KNOB_PX + (1 - share if self.invertedAppearance() else share) * (self.width() - 2 * _KNOB_PX)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        off_px = event.position().x() - self.x_of(self.value())
        self._grip_px = off_px if abs(off_px) <= _KNOB_PX + 1 else 0.0
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if event.buttons() & Qt.MouseButton.LeftButton:
            first_px, last_px = self.x_of(self.minimum()), self.x_of(self.maximum())
            share = (event.position().x() - self._grip_px - first_px) / (last_px - first_px)
            self.setValue(round(self.minimum() + share * (self.maximum() - self.minimum())))

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, x, foot = theme.current(), self.x_of(self.value()), self.height() - _KNOB_PX - 2
        width = (self.width() - 2 * _KNOB_PX) / _BINS
        with QPainter(self) as painter:
            painter.setFont(theme.small_type(self.font()))
            text_px = painter.fontMetrics().height()
            # On a logarithmic scale one seizure still shows beside hundreds of faint candidates.
            heights = np.log1p(self._bins) / np.log1p(max(self._bins.max(), 3)) * (foot - text_px)
            for own, colour in zip(
                heights, (theme.tint(colours.faint, 0.5), QColor(colours.unreviewed)), strict=True
            ):
                for place in np.flatnonzero(own):
                    painter.fillRect(
                        QRectF(_KNOB_PX + place * width, foot - own[place], width - 1, own[place]), colour
                    )
            painter.fillRect(QRectF(_KNOB_PX, foot, _BINS * width, 2), theme.tint(colours.faint, 0.4))
            painter.fillRect(QRectF(x, foot, self.width() - _KNOB_PX - x, 2), QColor(colours.accent))
            painter.fillRect(QRectF(x - 0.5, text_px, 1, foot - text_px), QColor(colours.accent))
            if self.words:
                painter.setPen(QColor(colours.faint))
                painter.drawText(QRectF(0, 0, self.width(), text_px), self.words)
            elif self.counts:
                line = QRectF(0, 0, self.width(), text_px)
                painter.setPen(QColor(colours.faint))
                painter.drawText(line, Qt.AlignmentFlag.AlignLeft, f"{self.counts[0]:,} weaker")
                painter.setPen(QColor(colours.ink))
                painter.drawText(line, Qt.AlignmentFlag.AlignRight, f"{self.counts[1]:,} found")
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(QColor(colours.ink if self.hasFocus() else colours.paper), 1))
            painter.setBrush(QColor(colours.accent))
            painter.drawEllipse(QPointF(x, foot + 1), _KNOB_PX, _KNOB_PX)


class ThresholdSlider(NumberField):
    """A threshold's slider under its number box, which holds the strength that is needed."""

    def __init__(self, threshold: Threshold) -> None:
        super().__init__(threshold.setting)
        self._threshold, setting = threshold, threshold.setting
        self.title = threshold.label or setting.label
        self.slider = Histogram(threshold)
        self.label.setText(self.title)
        if threshold.label:
            with QSignalBlocker(self.box):
                self.box.setDecimals(2)
                self.box.setRange(*sorted(map(threshold.strength_at, (setting.least, setting.most))))
                self.box.setSingleStep(0.1)
        for control in (self.box, self.slider):
            control.setAccessibleName(self.title)
            control.setToolTip(
                f"{threshold.help or setting.help} The bars are the candidates, from weak to strong."
            )
        self._layout.addWidget(self.slider)
        self._layout.addSpacing(SMALL)
        self.slider.valueChanged.connect(
            lambda steps: self.changed.emit(setting.key, round(steps * setting.step, 6))
        )

    def show_value(self, value: float) -> None:
        super().show_value(self._threshold.strength_at(value))
        with QSignalBlocker(self.slider):
            self.slider.setValue(round(value / self._parameter.step))

    def tighten(self, steps: int) -> None:
        self.slider.setValue(self.slider.value() + (-steps if self.slider.invertedAppearance() else steps))

    def _announce(self, value: float) -> None:
        self.changed.emit(
            self._parameter.key, self._threshold.nearest_setting(value) if self._threshold.label else value
        )
