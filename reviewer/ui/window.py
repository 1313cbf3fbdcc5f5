"""The main window: it opens and closes studies, and wires the menus to the one that is open."""

from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from pathlib import Path

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QMenu

from reviewer.errors import ReviewerError
from reviewer.review.reader_name import reader_name
from reviewer.simulation.demo import demo_path
from reviewer.ui import theme
from reviewer.ui.actions import Action
from reviewer.ui.dialogs import files, prompts
from reviewer.ui.dialogs.manual import Manual, Shortcuts
from reviewer.ui.menus import Menus
from reviewer.ui.models.opening import Launch, Opened, open_for_window
from reviewer.ui.models.worker import Worker
from reviewer.ui.notices import DetectionNotifier, Notices
from reviewer.ui.preferences import Preferences
from reviewer.ui.study_view import StudyView
from reviewer.ui.widgets import NO_MARGINS, confirm, inform, plain_label, vbox, widget_with

TITLE = "Seizure Reviewer"
_WELCOME = "No recording is open.\n\nDrop files or a folder here, or use the File menu. It has demos too."
_TABLES = (".tsv", ".csv", ".txt", ".xlsx", ".csv_bi", ".tse", ".tse_bi", ".lbl")
_PLAIN_LAUNCH = Launch()
_HIDE_IDENTITY = "Hide the patient’s name"


_ABOUT = (
    f"{TITLE} {version('seizure-reviewer')}\n\n"
    "It is not a certified medical device. Check each detection and map against the traces."
)


