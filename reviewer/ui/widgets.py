"""The labels, buttons, layouts and message boxes that the window is built from.

All text is shown as plain text. Qt would otherwise take a note such as ``<b>x</b>`` for markup.
"""

import html
from collections.abc import Callable, Iterable, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QFormLayout,
    QLabel,
    QLayout,
    QMessageBox,
    QPushButton,
    QScrollArea,
    QTableWidget,
    QToolButton,
    QWidget,
)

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
DOCK_MARGINS = (6, 4, 6, 4)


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


def plain_label(
    text: str = "", *, wrap: bool = False, tip: str = "", bold: bool = False, lines: int = 0
) -> QLabel:
    """Return a label. With ``lines`` it keeps that height, so that its neighbours stay put when the text changes."""
    label = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    label.setToolTip(tip)
    if bold:
        font = label.font()
        font.setBold(True)
        label.setFont(font)
    if lines:
        label.setAlignment(Qt.AlignmentFlag.AlignTop)
        label.setFixedHeight(lines * label.fontMetrics().lineSpacing() + 2)
    return label


def push_button(
    text: str, effect: Callable[[], object], tip: str = "", focus: Qt.FocusPolicy | None = None
) -> QPushButton:
    """Return a button that calls ``effect``. In a dialog, it does not take Enter from the default button."""
    button = QPushButton(text, autoDefault=False)
    button.setToolTip(tip)
    button.clicked.connect(lambda: effect())
    if focus is not None:
        button.setFocusPolicy(focus)
    return button


def tool_button(text: str, tip: str, effect: Callable[[], object], *, repeats: bool = False) -> QToolButton:
    """Return a small button that calls ``effect``, and leaves the keys with the traces."""
    button = QToolButton()
    button.setText(text)
    button.setToolTip(tip)
    button.setAccessibleName(tip)
    button.setAutoRepeat(repeats)
    button.setFocusPolicy(NO_FOCUS)
    button.clicked.connect(lambda: effect())
    return button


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
    box.setToolTip(tip)
    box.setFocusPolicy(focus)
    return box


class ReadOnlyTable(QTableWidget):
    """A table with no row numbers, whose cells cannot be typed in and are selected a row at a time."""

    def __init__(self, headings: Sequence[str] = (), rows: int = 0) -> None:
        super().__init__(rows, len(headings))
        self.setHorizontalHeaderLabels(headings)
        self.setEditTriggers(self.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(self.SelectionBehavior.SelectRows)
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
