"""Where a review is kept, and the care that it is never lost or overwritten."""

import glob
import hashlib
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import datetime
from functools import cached_property
from pathlib import Path

import filelock

from reviewer import atomic, folders
from reviewer.anatomy.implant_files import found_again
from reviewer.errors import ReviewerError, file_errors
from reviewer.recording import Recording
from reviewer.review import document
from reviewer.review.document import SUFFIX, Document
from reviewer.review.merging import Merger
from reviewer.review.moved_reviews import MovedReview, find_moved_reviews, likeness_of, of_other_selections
from reviewer.review.review import Review, Shift, Viewing

_PATIENCE_S = 2.0


class ReviewFile:
    """A review's file: ``<recording>.review.json``, or one in the user's data folder if that can't be written."""

    def __init__(self, recording: Recording) -> None:
        if recording.path is None:
            raise ReviewerError("Only a recording that is a file can have a review.")
        self._recording = recording
        self._location = location = Path(os.path.abspath(recording.path))  # noqa: PTH100 - resolve() would follow links
        self._beside = location.with_name(location.name + SUFFIX)
        key = hashlib.sha256(os.fsencode(location.resolve())).hexdigest()[:24]
        self._private = folders.data_folder() / "reviews" / f"{key}{SUFFIX}"
        self.path = self._private if _exists(self._private) else self._beside
        self._seen: bytes | None = None
        self.review, self.viewing = Review(), Viewing()
        """What the file held when it was last read or written."""
        self.base = self.review
        """The review that the caller's changes start from. It lacks what others have saved, until it is set."""
        self._likeness: str | None = None
        self._found: Path | None = None
        """The review that the recording had under an earlier name, until it is saved under this one."""

    @property
    def is_beside_recording(self) -> bool:
        return self.path.parent == self._beside.parent

    @property
    def is_stored(self) -> bool:
        return self._seen is not None

    def load(self) -> Review:
        """Return the stored review, the one that it had under an earlier name, or else an empty one."""
        self._likeness = likeness_of(self._recording)
        content = _read(self.path)
        if content is None and self._likeness:
            fitting = [moved.path for moved in self._moved_reviews if moved.likeness == self._likeness]
            if len(fitting) == 1:
                self.path = self._found = fitting[0]
                content = _read(self.path)
        if content is None:
            return Review()
        try:
            self._take(content)
        except ReviewerError as error:
            raise ReviewerError(
                f"{self.path}: the review cannot be used: {error}. It is left as it is."
            ) from error
        self.base = self.review
        return self.review

    def refresh(self) -> None:
        """Read what others have saved meanwhile, if that can be used."""
        with suppress(ReviewerError):
            self._take(_read(self.path))

    def _take(self, content: bytes | None) -> None:
        if content is None or content == self._seen:
            return
        stored = document.decode(content)
        if stored.identity not in self._recording.origins:
            raise ReviewerError("it was made for another recording, or the study's first file is missing")
        now, then = self._recording.origins, self._recording.origins_by_clock
        shift = Shift([(0.0, now[stored.identity])])
        if stored.version == 1 and stored.identity in then:  # It put files in order by their clocks alone.
            onsets_s = {part: then[part] - then[stored.identity] for part in then.keys() & now}
            shift = Shift([(onset_s, now[part] - onset_s) for part, onset_s in onsets_s.items()])
        self._seen, self.viewing = content, stored.viewing.shifted(shift).renamed(self._recording.renamed)
        self.review = self._with_files_found(stored.review.shifted(shift).renamed(self._recording.renamed))

    def save(self, review: Review, viewing: Viewing | None = None) -> str | None:
        """Write the review, merged with what others have saved meanwhile. Return what the user must be told."""
        viewing = viewing or self.viewing
        if (review, viewing) == (self.base, self.viewing):
            return None
        path, hindrance = self._destination(), None
        if path.parent == self._beside.parent:
            try:
                if _is_read_only(path.parent) or _is_read_only(path):
                    raise ReviewerError(f"{path} is read-only.")
                return self._save_as(path, review, viewing)
            except ReviewerError as error:
                hindrance = str(error)
            path = self._private if path == self._beside else _stamped(self._private, "conflict")
        with file_errors(path.parent, "cannot be created"):
            folders.make_private(path.parent)
        left_behind = hindrance and self.is_stored
        notice = self._save_as(path, review, viewing)
        if left_behind and not notice:
            return f"{hindrance} The review is now saved as {self.path}, where only you will see it."
        return notice

    def set_aside(self) -> Path:
        """Rename a review that can't be used, so that a new one can begin."""
        target = _stamped(self.path, "set-aside")
        with file_errors(self.path, "cannot be renamed"):
            return self.path.rename(target)

    def warnings(self) -> list[str]:
        """Return a warning for each other file that may hold verdicts which this review lacks."""
        others = [
            copy
            for path in (self._beside, self._private)
            for copy in path.parent.glob(f"{glob.escape(path.stem)}.conflict-*.json")
        ]
        if self.path == self._private and _exists(self._beside):
            others.append(self._beside)
        others += [path for path in of_other_selections(self._beside) if path != self.path]
        others += [moved.path for moved in self._moved_reviews if moved.path != self.path]
        warnings = [
            f"There is another review that may cover this recording, and is not shown: {path}"
            for path in dict.fromkeys(others)
        ]
        if self._found:
            found = f"Its review was found as {self._found}, and is shown."
            warnings.insert(0, f"The recording has been renamed or moved. {found}")
        return warnings

    @cached_property
    def _moved_reviews(self) -> list[MovedReview]:
        return find_moved_reviews(self._recording, self._beside, self._private)

    def _destination(self) -> Path:
        """Return the file that the next opening will read, unless this window has had to make its own copy."""
        if self.path not in (self._beside, self._private, self._found):
            return self.path
        return self._beside if self.is_beside_recording and not _exists(self._private) else self._private

    def _save_as(self, path: Path, review: Review, viewing: Viewing) -> str | None:
        is_private, notice = path.parent != self._beside.parent, None
        location = str(self._location) if is_private else None
        with sole_writer(path) as alone:
            if not (alone and self._can_merge(path)):
                if review == self.base:
                    return None
                taken, path = path, _stamped(self._private if is_private else self._beside, "conflict")
                notice = (
                    f"Another window or program changed {taken.name}, so it is left as it is. "
                    f"This window now saves its review as {path}."
                )
            merger = Merger(self.base, review, self.review)
            if (
                review == self.base != self.review
            ):  # A window that only looked leaves another's sliders alone.
                viewing = self.viewing.with_pages_of(viewing)
            else:
                viewing = viewing.with_pages_of(self.viewing)
            if merger.clashed and self._seen and not notice:
                copy = _stamped(self._private if is_private else self._beside, "conflict")
                atomic.write_bytes(copy, self._seen)
                notice = (
                    "Another window changed the same text or detail. This window’s is saved, with the verdicts of "
                    f"both. The other’s is kept in {copy}."
                )
            content = document.encode(
                Document(merger.review, viewing, self._recording.identity, self._likeness, location)
            )
            atomic.write_bytes(path, content)
        self._remove_found()
        self.path, self._seen, self.viewing = path, content, viewing
        self.base, self.review = review, merger.review
        return notice

    def _can_merge(self, path: Path) -> bool:
        """Read what is in the file now, and tell whether it is a review of this recording or nothing."""
        content = _read(path)
        try:
            self._take(content)
        except ReviewerError:
            return False
        return True

    def _with_files_found(self, review: Review) -> Review:
        return replace(review, implant=found_again(review.implant, self._location.parent))

    def _remove_found(self) -> None:
        """Remove the review's file of the earlier name, unless anyone has added to it meanwhile."""
        found, self._found = self._found, None
        if found and not (_is_read_only(found.parent) or _is_read_only(found)):
            with suppress(OSError), sole_writer(found) as alone:
                if alone and found.read_bytes() == self._seen:
                    found.unlink()


