"""Reviews of a recording under another name: it was renamed or moved, or opened along with other files."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from reviewer.errors import ReviewerError
from reviewer.recording import Recording
from reviewer.review import document
from reviewer.review.document import SUFFIX
from reviewer.review.review import Review

_MOMENTS, _MOMENT_S, _CHANNELS = 3, 1.0, 8
_LEVELS_OF_REAL_SIGNAL = 16
_HEAD_BYTES = 512


@dataclass(frozen=True)
class MovedReview:
    """A review of a recording that begins with the same samples, as any two that begin flat do."""

    path: Path
    likeness: str | None = None
    """The likeness of its recording, but only if that is no longer where the review was kept for it."""


def likeness_of(recording: Recording) -> str | None:
    """Return a digest of the length and of samples throughout, or None if another recording could share it."""
    recording = recording.corrected({}, {})
    names = [channel.name for channel in recording.channels[:_CHANNELS]]
    try:
        pages = [recording.read(s, s + _MOMENT_S, names).data for s in recording.moments(_MOMENTS, _MOMENT_S)]
    except ReviewerError:
        return None
    samples = np.nan_to_num(np.hstack(pages))
    if max(len(np.unique(row)) for row in samples) < _LEVELS_OF_REAL_SIGNAL:
        return None
    extent = f"{recording.duration_s:.3f} {len(recording.channels)}"
    return hashlib.sha256(extent.encode() + samples.tobytes()).hexdigest()[:32]


def find_moved_reviews(recording: Recording, beside: Path, private: Path) -> list[MovedReview]:
    """Return the other reviews with verdicts that lie in the folders of the recording's own two."""
    moved_reviews = []
    for path in (*_without_recording(beside), *_listing(private.parent)):
        if path in (beside, private) or path.suffix != ".json":
            continue
        with suppress(OSError):
            with path.open("rb") as file:
                identity = document.identity_in(file.read(_HEAD_BYTES))
            if identity in recording.origins and (
                moved := _examine(path, private=path.parent != beside.parent)
            ):
                moved_reviews.append(moved)
    return moved_reviews


def of_other_selections(beside: Path) -> list[Path]:
    """Return the reviews with verdicts of the same files opened singly, a few together, or as their folder."""
    study = beside.with_name(beside.name.removesuffix(SUFFIX))
    folder = study if study.is_dir() else study.parent
    pattern = f"* and others{SUFFIX}" if study.is_file() else f"*{SUFFIX}"
    paths = [*sorted(folder.glob(pattern)), folder.parent / f"{folder.name}{SUFFIX}"]
    return list(filter(_has_verdicts, paths))


def _has_verdicts(path: Path) -> bool:
    try:
        return document.decode(path.read_bytes()).review != Review()
    except (OSError, ReviewerError):
        return False


def _examine(path: Path, *, private: bool) -> MovedReview | None:
    try:
        stored = document.decode(path.read_bytes())
    except ReviewerError:
        return None if ".set-aside-" in path.name else MovedReview(path)
    if stored.review == Review():
        return None
    is_left = not private or (stored.location is not None and not os.path.lexists(stored.location))
    return MovedReview(path, stored.likeness if is_left and path.name.endswith(SUFFIX) else None)


def _without_recording(beside: Path) -> Iterator[Path]:
    """Yield the reviews that have lost their recording. A share may hold thousands of others, which are not read."""
    paths = _listing(beside.parent)
    names, stem = {path.name for path in paths}, Path(beside.name.removesuffix(SUFFIX)).stem
    for path in paths:
        if path.name.endswith(SUFFIX):
            if path.name.removesuffix(SUFFIX) not in names:
                yield path
        elif ".review" in path.name or path.stem in (stem, beside.name.removesuffix(SUFFIX)):
            yield path


def _listing(folder: Path) -> list[Path]:
    try:
        return sorted(folder.iterdir())
    except OSError:
        return []
