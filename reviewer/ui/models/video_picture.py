"""The picture at the cursor or, while a video is being aligned, at a moment of its own."""

from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from reviewer.answers import Answer, Pending, Ready, Unavailable
from reviewer.review.videos import Video
from reviewer.ui.models.player import Player
from reviewer.ui.models.session import Session
from reviewer.ui.models.video_files import VideoFiles
from reviewer.ui.models.worker import Worker
from reviewer.video.container import VideoError
from reviewer.video.frames import TOLERANCE_S, FrameReader, VideoImage
from reviewer.video.placing import aligned, sharing_a_clock

_NO_VIDEO = Unavailable("No video here.")
_STEP_IN_A_GAP_S = 0.04
_MOST_LAG_S = 0.5
"""While the next picture is decoded, one from further away than this is taken off the screen."""


@dataclass(frozen=True)
class _Request:
    video: Video
    path: Path
    time_s: float
    box: tuple[int, int]


class VideoPicture(QObject):
    """The video frame to show, which is decoded in the background."""

    changed = Signal()

    def __init__(self, session: Session, player: Player, files: VideoFiles) -> None:
        super().__init__(session)
        self._session, self._player, self._files = session, player, files
        self.video: Video | None = None
        """The video at the cursor, or the one being aligned."""
        self.picture: VideoImage | None = None
        self.message = ""
        """Why there is no picture."""
        self.aligning: Video | None = None
        self.aligning_s = 0.0
        self._preferred: str | None = None
        self._box: tuple[int, int] | None = None
        self._answer: tuple[_Request, Answer[VideoImage]] | None = None
        self._steps, self._snap_from_s = 0, float("nan")
        self._reader: tuple[Path, FrameReader] | None = None
        """The open file and its reader. Only the worker's thread may use them."""
        self._worker = Worker(self)
        session.questions.workers.append(self._worker)
        self._worker.idle.connect(self._refresh)
        session.closing.connect(self._close)
        session.viewport.cursor_moved.connect(self._refresh)
        session.identity_changed.connect(self._refresh)
        files.changed.connect(self._follow_files)

    @property
    def is_shown(self) -> bool:
        return self._box is not None and not self._session.identity_hidden

    @property
    def time_s(self) -> float:
        """The time to show, counted from the first frame of ``video``."""
        if self.aligning or not self.video:
            return self.aligning_s
        return self._session.viewport.cursor_s - (self.video.start_s or 0.0)

    @property
    def lag_s(self) -> float:
        """How long ago the picture should have given way to the next."""
        return max(self.time_s - self.picture.end_s, 0.0) if self.picture else 0.0

    def show_in(self, box: tuple[int, int] | None) -> None:
        """Set the picture's width and height in pixels, or None while nothing is on the screen."""
        self._box = box
        self._refresh()

    def prefer(self, video: Video) -> None:
        """Show this video wherever two cameras overlap."""
        self._preferred = video.path
        self._refresh()

    def step(self, frames: int) -> None:
        self._player.pause()
        self._steps += frames
        self._refresh()

    def begin_aligning(self, video: Video) -> None:
        self._player.pause()
        self.aligning_s = self.time_s if video == self.video else 0.0
        self.aligning = video
        self._refresh()

    def move_video_to(self, time_s: float) -> None:
        if self.aligning:
            self.aligning_s = max(min(time_s, self._files.duration_of(self.aligning) - 1e-3), 0.0)
            self._refresh()

    def finish_aligning(self, *, with_others: bool) -> bool:
        """Move the video so that the frame shown lies at the cursor. Return False if no frame is shown."""
        video, picture = self.aligning, self.picture
        if not video or not picture or not self._is_due(picture):
            return False
        along = sharing_a_clock(video, self._files.videos) if with_others else []
        cursor_s = self._session.viewport.cursor_s
        moved = aligned(video, video_s=picture.time_s, recording_s=cursor_s, along=along)
        self._preferred = video.path
        self.stop_aligning()
        return self._files.change("Aligning a video", moved)

    def stop_aligning(self) -> None:
        self.aligning = None
        self._refresh()

    def _follow_files(self) -> None:
        if self.aligning not in self._files.videos:
            self.aligning = None
        if self._answer and isinstance(self._answer[1], Unavailable):
            self._answer = None
        self._refresh()

    def _is_due(self, picture: VideoImage) -> bool:
        return picture.time_s <= self.time_s + TOLERANCE_S < picture.end_s

    def _refresh(self) -> None:
        over = self._files.covering(self._session.viewport.cursor_s)
        self.video = self.aligning or min(over, key=lambda v: v.path != self._preferred, default=None)
        self._player.stops_with_event = not (self.is_shown and self._files.videos)
        answer, is_final = self._look_up()
        self.picture, self.message = answer.value, answer.words
        self.changed.emit()
        if is_final:
            self._take_a_step()

    def _look_up(self) -> tuple[Answer[VideoImage], bool]:
        """Return what to show, and whether it is final for this moment. If it is not, ask for the right frame."""
        video, hidden = self.video, self._session.identity_hidden
        if self._box is None or hidden:
            self._answer = None
            return Unavailable("The video is hidden with the patient’s name." if hidden else ""), True
        if video is None:
            return _NO_VIDEO, True
        if fault := self._files.fault_of(video):
            return Unavailable(fault), True
        wanted = _Request(video, self._files.path_of(video), self.time_s, self._box)
        stand_in: Answer[VideoImage] = Pending("Reading…")
        if self._answer and self._answer[0].video == video:
            asked, answer = self._answer
            if isinstance(answer, Ready) and asked.box == wanted.box and self._is_due(answer.value):
                return answer, True
            if isinstance(answer, Unavailable) and asked == wanted:
                return answer, True
            if abs(asked.time_s - wanted.time_s) <= _MOST_LAG_S:
                stand_in = answer
        if not self._worker.busy:  # Replacing the job at each move would drop every picture while playing.
            self._worker.submit(
                lambda: [self._decode(wanted)],
                lambda decoded: self._receive(wanted, decoded),
                lambda message: self._receive(wanted, Unavailable(message)),
            )
        return stand_in, False

    def _take_a_step(self) -> None:
        """Take one of the waiting steps.

        They go one at a time, since only a decoded frame tells where its neighbours are.
        """
        picture, snap_from_s, self._snap_from_s = self.picture, self._snap_from_s, float("nan")
        if self._steps > 0:
            self._steps -= 1
            self._move_by(picture.end_s - self.time_s if picture else _STEP_IN_A_GAP_S)
        elif self._steps < 0:
            self._steps += 1
            by_s = picture.time_s - 10 * TOLERANCE_S - self.time_s if picture else -_STEP_IN_A_GAP_S
            self._snap_from_s = self._position_s + by_s
            self._move_by(by_s)
        elif picture and abs(self._position_s - snap_from_s) < TOLERANCE_S:
            self._move_by(picture.time_s - self.time_s)  # A step back lands at the frame's end.

    @property
    def _position_s(self) -> float:
        return self.aligning_s if self.aligning else self._session.viewport.cursor_s

    def _move_by(self, seconds: float) -> None:
        before_s = self._position_s
        if self.aligning:
            self.move_video_to(before_s + seconds)
        else:
            self._session.viewport.point_at(before_s + seconds)
        if self._position_s == before_s:
            self._steps = 0

    def _receive(self, request: _Request, answer: Answer[VideoImage]) -> None:
        self._answer = (request, answer)
        self._refresh()

    def _decode(self, request: _Request) -> Answer[VideoImage]:
        try:
            if self._reader is None or self._reader[0] != request.path:
                self._close_reader()
                self._reader = request.path, FrameReader(request.path)
            picture = self._reader[1].picture_at(request.time_s, request.box)
            return Ready(picture) if picture else _NO_VIDEO
        except VideoError as error:
            self._close_reader()  # A share that dropped may come back.
            return Unavailable(str(error))

    def _close_reader(self) -> None:
        if self._reader:
            self._reader[1].close()
        self._reader = None

    def _close(self) -> None:
        self._worker.close()
        self._close_reader()
