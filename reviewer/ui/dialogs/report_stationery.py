"""The menu of a reader's saved phrases, and the dialog for the letterhead."""

from functools import partial

from PySide6.QtCore import QBuffer, QIODevice, Qt
from PySide6.QtGui import QImage, QPixmap
from PySide6.QtWidgets import QMenu, QPlainTextEdit, QWidget

from reviewer.errors import ReviewerError
from reviewer.report.redaction import Redaction
from reviewer.report.stationery import (
    Letterhead,
    load_letterhead,
    load_phrases,
    save_letterhead,
    save_phrases,
)
from reviewer.review.reader_name import reader_name
from reviewer.ui.dialogs import files
from reviewer.ui.dialogs.dialog import Dialog, button_box
from reviewer.ui.models.session import Session
from reviewer.ui.widgets import hbox, plain_label, push_button, vbox

_LONGEST_TITLE = 70
_LOGO_PX = 720


def offer_phrases(session: Session, box: QPlainTextEdit, part: str) -> None:
    """Open a menu at the cursor that inserts, saves and forgets the reader's phrases for this part of the report."""
    reader = reader_name() or ""
    phrases, cursor = load_phrases(reader, part), box.textCursor()
    typed = (cursor.selection().toPlainText() if cursor.hasSelection() else box.toPlainText()).strip()

    def store(kept: list[str]) -> None:
        files.reporting(session, lambda: save_phrases(reader, part, kept))

    def save() -> None:
        if Redaction(session.recording, session.review).of_free_text(typed) == typed:
            store([*phrases, typed])
        else:
            session.failed.emit(
                "The phrase is not saved, since it holds this patient’s name or ID, or a date."
            )

    menu = QMenu(box)
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    for phrase in phrases:
        menu.addAction(_title(phrase), partial(box.insertPlainText, phrase)).setEnabled(not box.isReadOnly())
    menu.addSeparator()
    what = "the selection" if cursor.hasSelection() else "this text"
    menu.addAction(f"&Save {what} as a phrase", save).setEnabled(bool(typed) and not box.isReadOnly())
    if phrases:
        forgetting = menu.addMenu("&Forget")
        for phrase in phrases:
            forgetting.addAction(_title(phrase), partial(store, [one for one in phrases if one != phrase]))
    menu.popup(box.viewport().mapToGlobal(box.cursorRect().bottomLeft()))


class LetterheadDialog(Dialog):
    """A dialog for the lines and the logo that head this user's reports."""

    def __init__(self, parent: QWidget) -> None:
        stored = load_letterhead()
        super().__init__(parent, "Letterhead", (460, 300))
        self.text = QPlainTextEdit(stored.text, tabChangesFocus=True)
        self._picture, self._fault = plain_label(), plain_label(wrap=True)
        self._show_logo(stored.logo)
        hint = plain_label("The department, and under it the address. They head all your reports.", wrap=True)
        self.choosing = push_button("Choose a logo…", self._choose_logo)
        logo = hbox((self._picture, 1), self.choosing, push_button("No logo", lambda: self._show_logo(b"")))
        self.setLayout(vbox(hint, self.text, logo, self._fault, button_box(self)))

    def accept(self) -> None:
        try:
            save_letterhead(Letterhead(self.text.toPlainText(), self._logo))
        except ReviewerError as error:
            self._fault.setText(str(error))
        else:
            super().accept()

    def _choose_logo(self) -> None:
        if path := files.ask_to_open(self, "Choose a logo", ["Pictures (*.png *.jpg *.jpeg *.bmp)"]):
            image, buffer = QPixmap(str(path)), QBuffer()
            self._fault.setText(f"{path.name} is no picture that can be read." if image.isNull() else "")
            if not image.isNull():
                if image.width() > _LOGO_PX:
                    image = image.scaledToWidth(_LOGO_PX, Qt.TransformationMode.SmoothTransformation)
                buffer.open(QIODevice.OpenModeFlag.WriteOnly)
                image.save(buffer, "PNG")
                self._show_logo(bytes(buffer.data().data()))

    def _show_logo(self, logo: bytes) -> None:
        self._logo, picture = logo, QPixmap.fromImage(QImage.fromData(logo))
        self._picture.setPixmap(
            picture if picture.isNull() else picture.scaled(180, 56, Qt.AspectRatioMode.KeepAspectRatio)
        )


def edit_letterhead(parent: QWidget) -> None:
    LetterheadDialog(parent).open()


def _title(phrase: str) -> str:
    line = " ".join(phrase.split())
    return (line if len(line) <= _LONGEST_TITLE else f"{line[:_LONGEST_TITLE]}…").replace("&", "&&")
