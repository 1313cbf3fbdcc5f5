"""What a right click offers on a trace, a name, an event, a contact and a timeline."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import QObject, QPoint, QPointF
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QWidget

from reviewer.recording import Kind
from reviewer.review import Mark
from reviewer.ui.actions import ADD_MAP, ADD_PAGE, ADD_TIMELINES, SLEEP_MENU
from reviewer.ui.maps.view import MapView
from reviewer.ui.study_view import StudyView
from reviewer.ui.traces.display_bar import MARK, MEASURE
from reviewer.ui.widgets import add_item, passing_menu

_VERDICTS = ("Accept: a seizure", "Reject: not a seizure", "Unsure")
_ZONES = (
    "The selected channel is this seizure’s onset, or not",
    "The selected channel is its early spread, or not",
)
_OF_A_NAME = (
    *("Its own gain and filters…", "Move it up", "Move it down"),
    *("Hide it", "Show it alone, or all again", "Show all, in their order"),
)


class ContextMenus(QObject):
    """The menus of one study's views. Their items are the menu bar's own, so each shows its key."""

    def __init__(self, view: StudyView, commands: Mapping[str, QAction]) -> None:
        super().__init__(view)
        self._view, self._commands = view, commands
        view.canvas.menu_wanted.connect(self._on_traces)
        view.menu_wanted.connect(self._on_widget)

    def _on_traces(self, place: QPoint, row: int, on_name: bool) -> None:
        view, menu = self._view, passing_menu(self._view)
        event, ends = view.reviewing.current, view.trace_order.ends_of(row)
        if on_name:
            self._add_channels(menu, ends)
            self._add(menu, *_OF_A_NAME)
            add_item(
                menu,
                f"Use {ends[0]} as the reference",
                self._commands["Against the selected channel"].trigger,
            )
            self._add_anatomy(menu, ends[0])
        else:
            if event and event.onset_s <= view.viewport.cursor_s <= event.end_s:
                self._add_event(menu)
                self._add(
                    menu, "Move the onset to the cursor", "Move the end to the cursor", "Split at the cursor"
                )
            self._add(menu, MEASURE, MARK, "Add a note, or any other mark…")
            self._add(menu.addMenu(SLEEP_MENU.title), *(one.text for one in SLEEP_MENU.actions()))
            self._add_channels(menu, ends)
            self._add(menu, ADD_PAGE)
        menu.popup(place)

    def _on_widget(self, widget: QWidget, place: QPoint) -> None:
        view, menu, inside = self._view, passing_menu(self._view), QPointF(widget.mapFromGlobal(place))
        if isinstance(widget, MapView):
            if name := widget.channel_at(inside):
                view.viewport.select_channel(name)
                self._add_channels(menu, (name,))
                self._add_anatomy(menu, name)
                menu.addSeparator()
            view.map_panel.offer_views(menu)
            view.right_clicked_map = widget
            self._add(menu, "Larger or smaller map", "Save the map…", ADD_MAP)
        elif widget is view.timelines:
            view.timeline_choice.fill(menu, view.timelines.key_at(inside.y()))
            self._add(
                menu, "Zoom the timelines in", "Zoom the timelines out", "First unread page", ADD_TIMELINES
            )
        elif view.event_list.isAncestorOf(widget):
            if view.reviewing.chosen:
                self._add_event(menu)
                self._add(
                    menu, "Merge the selected events, or this and the next", "Export a clip of the signal…"
                )
            self._add(menu, "Select all listed events", "Sort by confidence or by time")
        elif view.thresholds.isAncestorOf(widget):
            self._add(menu, "Tune against your marks…", "Settings…", "Restore the default settings")
        if menu.isEmpty():
            menu.deleteLater()
        else:
            menu.popup(place)

    def _add(self, menu: QMenu, *texts: str) -> None:
        menu.addSeparator()
        menu.addActions([self._commands[text] for text in texts])

    def _add_event(self, menu: QMenu) -> None:
        is_judged = isinstance(self._view.reviewing.current, Mark)
        self._add(menu, *_VERDICTS, *(["Remove the verdict"] if is_judged else []), "Type and comment…")
        if self._view.workspace != "localise":
            add_item(menu, "Find where it starts\tO", partial(self._view.show_workspace, "localise"))

    def _add_channels(self, menu: QMenu, names: tuple[str, ...]) -> None:
        """Offer to mark each contact of a trace, since either may be the bad one."""
        view = self._view
        menu.addSeparator()
        for name in names:
            state = "good" if view.session.recording.channel(name).bad else "bad"
            add_item(menu, f"Mark {name} as {state}", partial(view.reviewing.toggle_bad_channel, name))

    def _add_anatomy(self, menu: QMenu, name: str) -> None:
        if self._view.annotating.seizure:
            self._add(menu, *_ZONES)
        if self._view.session.recording.channel(name).kind is Kind.INTRACRANIAL:
            self._add(menu, "Correct its region…")
