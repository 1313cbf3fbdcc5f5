"""Putting videos on the study's time axis, and saying what each place rests on."""

import os
import re
from collections.abc import Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime, tzinfo
from pathlib import Path

from reviewer import wording
from reviewer.review.videos import Placement, Video
from reviewer.video.container import VideoError
from reviewer.video.frames import FrameReader

DESCRIPTIONS = {
    Placement.NAME: "Placed by the time in its name. Not checked.",
    Placement.NAME_UTC: "Placed by the UTC time in its name, in this computer’s time zone. Not checked.",
    Placement.NAME_DISPUTED: "Placed by the time in its name. Its time stamp gives another that fits too: align it.",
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
    r"(?<!\d)(?P<year>(?:19|20)\d\d)[-_.]?(?P<month>\d\d)[-_.]?(?P<day>\d\d)(?:[-_\sT]|,\s|\sat\s)?"
    r"(?:(?P<half_first>[AP]M|[上下]午|午[前後]|오[전후])[-_\s]?)?"
    r"(?P<hour>\d\d|(?<!\d)\d(?=[-_.:h]))[-_.:h]?(?P<minute>\d\d)[-_.:m]?(?P<second>\d\d)"
    r"(?:[-_.,]?(?P<ms>\d{3})(?:\d{3})?(?=[-_\s]?(?:[AP]\.?M|Z|UTC|GMT)(?![a-z]))|\.?(?P<plain_ms>\d{3}))?(?!\d)s?"
    r"(?:[-_\s]?(?P<half>[AP]\.?\s?M)(?![a-z]))?"
    r"(?P<zulu>(?:Z|\s?\+00[-_:]?00)(?![a-z\d]))?",
    re.IGNORECASE,
)
# With an offset, as in GMT+2, the time is the camera's wall clock. Pixel telephones name their files in UTC.
_IN_UTC = re.compile(
    r"^PXL_|(?<![a-z])(?:UTC|GMT)(?![a-z]|\s?[-+−](?:0?[1-9]|1[0-4])(?:[-_:.]?(?:00|30|45))?(?!\d))",
    re.IGNORECASE,
)
_AFTERNOON = re.compile("[P下後후]", re.IGNORECASE)
_CLOCKS_AGREE_S = 300.0


@dataclass(frozen=True)
class VideoHeader:
    """A video's length, the start times in its name and in its tags, and why it cannot be played, if so."""

    duration_s: float = 0.0
    named: datetime | None = None
    stamped: datetime | None = None
    fault: str | None = None
    lead_s: float = 0.0
    """The file begins this long before its first frame, with sound alone."""
    doubts: tuple[str, ...] = ()
    """These sentences say why the file's own clock may put a picture at the wrong moment."""


def read_header(path: Path) -> VideoHeader:
    """Read a video's length and start times. A file that cannot be played gives a ``fault``, not an error."""
    named = time_in_name(path.stem)
    try:
        with closing(FrameReader(path)) as reader:
            stamped = time_in_tags(reader.tags)
            return VideoHeader(
                reader.measure_duration(), named, stamped, None, reader.lead_s, _doubts(reader)
            )
    except VideoError as error:
        return VideoHeader(named=named, fault=str(error))


def _doubts(reader: FrameReader) -> tuple[str, ...]:
    doubts = []
    if restarts := [wording.duration(start_s) for start_s in reader.starts_s[1:]]:
        doubts.append(
            f"Its clock restarts after {wording.listing(restarts, most=3)}. The parts are shown end to end, "
            "so later pictures may be early: align it near the event."
        )
    if reader.late_s:
        doubts.append(
            f"Its own clock begins at {wording.duration(reader.late_s)}, as if it were cut from a longer video, "
            "so it may be that much early: align it."
        )
    return tuple(doubts)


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
        start_s = (moment - origin).total_seconds() + headers[path].lead_s
        fits = start_s < duration_s and (start_s >= 0 or start_s + headers[path].duration_s > 0)
        return [replace(videos[path], start_s=start_s, placement=placement)] if fits else []

    def by_name(path: str, named: datetime, stamped: datetime | None) -> list[Video]:
        found = at(path, named, Placement.NAME_UTC if named.tzinfo else Placement.NAME)
        readings = (stamped, stamped.replace(tzinfo=None)) if stamped else ()
        rivals = [video for moment in readings for video in at(path, moment, Placement.STAMP)]
        # Some cameras stamp a file when it ends.
        leads_s = [(rival.start_s or 0.0) - (own.start_s or 0.0) for rival in rivals for own in found]
        if leads_s and not any(
            -_CLOCKS_AGREE_S < s < headers[path].duration_s + _CLOCKS_AGREE_S for s in leads_s
        ):
            return [replace(found[0], placement=Placement.NAME_DISPUTED)]
        return found

    placed, as_utc, as_local = [], [], []
    for path, header in headers.items():
        if header.named:  # It survives copying and converting, which renew a stamp.
            placed += by_name(path, header.named, header.stamped)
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
        year, month, day, hour, minute, second = map(
            int, match.group("year", "month", "day", "hour", "minute", "second")
        )
        ms = int(match["ms"] or match["plain_ms"] or 0)
        if (half := match["half"] or match["half_first"]) and 1 <= hour <= 12:
            hour = hour % 12 + (12 if _AFTERNOON.search(half) else 0)
        is_utc = match["zulu"] or _IN_UTC.search(stem)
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
