"""The spectrogram and amplitude-integrated EEG, for both sides of the head or for one electrode."""

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray

from reviewer.analyses.maps import Scale
from reviewer.analyses.trends import ENVELOPE, SPECTRUM
from reviewer.engine import Store, Table
from reviewer.spans import Span
from reviewer.ui import theme
from reviewer.ui.colour_scale import colour_image
from reviewer.ui.timelines.axes import DecadeAxis
from reviewer.ui.timelines.lanes import Lane, PictureLane, columns_of

_COLUMNS = 1200
_RANGE_DB = 40


def regions_to_show(store: Store, wanted: str) -> list[int]:
    """Left and right together, and otherwise the region of the selected channel, or the first."""
    sides = [store.columns.index(side) for side in ("left", "right") if side in store.columns]
    if wanted in store.columns and wanted not in ("left", "right", "midline"):
        return [store.columns.index(wanted)]
    return sides or list(range(len(store.columns)))[:1]


def _course(store: Store, layers: tuple[str, ...], region: int, shown: Span) -> NDArray[np.float32]:
    values = np.stack([store.table(layer).values[:, region] for layer in layers], axis=1)
    return columns_of(Table(store.segments, layers, values, store.done), shown, _COLUMNS)


class SpectrogramLane(PictureLane):
    """Each region runs from 1 Hz at its foot to 30 Hz, over 40 dB."""

    title_text = "Spectrum<br>1–30 Hz"

    def show_trend(self, store: Store, regions: list[int], shown: Span) -> None:
        self.image.setVisible(bool(regions and store.done.any()))
        if self.image.isVisible():
            border = np.full((_COLUMNS, 2), np.nan, np.float32)
            courses = (_course(store, SPECTRUM, region, shown)[:, ::-1] for region in regions)
            stacked = np.hstack([part for course in courses for part in (course, border)])
            slow = store.table(SPECTRUM[1]).values[:, regions]
            top = (
                10 * np.log10(max(float(np.median(slow[slow > 0])) if (slow > 0).any() else 1.0, 1e-12)) + 10
            )
            scale = Scale(top - _RANGE_DB, top, root=False)
            rgba = colour_image(scale, 10 * np.log10(np.maximum(stacked, 1e-12)))
            self.show_image(rgba, [store.columns[region] for region in regions], shown)


class AeegLane(Lane):
    """The band between the lower and the upper margin: left or an electrode in blue, right in red."""

    def __init__(self, layout: pg.GraphicsLayout, row: int) -> None:
        super().__init__(layout, row, "aEEG µV", DecadeAxis("left"))
        self._colours = (theme.current().second_ink, theme.current().other_signal)
        self.envelopes = [
            pg.PlotCurveItem(pen=theme.tint(colour, 0.5), connect="pairs") for colour in self._colours
        ]
        for envelope in self.envelopes:
            self.plot.addItem(envelope)

    def show_trend(self, store: Store, regions: list[int], shown: Span) -> None:
        times_s, extremes = np.linspace(shown.onset_s, shown.end_s, _COLUMNS), []
        for envelope in self.envelopes:
            envelope.setData([], [])
        for envelope, region in zip(self.envelopes, regions if store.done.any() else [], strict=False):
            margins = np.log10(np.maximum(_course(store, ENVELOPE, region, shown), 0.1))
            known = np.isfinite(margins).all(axis=1)
            envelope.setData(times_s[known].repeat(2), margins[known].ravel(), connect="pairs")
            extremes += [float(margins[known].min()), float(margins[known].max())] if known.any() else []
        names = (
            f"<span style='color: {colour}'>{store.columns[r]}</span>"
            for colour, r in zip(self._colours, regions, strict=False)
        )
        self.title.setText(f"aEEG µV<br>{' '.join(names)}")
        if extremes:
            self.plot.setYRange(min(extremes), max(*extremes, min(extremes) + 0.5), padding=0.05)
