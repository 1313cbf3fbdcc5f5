"""Where the review's videos lie on the study's time axis."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from enum import StrEnum


class Placement(StrEnum):
    """What a video's start rests on. The values are stored."""

    NAME = "name"
    NAME_UTC = "name-utc"
    NAME_DISPUTED = "name-disputed"
    STAMP = "stamp"
    STAMP_UTC = "stamp-utc"
    STAMP_AS_LOCAL = "stamp-as-local"
    STAMP_AMBIGUOUS = "stamp-ambiguous"
    COMMAND = "command"
    MARKED = "marked"
    WITH_MARKED = "with-marked"
    UNPLACED = "unplaced"
    REMOVED = "removed"
    """A removed video is kept in the review, so that its file is not found again."""


@dataclass(frozen=True)
class Video:
    """A video file and its place in time."""

    path: str
    """Its path with forward slashes, from the recording's folder unless it is on another drive."""
    start_s: float | None = None
    """The time of its first frame."""
    duration_s: float = 0.0
    """Its length when it was placed, or 0 if the file could not be read."""
    placement: Placement = Placement.UNPLACED


@dataclass(frozen=True)
class Videos:
    """A review's videos, one for each path."""

    files: tuple[Video, ...] = ()

    def including(self, videos: Iterable[Video]) -> "Videos":
        """Return these videos with the given ones, each in place of any that has its path."""
        return Videos(tuple({video.path: video for video in (*self.files, *videos)}.values()))

    def shifted(self, moved: Callable[[float], float]) -> "Videos":
        return self.including(
            replace(video, start_s=moved(video.start_s)) for video in self.files if video.start_s is not None
        )
