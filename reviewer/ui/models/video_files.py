"""The open study's videos: which there are, and where each lies."""

import threading
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from reviewer import wording
from reviewer.review.videos import Placement, Video, Videos
from reviewer.ui.models.session import Session
from reviewer.ui.models.worker import Worker
from reviewer.video.placing import DESCRIPTIONS, VideoHeader, full_path
from reviewer.video.survey import Survey, survey

_SAME_LENGTH_S = 1.0


class VideoFiles(QObject):
    """The list of the study's videos, whose headers are read in the background."""

    changed = Signal()
    arrived = Signal(object)
    """Emitted when there is something to show, with the first video that the user added, or None."""
    said = Signal(str)

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        self.videos: list[Video] = []
        """The videos in order of time, and then those that are not placed."""
        self.left_out = 0
        self._folder, self._found = Path(), Videos()
        self._headers: dict[str, VideoHeader] = {}
        self._adding: list[Path] = []
        self._worker, self._stop = Worker(self), threading.Event()
        session.questions.workers.append(self._worker)
        session.closing.connect(self._close)
        session.videos_changed.connect(self._relist)
        launch = session.opened.launch
        self._start_s = launch.video_start_s
        """The time at which the first file that is being added starts, if the command line gave one."""
        self.look([launch.video] if launch.video else [], quietly=True)

    def look(self, added: Sequence[Path] = (), *, quietly: bool = False) -> None:
        """Read all headers again, look for new files, and add these."""
        self._adding += added
        session = self._session
        job = partial(survey, session.recording, session.review.videos, tuple(self._adding), self._stop)
        self._worker.submit(lambda: [job()], partial(self._receive, quietly=quietly), session.warned.emit)

    def change(self, name: str, videos: Iterable[Video]) -> bool:
        review = self._session.review
        return self._session.edit(name, replace(review, videos=review.videos.including(videos)))

    def remove(self, video: Video) -> None:
        self.change("Removing a video", [Video(video.path, placement=Placement.REMOVED)])

    def path_of(self, video: Video) -> Path:
        return full_path(video.path, self._folder)

    def fault_of(self, video: Video) -> str | None:
        return self._headers.get(video.path, VideoHeader()).fault

    def duration_of(self, video: Video) -> float:
        return self._headers.get(video.path, VideoHeader()).duration_s or video.duration_s

    def title_of(self, video: Video) -> str:
        if self._session.identity_hidden:
            return f"Video {self.videos.index(video) + 1}"
        return Path(video.path).name

    def describe(self, video: Video) -> str:
        words = " ".join(
            [DESCRIPTIONS[video.placement], *self._headers.get(video.path, VideoHeader()).doubts]
        )
        if video.duration_s and abs(self.duration_of(video) - video.duration_s) > _SAME_LENGTH_S:
            words += " The file’s length has changed since: check that it is the same video."
        return words

    def covering(self, time_s: float) -> list[Video]:
        """Return the videos that cover a moment. Readable ones come first, and of them the one that began last."""
        over = [
            video
            for video in reversed(self.videos)
            if video.start_s is not None and -1e-6 <= time_s - video.start_s < self.duration_of(video)
        ]
        return sorted(over, key=lambda video: self.fault_of(video) is not None)

    def _receive(self, result: Survey, *, quietly: bool) -> None:
        self._folder, self.left_out = result.folder, result.left_out
        self._headers |= result.headers
        self._found = self._found.including(result.found)
        placed = {v.path: v for v in self._session.review.videos.files if v.start_s is not None}
        added = [placed.get(video.path, video) for video in result.added]
        if self._start_s is not None and added:
            added[0] = replace(result.added[0], start_s=self._start_s, placement=Placement.COMMAND)
        self._adding, self._start_s = [], None
        if self._session.study.fault:
            self._found = self._found.including(added)
        elif any(video not in self._session.review.videos.files for video in added):
            self.change("Adding videos", added)
        self._relist()
        self.changed.emit()
        if self.videos or not quietly:
            self.arrived.emit(added[0] if added else None)
        if not added and (result.found or result.left_out or not quietly):
            left_out = (
                f" {result.left_out} left out: see View ▸ Video ▸ Add videos." if result.left_out else ""
            )
            self.said.emit(f"Found {wording.count(len(result.found), 'new video')}.{left_out}")

    def _relist(self) -> None:
        stored = self._session.review.videos
        whole = stored.including(self._found.files).including(stored.files)
        if whole != stored:
            # Finding a file is no edit to undo. It is saved with the next edit, or on closing.
            self._session.study.amend(videos=whole)
        videos = sorted(
            (video for video in whole.files if video.placement is not Placement.REMOVED),
            key=lambda video: (video.start_s is None, video.start_s or 0.0, video.path),
        )
        if videos != self.videos and (self._headers or not videos):
            self.videos = videos
            self.changed.emit()

    def _close(self) -> None:
        self._stop.set()
        self._worker.close()
