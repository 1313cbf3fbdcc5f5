"""The manual, in a window of its own."""

from PySide6.QtCore import QUrl
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QTextBrowser, QVBoxLayout, QWidget

from reviewer import folders
from reviewer.ui.dialogs.dialog import Dialog


class Manual(Dialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, "Seizure Reviewer manual")
        self.resize(860, 660)
        self.browser = QTextBrowser()
        self.browser.document().setDocumentMargin(16)
        layout, buttons = QVBoxLayout(self), QHBoxLayout()
        for words, action in (("Contents", lambda: self._open("index")), ("Back", self.browser.backward)):
            button = QPushButton(words, autoDefault=False)
            button.clicked.connect(action)
            buttons.addWidget(button)
        buttons.addStretch()
        layout.addLayout(buttons)
        layout.addWidget(self.browser)
        self._open("index")

    def _open(self, page: str) -> None:
        self.browser.setSource(QUrl.fromLocalFile(folders.resources_folder() / "manual" / f"{page}.md"))
