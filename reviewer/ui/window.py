"""The main window: it opens and closes studies, and wires the menus to the one that is open."""

from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from pathlib import Path

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QKeyEvent, QResizeEvent
from PySide6.QtWidgets import QMainWindow

from reviewer.errors import ReviewerError
from reviewer.review.reader_name import reader_name
from reviewer.simulation.demo import demo_path
from reviewer.ui import actions, export_actions, theme
from reviewer.ui.actions import Action
from reviewer.ui.banner import Banner
from reviewer.ui.context_menus import ContextMenus
from reviewer.ui.dialogs import files, prompts
from reviewer.ui.dialogs.manual import Manual, Shortcuts
from reviewer.ui.menus import Menus
from reviewer.ui.models.opening import Launch, Opened, open_for_window
from reviewer.ui.models.worker import Worker
from reviewer.ui.notices import DetectionNotifier, Notices
from reviewer.ui.preferences import Preferences
from reviewer.ui.start.page import DEMOS, LIST_FOLDER, OPEN, OPEN_FOLDER, TITLE, StartPage
from reviewer.ui.study_view import StudyView
from reviewer.ui.widgets import NO_MARGINS, add_item, confirm, has_use_for, inform, vbox, widget_with

_TABLES = (".tsv", ".csv", ".txt", ".xlsx", ".csv_bi", ".tse", ".tse_bi", ".lbl")
_PLAIN_LAUNCH = Launch()
_LEAST_SIZE, _RECENT_IN_MENU = (800, 520), 9
_ABOUT = (
    f"{TITLE} {version('seizure-reviewer')}\n\n"
    "It is not a certified medical device. Check each detection and map against the traces."
)


