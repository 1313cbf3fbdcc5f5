"""The sound of the video that is playing on the screen."""

import threading
import time
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from reviewer.ui.models.player import Player
from reviewer.ui.models.session import Session
from reviewer.ui.models.video_files import VideoFiles
from reviewer.ui.models.video_picture import VideoPicture
from reviewer.ui.models.worker import Worker
from reviewer.video.sound import play

_JUMP_S = 0.25


class VideoSound(QObject):
    """The player of a video's sound. It follows the cursor's clock, and plays only at normal speed."""

    said = Signal(str)
    changed = Signal()

    def __init__(self, session: Session, player: Player, files: VideoFiles, picture: VideoPicture) -> None:
        super().__init__(session)
        self._player, self._files, self._picture = player, files, picture
        self.is_on = True
        self._path: Path | None = None
        self._began_at = 0.0
        """When, by the monotonic clock, the video's first frame was due."""
        self._worker, self._stop = Worker(self), threading.Event()
        session.closing.connect(self._close)
        player.changed.connect(self._follow)
        picture.changed.connect(self._follow)

    def switch(self, is_on: bool) -> None:
        self.is_on = is_on
        self._follow()
        self.changed.emit()

    def _follow(self) -> None:
        player, picture = self._player, self._picture
        is_heard = self.is_on and player.is_playing and player.speed == 1 and picture.is_shown
        video = picture.video if is_heard and not picture.aligning else None
        path = self._files.path_of(video) if video and not self._files.fault_of(video) else None
        began_at = player.ticked_at - picture.time_s
        if path == self._path and (path is None or abs(began_at - self._began_at) < _JUMP_S):
            return
        self._stop.set()
        self._path, self._began_at, self._stop = path, began_at, threading.Event()
        if path:
            stop = self._stop

            def sound() -> list[None]:
                play(path, lambda: time.monotonic() - began_at, stop)
                return []

            self._worker.submit(sound, lambda _: None, self.said.emit)

    def _close(self) -> None:
        self._stop.set()
        self._worker.close()
