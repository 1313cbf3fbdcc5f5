"""Reading the headers of a study's videos: those in its review, those beside it, and those that are added."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from reviewer.recording import Recording
from reviewer.review.videos import Placement, Video, Videos
from reviewer.video.finding import folder_of, videos_beside
from reviewer.video.placing import VideoHeader, full_path, place, read_header, stored_path


@dataclass(frozen=True)
class Survey:
    folder: Path
    headers: dict[str, VideoHeader]
    """By stored path."""
    found: list[Video]
    """Beside the recording, and not yet in the review."""
    added: list[Video]
    left_out: int
    """How many beside the recording were not taken, since they may be another patient's."""


def survey(recording: Recording, known: Videos, added: Sequence[Path], stop: threading.Event) -> Survey:
    folder = folder_of(recording)
    named, by_time, doubtful, chosen = (
        [stored_path(path, folder) for path in paths] for paths in (*videos_beside(recording), added)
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
