"""Finding a study's videos and reading their headers: those in its review, those beside it, and those that are added.

The recording's folder may hold other patients' videos too.
"""

import re
import threading
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fnmatch import fnmatch
from pathlib import Path

from reviewer.recording import Recording
from reviewer.recording.formats.table import READERS
from reviewer.review.videos import Placement, Video, Videos
from reviewer.video.container import SUFFIXES
from reviewer.video.placing import VideoHeader, full_path, place, read_header, stored_path

_VIDEO_FOLDERS = ("video", "videos")


@dataclass(frozen=True)
class Survey:
    """The headers of a study's videos, and the videos that are new to its review."""

    folder: Path
    headers: dict[str, VideoHeader]
    """The headers are keyed by stored path."""
    found: list[Video]
    """These videos lie beside the recording, and are not yet in the review."""
    added: list[Video]
    left_out: int
    """This many videos beside the recording were not taken, since they may be another patient's."""


def survey(recording: Recording, known: Videos, added: Sequence[Path], stop: threading.Event) -> Survey:
    """Read the headers of the ``known`` videos, the ``added`` ones and those beside the recording, and place them."""
    folder = _folder_of(recording)
    named, by_time, doubtful, chosen = (
        [stored_path(path, folder) for path in paths] for paths in (*_videos_beside(recording), added)
    )
    kept = [video.path for video in known.files if video.placement is not Placement.REMOVED]
    settled = {*chosen, *(video.path for video in known.files)}
    new = [path for path in (*named, *by_time) if path not in settled]
    headers = {
        path: VideoHeader() if stop.is_set() else read_header(full_path(path, folder))
        for path in dict.fromkeys([*chosen, *kept, *new])
    }
    # The kept ones count too in how the stamps are read, so that a later file is read as the earlier were.
    placed = place(headers, recording.start, recording.duration_s)
    found = [v for v in placed if v.path in new and (v.start_s is not None or v.path in named)]
    left_out = len(set(doubtful) - settled) + len(new) - len(found)
    return Survey(folder, headers, found, [video for video in placed if video.path in chosen], left_out)


def _folder_of(recording: Recording) -> Path:
    """Return the folder that the review's video paths are relative to."""
    path = (recording.path or Path()).absolute()
    return path if path.is_dir() else path.parent


def _videos_beside(recording: Recording) -> tuple[list[Path], list[Path], list[Path]]:
    """Return three lists of the videos beside a recording.

    They are those named after it, those that are its own if their time fits, and those that may be anyone's.
    Patients on one ward are recorded at the same time. So beside other recordings, a time that fits shows nothing.
    """
    if recording.path is None:
        return [], [], []
    own = {_stem(path) for path in (recording.path, *(f.path for f, _ in recording.placed_files)) if path}
    entries = _listing(_folder_of(recording))
    patterns = [pattern.lower() for reader in READERS for pattern in reader.patterns]
    others = {_stem(path) for path in entries if any(fnmatch(path.name.lower(), p) for p in patterns)} - own
    named, by_time, doubtful = [], [], []
    for entry in entries:
        owner = _owner(entry, own | others)
        is_folder = (owner in own or entry.name.lower() in _VIDEO_FOLDERS) and entry.is_dir()
        for path in _listing(entry) if is_folder else [entry]:
            if path.suffix.lower() not in SUFFIXES:
                continue
            whose = _owner(path, own | others) or owner
            if whose in own:
                named.append(path)
            elif whose is None and others:
                doubtful.append(path)
            elif whose is None:
                by_time.append(path)
    if recording.path.is_dir():  # Some formats are folders, and their videos lie next to them.
        around = _listing(_folder_of(recording).parent)
        videos = [path for path in around if path.suffix.lower() in SUFFIXES]
        stems = {_stem(path) for path in set(around) - set(videos)}
        named += [path for path in videos if _owner(path, stems) == _stem(recording.path)]
    return named, by_time, doubtful


def _stem(path: Path) -> str:
    """Return a file's lower-cased stem, without the ending that BIDS gives a recording and not its video."""
    return re.sub(r"_i?eeg$", "", path.stem.lower())


def _owner(path: Path, stems: Iterable[str]) -> str | None:
    """Return the longest stem that the name begins with, as whole words: ``bed1`` does not own ``bed12.mp4``."""
    name = path.name.lower()
    fitting = [s for s in stems if name.startswith(s) and not name[len(s) : len(s) + 1].isalnum()]
    return max(fitting, key=len, default=None)


def _listing(folder: Path) -> list[Path]:
    try:
        return sorted(path for path in folder.iterdir() if not path.name.startswith("."))
    except OSError:
        return []
