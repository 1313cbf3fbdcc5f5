"""The labels, buttons, layouts and message boxes that the window is built from.

All text is shown as plain text. Qt would otherwise take a note such as ``<b>x</b>`` for markup.
"""

import html
import re
from collections.abc import Callable, Iterable, Sequence

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtGui import QAction, QCursor, QKeyEvent, QKeySequence, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import (
    QApplication,
    QBoxLayout,
    QComboBox,
    QFormLayout,
    QLabel,
    QLayout,
    QMenu,
    QMessageBox,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QTableWidget,
    QToolButton,
    QToolTip,
    QWidget,
)

from reviewer.ui import theme
from reviewer.ui.icons import ICON_PX, icon
from reviewer.ui.theme import MEDIUM, SMALL

NO_FOCUS, TAB_FOCUS = Qt.FocusPolicy.NoFocus, Qt.FocusPolicy.TabFocus
"""A click on a control with either policy leaves the keys with the traces."""
CENTRED_AND_WRAPPED = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap

Part = QWidget | QLayout | tuple[QWidget | QLayout, int]
"""An item of a box layout. One that stretches comes with its share of the spare room."""
Fields = dict[str, QWidget | QLayout]
"""The fields of a form, by their labels."""
Margins = tuple[int, int, int, int]
"""The left, top, right and bottom margins, in pixels."""
NO_MARGINS = (0, 0, 0, 0)
DOCK_MARGINS = (MEDIUM, SMALL, MEDIUM, SMALL)
_MOST_LETTERS, _LEAST_LINES = 1000, 3
_CONTROL_KEYS = (
    Qt.Key.Key_Space,
    Qt.Key.Key_Left,
    Qt.Key.Key_Right,
    Qt.Key.Key_Up,
    Qt.Key.Key_Down,
    Qt.Key.Key_Home,
    Qt.Key.Key_End,
)


def hbox(*parts: Part, margins: Margins | None = None, spacing: int = -1) -> QBoxLayout:
    """Return a layout of the parts from left to right. By default it has the style's margins and spacing."""
    return _box(QBoxLayout.Direction.LeftToRight, parts, margins, spacing)


def vbox(*parts: Part, margins: Margins | None = None, spacing: int = -1) -> QBoxLayout:
    """Return a layout of the parts from top to bottom. By default it has the style's margins and spacing."""
    return _box(QBoxLayout.Direction.TopToBottom, parts, margins, spacing)


def form(*parts: Fields | QWidget | QLayout) -> QFormLayout:
    """Return a layout of labelled fields, and of parts that take its whole width. Tab visits them in this order."""
    layout = QFormLayout()
    for part in parts:
        if isinstance(part, dict):
            for label, field in part.items():
                layout.addRow(label, field)
        else:
            layout.addRow(part)
    return layout


def widget_with(layout: QLayout) -> QWidget:
    """Return a bare widget that holds the layout."""
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def scroll_area(layout: QLayout) -> QScrollArea:
    """Return a frameless area in which the layout scrolls."""
    area = QScrollArea(widgetResizable=True)
    area.setFrameShape(QScrollArea.Shape.NoFrame)
    area.setFocusPolicy(NO_FOCUS)
    area.setWidget(widget_with(layout))
    return area


def give_role(widget: QWidget, role: str) -> None:
    """Give a widget one of the looks that ``window.qss`` names, or with no role its usual one."""
    if (widget.property("role") or "") != role:
        widget.setProperty("role", role)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


def name_control(control: QWidget, tip: str) -> None:
    """Give a control its tooltip, whose first clause is also the name that a screen reader says."""
    control.setToolTip(tip)
    control.setAccessibleName(re.split(r"[.;:] | \(|\.$", tip)[0])


def plain_label(text: str = "", *, wrap: bool = False, tip: str = "", role: str = "") -> QLabel:
    """Return a label that takes the room which its text needs."""
    label = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    label.setToolTip(tip)
    give_role(label, role)
    return label


