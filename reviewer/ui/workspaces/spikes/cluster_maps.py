"""The selected cluster's field and PDC outflow."""

from dataclasses import replace

from PySide6.QtWidgets import QVBoxLayout, QWidget

from reviewer.analyses.spikes.maps import PDC, POTENTIAL, UNREVIEWED
from reviewer.answers import Unavailable
from reviewer.ui.maps.panel import MapPanel
from reviewer.ui.maps.view import MapView
from reviewer.ui.models.session import Session

_TITLES = {POTENTIAL.key: "Field, negative µV", PDC.key: "PDC outflow"}


class ClusterMaps(QWidget):
    def __init__(self, session: Session, panel: MapPanel) -> None:
        super().__init__()
        self._panel = panel
        self.views = {key: MapView() for key in _TITLES}
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        for view in self.views.values():
            view.setMinimumSize(150, 100)
            view.channel_clicked.connect(session.viewport.select_channel)
            view.turned.connect(panel.set_camera)
            layout.addWidget(view)
        for changed in (panel.drawing_changed, session.answered):
            changed.connect(self.refresh)

    def refresh(self) -> None:
        for key, view in self.views.items() if self.isVisible() else ():
            scene = self._panel.source.scene(key, second_scope=True)
            label = f"{_TITLES[key]}, unreviewed" if UNREVIEWED in scene.warnings else _TITLES[key]
            view.show_map(
                self._panel.fresh_drawing() if scene.values else Unavailable(scene.when),
                replace(scene, label=label, warnings=()),
            )
