"""The row in which the reader gives their own answer for the selected seizure."""

from functools import partial

from PySide6.QtCore import QEvent, QObject, QPointF, Qt
from PySide6.QtGui import QHideEvent, QMouseEvent, QResizeEvent
from PySide6.QtWidgets import QComboBox, QLineEdit, QSizePolicy, QWidget

from reviewer.review.onset_reading import ONSET_PATTERNS, OnsetReading, Zone, group_names
from reviewer.ui.dialogs import files
from reviewer.ui.maps.zones import zone_icon
from reviewer.ui.models.annotating import Annotating
from reviewer.ui.models.reviewing import Reviewing
from reviewer.ui.models.session import Session
from reviewer.ui.traces.canvas import Canvas
from reviewer.ui.widgets import TAB_FOCUS, ToolButton, combo_box, hbox, plain_label, tooltip

_ZONE_BUTTONS = {
    Zone.ONSET: ("Your onset", "Click traces or contacts to mark where this seizure starts (Shift+Z)."),
    Zone.SPREAD: ("Early spread", "Click traces or contacts to mark where it spreads early (Shift+S)."),
}
_PRESSES = (QEvent.Type.MouseButtonPress, QEvent.Type.MouseButtonDblClick)


class ReadingBar(QWidget):
    """The selected seizure's onset contacts, early spread, pattern, clinical onset and group.

    While a zone's button is down, a click on a trace puts its contact in that zone, or takes it out.
    """

    def __init__(
        self, session: Session, reviewing: Reviewing, annotating: Annotating, canvas: Canvas
    ) -> None:
        super().__init__()
        self._session, self._annotating, self._canvas = session, annotating, canvas
        self.buttons = {
            zone: ToolButton(*words, partial(self._switch, zone)) for zone, words in _ZONE_BUTTONS.items()
        }
        self.contacts = {zone: plain_label() for zone in Zone}
        self.pattern = combo_box((), "The pattern with which it starts.", TAB_FOCUS, rows=20)
        tip = "Put the first sign or symptom at the cursor (Shift+C). From there, it is taken away again."
        self.clinical = ToolButton("Clinical onset", tip, self._place_clinical_onset)
        self.delay, self._group_name = plain_label(), QLineEdit(placeholderText="Group")
        self.delay.setMinimumWidth(self.fontMetrics().horizontalAdvance("00.0 s before"))
        self.group = combo_box((), "A name for seizures of this kind, which can then be mapped together.")
        self.group.setLineEdit(self._group_name)
        self.group.setCompleter(None)  # type: ignore[arg-type]  # Or "Left" could not be typed beside "Left 2".
        self.group.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.group.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.group.setFixedWidth(130)
        self.pattern.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.pattern.setMinimumContentsLength(18)
        self._drawn: object = None
        layout = hbox(margins=(4, 2, 4, 0), spacing=6)
        for zone in Zone:
            self.buttons[zone].setCheckable(True)
            self.buttons[zone].setIcon(zone_icon(zone))
            self.buttons[zone].setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
            self.contacts[zone].setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
            layout.addWidget(self.buttons[zone])
            layout.addWidget(self.contacts[zone], 1)
        for part in (self.pattern, self.clinical, self.delay, self.group):
            layout.addWidget(part)
        self.setLayout(layout)

        self.pattern.activated.connect(self._choose_pattern)
        self.group.activated.connect(self._name_group)
        self._group_name.editingFinished.connect(self._name_group)
        self._group_name.returnPressed.connect(canvas.setFocus)
        for changed in (reviewing.changed, annotating.picking_changed, session.identity_changed):
            changed.connect(self._show)
        canvas.installEventFilter(self)
        self._show()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """While contacts are being picked, take a plain click anywhere on a trace as a click on its name."""
        if not (isinstance(event, QMouseEvent) and event.type() in _PRESSES and self._annotating.picking):
            return False
        left, area, y = Qt.MouseButton.LeftButton, self._canvas.area, event.position().y()
        if event.button() != left or event.modifiers() or not area.top() <= y <= area.bottom():
            return False
        viewport = self._session.viewport
        viewport.select_channel(None)
        self._canvas.mousePressEvent(
            QMouseEvent(_PRESSES[0], QPointF(0, y), event.globalPosition(), left, left, event.modifiers())
        )
        self._annotating.pick(viewport.channel)
        return True

    def hideEvent(self, event: QHideEvent) -> None:
        self._annotating.start_picking(None)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._show()

    def _switch(self, zone: Zone) -> None:
        self._annotating.start_picking(None if self._annotating.picking is zone else zone)

    def _place_clinical_onset(self) -> None:
        files.reporting(self._session, self._annotating.toggle_clinical_onset)

    def _choose_pattern(self) -> None:
        self._annotating.choose_pattern(self.pattern.currentData())
        self._canvas.setFocus()

    def _name_group(self) -> None:
        seizure, typed = self._annotating.seizure, self.group.currentText()
        if seizure and typed != self._session.shown(seizure.reading.group):
            listed = self.group.findText(typed)
            self._annotating.name_group(typed if listed < 0 else self.group.itemData(listed))
            self._drawn = None
            self._show()
            self._canvas.setFocus()

    def _show(self) -> None:
        seizure, shown = self._annotating.seizure, self._session.shown
        reading = seizure.reading if seizure else OnsetReading()
        self.setEnabled(seizure is not None)
        for zone, label in self.contacts.items():
            is_picking, names = self._annotating.picking is zone, reading.contact_words(zone)
            text = names or ("Click contacts" if is_picking else "–")
            self.buttons[zone].setChecked(is_picking)
            label.setText(label.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, label.width()))
            label.setToolTip(tooltip(names))
        self.delay.setText((reading.clinical_delay_words(seizure.onset_s) if seizure else "") or "–")
        groups = {name: shown(name) for name in group_names(m.reading for m in self._session.review.seizures)}
        # Results arrive at any time, and must not wipe out a name that is being typed.
        if (facts := (seizure and seizure.onset_s, reading, groups)) != self._drawn:
            self._drawn = facts
            patterns = {"": "Pattern not given", **ONSET_PATTERNS}
            patterns.setdefault(reading.pattern, reading.pattern)
            _fill(self.pattern, patterns, reading.pattern)
            _fill(self.group, groups, reading.group)


def _fill(box: QComboBox, texts: dict[str, str], chosen: str) -> None:
    box.clear()
    for key, text in texts.items():
        box.addItem(text, key)
    box.setCurrentIndex(box.findData(chosen))