class FittedLabel(QLabel):
    """A label of so many lines, whose text never moves its neighbours. What does not fit is in its tooltip.

    With ``shrinks`` it gives back the lines that it does not need.
    """

    def __init__(self, text: str = "", *, lines: int = 1, role: str = "", shrinks: bool = False) -> None:
        super().__init__(text, textFormat=Qt.TextFormat.PlainText)
        self.lines, self._shrinks = lines, shrinks
        policy = QSizePolicy(
            QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum if shrinks else QSizePolicy.Policy.Fixed
        )
        policy.setHeightForWidth(shrinks)
        self.setSizePolicy(policy)
        give_role(self, role)

    @property
    def is_cut(self) -> bool:
        return len(self._wrapped(self.width())) > self._lines_in_view

    def heightForWidth(self, width: int) -> int:
        lines = min(len(self._wrapped(width)), self.lines) if self._shrinks else self.lines
        return lines * self.fontMetrics().lineSpacing() + self._frame.height()

    def sizeHint(self) -> QSize:
        width = self.fontMetrics().horizontalAdvance(self.text()) + 2 if self.lines == 1 else 0
        return QSize(width + self._frame.width(), self.heightForWidth(self.width()))

    def minimumSizeHint(self) -> QSize:
        least_px = _LEAST_LINES * self.fontMetrics().lineSpacing() + self._frame.height()
        height = self.heightForWidth(self.width())
        return QSize(0, min(height, least_px) if self._shrinks else height)

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ToolTip and self.is_cut:
            QToolTip.showText(QCursor.pos(), tooltip(self.text()) + self.toolTip(), self)
            return True
        return super().event(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self._shrinks and event.size().width() != event.oldSize().width():
            self.updateGeometry()

    def paintEvent(self, event: QPaintEvent) -> None:
        box, metrics, lines = self.contentsRect(), self.fontMetrics(), self._wrapped(self.width())
        if len(lines) > (most := self._lines_in_view):
            rest = " ".join(lines[most - 1 :]) + "…"
            lines[most - 1 :] = [metrics.elidedText(rest, Qt.TextElideMode.ElideRight, box.width())]
        with QPainter(self) as painter:
            for row, line in enumerate(lines):
                place = box.adjusted(0, row * metrics.lineSpacing(), 0, 0)
                painter.drawText(place, self.alignment() & Qt.AlignmentFlag.AlignHorizontal_Mask, line)

    @property
    def _lines_in_view(self) -> int:
        return min(max(self.contentsRect().height() // self.fontMetrics().lineSpacing(), 1), self.lines)

    @property
    def _frame(self) -> QSize:
        return QSize(0, 0).grownBy(self.contentsMargins())

    def _wrapped(self, width: int) -> list[str]:
        room, metrics, lines = width - self._frame.width(), self.fontMetrics(), list[str]()
        for paragraph in self.text()[:_MOST_LETTERS].split("\n"):
            line = ""
            for word in paragraph.split(" "):
                if line and metrics.horizontalAdvance(f"{line} {word}") > room:
                    lines, line = [*lines, line], word
                else:
                    line = f"{line} {word}" if line else word
            lines.append(line)
        # A single word that is too wide counts as a further line, so that it is cut visibly.
        return [*lines, ""] if metrics.horizontalAdvance(lines[-1]) > room else lines


def push_button(
    text: str,
    effect: Callable[[], object],
    tip: str = "",
    focus: Qt.FocusPolicy | None = None,
    role: str = "",
) -> QPushButton:
    """Return a button that calls ``effect``. In a dialog, it does not take Enter from the default button."""
    button = QPushButton(text, autoDefault=False)
    button.setToolTip(tip)
    button.clicked.connect(lambda: effect())
    give_role(button, role)
    if focus is not None:
        button.setFocusPolicy(focus)
    return button


class ToolButton(QToolButton):
    """A small button that calls ``effect``, and leaves the keys with the traces. It has a text, an icon or both."""

    def __init__(
        self, text: str, tip: str, effect: Callable[[], object], *, symbol: str = "", repeats: bool = False
    ) -> None:
        super().__init__()
        self.setAutoRepeat(repeats)
        self.setText(text)
        self.setFocusPolicy(TAB_FOCUS)
        self.setIconSize(QSize(ICON_PX, ICON_PX))
        name_control(self, tip)
        self.clicked.connect(lambda: effect())
        if text and symbol:
            self.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        give_role(self, "" if symbol else "outlined")
        self.show_symbol(symbol)

    @classmethod
    def of(cls, command: QAction, symbol: str, text: str = "") -> "ToolButton":
        """Return a button that does just what a menu item does."""
        return cls(text, with_key(command), command.trigger, symbol=symbol)

    def show_symbol(self, symbol: str) -> None:
        self._symbol = symbol
        if symbol:
            self.setIcon(icon(symbol, theme.current().ink))

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.StyleChange and hasattr(self, "_symbol"):
            self.show_symbol(self._symbol)
        super().changeEvent(event)


def add_item(menu: QMenu, text: str, effect: Callable[[], object], *, checked: bool | None = None) -> QAction:
    """Add an item that calls ``effect`` to a menu. An ampersand in its text stays an ampersand."""
    item = menu.addAction(text.replace("&", "&&"))
    item.setCheckable(checked is not None)
    item.setChecked(bool(checked))
    item.triggered.connect(lambda: effect())
    return item


def passing_menu(parent: QWidget) -> QMenu:
    """Return an empty menu that is deleted when it closes."""
    menu = QMenu(parent)
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    return menu


def has_use_for(event: QKeyEvent) -> bool:
    """Tell whether the control that Tab has reached is worked by this key, which the menus would otherwise take."""
    control = QApplication.focusWidget()
    is_reached = control is not None and control.focusPolicy() == TAB_FOCUS
    return (
        is_reached
        and event.key() in _CONTROL_KEYS
        and not event.modifiers() & ~Qt.KeyboardModifier.KeypadModifier
    )


def with_key(command: QAction) -> str:
    """Return a menu item's text with its key, as in ``Next page (Right)``."""
    key = command.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
    return f"{command.text()} ({key})" if key else command.text()


def combo_box(
    items: Iterable[str] = (),
    tip: str = "",
    focus: Qt.FocusPolicy = Qt.FocusPolicy.WheelFocus,
    *,
    rows: int = 10,
) -> QComboBox:
    """Return a drop-down list that shows up to ``rows`` of its items at once."""
    box = QComboBox(maxVisibleItems=rows)
    box.addItems(list(items))
    name_control(box, tip)
    box.setFocusPolicy(focus)
    return box


class ReadOnlyTable(QTableWidget):
    """A table with no row numbers, whose cells cannot be typed in and are selected a row at a time."""

    def __init__(self, headings: Sequence[str] = (), rows: int = 0) -> None:
        super().__init__(rows, len(headings))
        self.setHorizontalHeaderLabels(headings)
        self.setEditTriggers(self.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(self.SelectionBehavior.SelectRows)
        self.setTabKeyNavigation(False)
        self.setShowGrid(False)
        self.setAccessibleName(", ".join(headings))
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self.verticalHeader().hide()
        self.horizontalHeader().setStretchLastSection(True)


def tooltip(text: str) -> str:
    """Return markup that shows the text as it is, with its line breaks."""
    return f"<p style='white-space: pre-wrap'>{html.escape(text)}</p>" if text else ""


def inform(parent: QWidget, title: str, text: str) -> None:
    """Show a message that does not block the window."""
    box = QMessageBox(QMessageBox.Icon.NoIcon, title, text, QMessageBox.StandardButton.Close, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.setModal(False)
    box.show()


def confirm(parent: QWidget, question: str, action: str) -> bool:
    """Ask before something is lost, and return whether the user pressed the button named ``action``."""
    box = QMessageBox(QMessageBox.Icon.Warning, action, question, QMessageBox.StandardButton.Cancel, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    go_ahead = box.addButton(action, QMessageBox.ButtonRole.DestructiveRole)
    box.exec()
    box.deleteLater()
    return box.clickedButton() is go_ahead


def _box(
    direction: QBoxLayout.Direction, parts: Iterable[Part], margins: Margins | None, spacing: int
) -> QBoxLayout:
    layout = QBoxLayout(direction)
    layout.setSpacing(spacing)
    if margins:
        layout.setContentsMargins(*margins)
    for part in parts:
        item, stretch = part if isinstance(part, tuple) else (part, 0)
        if isinstance(item, QLayout):
            layout.addLayout(item, stretch)
        else:
            layout.addWidget(item, stretch)
    return layout
