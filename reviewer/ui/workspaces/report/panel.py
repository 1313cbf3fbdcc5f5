"""The Report workspace's panel, which keeps the keys of the other workspaces away from the text."""

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import QSplitter

from reviewer.ui.models.session import Session
from reviewer.ui.workspaces.report.form import ReportPanel
from reviewer.ui.workspaces.report.preview import ReportPreview

_COMMAND_KEYS = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier
_FORM_PX, _PAGES_PX = 480, 860


class ReportWorkspace(QSplitter):
    """The form beside its pages."""

    left = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__(childrenCollapsible=False, handleWidth=1)
        self._session, self.form = session, ReportPanel(session)
        self.preview = ReportPreview(session, lambda: self.form.day)
        self.addWidget(self.form)
        self.addWidget(self.preview)
        self.setSizes([_FORM_PX, _PAGES_PX])
        self.form.day_changed.connect(self.preview.refresh)
        for keys in ("Ctrl+Return", "Ctrl+Enter"):
            QShortcut(QKeySequence(keys), self, self.show_pages).setContext(
                Qt.ShortcutContext.WidgetWithChildrenShortcut
            )

    def show_pages(self) -> None:
        """Bring the pages up to date under the reader's name, and give them the keys. Enter then writes them."""
        if self._session.has_reader():
            self.preview.refresh()
            self.preview.scroller.setFocus()

    def event(self, event: QEvent) -> bool:
        """Swallow the keys that a field has no use for, or they would give verdicts and turn pages unseen."""
        if isinstance(event, QKeyEvent) and not event.modifiers() & _COMMAND_KEYS:
            if event.key() in (Qt.Key.Key_Tab, Qt.Key.Key_Backtab, Qt.Key.Key_F1):
                return super().event(event)
            if event.type() == QEvent.Type.KeyPress and event.key() == Qt.Key.Key_Escape:
                self._session.save()
                self.left.emit()
            elif (
                event.type() == QEvent.Type.KeyPress
                and event.key() == Qt.Key.Key_Return
                and self.preview.scroller.hasFocus()
            ):
                self.preview.write.click()
            event.accept()
            return True
        return super().event(event)