class MainWindow(QMainWindow):
    """The application's window. Without ``remember``, it stores neither the review nor its own arrangement."""

    failed = Signal(str)

    def __init__(self, *, remember: bool = True) -> None:
        super().__init__()
        self._preferences = Preferences(self, keep=remember)
        self._identity_hidden = self._preferences.is_on("discreet")
        theme.apply(theme.DARK if self._preferences.is_on("dark") else theme.LIGHT)
        self.study_view: StudyView | None = None
        self._opener = Worker(self)
        self.menus = Menus(self._perform, self._general_actions())
        self.notices, self.start_page = Notices(self), StartPage(self.menus.items, self._preferences)
        self.banner = Banner(self.menus, self.notices.button)
        self.banner.show_study(None)
        self._layout = vbox(self.banner, (self.start_page, 1), margins=NO_MARGINS, spacing=0)
        self.setCentralWidget(widget_with(self._layout))
        self.setMinimumSize(
            *_LEAST_SIZE
        )  # With a size of its own, no panel can push the window off the screen.

        self.menus.items[actions.HIDE_NAME].setCheckable(True)
        self.recent = self.menus.menus[actions.RECENT]
        self.recent.aboutToShow.connect(self._list_recent)
        self.start_page.chosen.connect(lambda paths: self._load(lambda: paths))
        self.banner.search.finished_typing.connect(lambda: self.study_view and self.study_view.take_keys())
        self.notices.warned.connect(lambda text: self.study_view and self.study_view.status.say(text))
        self.failed.connect(self._show_error)
        self._preferences.warned.connect(self.notices.show_warning)
        self._show_names()
        self.setAcceptDrops(True)
        self.setWindowTitle(TITLE)
        self.resize(self.screen().availableSize() * 0.9)
        if geometry := self._preferences.state("geometry"):
            self.restoreGeometry(geometry)
        elif remember:
            self.setWindowState(Qt.WindowState.WindowMaximized)

    def _general_actions(self) -> dict[str, Callable[[], object]]:
        def demo(patient: str) -> list[Path]:
            return [demo_path(patient=patient)]

        return {
            OPEN: self._ask_and_open,
            OPEN_FOLDER: partial(self._ask_and_open, folder=True),
            LIST_FOLDER: self._list_folder,
            **{text: partial(self._load, partial(demo, patient)) for text, (patient, *_) in DEMOS.items()},
            "Alphabet of the notes…": self._choose_alphabet,
            actions.CLOSE: self._go_home,
            "Quit": self.close,
            actions.THEME: self._switch_theme,
            actions.HIDE_NAME: self._switch_identity,
            actions.SEARCH: lambda: self.banner.search.setFocus(),
            actions.WARNINGS: lambda: self.notices.button.click(),
            "Manual": lambda: Manual(self).show(),
            "Keys": lambda: Shortcuts(self, self.menus.items, self.menus.places).show(),
            "About": lambda: inform(self, f"About {TITLE}", _ABOUT),
        }

    @property
    def is_settled(self) -> bool:
        """Whether all that was asked for is on the screen."""
        return not self._opener.busy and (self.study_view is None or self.study_view.is_settled)

    def open(self, path: Path, launch: Launch = _PLAIN_LAUNCH) -> None:
        self._load(lambda: [path], launch)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(any(url.isLocalFile() for url in event.mimeData().urls()))

    def dropEvent(self, event: QDropEvent) -> None:
        """Import a dropped table into the open study, and open anything else."""
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        if self.study_view and len(paths) == 1 and paths[0].suffix.lower() in _TABLES:
            self._perform(Action("", (), lambda w: files.import_annotations(w, w.session, paths[0])))
        elif paths:
            self._load(lambda: paths)

    def event(self, event: QEvent) -> bool:
        if (
            isinstance(event, QKeyEvent)
            and event.type() == QEvent.Type.ShortcutOverride
            and has_use_for(event)
        ):
            event.accept()
            return True
        return super().event(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.notices.place()

    def changeEvent(self, event: QEvent) -> None:
        """On coming back from another window, take in the verdicts that were given there."""
        if event.type() == QEvent.Type.ActivationChange and self.isActiveWindow() and self.study_view:
            self.study_view.session.refresh()
        super().changeEvent(event)

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self._close_study():
            event.ignore()
            return
        self._opener.close()
        self._preferences.store("geometry", self.saveGeometry())

    def _load(self, find: Callable[[], list[Path]], launch: Launch = _PLAIN_LAUNCH) -> None:
        """Open a study in the background.

        The open study stays until the new one is read. It may be the same, so its review is saved and then held.
        """
        if self.study_view:
            self.study_view.session.save()
        self._hold(True)
        self._opener.submit(lambda: [open_for_window(find(), launch)], self._show, self._fail_to_open)

    def _hold(self, held: bool) -> None:
        self.start_page.setEnabled(not held)
        self.start_page.remark.setText("Opening…" if held else "")
        if self.study_view:
            self.menus.enable(not held)
            self.study_view.setEnabled(not held)
            self.study_view.status.say("Opening…" if held else "")
            self.study_view.take_keys()

    def _show(self, opened: Opened) -> None:
        self._hold(False)
        if not self._close_study():
            return
        self.notices.clear()
        study_view = self.study_view = StudyView(opened, self.menus.items, self._preferences)
        ContextMenus(study_view, self.menus.items)
        self.banner.show_study(study_view)
        if self._preferences.is_on("blind") and reader_name():
            study_view.session.toggle_blind()
        study_view.session.reader_changed.connect(
            lambda: self._preferences.store("blind", opened.study.is_blind)
        )
        self.start_page.hide()
        self._layout.addWidget(study_view, 1)
        study_view.show()
        self._layout.activate()  # The panels' sizes count only once the view has its own.
        study_view.arrange(self._preferences.state("panels"))
        study_view.canvas.setFocus()
        study_view.show_workspace(opened.launch.workspace)
        self.menus.enable(True)
        self._preferences.note_opened(list(opened.paths))
        self._show_names()
        self._connect_notices(study_view)
        study_view.report_approved.connect(
            lambda draft: self._perform(
                Action("Write the report", (), partial(export_actions.export_report, draft=draft))
            )
        )

    def _connect_notices(self, study_view: StudyView) -> None:
        session, annotations = study_view.session, study_view.annotations
        study, state = session.study, session.state
        faults = filter(None, [study_view.trace_order.fault])
        for warning in (*state.recording.opening_warnings, *study.notices, *faults):
            self.notices.show_warning(warning)
        if doubts := [*state.recording.doubts, *state.analysis.channels_left_out()]:
            self._offer_channel_table(
                " ".join([*doubts, "Is that right?"]),
                lambda: session.review.corrections == state.review.corrections,
            )
        if study.fault:
            self.notices.show_error(study.fault, ("Set it aside and start a new review", self._start_afresh))
        study_view.session.warned.connect(self.notices.show_warning)
        study_view.session.failed.connect(self.failed)
        session.saved.connect(self.notices.recheck)
        annotations.bad_channels_proposed.connect(
            lambda proposal: self._offer_channel_table(proposal, lambda: bool(annotations.undecided()))
        )
        study_view.live.detected.connect(
            DetectionNotifier(study_view.session, study_view.reviewing, self.notices).announce
        )
        study_view.live.withdrawn.connect(self.notices.dismiss)
        study_view.live.interrupted.connect(self._offer_reopening)

    def _fail_to_open(self, message: str) -> None:
        self._hold(False)
        self.failed.emit(message)

    def _close_study(self) -> bool:
        study_view = self.study_view
        if study_view is None:
            return True
        session = study_view.session
        session.save()
        lost = "If you close now, your latest edits are lost. You can export them first."
        question = f"{session.save_error}\n\n{lost}"
        if session.has_unsaved_work and not confirm(self, question, "Close without saving"):
            return False
        self._preferences.store("panels", study_view.arrangement())
        self.banner.show_study(None)
        self.study_view = None
        study_view.hide()
        study_view.shut_down()
        study_view.deleteLater()
        self.menus.enable(False)
        self.setWindowTitle(TITLE)
        return True

    def _go_home(self) -> bool:
        if is_closed := self._close_study():
            self.notices.clear()
            self.start_page.show()
        return is_closed

    def _list_folder(self) -> None:
        if (folder := self.start_page.ask_for_folder()) and self._go_home():
            self.start_page.list_folder(folder)

    def _show_error(self, text: str) -> None:
        """Show an error. One that says that the review is not saved goes when it is."""
        session = self.study_view.session if self.study_view else None
        is_of_saving = session is not None and text == session.save_error
        self.notices.show_error(
            text, holds=lambda: not (is_of_saving and session and session.save_error is None)
        )

    def _perform(self, action: Action) -> None:
        if self.study_view and self.study_view.session.study.is_blind and action.hands_on:
            self.study_view.status.say(
                "Reports and exports need every reader’s verdicts. Ctrl+Shift+B ends blind reading."
            )
        elif (study_view := self.study_view) and (run := action.run):
            if study_view.workspace == "report" and action.needs_traces:
                study_view.show_workspace("read")
            outcome = files.reporting(study_view.session, lambda: run(study_view))
            if isinstance(outcome, str):
                study_view.status.say(outcome)

    def _ask_and_open(self, *, folder: bool = False) -> None:
        if paths := files.ask_for_recordings(self, folder=folder):
            self._load(lambda: paths)

    def _choose_alphabet(self) -> None:
        try:
            if prompts.choose_alphabet(self) and self.study_view:
                self._reopen(self.study_view.session.opened)
        except ReviewerError as error:
            self.failed.emit(str(error))

    def _reopen(self, opened: Opened) -> None:
        self._load(
            lambda: list(opened.paths), Launch(exclude=opened.launch.exclude, workers=opened.launch.workers)
        )

    def _offer_channel_table(self, proposal: str, holds: Callable[[], bool]) -> None:
        def show_table() -> None:
            self.notices.dismiss(proposal)
            self.menus.items["Channels…"].trigger()

        self.notices.show_warning(proposal, ("Channels…", show_table), holds)

    def _offer_reopening(self, fault: str) -> None:
        if self.study_view:
            opened = self.study_view.session.opened
            self.notices.show_error(fault, ("Open it again", lambda: self._reopen(opened)))

    def _start_afresh(self) -> None:
        if self.study_view:
            session = self.study_view.session
            if session.attempt(session.study.set_aside):
                session.saved.emit()
                self.notices.clear_errors()

    def _switch_theme(self) -> None:
        dark = theme.current() is theme.LIGHT
        theme.apply(theme.DARK if dark else theme.LIGHT)
        self._preferences.store("dark", dark)

    def _switch_identity(self) -> None:
        self._identity_hidden = not self._identity_hidden
        self._preferences.store("discreet", self._identity_hidden)
        self._show_names()

    def _show_names(self) -> None:
        self.menus.items[actions.HIDE_NAME].setChecked(self._identity_hidden)
        self.start_page.hide_names(self._identity_hidden)
        if study_view := self.study_view:
            session = study_view.session
            session.hide_identity(self._identity_hidden)
            self.notices.reword(session.shown)
            study_view.status.say("")
            name = "Recording" if self._identity_hidden else session.recording.name
            self.setWindowTitle(f"{name}{' (simulated)' if session.state.simulated else ''} – {TITLE}")

    def _list_recent(self) -> None:
        self.recent.clear()
        for number, paths in enumerate(self._preferences.recent[:_RECENT_IN_MENU], start=1):
            others = " and others" if len(paths) > 1 else ""
            name = "Recording" if self._identity_hidden else paths[0].name.replace("&", "&&") + others
            item = self.recent.addAction(f"&{number}  {name}")
            item.triggered.connect(lambda _=False, paths=paths: self._load(lambda: paths))
        add_item(self.recent, "Clear the list", self._clear_recent)

    def _clear_recent(self) -> None:
        self._preferences.keep_recent([])
        self.start_page.list_recent()
