"""Which contacts lead, over the table of contacts."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QPlainTextEdit, QTableWidgetItem, QWidget

from reviewer.analyses.onset.contact_table import ContactTable, ask_contacts
from reviewer.export.contacts import write_contacts
from reviewer.report.contact_columns import REGION, ContactColumn, contact_columns
from reviewer.ui import theme
from reviewer.ui.dialogs import files
from reviewer.ui.dialogs.place_editor import correct_place
from reviewer.ui.maps.source import MapSource
from reviewer.ui.models.session import Session
from reviewer.ui.tables import ChannelRows
from reviewer.ui.widgets import TAB_FOCUS, plain_label, tooltip, vbox

_FORMATS = "Tables, or markups for 3D Slicer (*.tsv *.csv *.mrk.json)"
_PADDING_PX = 8


class ContactRows(ChannelRows):
    """The table of contacts. A click on a heading sorts by it, a second reverses that, and a third undoes it."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._table: ContactTable | None = None
        self._sorted_by, self._is_reversed = "", False
        self.setFocusPolicy(TAB_FOCUS)
        self.horizontalHeader().setStretchLastSection(False)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().sectionClicked.connect(self._sort_by)
        self.cellDoubleClicked.connect(self._correct_region)
        session.viewport.channel_selected.connect(self._follow_selection)

    def show_table(self, table: ContactTable) -> None:
        self._table, columns = table, contact_columns(table)
        headings, order = [column.heading for column in columns], list(range(len(table.rows)))
        header = self.horizontalHeader()
        header.setSortIndicatorShown(self._sorted_by in headings)
        if self._sorted_by in headings:
            place = headings.index(self._sorted_by)
            order = columns[place].order(reverse=self._is_reversed)
            is_falling = columns[place].largest_first != self._is_reversed
            header.setSortIndicator(
                place, Qt.SortOrder.DescendingOrder if is_falling else Qt.SortOrder.AscendingOrder
            )
        self.headings, self.rows = headings, [[column.values[n] for column in columns] for n in order]
        self.setColumnCount(len(columns))
        self.setRowCount(len(order))
        for place, column in enumerate(columns):
            self._show_column(place, column, order)
        self.resizeColumnsToContents()
        for place in range(len(columns)):
            self.setColumnWidth(place, self.columnWidth(place) + _PADDING_PX)
        self._follow_selection()

    def save(self) -> None:
        session, table = self._session, self._table
        if table and not table.is_final:  # Its file would say that no contact leads.
            session.failed.emit("The table is still being computed. Save it when it is finished.")
        elif table and (path := files.ask_to_save(self, "Save the table", _FORMATS, Path("contacts.tsv"))):
            files.reporting(
                session, lambda: list(map(session.warned.emit, write_contacts(path, session.state, table)))
            )

    def _show_column(self, place: int, column: ContactColumn, order: list[int]) -> None:
        faint = QColor(theme.current().faint)
        heading = QTableWidgetItem(f"{column.heading}\n{column.doubt or column.unit}")
        heading.setToolTip(tooltip(column.meaning))
        if column.doubt:
            heading.setForeground(faint)
        self.setHorizontalHeaderItem(place, heading)
        for row, n in enumerate(order):
            text = column.texts[n]
            item = QTableWidgetItem(self._session.shown(text) if column.heading == REGION else text)
            if column.doubt:
                item.setForeground(faint)
            self.setItem(row, place, item)
            if n in column.strong:
                self.emphasise(row, place)

    def _correct_region(self, row: int, place: int) -> None:
        if self.headings[place] == REGION:
            self._session.viewport.select_channel(str(self.rows[row][0]))
            self._session.attempt(lambda: correct_place(self, self._session))

    def _sort_by(self, place: int) -> None:
        heading = self.headings[place]
        if heading != self._sorted_by:
            self._sorted_by, self._is_reversed = heading, False
        else:
            self._sorted_by, self._is_reversed = "" if self._is_reversed else heading, True
        if self._table:
            self.show_table(self._table)
            self.scrollToTop()

    def _follow_selection(self) -> None:
        names = [row[0] for row in self.rows]
        if (channel := self._session.viewport.channel) in names:
            self.selectRow(names.index(channel or ""))
        else:
            self.clearSelection()


class RankingPage(QWidget):
    """The "Who leads" page."""

    def __init__(self, session: Session, source: MapSource, across_seizures: Callable[[], bool]) -> None:
        super().__init__()
        self._session, self._source, self._across_seizures = session, source, across_seizures
        self.answer, self.summary = plain_label(wrap=True, role="heading"), plain_label(wrap=True)
        self.table = ContactRows(session)
        self.warnings = QPlainTextEdit(readOnly=True)
        self.warnings.setFocusPolicy(TAB_FOCUS)
        self.warnings.setAccessibleName("Warnings")
        self.warnings.document().setDocumentMargin(0)
        self.warnings.setFixedHeight(3 * self.fontMetrics().lineSpacing() + 6)
        parts = (self.answer, self.summary, (self.table, 1), self.warnings)
        self.setLayout(vbox(*parts, margins=(4, 4, 4, 2), spacing=3))
        self._drawn: object = None

    def refresh(self) -> None:
        table = ask_contacts(self._session.state, self._source.request(second_scope=self._across_seizures()))
        if (facts := (table, theme.current(), self._session.identity_hidden)) != self._drawn:
            self._drawn = facts
            self.answer.setText(self._session.shown(table.words))
            self.summary.setText(table.agreement)
            self.warnings.setPlainText("\n".join([*table.warnings, *table.notes]))
            self.table.show_table(table)
