"""The figures that the reader has added to the report, with their captions and order."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QLineEdit, QListWidget, QWidget

from reviewer.report.figures import title_of
from reviewer.review import Review
from reviewer.review.report_form import Figure
from reviewer.ui.models.session import Session
from reviewer.ui.widgets import NO_MARGINS, hbox, plain_label, push_button, vbox


class FigureList(QWidget):
    """The list in the report's dock in which figures are captioned, moved and removed."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._shown: Callable[[str], str] = str
        self.list, self.caption = QListWidget(), QLineEdit(placeholderText="Caption of the selected figure")
        self.earlier, self.remove = push_button("Move up", self._move_up), push_button("Remove", self._remove)
        hint = plain_label("Accepted seizures get their traces without being added.", wrap=True)
        self.list.setAccessibleName("Figures")
        self.caption.setAccessibleName("Caption")
        self.setLayout(
            vbox(self.list, self.caption, hbox(self.earlier, self.remove), hint, margins=NO_MARGINS)
        )
        self.list.currentRowChanged.connect(self._show_selected)
        self.list.itemActivated.connect(self._go_to_selected)
        self.caption.textEdited.connect(self._keep_caption)

    @property
    def _figures(self) -> list[Figure]:
        return list(self._session.review.report.figures)

    def refresh(self, shown: Callable[[str], str]) -> None:
        self._shown = shown
        titles = [f"{n}: {title_of(one, self._session.state)}" for n, one in enumerate(self._figures, 1)]
        count, row = self.list.count(), self.list.currentRow()
        if titles != [self.list.item(n).text() for n in range(count)]:
            with QSignalBlocker(self.list):
                self.list.clear()
                self.list.addItems(titles)
                self.list.setCurrentRow(row if 0 <= row < len(titles) <= count else len(titles) - 1)
        self._show_selected()

    def _show_selected(self) -> None:
        row = self.list.currentRow()
        caption = self._figures[row].caption if row >= 0 else ""
        self.caption.setEnabled(row >= 0 and self._shown(caption) == caption)
        if self.caption.text() != self._shown(caption):
            self.caption.setText(self._shown(caption))
        self.earlier.setEnabled(row > 0)
        self.remove.setEnabled(row >= 0)

    def _go_to_selected(self) -> None:
        self._session.viewport.scroll_to(self._figures[self.list.currentRow()].time_s)

    def _keep_caption(self, text: str) -> None:
        figures, row = self._figures, self.list.currentRow()
        figures[row] = replace(figures[row], caption=text)
        self._session.study.amend(report=with_figures(self._session.review, figures).report)

    def _move_up(self) -> None:
        figures, row = self._figures, self.list.currentRow()
        figures.insert(row - 1, figures.pop(row))
        self._session.edit("Moving a figure", with_figures(self._session.review, figures))
        self.list.setCurrentRow(row - 1)

    def _remove(self) -> None:
        figures = self._figures
        del figures[self.list.currentRow()]
        self._session.edit("Removing a figure", with_figures(self._session.review, figures))


def with_figures(review: Review, figures: Sequence[Figure]) -> Review:
    return replace(review, report=replace(review.report, figures=tuple(figures)))
