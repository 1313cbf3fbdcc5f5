"""The editor of each electrode's shape, numbering and place. Every change shows on the map at once."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from PySide6.QtWidgets import QDoubleSpinBox, QPushButton, QSpinBox, QWidget

from reviewer.anatomy import Shape, guess_shapes
from reviewer.anatomy.layout import shape_names
from reviewer.ui.dialogs.dialog import Button, Dialog, button_box
from reviewer.ui.maps.panel import MapPanel
from reviewer.ui.models.session import Session
from reviewer.ui.widgets import Fields, combo_box, form, hbox, plain_label, push_button

_CORNERS = ("Top left", "Top right", "Bottom left", "Bottom right")


class ElectrodeEditor(Dialog):
    """A dialog that edits one electrode at a time. Each change is a step that can be undone."""

    def __init__(self, parent: QWidget, session: Session, panel: MapPanel) -> None:
        super().__init__(parent, "Electrodes")
        self._session, self._panel = session, panel
        self._filling = False
        self.electrode, self.corner = combo_box(self._guessed), combo_box(_CORNERS)
        self.line_type = combo_box(
            ["Depth shaft", "Strip"], "A strip lies on the brain, and is read as recorded."
        )
        self.direction = combo_box(["Along the rows", "Down the columns"])
        self.rows, self.columns = QSpinBox(minimum=1, maximum=64), QSpinBox(minimum=1, maximum=64)
        self.order = QSpinBox(minimum=-99, maximum=99)
        self.rotation = QDoubleSpinBox(minimum=-180, maximum=180, singleStep=5, decimals=0, suffix="°")
        self.pitch = QDoubleSpinBox(minimum=1, maximum=20, decimals=1, suffix=" mm")
        self.place = QPushButton("Place with a click", autoDefault=False)
        self.lift = push_button("Take off", lambda: self._store(replace(self._shape, centre_mm=None)))
        self.place.setCheckable(True)
        self.place.setToolTip(
            "Then click the cortex where its middle lies. Maps will call the positions schematic."
        )
        self.remark = plain_label(wrap=True)

        fields: Fields = {
            "Electrode": self.electrode,
            "Rows": self.rows,
            "Columns": self.columns,
            "A single line is a": self.line_type,
            "Contact 1": self.corner,
            "Numbering": self.direction,
            "Order in the diagram": self.order,
            "Turned by": self.rotation,
            "Pitch": self.pitch,
            "On the cortex": hbox(self.place, self.lift),
        }
        self.setLayout(form(fields, self.remark, button_box(self, Button.Close)))

        self.electrode.currentIndexChanged.connect(self._fill)
        session.channels_changed.connect(self._fill)
        for box in (self.rows, self.columns, self.order, self.rotation, self.pitch):
            box.setKeyboardTracking(False)
            box.valueChanged.connect(self._apply)
        for choice in (self.corner, self.direction, self.line_type):
            choice.currentIndexChanged.connect(self._apply)
        self.place.toggled.connect(lambda on: panel.pick_on_cortex(self._drop if on else None))
        self._fill()

    def done(self, result: int) -> None:
        self._panel.pick_on_cortex(None)
        super().done(result)

    @property
    def _guessed(self) -> dict[str, Shape]:
        return guess_shapes(self._session.recording.channels)

    @property
    def _shape(self) -> Shape:
        name = self.electrode.currentText()
        return self._session.state.implant.shapes.get(name, self._guessed[name])

    def _fill(self) -> None:
        shape, self._filling = self._shape, True
        self.rows.setValue(shape.rows)
        self.columns.setValue(shape.columns)
        self.order.setValue(shape.order)
        self.rotation.setValue(shape.rotation)
        self.pitch.setValue(shape.pitch_mm)
        self.corner.setCurrentIndex(2 * shape.from_bottom + shape.from_right)
        self.direction.setCurrentIndex(shape.along_columns)
        given = self._session.state.implant.shapes
        names = shape_names({name: given.get(name, guess) for name, guess in self._guessed.items()})
        self.line_type.setEnabled(names[self.electrode.currentText()] != "grid")
        self.line_type.setCurrentIndex(names[self.electrode.currentText()] == "strip")
        self.lift.setEnabled(shape.centre_mm is not None)
        self.remark.setText(
            f"It has room for contacts 1 to {shape.size}. Any with a higher number are not drawn."
        )
        self._filling = False

    def _apply(self) -> None:
        if not self._filling:
            from_bottom, from_right = map(bool, divmod(self.corner.currentIndex(), 2))
            self._store(
                Shape(
                    self.rows.value(),
                    self.columns.value(),
                    from_right,
                    from_bottom,
                    bool(self.direction.currentIndex()),
                    self.order.value(),
                    self._shape.centre_mm,
                    self.rotation.value(),
                    self.pitch.value(),
                    ("depth", "strip")[self.line_type.currentIndex()] if self.line_type.isEnabled() else "",
                )
            )

    def _drop(self, point: NDArray[np.float64]) -> None:
        x, y, z = point.tolist()
        self._store(replace(self._shape, centre_mm=(x, y, z)))

    def _store(self, shape: Shape) -> None:
        name, implant = self.electrode.currentText(), self._session.state.implant
        self._session.edit_implant(
            f"Editing the electrode {name}", replace(implant, shapes={**implant.shapes, name: shape})
        )
