"""Maps of consecutive discharges: peak potential above, PDC outflow below (Chan et al., Figs. 3 and 4)."""

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from reviewer import wording
from reviewer.analyses.spikes import Method, pdc_outflows, peak_potentials
from reviewer.ui import theme
from reviewer.ui.colour_scale import Scale, number
from reviewer.ui.maps.panel import MapPanel
from reviewer.ui.maps.scene import Scene
from reviewer.ui.models.lazy_result import LazyResult
from reviewer.ui.models.session import Session
from reviewer.ui.models.spikes import Spikes

_MAPS, _TITLE_PX, _TIME_PX = 9, 110, 18
_TITLES = ("Negative peak", "PDC outflow")


class Strip(QWidget):
    """In the view of the main map. Each row has one colour scale."""

    def __init__(self, session: Session, model: Spikes, panel: MapPanel) -> None:
        super().__init__()
        self._session, self._model, self._panel = session, model, panel
        self._demand = LazyResult[list[NDArray[np.float64]]](session)
        self.rows: list[NDArray[np.float64]] | str = ""
        self._times_s: tuple[float, ...] = ()
        self.setMinimumHeight(150)
        self.setToolTip("This discharge and the next ones. Click one to go to it.")
        self._demand.changed.connect(self.refresh)
        panel.drawing_changed.connect(self.update)

    def refresh(self) -> None:
        inputs, times_s = self._model.inputs, self._model.times_s(self._model.following(_MAPS))
        group = self._model.group
        has_focus = len(inputs.channels) > 1 and not (group and group.generalised)
        measures = [peak_potentials, pdc_outflows] if has_focus else [peak_potentials]
        self._times_s, self.rows = times_s, ""
        if times_s and self.isVisible():
            method = Method.of(self._session.settings)
            self.rows = self._demand.get(
                (inputs, times_s, method),
                lambda _: [[m(inputs.recording, inputs.channels, times_s, method) for m in measures]],
            )
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        column, shown = (
            (event.position().x() - _TITLE_PX) / self._cell(0, 0).width(),
            self._model.following(_MAPS),
        )
        if 0 <= column < len(shown):
            self._model.show(int(shown[int(column)]))

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, drawing, centred = theme.current(), self._panel.fresh_drawing(), Qt.AlignmentFlag.AlignCenter
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(colours.paper))
            if isinstance(self.rows, str) or isinstance(drawing, str):
                painter.drawText(
                    self.rect(), centred, self.rows if isinstance(self.rows, str) else str(drawing)
                )
                return
            for row, maps in enumerate(self.rows):
                scale, cell = Scale.spanning(maps), self._cell(row, 0)
                words = f"{_TITLES[row]}\n0 to {number(scale.top)}{' µV' * (row == 0)}"
                painter.setPen(QColor(colours.ink))
                painter.drawText(QRectF(0, cell.top(), _TITLE_PX, cell.height()), centred, words)
                for column, values in enumerate(maps):
                    scene = Scene(
                        self._model.inputs.by_name(values),
                        scale,
                        onset_contacts=self._session.implant.onset_contacts,
                        named=1,
                    )
                    drawing.draw_map(painter, self._cell(row, column), scene, colours)
            painter.setPen(QColor(colours.ink))
            for column, time_s in enumerate(self._times_s):
                above = QRectF(self._cell(0, column).left(), 0, self._cell(0, 0).width(), _TIME_PX)
                painter.drawText(above, centred, wording.clock(time_s, self._session.recording.start))

    def _cell(self, row: int, column: int) -> QRectF:
        width, height = (self.width() - _TITLE_PX) / _MAPS, (self.height() - _TIME_PX) / 2
        return QRectF(_TITLE_PX + column * width, _TIME_PX + row * height, width, height)
