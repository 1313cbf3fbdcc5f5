"""The Help menu's windows: the manual and the sheet of keys."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QAction, QImage, QKeySequence, QTextCursor, QTextDocument
from PySide6.QtWidgets import QLineEdit, QListWidget, QTextBrowser, QTreeWidget, QTreeWidgetItem, QWidget

from reviewer import folders
from reviewer.ui.dialogs.dialog import Dialog
from reviewer.ui.theme import LARGE
from reviewer.ui.widgets import hbox, push_button, vbox

_PICTURE_PX = 860
_FOR_ENGINEERS = ("architecture", "contributing")
_EMPTY_WORDS = ("a", "an", "the", "to", "how", "do", "i")


class _Browser(QTextBrowser):
    def loadResource(self, kind: int, name: QUrl | str) -> object:
        """Load a page or a picture. A picture is fitted to the page, and stays sharp on a scaled screen."""
        loaded = super().loadResource(kind, name)
        if kind != QTextDocument.ResourceType.ImageResource.value:
            return loaded
        picture = QImage.fromData(loaded)
        width, ratio = min(picture.width(), _PICTURE_PX), self.devicePixelRatioF()
        picture = picture.scaledToWidth(round(width * ratio), Qt.TransformationMode.SmoothTransformation)
        picture.setDevicePixelRatio(ratio)
        return picture


@dataclass(frozen=True)
class Passage:
    """One section of a page of the manual."""

    page: Path
    title: str
    heading: str
    text: str


def search_manual(sought: str) -> list[Passage]:
    """Return the sections that hold every word. A heading with the words comes first, and engineers’ pages last."""
    words, found = _words(sought), []
    for page in sorted(_folder().glob("*.md")):
        _, *parts = re.split(r"^#+ (.*)", page.read_text(encoding="utf-8"), flags=re.MULTILINE)
        sections = zip(parts[::2], parts[1::2], strict=True) if page.stem != "index" else ()
        found += [
            Passage(page, parts[0], heading, re.sub(r"\]\(.*?\)", "]", text)) for heading, text in sections
        ]

    def rank(passage: Passage) -> tuple[bool, int, int]:
        heading, text = passage.heading.casefold(), passage.text.casefold()
        in_heading = sum(word in heading for word in words)
        return passage.page.stem in _FOR_ENGINEERS, -in_heading, -sum(map(text.count, words))

    held = (one for one in found if all(word in f"{one.heading} {one.text}".casefold() for word in words))
    return sorted(held, key=rank) if words else []


def _words(sought: str) -> list[str]:
    words = sought.casefold().split()
    return [word for word in words if word not in _EMPTY_WORDS] or words


def _folder() -> Path:
    return folders.resources_folder() / "manual"


class Manual(Dialog):
    """A window in which the manual is browsed and searched."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, "Seizure Reviewer manual", (_PICTURE_PX + 100, 680))
        self.browser, self.results = _Browser(), QListWidget()
        self.browser.document().setDocumentMargin(LARGE)
        self.search = QLineEdit(placeholderText="Search the manual", clearButtonEnabled=True)
        for control, name in (
            (self.browser, "Page"),
            (self.results, "Results"),
            (self.search, "Search the manual"),
        ):
            control.setAccessibleName(name)
        self._found: list[Passage] = []
        contents = QUrl.fromLocalFile(_folder() / "index.md")
        buttons = (
            push_button("Contents", lambda: self.browser.setSource(contents)),
            push_button("Back", self.browser.backward),
        )
        self.results.setFixedHeight(6 * self.fontMetrics().lineSpacing() + LARGE)
        self.results.hide()
        self.setLayout(vbox(hbox(*buttons, (self.search, 1)), self.results, (self.browser, 1)))
        self.search.textChanged.connect(self._search)
        self.results.currentRowChanged.connect(self._show)
        self.browser.setSource(contents)
        self.search.setFocus()

    def _search(self, sought: str) -> None:
        self._found = []
        self.results.clear()
        self._found = search_manual(sought)
        names = [
            one.title if one.heading == one.title else f"{one.title} ▸ {one.heading}" for one in self._found
        ]
        self.results.addItems(names or ["No section has all of these words."])
        self.results.setVisible(bool(sought.strip()))
        self.results.setCurrentRow(0)

    def _show(self, row: int) -> None:
        """Go to a section, and select the first of the sought words in it."""
        if 0 <= row < len(self._found):
            browser, passage = self.browser, self._found[row]
            browser.setSource(QUrl.fromLocalFile(passage.page))
            block = browser.document().begin()
            while block.isValid() and not (
                block.blockFormat().headingLevel() and block.text() == passage.heading
            ):
                block = block.next()
            # Coming from the end, the section is scrolled to the top of the page and not to its foot.
            browser.moveCursor(QTextCursor.MoveOperation.End)
            browser.setTextCursor(QTextCursor(block if block.isValid() else browser.document().begin()))
            browser.find(_words(self.search.text())[0])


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
