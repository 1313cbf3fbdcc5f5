"""The detectors' tick boxes and sliders. A slider acts while it is dragged."""

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QCheckBox, QDoubleSpinBox, QGridLayout, QSizePolicy, QSlider, QWidget

from reviewer import wording
from reviewer.analyses.seizures import DETECTORS, ticking
from reviewer.settings import Number
from reviewer.ui.models.session import Session
from reviewer.ui.widgets import DOCK_MARGINS, NO_FOCUS, NO_MARGINS, TAB_FOCUS, plain_label, scroll_area, vbox

_SPACING_PX, _MOST_IN_VIEW, _TICKS_A_ROW = 3, 4, 3
_RATE_HELP = "Likely events at these thresholds, their rate in the time that was analysed, and possible ones."
_TICK_HELP = "List this detector’s events. Beside Combined, what it alone raises is a possible event."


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


class NumberSlider(QWidget):
    """A slider and a number box for one setting. ``changed`` carries its key and its new value."""

    changed = Signal(str, float)

    def __init__(self, parameter: Number) -> None:
        super().__init__()
        self._parameter = parameter
        self.box, self.label = number_box(parameter), plain_label(parameter.label)
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setRange(
            round(self.box.minimum() / parameter.step), round(parameter.most / parameter.step)
        )
        self.slider.setFocusPolicy(NO_FOCUS)
        self.setToolTip(parameter.help)
        layout = QGridLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setVerticalSpacing(0)
        layout.setColumnStretch(0, 1)
        layout.addWidget(self.label, 0, 0)
        layout.addWidget(self.slider, 1, 0)
        layout.addWidget(self.box, 0, 1, 2, 1)
        self.slider.valueChanged.connect(lambda steps: self._announce(steps * parameter.step))
        self.box.valueChanged.connect(self._announce)

    def show_value(self, value: float) -> None:
        with QSignalBlocker(self.slider), QSignalBlocker(self.box):
            self.slider.setValue(round(value / self._parameter.step))
            self.box.setValue(value)

    def _announce(self, value: float) -> None:
        self.changed.emit(
            self._parameter.key, round(value, 6) if value > self._parameter.least - 1e-9 else 0.0
        )


def setting_sliders(session: Session, *parameters: Number) -> dict[str, NumberSlider]:
    """Return a slider for each setting, by its key. Moving one changes the study's setting."""
    sliders = {parameter.key: NumberSlider(parameter) for parameter in parameters}
    for slider in sliders.values():
        slider.changed.connect(lambda key, value: session.study.change_settings({key: value}))
    return sliders


class Thresholds(QWidget):
    """The Thresholds dock, which shows the sliders of the ticked detectors."""

    finished_typing = Signal()
    possible_tuned = Signal()
    """Emitted when a slider moves that changes only the possible events."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.ticks = {name: QCheckBox(detector.title) for name, detector in DETECTORS.items()}
        self.rate = plain_label(tip=_RATE_HELP)
        top = QGridLayout()
        top.setSpacing(2)
        top.addWidget(plain_label("Events from"), 0, 0)
        for place, tick in enumerate(self.ticks.values(), start=1):
            tick.setToolTip(_TICK_HELP)
            tick.setFocusPolicy(TAB_FOCUS)
            tick.clicked.connect(self._tick)
            top.addWidget(tick, *divmod(place, _TICKS_A_ROW))

        parameters = dict.fromkeys(p for detector in DETECTORS.values() for p in detector.sliders)
        self.sliders = {parameter.key: NumberSlider(parameter) for parameter in parameters}
        self._stack = vbox(*self.sliders.values(), margins=NO_MARGINS, spacing=_SPACING_PX)
        self._area = scroll_area(self._stack)
        self._area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._arranged: list[str] = []
        for slider in self.sliders.values():
            slider.changed.connect(self._change)
            slider.box.editingFinished.connect(self.finished_typing)
        self.setLayout(vbox(top, self._area, self.rate, margins=DOCK_MARGINS, spacing=4))
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)

        session.events_changed.connect(self._show)
        self._show()

    def nudge(self, steps: int) -> None:
        """Make the first ticked detector stricter by so many steps of its main slider."""
        detector = DETECTORS[self._session.seizures.method]
        self.sliders[detector.sliders[0].key].box.stepBy(-steps if detector.higher_finds_more else steps)

    def _change(self, key: str, value: object) -> None:
        first = DETECTORS[self._session.seizures.method]
        if first.grades and key not in (slider.key for slider in first.sliders):
            self.possible_tuned.emit()
        self._session.study.change_settings({key: value})

    def _tick(self) -> None:
        if names := [name for name, tick in self.ticks.items() if tick.isChecked()]:
            self._session.study.change_settings(ticking.ticking(names))
        self._show()  # The last one stays ticked.

    def _arrange(self) -> None:
        """Show the ticked detectors' sliders, the main ones first."""
        detectors = [DETECTORS[name] for name in self._session.seizures.ticked]
        order = (*(d.sliders[0] for d in detectors), *(p for d in detectors for p in d.sliders))
        keys = list(dict.fromkeys(p.key for p in order))
        if keys != self._arranged:
            self._arranged = keys
            for key, slider in self.sliders.items():
                slider.setVisible(key in keys)
            for place, key in enumerate(keys):
                self._stack.insertWidget(place, self.sliders[key])
            row_px = self.sliders[keys[0]].sizeHint().height() + _SPACING_PX
            self._area.setFixedHeight(row_px * min(len(keys), _MOST_IN_VIEW))

    def _show(self) -> None:
        session, seizures = self._session, self._session.seizures
        self._arrange()
        for name, tick in self.ticks.items():
            tick.setChecked(name in seizures.ticked)
        for key, slider in self.sliders.items():
            slider.show_value(float(session.settings[key]))
        found, possible = len(seizures.detections), len(seizures.possible_detections)
        if hours := sum(span.duration_s for span in seizures.analysed) / 3600:
            rate = f"{wording.count(found, 'detection')}, {found / hours:.1f} an hour"
            self.rate.setText(f"{rate}; {possible:,} possible" if possible else rate)
        else:
            self.rate.setText("Not analysed")