@contextmanager
def sole_writer(review: Path) -> Iterator[bool]:
    """Hold a review's lock, and yield False if another writer does not let go of it.

    The lock is the system's, so it ends with a process that is killed. Where there are no locks, saving goes on.
    """
    path = review.with_name(f".{hashlib.sha256(os.fsencode(review.name.casefold())).hexdigest()[:12]}.lock")
    lock = filelock.FileLock(path, _PATIENCE_S, mode=0o666, poll_interval=0.002, fallback_to_soft=False)
    try:
        if _exists(path.parent):  # filelock would make a folder that has been moved away, or a share's, anew.
            lock.acquire()
    except filelock.Timeout:
        yield False
        return
    except (OSError, NotImplementedError):
        pass
    try:
        yield True
    finally:
        # No file is left beside a recording. A writer that has this one open sees that it is gone, and begins again.
        with suppress(OSError):
            path.unlink()
        lock.release()


def _stamped(path: Path, reason: str) -> Path:
    return path.with_name(f"{path.stem}.{reason}-{datetime.now():%Y%m%d-%H%M%S-%f}.json")


def _read(path: Path) -> bytes | None:
    with file_errors(path, "the review cannot be read"):
        return path.read_bytes() if _exists(path) else None


def _exists(path: Path) -> bool:
    return os.path.exists(path)  # noqa: PTH110 - Path.exists() raises where a name is too long


def _is_read_only(path: Path) -> bool:
    """Tell whether a path has no write permission. It is then left alone, even by an administrator."""
    try:
        if sys.platform == "win32" and path.is_dir():  # There the attribute only marks a customised folder.
            return False
        # ``access`` also denies a file that another window is just about to make, so it is asked second.
        return not (path.stat().st_mode & 0o222 and os.access(path, os.W_OK)) and path.exists()
    except OSError:
        return False
