"""The bridge between a study and the window: the study's changes as Qt signals, and its saving."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from PySide6.QtCore import QObject, QTimer, Signal, SignalInstance

from reviewer.analyses.seizures import Seizures, list_seizures
from reviewer.analyses.state import StudyState
from reviewer.analyses.table import MEASURES, TIMELINES
from reviewer.anatomy import Implant
from reviewer.errors import NotNowError, ReviewerError
from reviewer.methods import compile_ahead
from reviewer.recording import Recording
from reviewer.review import Review
from reviewer.review.reader_name import current_reader, reader_name, remember_reader
from reviewer.review.readers import spelled
from reviewer.settings import Settings
from reviewer.study import Change
from reviewer.ui.models.opening import Opened, first_viewport
from reviewer.ui.models.questions import Questions
from reviewer.ui.models.runner import Runner
from reviewer.ui.start.summary import HAS_CAVEATS, TO_REVIEW

_REST_MS, _READ_REST_MS = 400, 10_000
_MAPS = Change.EVENTS | Change.SPIKES | Change.IMPLANT | Change.BASELINES | Change.ANSWERS


class Session(QObject):
    """A study that is open in the window. It holds no copy of anything in the study, so views read one state."""

    grew = Signal()
    channels_changed = Signal()
    events_changed = Signal()
    maps_changed = Signal()
    answered = Signal()
    videos_changed = Signal()
    read_more = Signal()
    identity_changed = Signal()
    reader_changed = Signal()
    reader_wanted = Signal()
    """Emitted to have the reader's name asked for, before the signal returns."""
    saved = Signal()
    started = Signal()
    closing = Signal()
    warned = Signal(str)
    failed = Signal(str)

    def __init__(self, parent: QObject, opened: Opened, *, keep: bool) -> None:
        """Put an opened study behind the window. Without ``keep`` the review is never saved."""
        super().__init__(parent)
        self.opened, self.study = opened, opened.study
        self.viewport = first_viewport(self, opened)
        self.runner = Runner(self, self.study)
        self.questions = Questions(self, self.runner)
        self.followers: list[Callable[[Change], Iterable[SignalInstance]]] = []
        """The models that hold a selection. Each follows a change in silence, and returns what is to be emitted."""
        self.identity_hidden = False
        self.save_error: str | None = None
        self._keep, self._is_started, self._opened_review = keep, False, self.review
        self._rest = QTimer(self, singleShot=True)

        self.study.ask_with(self.questions.ask)
        self.study.listeners.append(self._announce)
        self.questions.answered.connect(lambda: self._announce(Change.ANSWERS))
        self._rest.timeout.connect(self.save)
        self.runner.warned.connect(self.warned)
        self.runner.failed.connect(self.failed)
        self.viewport.cursor_moved.connect(lambda: self.runner.focus(self.viewport.cursor_s))
        self.viewport.timelines_changed.connect(self._compute_what_is_shown)
        self.viewport.measure_changed.connect(self._compute_what_is_shown)

    @property
    def state(self) -> StudyState:
        return self.study.state

    @property
    def recording(self) -> Recording:
        return self.state.recording

    @property
    def review(self) -> Review:
        return self.state.review

    @property
    def settings(self) -> Settings:
        return self.state.settings

    @property
    def seizures(self) -> Seizures:
        return list_seizures(self.state)

    @property
    def is_settled(self) -> bool:
        return self._is_started and not self.runner.busy and not self.questions.busy

    @property
    def has_unsaved_work(self) -> bool:
        return self._keep and self.study.has_unsaved_work

    def attempt(self, action: Callable[[], object]) -> bool:
        """Do something to the study, and return whether it worked. If not, the user is told why."""
        try:
            action()
        except ReviewerError as error:
            self.failed.emit(str(error))
            return False
        return True

    def edit(self, name: str, review: Review, time_s: float | None = None) -> bool:
        return self.attempt(lambda: self.study.edit(name, review, time_s))

    def edit_implant(self, name: str, implant: Implant) -> None:
        self.edit(name, replace(self.review, implant=implant))

    def save(self) -> None:
        self._rest.stop()
        seizures, view = self.seizures, self.viewport.state()
        if seizures.complete and seizures.analysed:
            view[TO_REVIEW] = sum(event.verdict is None for event in seizures.events)
            view[HAS_CAVEATS] = bool(seizures.omissions or seizures.not_ruled_out)
        elif self.review is self._opened_review:
            stored = self.state.viewing.view
            view |= {key: stored[key] for key in (TO_REVIEW, HAS_CAVEATS) if key in stored}
        self.study.note_view(view)
        try:
            notice, self.save_error = self.study.save() if self._keep else None, None
        except ReviewerError as error:
            notice = self.save_error = f"The review is not saved. {error} The next edit tries again."
        if notice:
            self.failed.emit(notice)
        self.saved.emit()

    def refresh(self) -> None:
        """Take in what other windows have saved."""
        before = self.review
        self.study.refresh()
        if self.review is not before:
            self.saved.emit()

    def has_reader(self) -> bool:
        """Ask for the reader's name if there is none, and tell whether a verdict may now be given."""
        if self._keep and not reader_name():
            self.reader_wanted.emit()
        return bool(reader_name()) or not self._keep

    def require_reader(self) -> None:
        if not self.has_reader():
            raise NotNowError("Nothing is changed without a reader’s name.")

    def change_reader(self, typed: str) -> None:
        """Give the verdicts from now on under this name. Those that are given already keep theirs."""
        before = reader_name()
        self.attempt(lambda: remember_reader(spelled(self.study.whole_review, typed)))
        if before and before != reader_name():
            self.study.read_as(current_reader(), blind=self.study.is_blind)
        self.reader_changed.emit()

    def toggle_blind(self) -> None:
        """Hide all that other readers have said, or show it again."""
        if self.has_reader():
            self.study.read_as(current_reader(), blind=not self.study.is_blind)
            self.refresh()
            self.reader_changed.emit()

    def hide_identity(self, identity_hidden: bool) -> None:
        """Keep the patient's name and the file's off the screen, or show them again."""
        self.identity_hidden = identity_hidden
        self.identity_changed.emit()

    def shown(self, text: str) -> str:
        """Return a text as it may be shown, which is without identifiers while those are hidden."""
        return self.recording.without_identifiers(text) if self.identity_hidden else text

    def start(self) -> None:
        """Begin the long work, once. The first page goes before it, since a share may be slow."""
        if not self._is_started:
            self._is_started = True
            compile_ahead.start()
            self.started.emit()
            self.runner.focus(self.viewport.cursor_s)
            self.runner.start()
            self._compute_what_is_shown()

    def close(self) -> None:
        self.closing.emit()
        self._rest.stop()
        self.questions.close()
        self.runner.close()

    def _announce(self, change: Change) -> None:
        """Save first, then let every selection follow, and only then tell the views."""
        if Change.STEP in change:
            self.save()
        elif change & (Change.SETTINGS | Change.REPORT):
            self._save_within(_REST_MS)
        elif Change.READ in change:
            self._save_within(_READ_REST_MS)
        self.runner.follow(change)
        selections = [signal for follow in self.followers for signal in follow(change)]
        for signal, parts in (
            (self.grew, Change.LENGTH),
            (self.channels_changed, Change.CHANNELS | Change.IMPLANT | Change.LENGTH),
            (self.events_changed, Change.EVENTS),
            (self.maps_changed, _MAPS),
            (self.answered, Change.ANSWERS),
            (self.videos_changed, Change.VIDEOS),
            (self.read_more, Change.READ),
        ):
            if change & parts:
                signal.emit()
        for signal in selections:
            signal.emit()
        if Change.LENGTH in change:
            self.viewport.lengthen(self.recording.duration_s)

    def _save_within(self, delay_ms: int) -> None:
        """Have the review saved soon. A later change never puts that off, or steady typing would never be saved."""
        if not self._rest.isActive() or self._rest.remainingTime() > delay_ms:
            self._rest.start(delay_ms)

    def _compute_what_is_shown(self) -> None:
        names = {TIMELINES[key][0].name for key in self.viewport.timelines if key in TIMELINES}
        if self.viewport.measure in MEASURES:
            names.add(MEASURES[self.viewport.measure].analysis.name)
        if self._is_started:
            self.study.show(names)
