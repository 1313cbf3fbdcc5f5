"""The list beside a de-identified report's preview: all that is blanked, and the words that may be findings."""

from collections.abc import Mapping

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QListWidget, QWidget

from reviewer import wording
from reviewer.report.redaction import BLANK, Redaction
from reviewer.ui.widgets import NO_MARGINS, ReadOnlyTable, combo_box, plain_label, vbox

_WIDTH = 360
_ANSWERS = ("A finding: keep it", "The patient: blank it")


class ReplacementList(QWidget):
    """Every replacement in its context, under a question on each word that may be a name or a finding."""

    decided = Signal(str, bool)
    """Emitted with a word, and whether it is to be blanked."""

    def __init__(self) -> None:
        super().__init__()
        self.answers: dict[str, QComboBox] = {}
        self._question = plain_label("Is this the patient, or a finding?", role="heading")
        self._words, self._count = ReadOnlyTable(["Word", "Your answer"]), plain_label(role="heading")
        self.list = QListWidget()
        self.list.setWordWrap(True)
        self.list.setSpacing(2)
        self.list.setAccessibleName("Replacements")
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setLayout(
            vbox(self._question, (self._words, 1), self._count, (self.list, 4), margins=NO_MARGINS)
        )
        self.setFixedWidth(_WIDTH)
        self._question.hide()
        self._words.hide()

    def show_those_of(self, redaction: Redaction, choices: Mapping[str, bool]) -> None:
        found = list(redaction.replacements)
        doubted = {one.word: one.found for one in reversed(found) if one.word}
        self._words.setRowCount(0)
        self._words.setRowCount(len(doubted))
        self.answers = {}
        for row, (word, written) in enumerate(sorted(doubted.items())):
            box = self.answers[word] = combo_box(_ANSWERS, focus=Qt.FocusPolicy.StrongFocus)
            box.setPlaceholderText("Choose…")
            box.setCurrentIndex(int(choices.get(word, -1)))
            box.activated.connect(lambda index, word=word: self.decided.emit(word, bool(index)))
            self._words.setCellWidget(row, 0, plain_label(f" {written}"))
            self._words.setCellWidget(row, 1, box)
        self._question.setVisible(bool(doubted))
        self._words.setVisible(bool(doubted))
        self._count.setText(wording.count(sum(one.is_blanked for one in found), "replacement"))
        self.list.clear()
        for one in sorted(found, key=lambda one: not one.word):
            outcome = f"{one.found} → {BLANK}" if one.is_blanked else f"{one.found} is kept"
            self.list.addItem(f"{outcome}\n{one.before}[{one.found}]{one.after}")
