"""The one place where the window's slow questions are run, each in the background."""

from collections.abc import Callable, Hashable, Iterable
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Signal

from reviewer.answers import Answer, Pending, Ready, Unavailable
from reviewer.engine import Control
from reviewer.ui.models.runner import Runner
from reviewer.ui.models.worker import Worker

_T = TypeVar("_T")


class Questions(QObject):
    """The window's ``Asker``. Each topic has a thread, and the study's analysis waits for its first result."""

    answered = Signal()
    asked = Signal()
    """Emitted when a question begins to be computed."""

    def __init__(self, parent: QObject, runner: Runner) -> None:
        super().__init__(parent)
        self.workers: list[Worker] = []
        """The threads that the window waits for before it counts as settled. Others may add theirs."""
        self.prepared: dict[tuple[str, Hashable], Answer[Any]] = {}
        """The answers that were made before anyone asked, by topic and key. Their maker keeps them few."""
        self._runner, self._topics = runner, dict[str, _Topic]()
        self._is_closed = False

    @property
    def busy(self) -> bool:
        return any(worker.busy for worker in self.workers)

    def ask(
        self,
        topic: str,
        key: Hashable,
        compute: Callable[[Control], Iterable[_T]],
        *,
        most_kept: int = 12,
        basis: Hashable = None,
    ) -> Answer[_T]:
        if self._is_closed:
            return Pending()
        if topic not in self._topics:
            self._topics[topic] = _Topic(self, self._runner, most_kept)
            self.workers.append(self._topics[topic].worker)
        if answer := self.known(topic, key):
            self._topics[topic].keep(key, answer)
        return self._topics[topic].ask(key, compute, basis)

    def known(self, topic: str, key: Hashable) -> Answer[Any] | None:
        """Return the finished answer to a question if there is one, and compute nothing."""
        finished = self._topics[topic].finished if topic in self._topics else {}
        return finished.get(key) or self.prepared.get((topic, key))

    def close(self) -> None:
        self._is_closed = True
        for topic in self._topics.values():
            topic.control.cancel()
        for topic in self._topics.values():
            topic.worker.close()


class _Topic(QObject):
    """The answers on one topic, and the question that is being computed."""

    def __init__(self, questions: Questions, runner: Runner, most_kept: int) -> None:
        super().__init__(questions)
        self.worker, self.control = Worker(self), Control()
        self._asked, self._answered = questions.asked, questions.answered
        self._runner, self._most_kept = runner, most_kept
        self.finished: dict[Hashable, Answer[Any]] = {}
        self._key: Hashable = None
        self._basis: Hashable = None
        self._latest: Answer[Any] = Pending()
        self.worker.idle.connect(self._finish)

    def ask(self, key: Hashable, compute: Callable[[Control], Iterable[_T]], basis: Hashable) -> Answer[_T]:
        if key in self.finished:
            return self.finished[key]
        if key != self._key:
            self.control.cancel()
            control = self.control = Control()
            if basis is None or basis != self._basis:
                self._latest = Pending()
            self._key, self._basis = key, basis
            self._runner.pause_for(self, True)
            self._asked.emit()
            self.worker.submit(
                lambda: map(Ready, compute(control)),
                self._receive,
                lambda words: self._receive(Unavailable(words)),
            )
        return self._latest

    def keep(self, key: Hashable, answer: Answer[Any]) -> None:
        """Keep a finished answer, in place of the oldest if there are too many."""
        self.finished[key] = answer
        if len(self.finished) > self._most_kept:
            del self.finished[next(iter(self.finished))]

    def _receive(self, answer: Answer[Any]) -> None:
        self._latest = answer
        self._runner.pause_for(self, False)
        self._answered.emit()

    def _finish(self) -> None:
        self.keep(self._key, self._latest)
        self._key = None
        self._runner.pause_for(self, False)