class MainWindow(QMainWindow):
    """The application's window. Without ``remember``, it stores neither the review nor its own arrangement."""

    failed = Signal(str)

    def __init__(self, *, remember: bool = True) -> None:
        super().__init__()
        self._remember = remember
        self._preferences = Preferences(self, keep=remember)
        self._identity_hidden = self._preferences.is_on("discreet")
        theme.apply(theme.DARK if self._preferences.is_on("dark") else theme.LIGHT)
        self.study_view: StudyView | None = None
        self._opener = Worker(self)
        self.notices, self._welcome = Notices(), plain_label(_WELCOME, wrap=True)
        self._welcome.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._layout = vbox(self.notices, (self._welcome, 1), margins=NO_MARGINS, spacing=0)
        self.setCentralWidget(widget_with(self._layout))
        self.menus = Menus(
            self.menuBar(),
            self._perform,
            before={
                "&File": [
                    ("Open a recording…", ("Ctrl+O",), self._ask_and_open),
                    (
                        "Open a folder as one study…",
                        ("Ctrl+Shift+O",),
                        partial(self._ask_and_open, folder=True),
                    ),
                    ("Open the simulated demo", (), lambda: self._load(lambda: [demo_path()])),
                    (
                        "Open the simulated depth demo",
                        (),
                        lambda: self._load(lambda: [demo_path(patient="depth")]),
                    ),
                    (
                        "Open the simulated scalp demo",
                        (),
                        lambda: self._load(lambda: [demo_path(patient="scalp")]),
                    ),
                ]
            },
            after={
                "&File": [
                    ("Alphabet of the notes…", (), self._choose_alphabet),
                    ("Quit", ("Ctrl+Q",), self.close),
                ],
                "&View": [
                    ("Light or dark theme", ("Ctrl+D",), self._switch_theme),
                    (_HIDE_IDENTITY, ("Ctrl+Shift+H",), self._switch_identity),
                ],
                "&Help": [
                    ("Manual", ("F1",), lambda: Manual(self).show()),
                    ("Keys", ("?",), lambda: Shortcuts(self, self.menuBar()).show()),
                    ("About", (), lambda: inform(self, f"About {TITLE}", _ABOUT)),
                ],
            },
        )
        self.menus.items[_HIDE_IDENTITY].setCheckable(True)
        self.recent = QMenu("Open &recent", self)
        self.recent.aboutToShow.connect(self._list_recent)
        self.menus.menus["&File"].insertMenu(self.menus.items["Open the simulated demo"], self.recent)
        self._show_names()
        self.failed.connect(self.notices.show_error)
        self._preferences.warned.connect(self.notices.show_warning)
        self.setAcceptDrops(True)
        self.setWindowTitle(TITLE)
        self.resize(self.screen().availableSize() * 0.9)
        if geometry := self._preferences.state("geometry"):
            self.restoreGeometry(geometry)
        elif remember:
            self.setWindowState(Qt.WindowState.WindowMaximized)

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
        self._welcome.setText("Opening…")
        self._opener.submit(lambda: [open_for_window(find(), launch)], self._show, self._fail_to_open)

    def _hold(self, held: bool) -> None:
        if self.study_view:
            self.menus.enable(not held)
            self.study_view.setEnabled(not held)
            self.study_view.status.say("Opening…" if held else "")
            self.study_view.canvas.setFocus()

    def _show(self, opened: Opened) -> None:
        self._hold(False)
        if not self._close_study():
            return
        self.notices.clear()
        study_view = self.study_view = StudyView(opened, keep=self._remember)
        if self._preferences.is_on("blind") and reader_name():
            study_view.session.toggle_blind()
        study_view.session.reader_changed.connect(
            lambda: self._preferences.store("blind", opened.study.is_blind)
        )
        self._welcome.hide()
        self._layout.addWidget(study_view, 1)
        study_view.show()
        self._layout.activate()  # The panels' sizes count only once the view has its own.
        study_view.arrange(self._preferences.state("panels"))
        study_view.canvas.setFocus()
        study_view.show_workspace(opened.launch.workspace)
        self.menus.enable(True)
        self._preferences.note_opened(list(opened.paths))
        self._show_names()
        study, state = opened.study, opened.study.state
        if state.simulated:
            study_view.display_bar.show_badge("Simulated data")
        faults = filter(None, [study_view.trace_order.fault])
        for warning in (*state.recording.opening_warnings, *study.notices, *faults):
            self.notices.show_warning(warning)
        if doubts := [*state.recording.doubts, *state.analysis.channels_left_out()]:
            self._offer_channel_table(" ".join([*doubts, "Is that right?"]))
        if study.fault:
            self.notices.show_error(study.fault, ("Set it aside and start a new review", self._start_afresh))
        study_view.session.warned.connect(self.notices.show_warning)
        study_view.session.failed.connect(self.failed)
        study_view.annotations.bad_channels_proposed.connect(self._offer_channel_table)
        study_view.live.detected.connect(
            DetectionNotifier(study_view.session, study_view.reviewing, self.notices).announce
        )
        study_view.live.withdrawn.connect(self.notices.dismiss)
        study_view.live.interrupted.connect(self._offer_reopening)

    def _fail_to_open(self, message: str) -> None:
        self._hold(False)
        self._welcome.setText(_WELCOME)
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
        study_view.show_workspace("read")
        self._preferences.store("panels", study_view.saveState())
        self.study_view = None
        study_view.hide()
        study_view.shut_down()
        study_view.deleteLater()
        self.menus.enable(False)
        self.setWindowTitle(TITLE)
        self._welcome.show()
        return True

    def _perform(self, action: Action) -> None:
        if self.study_view and self.study_view.session.study.is_blind and action.hands_on:
            self.study_view.status.say(
                "Reports and exports need every reader’s verdicts. Ctrl+Shift+B ends blind reading."
            )
        elif study_view := self.study_view:
            outcome = files.reporting(study_view.session, lambda: action.run(study_view))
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

    def _offer_channel_table(self, proposal: str) -> None:
        def show_table() -> None:
            self.notices.dismiss(proposal)
            self.menus.items["Channels…"].trigger()

        self.notices.show_warning(proposal, ("Channels…", show_table))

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
        self.menus.items[_HIDE_IDENTITY].setChecked(self._identity_hidden)
        if study_view := self.study_view:
            session = study_view.session
            session.hide_identity(self._identity_hidden)
            self.notices.reword(session.shown)
            name = "Recording" if self._identity_hidden else session.recording.name
            self.setWindowTitle(f"{name}{' (simulated)' if session.state.simulated else ''} – {TITLE}")

    def _list_recent(self) -> None:
        self.recent.clear()
        for number, paths in enumerate(self._preferences.recent, start=1):
            others = " and others" if len(paths) > 1 else ""
            name = "Recording" if self._identity_hidden else paths[0].name.replace("&", "&&") + others
            item = self.recent.addAction(f"&{number}  {name}")
            item.triggered.connect(lambda _=False, paths=paths: self._load(lambda: paths))
        self.recent.addAction("Clear the list").triggered.connect(
            lambda: self._preferences.store("recent", "[]")
        )
