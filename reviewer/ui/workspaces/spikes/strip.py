"""Maps of consecutive discharges: peak potential above, PDC outflow below (Chan et al., Figs. 3 and 4)."""

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from reviewer import wording
from reviewer.analyses.maps import Scale
from reviewer.analyses.spikes import Method, pdc_outflows, peak_potentials
from reviewer.answers import Answer, Ready, Unavailable
from reviewer.ui import theme
from reviewer.ui.colour_scale import number
from reviewer.ui.maps.panel import MapPanel
from reviewer.ui.maps.scene import Scene
from reviewer.ui.models.session import Session
from reviewer.ui.workspaces.spikes.model import Spikes

_MAPS, _TITLE_PX, _TIME_PX = 9, 110, 18
_TITLES = ("Negative peak", "PDC outflow")


class Strip(QWidget):
    """The "Series of maps" page, drawn in the main map's view. Each row has one colour scale."""

    def __init__(self, session: Session, model: Spikes, panel: MapPanel) -> None:
        super().__init__()
        self._session, self._model, self._panel = session, model, panel
        self.rows: Answer[list[NDArray[np.float64]]] = Unavailable("")
        self._times_s: tuple[float, ...] = ()
        self.setMinimumHeight(150)
        self.setToolTip("This discharge and the next ones. Click one to go to it.")
        session.answered.connect(self.refresh)
        panel.drawing_changed.connect(self.update)

    def refresh(self) -> None:
        inputs, selection = self._model.inputs, self._model.selection
        times_s = (
            tuple(selection.catalogue.time_s[self._model.following(_MAPS)].tolist()) if selection else ()
        )
        group = self._model.group
        has_focus = len(inputs.channels) > 1 and not (group and group.generalised)
        measures = [peak_potentials, pdc_outflows] if has_focus else [peak_potentials]
        self._times_s, self.rows = times_s, Unavailable("")
        if times_s and self.isVisible():
            method = Method.of(self._session.settings)
            self.rows = self._session.state.ask(
                "series of maps",
                (inputs, times_s, method),
                lambda _: [[m(inputs.recording, inputs.channels, times_s, method) for m in measures]],
            )
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        column = (event.position().x() - _TITLE_PX) / self._cell(0, 0).width()
        shown = self._model.following(_MAPS)
        if 0 <= column < len(shown):
            self._model.show(int(shown[int(column)]))

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, drawing, centred = theme.current(), self._panel.fresh_drawing(), Qt.AlignmentFlag.AlignCenter
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(colours.paper))
            if not (isinstance(self.rows, Ready) and isinstance(drawing, Ready)):
                painter.drawText(self.rect(), centred, self.rows.words or drawing.words)
                return
            for row, maps in enumerate(self.rows.value):
                scale, cell = Scale.spanning(maps), self._cell(row, 0)
                words = f"{_TITLES[row]}\n0 to {number(scale.top)}{'' if row else ' µV'}"
                painter.setPen(QColor(colours.ink))
                painter.drawText(QRectF(0, cell.top(), _TITLE_PX, cell.height()), centred, words)
                for column, values in enumerate(maps):
                    scene = Scene(
                        self._model.inputs.by_name(values),
                        scale,
                        onset_contacts=self._session.state.implant.onset_contacts,
                        named=1,
                    )
                    drawing.value.draw_map(painter, self._cell(row, column), scene, colours)
            painter.setPen(QColor(colours.ink))
            for column, time_s in enumerate(self._times_s):
                above = QRectF(self._cell(0, column).left(), 0, self._cell(0, 0).width(), _TIME_PX)
                painter.drawText(above, centred, wording.clock(time_s, self._session.recording.start))

    def _cell(self, row: int, column: int) -> QRectF:
        width, height = (self.width() - _TITLE_PX) / _MAPS, (self.height() - _TIME_PX) / 2
        return QRectF(_TITLE_PX + column * width, _TIME_PX + row * height, width, height)
