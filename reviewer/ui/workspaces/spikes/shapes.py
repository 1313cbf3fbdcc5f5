"""A cluster's waveforms, its trajectory in phase space, and its MTR curve."""

from functools import partial

import numpy as np
import pyqtgraph as pg

from reviewer.analyses import spikes
from reviewer.analyses.spikes import Waveforms
from reviewer.ui import theme
from reviewer.ui.charts import Chart
from reviewer.ui.models.session import Session
from reviewer.ui.workspaces.spikes.model import Spikes


class ShapePlots(Chart):
    """The plots of a cluster's shape.

    The mean is bold, the selected discharge is coloured, and a few dozen others are faint.
    """

    def __init__(self, session: Session, model: Spikes) -> None:
        super().__init__()
        self._session, self._model = session, model
        colours = theme.current()
        bold, own = pg.mkPen(colours.ink, width=2), pg.mkPen(colours.accent, width=1)
        waves = self.add(0, 0, title="Waveforms, negative up", left="µV", bottom="ms from the peak")
        waves.invertY()
        plane = self.add(0, 1, title="Phase space", left="x(t + 20 ms)", bottom="x(t)")
        plane.setRange(xRange=(-1.05, 1.05), yRange=(-1.05, 1.05))
        radii = self.add(0, 2, title="MTR curve", left="Radius", bottom="Angle, °")
        radii.setRange(xRange=(0, 360), yRange=(0, 1.45))
        self.ci.layout.setColumnStretchFactor(0, 3)
        for column in (1, 2):
            self.ci.layout.setColumnStretchFactor(column, 2)
        self.overlay = waves.plot(pen=theme.tint(colours.faint, 0.3), connect="finite")
        self.mean, self.trajectory, self.curve = (plot.plot(pen=bold) for plot in (waves, plane, radii))
        self._own = [plot.plot(pen=own) for plot in (waves, plane, radii)]
        session.answered.connect(self.refresh)

    def refresh(self) -> None:
        for line in (self.overlay, self.mean, self.trajectory, self.curve, *self._own):
            line.setData([], [])
        selection, indices, discharge = self._model.selection, self._model.selected, self._model.discharge
        if selection is None or discharge is None or not len(indices) or not self.isVisible():
            return
        catalogue, inputs = selection.catalogue, self._model.inputs
        own = catalogue.curves_of(discharge)
        angles = (np.arange(len(own)) + 0.5) * 360 / len(own)
        self.curve.setData(angles, catalogue.curves_of(spikes.evenly(indices, 2000)).mean(axis=0))
        self._own[2].setData(angles, own)

        def read(topic: str, chosen: tuple[int, ...]) -> Waveforms | None:
            compute = partial(spikes.waveforms, inputs.recording, inputs.channels, catalogue, chosen)
            return self._session.state.ask(
                topic, (catalogue, chosen), lambda _: [compute()], most_kept=1
            ).value

        if many := read("waveforms", tuple(spikes.evenly(indices).tolist())):
            apart = np.c_[many.traces, np.full(len(many.traces), np.nan)]
            self.overlay.setData(np.tile(np.r_[1000 * many.times_s, 0], len(apart)), apart.ravel())
            self.mean.setData(1000 * many.times_s, many.mean)
            self.trajectory.setData(*many.trajectory)
        if one := read("one waveform", (discharge,)):
            self._own[0].setData(1000 * one.times_s, one.mean)
            self._own[1].setData(*one.trajectory)
