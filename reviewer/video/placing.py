"""Putting videos on the study's time axis, and saying what each place rests on."""

import os
import re
from collections.abc import Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime, tzinfo
from pathlib import Path

from reviewer.review.videos import Placement, Video
from reviewer.video.container import VideoError
from reviewer.video.frames import FrameReader

DESCRIPTIONS = {
    Placement.NAME: "Placed by the time in its name. Not checked.",
    Placement.NAME_UTC: "Placed by the UTC time in its name, in this computer’s time zone. Not checked.",
    Placement.STAMP: "Placed by its time stamp. Not checked.",
    Placement.STAMP_UTC: "Placed by its UTC time stamp, in this computer’s time zone. Not checked.",
    Placement.STAMP_AS_LOCAL: "Placed by its time stamp, read as local time though it says UTC. Not checked.",
    Placement.STAMP_AMBIGUOUS: (
        "Placed by its time stamp, read as UTC. Local time fits too, so it may be hours off: align it."
    ),
    Placement.COMMAND: "Placed by --video-start.",
    Placement.MARKED: "Placed by marking one moment in both.",
    Placement.WITH_MARKED: "Moved with another video, which was placed by marking one moment in both.",
    Placement.UNPLACED: "Not placed: it gives no time within the recording. Align it.",
}
_IN_NAME = re.compile(
    r"(?<!\d)((?:19|20)\d\d)[-_.]?(\d\d)[-_.]?(\d\d)(?:[-_ T]| at )?"
    r"(\d\d)[-_.:h]?(\d\d)[-_.:m]?(\d\d)(?:\.?(\d{3}))?(?!\d)(Z\b)?"
)


@dataclass(frozen=True)
class VideoHeader:
    """A video's length, the start times in its name and in its tags, and why it cannot be played, if so."""

    duration_s: float = 0.0
    named: datetime | None = None
    stamped: datetime | None = None
    fault: str | None = None


def read_header(path: Path) -> VideoHeader:
    """Read a video's length and start times. A file that cannot be played gives a ``fault``, not an error."""
    named = time_in_name(path.stem)
    try:
        with closing(FrameReader(path)) as reader:
            return VideoHeader(reader.measure_duration(), named, time_in_tags(reader.tags))
    except VideoError as error:
        return VideoHeader(named=named, fault=str(error))


def stored_path(path: Path, folder: Path) -> str:
    """Return a video's path as a review stores it: relative to ``folder`` where that is possible."""
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # It is on another drive.
        return path.absolute().as_posix()


def full_path(stored: str, folder: Path) -> Path:
    """Return the absolute path of a video that a review stores relative to ``folder``."""
    return Path(os.path.normpath(folder.absolute() / stored))


def place(
    headers: Mapping[str, VideoHeader],
    start: datetime | None,
    duration_s: float,
    *,
    zone: tzinfo | None = None,
) -> list[Video]:
    """Place each video by the time in its name, or else by its stamp, but only if it then overlaps the recording.

    ``start`` is the recording's wall clock, which is taken to be in ``zone`` (by default this computer's).
    Many cameras label their wall clock as UTC, so stamps are read both ways. All are read the same way: the
    one by which more of them fit.
    """
    videos = {path: Video(path, None, header.duration_s) for path, header in headers.items()}
    if start is None:
        return list(videos.values())

    def at(path: str, moment: datetime, placement: Placement) -> list[Video]:
        try:
            origin = start
            if moment.tzinfo:
                origin = start.replace(tzinfo=zone) if zone else start.astimezone()
        except (OSError, OverflowError, ValueError):  # Windows knows no zone before 1970.
            return []
        start_s = (moment - origin).total_seconds()
        fits = start_s < duration_s and (start_s >= 0 or start_s + headers[path].duration_s > 0)
        return [replace(videos[path], start_s=start_s, placement=placement)] if fits else []

    placed, as_utc, as_local = [], [], []
    for path, header in headers.items():
        if header.named:  # It survives copying and converting, which renew a stamp.
            placed += at(path, header.named, Placement.NAME_UTC if header.named.tzinfo else Placement.NAME)
        elif header.stamped and header.stamped.tzinfo:
            as_utc += at(path, header.stamped, Placement.STAMP_UTC)
            as_local += at(path, header.stamped.replace(tzinfo=None), Placement.STAMP_AS_LOCAL)
        elif header.stamped:
            placed += at(path, header.stamped, Placement.STAMP)
    if len(as_local) == len(as_utc) and [v.start_s for v in as_local] != [v.start_s for v in as_utc]:
        as_utc = [replace(video, placement=Placement.STAMP_AMBIGUOUS) for video in as_utc]
    placed += as_local if len(as_local) > len(as_utc) else as_utc
    return list((videos | {video.path: video for video in placed}).values())


def sharing_a_clock(video: Video, videos: Sequence[Video]) -> list[Video]:
    """Return the other videos that a correction of this one's clock may apply to."""
    if video.placement in (Placement.COMMAND, Placement.UNPLACED):
        return []
    wanted = Placement.WITH_MARKED if video.placement is Placement.MARKED else video.placement
    return [other for other in videos if other.placement is wanted and other.path != video.path]


def aligned(video: Video, *, video_s: float, recording_s: float, along: Sequence[Video] = ()) -> list[Video]:
    """Return the video moved so that ``video_s`` after its first frame is ``recording_s``.

    The videos in ``along`` follow it in the list, moved as far as it is.
    """
    start_s = recording_s - video_s
    moved = [
        replace(other, start_s=other.start_s + start_s - video.start_s, placement=Placement.WITH_MARKED)
        for other in along
        if other.start_s is not None and video.start_s is not None
    ]
    return [replace(video, start_s=start_s, placement=Placement.MARKED), *moved]


def time_in_name(stem: str) -> datetime | None:
    """Return the time in a name, which must put the year first, as in ``cam_2021-03-02_10-20-30``, or None.

    The time has a zone only if the name is in UTC.
    """
    for match in _IN_NAME.finditer(stem):
        year, month, day, hour, minute, second, ms = (int(part or 0) for part in match.groups()[:7])
        is_utc = bool(match[8]) or stem.startswith("PXL_")  # Pixel telephones name their files in UTC.
        with suppress(ValueError):
            return datetime(year, month, day, hour, minute, second, 1000 * ms, UTC if is_utc else None)
    return None


def time_in_tags(tags: Mapping[str, str]) -> datetime | None:
    """Return the camera's wall clock, with no zone, if the tags give it; otherwise a time labelled as UTC, or None."""
    for key in ("com.apple.quicktime.creationdate", "creation_time", "date"):
        text = tags.get(key, "").strip()
        with suppress(ValueError):
            stamp = datetime.fromisoformat(text)
            # A date alone is no time, and cameras whose clock was never set count from 1904 or 1970.
            if ":" in text and 1980 < stamp.year < 3000:
                is_utc = key == "creation_time" and stamp.tzinfo is UTC
                return stamp if is_utc else stamp.replace(tzinfo=None)
    return None
