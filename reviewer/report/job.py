"""What every part of a report is made from."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from reviewer import wording
from reviewer.analysis.study import Analysis
from reviewer.engine import Control
from reviewer.errors import ReviewerError
from reviewer.recording import Recording
from reviewer.review import Review
from reviewer.settings import Settings

_T = TypeVar("_T")


@dataclass(frozen=True)
class Job:
    analysis: Analysis
    review: Review
    settings: Settings
    workers: int | None
    control: Control

    def stop_if_cancelled(self) -> None:
        if self.control.cancelled:
            raise ReviewerError("The report was cancelled.")

    def attempt(self, make: Callable[[], _T]) -> _T | str:
        """The part, or a sentence that says why there is none. Only cancelling ends the report."""
        self.stop_if_cancelled()
        try:
            return make()
        except ReviewerError as error:
            self.stop_if_cancelled()
            reason = str(error).removeprefix(f"{self.analysis.recording.name}: ")
            return reason[:1].upper() + reason[1:]


def clock(recording: Recording, time_s: float) -> str:
    """With the day, where the study has more than one."""
    several = wording.spans_days(recording.duration_s, recording.start)
    return wording.clock(time_s, recording.start, day=several)
