"""The detectors' tick boxes and sliders. A slider acts while it is dragged."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QGridLayout, QSizePolicy, QWidget

from reviewer.analyses.seizures import DETECTORS, findings_of, psi, ticking
from reviewer.ui.events.threshold_slider import NumberField, ThresholdSlider
from reviewer.ui.models.session import Session
from reviewer.ui.theme import SMALL
from reviewer.ui.widgets import (
    DOCK_MARGINS,
    NO_MARGINS,
    TAB_FOCUS,
    FittedLabel,
    ToolButton,
    hbox,
    plain_label,
    scroll_area,
    tooltip,
    vbox,
    widget_with,
)

_TICKS_A_ROW, _LEAST_HEIGHT_PX, _FOR_THE_OTHERS_PX = 2, 136, 560
_LEAST_RATED_H = 0.15
_RATE_HELP = "Likely events at these thresholds, their rate in the time that was analysed, and possible ones."
_TICK_HELP = "List this detector’s events. Beside Combined, what it alone raises is a possible event."


class Thresholds(QWidget):
    """The Thresholds dock. It has the sliders of the ticked detectors, and PSI's wherever that suits the recording."""

    finished_typing = Signal()
    possible_tuned = Signal()
    """Emitted when a slider moves that changes only the possible events."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.rate = FittedLabel(role="faint")
        self.rate.setToolTip(_RATE_HELP)
        self.more = ToolButton(
            "Detectors",
            "Choose the detectors. Their baselines are here too.",
            self._show,
            symbol="sliders-horizontal",
        )
        self.more.setCheckable(True)
        self.ticks = {name: QCheckBox(detector.title) for name, detector in DETECTORS.items()}
        grid = QGridLayout()
        grid.setContentsMargins(0, 0, 0, SMALL)
        grid.setSpacing(2)
        for place, tick in enumerate(self.ticks.values()):
            tick.setToolTip(_TICK_HELP)
            tick.setFocusPolicy(TAB_FOCUS)
            tick.clicked.connect(self._tick)
            grid.addWidget(tick, *divmod(place, _TICKS_A_ROW))
        self._ticking = widget_with(grid)

        thresholds = [one for detector in DETECTORS.values() for one in detector.thresholds.values()]
        self.sliders = {one.setting.key: ThresholdSlider(one) for one in thresholds}
        others = {
            one.key: one
            for detector in DETECTORS.values()
            for one in detector.sliders
            if one.key not in self.sliders
        }
        self.fields = {**self.sliders, **{key: NumberField(one) for key, one in others.items()}}
        self._stack = vbox(self._ticking, *self.fields.values(), margins=NO_MARGINS, spacing=2)
        self._area = scroll_area(self._stack)
        self._area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        for field in self.fields.values():
            field.changed.connect(self.change)
            field.box.lineEdit().returnPressed.connect(self.finished_typing)
        heading = hbox((plain_label("Thresholds", role="heading"), 1), self.more)
        self.setLayout(vbox(heading, self._area, self.rate, margins=DOCK_MARGINS, spacing=2))
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        self._counted: dict[str, object] = {}

        session.events_changed.connect(self._show)
        self._show()

    def nudge(self, steps: int) -> None:
        """Make the first ticked detector stricter by so many steps of its main slider."""
        self.sliders[DETECTORS[self._session.seizures.method].sliders[0].key].tighten(steps)

    def change(self, key: str, value: float) -> None:
        first = DETECTORS[self._session.seizures.method]
        if first.grades and key not in (slider.key for slider in first.sliders):
            self.possible_tuned.emit()
        self._session.study.change_settings({key: value})

    def fit(self) -> None:
        """Take the height that the sliders need, as far as the list and the map can spare it."""
        self._stack.invalidate()
        spare_px = max(self.window().height() - _FOR_THE_OTHERS_PX, _LEAST_HEIGHT_PX)
        self._area.setFixedHeight(min(self._stack.sizeHint().height(), spare_px))

    def _tick(self) -> None:
        if names := [name for name, tick in self.ticks.items() if tick.isChecked()]:
            self._session.study.change_settings(ticking.ticking(names))
        self._show()  # The last one stays ticked.

    def _show(self) -> None:
        session, seizures = self._session, self._session.seizures
        names = dict.fromkeys(
            [*seizures.ticked, *([psi.DETECTOR.name] if psi.suits(session.state.inputs) else [])]
        )
        wanted = {one.key for name in names for one in DETECTORS[name].sliders}
        self._ticking.setVisible(self.more.isChecked())
        for name, tick in self.ticks.items():
            tick.setChecked(name in seizures.ticked)
        for key, field in self.fields.items():
            field.show_value(float(session.settings[key]))
            field.setVisible(key in wanted and (key in self.sliders or self.more.isChecked()))
        for name in names:
            self._show_candidates(name)
        self.fit()
        if hours := sum(span.duration_s for span in seizures.analysed) / 3600:
            found, possible = len(seizures.detections), len(seizures.possible_detections)
            rate = f", {found / hours:.1f} an hour" if hours >= _LEAST_RATED_H else ""
            self.rate.setText(f"{found:,} likely{rate}; {possible:,} possible")
        else:
            self.rate.setText("Not analysed")

    def _show_candidates(self, name: str) -> None:
        findings, is_ticked = findings_of(self._session.state, name), name in self._session.seizures.ticked
        for key, threshold in DETECTORS[name].thresholds.items():
            control = self.sliders[threshold.setting.key]
            control.label.setText(control.title if is_ticked else f"{control.title}, off")
            if self._counted.get(key) is not findings:
                self._counted[key] = findings
                lacking = "It cannot judge this recording." if findings.complete else "Not analysed yet."
                control.slider.show_candidates(
                    *findings.candidates(key), "" if findings.analysed else lacking
                )
                control.label.setToolTip(
                    "" if findings.analysed else tooltip(f"No result, since {findings.skip_reason}.")
                )
