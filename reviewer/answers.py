"""The three states of an answer: ready, pending and unavailable.

Every answer has a ``value``, which is None unless it is ready, and ``words``, which say why it is not. Answers hold
plain data, so that they can be pickled.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, NoReturn, Self, TypeVar

from reviewer.errors import NotNowError, ReviewerError

_T = TypeVar("_T", covariant=True)
_U = TypeVar("_U")


@dataclass(frozen=True, eq=False)
class Ready(Generic[_T]):
    """An answer that has its value."""

    value: _T
    words = ""

    def then(self, answer: "Callable[[_T], Answer[_U]]") -> "Answer[_U]":
        """Return the answer that follows from this one's value."""
        return answer(self.value)

    def require(self) -> _T:
        """Return the value. An answer that has none raises an error with its words."""
        return self.value


@dataclass(frozen=True)
class Pending:
    """An answer that is still being computed. Asking again later gives it."""

    words: str = "Computing…"
    value = None

    def then(self, answer: Callable[[Any], object]) -> Self:
        return self

    def require(self) -> NoReturn:
        raise NotNowError(self.words)


@dataclass(frozen=True)
class Unavailable:
    """An answer that cannot be given for the study as it is."""

    words: str
    value = None

    def then(self, answer: Callable[[Any], object]) -> Self:
        return self

    def require(self) -> NoReturn:
        raise ReviewerError(self.words)


Answer = Ready[_T] | Pending | Unavailable
