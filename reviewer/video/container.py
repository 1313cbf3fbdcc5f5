"""Opening a video file, and nothing that it points to.

Messages name no file, since a file's name may be the patient's.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from reviewer.errors import ReviewerError, cause

if TYPE_CHECKING:
    from av.container import InputContainer

SUFFIXES = (
    *(".mp4", ".m4v", ".mov", ".3gp", ".mkv", ".webm", ".avi", ".wmv", ".asf"),
    *(".mpg", ".mpeg", ".ts", ".mts", ".m2ts", ".flv", ".ogv", ".mxf"),
)
# No playlist or list of files is among these, whatever a file's suffix claims.
_LIMITS = {
    "format_whitelist": "mov,matroska,avi,asf,mpeg,mpegts,flv,ogg,mxf",
    "protocol_whitelist": "file",
}
DAMAGED = "The video file is damaged, or is not in a format that can be played."


class VideoError(ReviewerError):
    """A video file, or a part of one, gives no picture or no sound."""


@dataclass(frozen=True)
class Part:
    """A video file, or a range of its bytes that is played as a file of this ``format``."""

    path: Path
    within: range | None = None
    format: str | None = None


class _ByteRange:
    """A range of a file's bytes, which PyAV reads as a file. The file is open only during a read."""

    def __init__(self, path: Path, within: range) -> None:
        self._path, self._within, self._place = path, within, 0

    def read(self, count: int) -> bytes:
        with self._path.open("rb") as file:
            file.seek(self._within.start + self._place)
            stored = file.read(max(min(count, len(self._within) - self._place), 0))
        self._place += len(stored)
        return stored

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._place = offset + (0, self._place, len(self._within))[whence]
        return self._place

    def tell(self) -> int:
        return self._place


@contextmanager
def video_errors() -> Iterator[None]:
    """Turn the failures of the video library and of the system into a VideoError."""
    try:
        import av
    except ImportError as error:
        raise VideoError(f"The video library cannot be loaded: {error}.") from None
    try:
        yield
    except FileNotFoundError:
        raise VideoError("The video file is missing.") from None
    except OSError as error:
        reason = f": {cause(error)}" if error.strerror else ""
        raise VideoError(f"The video file cannot be read{reason}.") from None
    except (av.FFmpegError, ValueError, OverflowError):
        raise VideoError(DAMAGED) from None


def open_container(part: Part) -> "InputContainer":
    """Open a local file with PyAV, in one of the allowed container formats."""
    with video_errors():
        import av

        if not part.path.is_file():
            raise FileNotFoundError
        file = _ByteRange(part.path, part.within) if part.within else f"file:{part.path.absolute()}"
        return av.open(file, "r", part.format, container_options=dict(_LIMITS), metadata_errors="replace")
