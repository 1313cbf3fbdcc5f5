"""The menu bar, built from the table of actions."""

from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QMenuBar

from reviewer.ui import actions
from reviewer.ui.actions import Action, Menu


class Menus:
    """The window's menus. ``general`` has the effects of the actions that need no open study, by their texts."""

    def __init__(
        self, perform: Callable[[Action], None], general: Mapping[str, Callable[[], object]]
    ) -> None:
        self.bar = QMenuBar(nativeMenuBar=False)
        self.items: dict[str, QAction] = {}
        self.menus: dict[str, QMenu] = {}
        self.places: dict[str, str] = {}
        """For each item, the menus that lead to it."""
        self._perform, self._general = perform, general
        for menu in actions.MENUS:
            self._fill(self.bar.addMenu(menu.title), menu, menu.title.replace("&", ""))
        self.enable(False)

    def enable(self, study_is_open: bool) -> None:
        for text, item in self.items.items():
            item.setEnabled(study_is_open or (text in self._general and text != actions.CLOSE))

    def _fill(self, menu: QMenu, table: Menu, place: str) -> None:
        self.menus[table.title] = menu
        for group in table.groups:
            if not menu.isEmpty():
                menu.addSeparator()
            for entry in group:
                if isinstance(entry, Menu):
                    self._fill(menu.addMenu(entry.title), entry, f"{place} ▸ {entry.title}")
                else:
                    self._add(menu, entry)
                    self.places[entry.text] = place

    def _add(self, menu: QMenu, action: Action) -> None:
        effect = partial(self._perform, action) if action.run else self._general[action.text]
        item = self.items[action.text] = menu.addAction(action.text)
        item.setShortcuts([QKeySequence(key) for key in action.keys])
        item.setAutoRepeat(not set(action.keys) & set(actions.NO_REPEAT))
        item.triggered.connect(lambda: effect())
