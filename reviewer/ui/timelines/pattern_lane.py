"""The timeline of periodic discharges and rhythmic delta, with a row for each of the four."""

from collections.abc import Sequence

import pyqtgraph as pg
from PySide6.QtGui import QBrush, QColor

from reviewer.analyses.patterns import TITLES, Pattern
from reviewer.analyses.patterns.feature import TIMELINE
from reviewer.review import Mark, Verdict
from reviewer.ui import theme
from reviewer.ui.timelines.axes import Band, NameAxis
from reviewer.ui.timelines.lanes import Lane

HEIGHT_PX = 62
_ROWS = list(reversed(TITLES))


class PatternLane(Lane):
    def __init__(self, layout: pg.GraphicsLayout, row: int) -> None:
        names = NameAxis("left")
        super().__init__(layout, row, TIMELINE.label, names)
        names.show_names([key.upper() for key in _ROWS])
        self.plot.setYRange(0, len(_ROWS), padding=0)
        self.plot.vb.setMinimumHeight(HEIGHT_PX - 4)

    def show_patterns(
        self, detected: Sequence[Pattern], marked: Sequence[Mark], behind: Sequence[Band]
    ) -> None:
        colours, height = theme.current(), 1 / len(_ROWS)
        groups: dict[tuple[str, str, str], list[Pattern | Mark]] = {}
        for one in detected:
            words = f"{one.name} {one.frequency_hz:.1f} Hz"
            for key in (
                key for key in _ROWS if key.endswith(one.pattern)
            ):  # One with no side is in both rows.
                groups.setdefault((key, words, colours.second_ink), []).append(one)
        for mark in marked:
            words = f"{theme.SYMBOLS[mark.verdict]} {mark.type.upper()}"
            colour = colours.accepted if mark.verdict is Verdict.ACCEPTED else colours.accent
            groups.setdefault((mark.type, words, colour), []).append(mark)
        bands = [
            Band(own, QBrush(QColor(colour)), words, colours.paper, 3, height, _ROWS.index(key) * height)
            for (key, words, colour), own in groups.items()
        ]
        self.bands.show_bands([*behind, *bands])
