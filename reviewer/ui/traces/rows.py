"""Where each trace lies on the page, with a gap for the heading of each chain or electrode."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import accumulate

HEADING_PX = 13


@dataclass(frozen=True)
class TraceRows:
    """The rows of a page, as shares of its height, so that the picture and its marks agree at any size."""

    tops: tuple[float, ...]
    height: float
    headings: tuple[tuple[int, str], ...] = ()
    """Each heading, with the row that it stands above."""

    @classmethod
    def even(cls, count: int) -> "TraceRows":
        return cls(tuple(row / count for row in range(count)), 1 / count)

    @classmethod
    def of(cls, shown: range, headings: Mapping[int, str], height_px: float) -> "TraceRows":
        """Lay out the shown traces. The headings are by the rows of all traces, and are left out if crowded."""
        if not headings:
            return cls.even(len(shown))
        first = headings[max(row for row in headings if row <= shown.start)]
        inside = {0: first} | {row - shown.start: text for row, text in headings.items() if row in shown}
        gap = HEADING_PX / height_px
        if gap * len(inside) > 1 / 3:
            return cls.even(len(shown))
        height = (1 - gap * len(inside)) / len(shown)
        headings_above = accumulate(row in inside for row in range(len(shown)))
        tops = tuple(row * height + gap * count for row, count in enumerate(headings_above))
        return cls(tops, height, tuple(inside.items()))

    def at(self, share: float) -> int:
        """Return the row that is nearest to this share of the height."""
        return min(range(len(self.tops)), key=lambda row: abs(self.tops[row] + self.height / 2 - share))
