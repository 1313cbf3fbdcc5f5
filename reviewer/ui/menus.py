"""The menu bar, built from the table of actions."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QMenuBar

from reviewer.ui import actions
from reviewer.ui.actions import Action

Entry = tuple[str, tuple[str, ...], Callable[[], object]]
"""The text, keys and effect of an item that needs no open study."""


class Menus:
    """The window's menus. ``before`` and ``after`` add items that need no open study around each menu's actions."""

    def __init__(
        self,
        bar: QMenuBar,
        perform: Callable[[Action], None],
        *,
        before: Mapping[str, Sequence[Entry]],
        after: Mapping[str, Sequence[Entry]],
    ) -> None:
        self.items: dict[str, QAction] = {}
        self.menus: dict[str, QMenu] = {}
        self._for_a_study: list[QAction] = []
        for title in dict.fromkeys([*actions.MENUS, *after]):
            menu = self.menus[title] = bar.addMenu(title)
            self._add(menu, before.get(title, ()))
            for group in actions.MENUS.get(title, ()):
                self._for_a_study += self._add(menu, [(a.text, a.keys, partial(perform, a)) for a in group])
            self._add(menu, after.get(title, ()))
        self.enable(False)

    def enable(self, study_is_open: bool) -> None:
        for item in self._for_a_study:
            item.setEnabled(study_is_open)

    def _add(self, menu: QMenu, entries: Sequence[Entry]) -> list[QAction]:
        if entries and not menu.isEmpty():
            menu.addSeparator()
        for text, keys, effect in entries:
            item = self.items[text] = menu.addAction(text)
            item.setShortcuts([QKeySequence(key) for key in keys])
            item.setAutoRepeat(not set(keys) & set(actions.NO_REPEAT))
            item.triggered.connect(lambda _=False, effect=effect: effect())
        return [self.items[text] for text, _, _ in entries]
