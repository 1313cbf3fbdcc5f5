"""Tables that flow over pages, with their headings repeated."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate, zip_longest

from PySide6.QtGui import QColor

from reviewer.ui.report.pages import WIDTH, Pages
from reviewer.ui.report.text_layout import BODY, SMALL, SMALL_STRONG, STRONG, Style
from reviewer.ui.theme import LIGHT

Cell = str | tuple[str, Style]
_PADDING = 4
_MOST_UNBROKEN = 200
_LABEL_WIDTH, _SHORT_LABEL_WIDTH = 130, 96


def facts(pages: Pages, rows: Iterable[tuple[str, str]], *, small: bool = False) -> None:
    """Add rows of a label and its text."""
    label_style, style = (SMALL_STRONG, SMALL) if small else (STRONG, BODY)
    for label, text in rows:
        labels = label_style.wrap(label, _LABEL_WIDTH - 8)
        height = len(labels) * style.leading
        pages.need(height)
        pages.put_lines(labels, label_style)
        with pages.beside(height + 4):
            pages.text(text, style, left=_LABEL_WIDTH)


def paired_facts(pages: Pages, *columns: Sequence[tuple[str, str]]) -> None:
    """Add short facts, in columns side by side."""
    width = WIDTH / len(columns)
    for row in zip_longest(*columns, fillvalue=("", "")):
        wrapped = [BODY.wrap(pages.shown(text), width - _SHORT_LABEL_WIDTH - 10) for _, text in row]
        for first, lines in enumerate(zip_longest(*wrapped, fillvalue="")):
            pages.need(BODY.leading)
            for place, ((label, _), line) in enumerate(zip(row, lines, strict=True)):
                pages.put_line("" if first else label, STRONG, place * width, _SHORT_LABEL_WIDTH)
                pages.put_line(line, BODY, place * width + _SHORT_LABEL_WIDTH, width - _SHORT_LABEL_WIDTH)
            pages.skip(BODY.leading)
        pages.skip(2)


def table(pages: Pages, columns: Mapping[str, float], rows: Iterable[Sequence[Cell]]) -> None:
    """Add a table. ``columns`` gives each heading its share of the width."""
    widths = [WIDTH * share / sum(columns.values()) for share in columns.values()]
    lefts = [left + _PADDING for left in accumulate(widths[:-1], initial=0.0)]

    def lay(row: Sequence[Cell], *, is_heading: bool = False) -> None:
        cells = [(cell, SMALL) if isinstance(cell, str) else cell for cell in row]
        cells = [(pages.shown(text), style) for text, style in cells]
        wrapped = [style.wrap(text, w - 2 * _PADDING) for (text, style), w in zip(cells, widths, strict=True)]
        count = max(map(len, wrapped))
        height = count * SMALL.leading + _PADDING
        if is_heading:
            pages.put(lambda painter, box: painter.fillRect(box, QColor(LIGHT.window)), height)
        else:
            make_room(height if height < _MOST_UNBROKEN else 2 * SMALL.leading)
        pages.skip(_PADDING / 2)
        first = 0
        while first < count:
            make_room(SMALL.leading)
            here = min(count - first, max(1, pages.lines_left(SMALL)))
            # Cell by cell, so that a search or a copy in the PDF finds a wrapped cell whole.
            for lines, (_, style), left, width in zip(wrapped, cells, lefts, widths, strict=True):
                pages.put_lines(lines[first : first + here], style, left, width)
            pages.skip(here * SMALL.leading)
            first += here
        pages.skip(_PADDING / 2)
        pages.rule()

    def make_room(height: float) -> None:
        if not pages.fits(height):
            pages.need(height)
            lay(headings, is_heading=True)

    headings = [(heading, SMALL_STRONG) for heading in columns]
    pages.need(5 * SMALL.leading)
    lay(headings, is_heading=True)
    for row in rows:
        lay(row)
    pages.skip(6)
