"""Which contacts lead, and each method's ranks side by side."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPlainTextEdit, QVBoxLayout, QWidget

from reviewer.analysis.ranking import TITLES
from reviewer.export.table import Cell
from reviewer.ui.models.onset import Onset
from reviewer.ui.models.session import Session
from reviewer.ui.tables import ChannelRows
from reviewer.ui.text import plain_label


class RankingPage(QWidget):
    def __init__(self, session: Session, onset: Onset, across_seizures: Callable[[], bool]) -> None:
        super().__init__()
        self._session, self._onset, self._across_seizures = session, onset, across_seizures
        self.answer, self.summary, self.table = (
            plain_label(wrap=True),
            plain_label(wrap=True),
            ChannelRows(session),
        )
        self.warnings = QPlainTextEdit(readOnly=True)
        self.warnings.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.warnings.setFixedHeight(4 * self.fontMetrics().lineSpacing())
        font = self.answer.font()
        font.setBold(True)
        self.answer.setFont(font)
        layout = QVBoxLayout(self)
        for part in (self.answer, self.summary, self.table, self.warnings):
            layout.addWidget(part, part is self.table)
        self._drawn: object = None

    def refresh(self) -> None:
        result = self._onset.answer(across_seizures=self._across_seizures())
        marked = self._session.review.implant.onset_contacts
        if (id(result), marked) == self._drawn:
            return
        self._drawn, self._kept = (id(result), marked), result
        self.answer.setText(result if isinstance(result, str) else result.words)
        self.warnings.setPlainText("" if isinstance(result, str) else "\n".join(result.notes))
        if isinstance(result, str) or not result.ranking.scores:
            self.summary.clear()
            self.table.show_rows((), ())
            return
        ranking, order = result.ranking, result.ranking.order()
        methods = [method for method in TITLES if method in ranking.scores]
        columns: dict[str, list[Cell]] = {
            "Channel": [ranking.channels[channel] for channel in order],
            "Your onset": ["yes" * (ranking.channels[channel] in marked) for channel in order],
            f"Methods agreeing, of {len(ranking.voters)}": ranking.votes()[order].tolist(),
            **{f"{TITLES[method]} rank": ranking.ranks(method)[order].tolist() for method in methods},
        }
        if (seizures := len(ranking.scores[methods[0]])) > 1:
            columns |= {
                f"{TITLES[m]}: first five, of {seizures}": ranking.seizures_led(m)[order].tolist()
                for m in ranking.voters
                if len(ranking.scores[m]) == seizures
            }
        self.table.show_rows(list(columns), list(zip(*columns.values(), strict=True)))
        for column, method in enumerate(methods, start=3):
            for row in ranking.leads(method)[order].nonzero()[0]:
                self.table.emphasise(int(row), column)
        self.summary.setText(ranking.agreement())
