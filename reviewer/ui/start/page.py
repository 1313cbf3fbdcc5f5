"""The start page: buttons that open a study or a demo, and the recent studies or those of a folder."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, QPoint, Qt, Signal
from PySide6.QtGui import QAction, QIcon, QShowEvent
from PySide6.QtWidgets import QFileDialog, QLineEdit, QPushButton, QWidget

from reviewer import folders
from reviewer.ui import theme
from reviewer.ui.icons import icon
from reviewer.ui.preferences import Preferences
from reviewer.ui.start.study_list import StudyList
from reviewer.ui.start.summary import Listed, list_folder
from reviewer.ui.theme import LARGE, MEDIUM, SMALL
from reviewer.ui.widgets import (
    NO_MARGINS,
    FittedLabel,
    add_item,
    hbox,
    passing_menu,
    plain_label,
    push_button,
    vbox,
    widget_with,
    with_key,
)

TITLE = "Seizure Reviewer"
OPEN, OPEN_FOLDER, LIST_FOLDER = (
    "Open a recording…",
    "Open a folder as one study…",
    "List a folder of studies…",
)
DEMOS = {
    "Open the simulated scalp demo": (
        "scalp",
        "user-circle",
        "Routine EEG",
        "Scalp, awake and asleep, with a temporal seizure",
    ),
    "Open the simulated demo": (
        "grid",
        "dots-nine",
        "Grid and strip",
        "An hour of monitoring on 72 contacts",
    ),
    "Open the simulated depth demo": (
        "depth",
        "brain",
        "Depth electrodes",
        "Seven shafts, shown in the template MRI",
    ),
}
"""For each demo's menu item: its patient, and its card's icon, title and description."""
_COLUMN_PX, _WIDEST_PX = 270, 1500


class StartPage(QWidget):
    """What the window shows while no study is open."""

    chosen = Signal(list)
    """Emitted with the files of the study that is to be opened."""

    def __init__(self, commands: Mapping[str, QAction], preferences: Preferences) -> None:
        super().__init__()
        self._preferences, self._hides_names, self._is_recent = preferences, False, True
        self.buttons = {
            text: push_button(
                text, commands[text].trigger, with_key(commands[text]), role="" if text != OPEN else "primary"
            )
            for text in (OPEN, OPEN_FOLDER, LIST_FOLDER)
        }
        for button in self.buttons.values():
            button.setMinimumHeight(34)
        self._icons = {symbol: plain_label() for _, symbol, *_ in DEMOS.values()}
        self.buttons |= {text: self._card(commands[text], *look) for text, (_, *look) in DEMOS.items()}
        logo = plain_label()
        logo.setPixmap(QIcon(str(folders.resources_folder() / "icon.svg")).pixmap(44))
        side = vbox(hbox(logo, (plain_label(TITLE, role="title"), 1)), margins=NO_MARGINS, spacing=MEDIUM)
        for texts, heading in (((OPEN, OPEN_FOLDER, LIST_FOLDER), ""), (DEMOS, "Demos, all simulated")):
            side.addSpacing(MEDIUM)
            if heading:
                side.addWidget(plain_label(heading, role="heading"))
            for text in texts:
                side.addWidget(self.buttons[text])
        side.addStretch()
        side.addWidget(push_button("Manual", commands["Manual"].trigger, role="link"))
        side.addWidget(plain_label("This is not a certified medical device.", wrap=True, role="faint"))
        column = widget_with(side)
        column.setFixedWidth(max(_COLUMN_PX, side.minimumSize().width()))

        self.heading, self.remark, self.list = (
            FittedLabel(role="heading"),
            FittedLabel(lines=2, role="faint"),
            StudyList(),
        )
        self.back = push_button("Recent studies", self.list_recent)
        self.search = QLineEdit(placeholderText="Search studies", clearButtonEnabled=True)
        self.search.setAccessibleName("Search studies")
        self.search.setFixedWidth(240)
        top = hbox((self.heading, 1), self.back, self.search)
        studies = vbox(top, (self.list, 1), self.remark, spacing=MEDIUM)
        whole = widget_with(
            hbox(
                column,
                (studies, 1),
                margins=(LARGE + MEDIUM, LARGE, LARGE + MEDIUM, LARGE),
                spacing=LARGE + MEDIUM,
            )
        )
        whole.setMaximumWidth(_WIDEST_PX)
        self.setLayout(hbox(whole, margins=NO_MARGINS))

        self.search.textChanged.connect(lambda: self.hide_names(self._hides_names))
        for picked in (self.list.itemClicked, self.list.itemActivated):
            picked.connect(lambda row: self.chosen.emit(list(row.listed.paths)))
        self.list.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.list.customContextMenuRequested.connect(self._offer)
        self._draw_icons()

    def hide_names(self, hidden: bool) -> None:
        self._hides_names = hidden
        self.list.narrow(self.search.text(), hides_names=hidden)

    def list_recent(self) -> None:
        self._is_recent = True
        self._list("Recent studies", [Listed(tuple(paths)) for paths in self._preferences.recent])

    def ask_for_folder(self) -> Path | None:
        chosen = QFileDialog.getExistingDirectory(self, "A folder of studies, or one that a batch wrote")
        return Path(chosen) if chosen else None

    def list_folder(self, folder: Path) -> None:
        def receive(found: object) -> None:
            self._list(self.heading.text(), found if isinstance(found, list) else [])
            if not isinstance(found, list):
                self.remark.setText("The folder cannot be listed." if self._hides_names else str(found))

        self._is_recent = False
        self._list("Studies in the folder", [])
        self.remark.setText("Looking through the folder…")
        self.list.begin(partial(list_folder, folder), receive)

    def showEvent(self, event: QShowEvent) -> None:
        """Read every row again, since the study that was just closed has changed."""
        self.buttons[OPEN].setFocus()
        if self._is_recent:
            self.list_recent()
        else:
            self._list(self.heading.text(), [row.listed for row in self.list.rows])

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.StyleChange:
            self._draw_icons()

    def _list(self, heading: str, studies: list[Listed]) -> None:
        self.heading.setText(heading)
        self.back.setVisible(not self._is_recent)
        self.list.show_studies(studies)
        self.remark.setText("Click a study to open it, or drop recordings or their folder on this window.")

    def _offer(self, place: QPoint) -> None:
        menu, preferences, row = passing_menu(self), self._preferences, self.list.itemAt(place)

        def keep(studies: list[list[Path]]) -> None:
            preferences.keep_recent(studies)
            self.list_recent()

        if paths := next((list(one.listed.paths) for one in self.list.rows if one is row), None):
            add_item(menu, "Open", partial(self.chosen.emit, paths))
        if paths and self._is_recent:
            add_item(
                menu,
                "Remove from this list",
                partial(keep, [one for one in preferences.recent if one != paths]),
            )
        add_item(menu, "Clear the recent studies", partial(keep, []))
        menu.popup(self.list.viewport().mapToGlobal(place))

    def _card(self, command: QAction, symbol: str, title: str, words: str) -> QPushButton:
        card = push_button("", command.trigger, role="card")
        card.setAccessibleName(command.text())
        texts = vbox(FittedLabel(title, role="heading"), FittedLabel(words, lines=2, role="faint"), spacing=0)
        layout = hbox(
            self._icons[symbol],
            (texts, 1),
            margins=(MEDIUM + SMALL, MEDIUM, MEDIUM, MEDIUM),
            spacing=MEDIUM + SMALL,
        )
        card.setLayout(layout)
        card.setFixedHeight(layout.sizeHint().height())
        return card

    def _draw_icons(self) -> None:
        for symbol, label in self._icons.items():
            label.setPixmap(icon(symbol, theme.current().accent).pixmap(LARGE + SMALL))
