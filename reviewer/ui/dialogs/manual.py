"""The Help menu's windows: the manual and the sheet of keys."""

from collections.abc import Mapping

from PySide6.QtCore import QUrl
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QTextBrowser, QTreeWidget, QTreeWidgetItem, QWidget

from reviewer import folders
from reviewer.ui.dialogs.dialog import Dialog
from reviewer.ui.widgets import hbox, push_button, vbox


class Manual(Dialog):
    """A window in which the manual is browsed."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, "Seizure Reviewer manual", (860, 660))
        self.browser = QTextBrowser()
        self.browser.document().setDocumentMargin(16)
        contents = QUrl.fromLocalFile(folders.resources_folder() / "manual" / "index.md")
        buttons = hbox(
            push_button("Contents", lambda: self.browser.setSource(contents)),
            push_button("Back", self.browser.backward),
        )
        buttons.addStretch()
        self.setLayout(vbox(buttons, self.browser))
        self.browser.setSource(contents)


class Shortcuts(Dialog):
    """A sheet of every key, made from the menus."""

    def __init__(self, parent: QWidget, items: Mapping[str, QAction], places: Mapping[str, str]) -> None:
        super().__init__(parent, "Keys", (640, 620))
        self.sheet = QTreeWidget(columnCount=2)
        self.sheet.setHeaderHidden(True)
        self.sheet.setAccessibleName("Keys")
        groups: dict[str, QTreeWidgetItem] = {}
        for text, item in items.items():
            if keys := [key.toString(QKeySequence.SequenceFormat.NativeText) for key in item.shortcuts()]:
                if places[text] not in groups:
                    groups[places[text]] = QTreeWidgetItem(self.sheet, [places[text]])
                QTreeWidgetItem(groups[places[text]], ["  or  ".join(keys), text])
        self.sheet.expandAll()
        self.sheet.resizeColumnToContents(0)
        self.setLayout(vbox(self.sheet))
