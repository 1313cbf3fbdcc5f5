"""Which contacts lead, and each method's ranks side by side."""

from collections.abc import Callable, Iterable

from PySide6.QtWidgets import QPlainTextEdit, QWidget

from reviewer.analyses.onset.leaders import Leaders, ask_leaders
from reviewer.analyses.onset.ranking import TITLES
from reviewer.export.table import Cell
from reviewer.ui.maps.source import MapSource
from reviewer.ui.models.session import Session
from reviewer.ui.tables import ChannelRows
from reviewer.ui.widgets import NO_FOCUS, plain_label, vbox


class RankingPage(QWidget):
    """The "Who leads" page."""

    def __init__(self, session: Session, source: MapSource, across_seizures: Callable[[], bool]) -> None:
        super().__init__()
        self._session, self._source, self._across_seizures = session, source, across_seizures
        self.answer, self.summary = plain_label(wrap=True, bold=True), plain_label(wrap=True)
        self.table = ChannelRows(session)
        self.warnings = QPlainTextEdit(readOnly=True)
        self.warnings.setFocusPolicy(NO_FOCUS)
        self.warnings.setFixedHeight(4 * self.fontMetrics().lineSpacing())
        self.setLayout(vbox(self.answer, self.summary, (self.table, 1), self.warnings))
        self._drawn: object = None

    def refresh(self) -> None:
        answer = ask_leaders(self._session.state, self._source.request(second_scope=self._across_seizures()))
        result, marked = answer.value, self._session.review.implant.onset_contacts
        if (answer, marked) == self._drawn:
            return
        self._drawn = (answer, marked)
        self.answer.setText(result.words if result else answer.words)
        self.warnings.setPlainText("\n".join(_notes(result)) if result else "")
        if result is None or not result.ranking.scores:
            self.summary.clear()
            self.table.show_rows((), ())
            return
        ranking, order = result.ranking, result.ranking.order()
        methods = [method for method in TITLES if method in ranking.scores]
        columns: dict[str, list[Cell]] = {
            "Channel": [ranking.channels[channel] for channel in order],
            "Your onset": ["yes" if ranking.channels[channel] in marked else "" for channel in order],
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


def _notes(leaders: Leaders) -> Iterable[str]:
    notes = [leaders.pdc_note]
    for maps in leaders.maps:
        for name, scores in maps.items():
            if scores.value:
                notes += [f"{TITLES[name]}: {warning}" for warning in scores.value.warnings]
            else:
                notes.append(f"{TITLES[name]} could not map a seizure. {scores.words}")
    return dict.fromkeys(notes)
