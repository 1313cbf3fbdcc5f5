"""The tables that the analysis pages and dialogs share."""

import math
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtWidgets import QTableWidgetItem

from reviewer.export.table import Cell, write_table
from reviewer.ui import theme
from reviewer.ui.colour_scale import number
from reviewer.ui.dialogs import files
from reviewer.ui.models.session import Session
from reviewer.ui.widgets import ReadOnlyTable


class Rows(ReadOnlyTable):
    """A table that can be saved as TSV."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.setAccessibleName("Values")
        self.headings: Sequence[str] = ()
        self.rows: Sequence[Sequence[Cell]] = ()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)

    def show_rows(self, headings: Sequence[str], rows: Sequence[Sequence[Cell]]) -> None:
        self.headings, self.rows = headings, rows
        self.setColumnCount(len(headings))
        self.setRowCount(len(rows))
        self.setHorizontalHeaderLabels(headings)
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                text = cell if isinstance(cell, str) else number(cell) if math.isfinite(cell) else "–"
                self.setItem(row, column, QTableWidgetItem(text))
        for column in range(len(headings) - 1):
            self.resizeColumnToContents(column)

    def emphasise(self, row: int, column: int) -> None:
        if item := self.item(row, column):
            font = item.font()
            font.setBold(True)
            item.setFont(font)
            item.setBackground(theme.tint(theme.current().unreviewed, 0.3))

    def save(self) -> None:
        if path := files.ask_to_save(self, "Save the table", "Tables (*.tsv)", Path("table.tsv")):
            files.reporting(self._session, lambda: write_table(path, self.headings, self.rows))


class ChannelRows(Rows):
    """A table whose first column names a channel, which a click selects."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.cellPressed.connect(lambda row, _: session.viewport.select_channel(str(self.rows[row][0])))
