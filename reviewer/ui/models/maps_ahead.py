"""Makes the onset maps of the likeliest seizures while the window is idle, so that Localise finds them ready."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QObject, QThread, QTimer

from reviewer.analyses.onset.leaders import ask_likely_maps
from reviewer.answers import Answer, Pending, Ready, Unavailable
from reviewer.engine import Control
from reviewer.ui.models.runner import RunState
from reviewer.ui.models.session import Session
from reviewer.ui.models.worker import Worker

IDLE_MS = 2000
"""How long the reader and the analysis must have been still."""
_WATCH_MS = 200


@dataclass(frozen=True)
class _Question:
    """A question that Localise would ask, with the means to answer it."""

    topic: str
    key: Hashable
    compute: Callable[[Control], Iterable[Any]]

    @property
    def name(self) -> tuple[str, Hashable]:
        return self.topic, self.key


class MapsAhead(QObject):
    """Answers Localise's questions in advance, one at a time and on one core.

    The work stands still whenever the window has anything else to do, and the window never waits for it.
    """

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session, self._questions = session, session.questions
        self._worker, self._control = Worker(self), Control()
        self._under_way: _Question | None = None
        self._is_closed = False
        self._idle = QTimer(self, singleShot=True)
        self._idle.timeout.connect(self._go_on)
        # Jobs such as exports announce nothing when they begin.
        self._watch = QTimer(self, interval=_WATCH_MS)
        self._watch.timeout.connect(self._give_way_if_busy)
        self._worker.idle.connect(self._finish)
        session.closing.connect(self._close)
        for stirred in (
            session.viewport.moved,
            session.viewport.display_changed,
            session.runner.changed,
            session.maps_changed,
            session.questions.asked,
        ):
            stirred.connect(self._give_way)

    def _give_way(self) -> None:
        if not self._is_closed:
            if not self._control.cancelled:
                self._control.pause()
            self._idle.start(IDLE_MS)

    def _give_way_if_busy(self) -> None:
        if self._questions.busy:
            self._give_way()

    def _go_on(self) -> None:
        if self._session.runner.state is not RunState.DONE:
            return
        if not self._session.is_settled:
            self._give_way()
            return
        wanted, prepared = self._wanted(), self._questions.prepared
        for name in prepared.keys() - wanted.keys():
            del prepared[name]
        lacking = [question for name, question in wanted.items() if not self._questions.known(*name)]
        if not self._under_way:
            if lacking:
                self._begin(lacking[0])
        elif any(question.name == self._under_way.name for question in lacking):
            self._control.resume()
        else:
            self._control.cancel()

    def _wanted(self) -> dict[tuple[str, Hashable], _Question]:
        """Return the questions, most urgent first, by having them asked of a state that only notes them."""
        noted: dict[tuple[str, Hashable], _Question] = {}

        def note(
            topic: str, key: Hashable, compute: Callable[[Control], Iterable[Any]], **keeping: object
        ) -> Answer[Any]:
            noted[topic, key] = _Question(topic, key, compute)
            return self._questions.known(topic, key) or Pending()

        ask_likely_maps(self._session.state.changed(ask=note, workers=1))
        return noted

    def _begin(self, question: _Question) -> None:
        control = self._control = Control()
        self._under_way = question
        self._watch.start()

        def produce() -> Iterator[Answer[Any]]:
            QThread.currentThread().setPriority(QThread.Priority.LowestPriority)
            yield from [Ready(value) for value in question.compute(control)][-1:]

        def keep(answer: Answer[Any]) -> None:
            if (
                not control.cancelled
            ):  # Otherwise it may be a coarse answer, or say only that it was cancelled.
                self._questions.prepared[question.name] = answer

        self._worker.submit(produce, keep, lambda words: keep(Unavailable(words)))

    def _finish(self) -> None:
        self._under_way = None
        self._watch.stop()
        if not self._idle.isActive():
            self._idle.start(0)

    def _close(self) -> None:
        self._is_closed, self._under_way = True, None
        self._idle.stop()
        self._watch.stop()
        self._control.cancel()
        self._worker.close()
