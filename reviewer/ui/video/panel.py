"""The video dock."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QSizePolicy, QWidget

from reviewer import wording
from reviewer.errors import NotNowError
from reviewer.review.videos import Video
from reviewer.ui.models.player import SPEEDS, Player
from reviewer.ui.models.session import Session
from reviewer.ui.models.video_files import VideoFiles
from reviewer.ui.models.video_picture import VideoPicture
from reviewer.ui.models.video_sound import VideoSound
from reviewer.ui.video.align_bar import AlignBar
from reviewer.ui.video.screen import VideoScreen
from reviewer.ui.widgets import (
    NO_MARGINS,
    TAB_FOCUS,
    FittedLabel,
    ToolButton,
    combo_box,
    hbox,
    vbox,
    widget_with,
)

_NOTICED_LAG_S = 0.1
_HOW_TO_ALIGN = "Find a moment in the video, and click the same moment in the traces."


class VideoPanel(QWidget):
    """The video's picture with its controls. It owns the models of the files, the picture and the sound."""

    wanted = Signal()
    """Emitted to ask for the panel's dock to be shown."""
    parted = Signal()
    """Emitted to ask for the dock to become a window of its own, or a dock again."""
    said = Signal(str)
    finished_typing = Signal()

    def __init__(self, session: Session, player: Player) -> None:
        super().__init__()
        self._session, self._player = session, player
        self.files = files = VideoFiles(session)
        self.picture = picture = VideoPicture(session, player, files)
        self.sound = sound = VideoSound(session, player, files, picture)
        self._followed: Video | None = None
        self._listed: tuple[list[Video], bool] | None = None

        self.view, self.align_bar = VideoScreen(), AlignBar(files, picture)
        self.caption = FittedLabel(lines=4, role="faint", shrinks=True)
        self.choice = combo_box((), "Go to a video", TAB_FOCUS)
        self.choice.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.speed = combo_box([f"{speed:g}×" for speed in SPEEDS], "Speed", TAB_FOCUS)
        self.play = ToolButton("", "Play or pause (Space)", player.toggle, symbol="play")
        self.loud = ToolButton(
            "", "Sound, at normal speed", lambda: sound.switch(not sound.is_on), symbol="speaker-high"
        )
        self.loud.setCheckable(True)
        self.align = ToolButton(
            "Align…", "Mark one moment in both the video and the traces", self.align_selected
        )
        back = ToolButton(
            "", "Previous frame (Alt+Left)", partial(picture.step, -1), symbol="caret-left", repeats=True
        )
        on = ToolButton(
            "", "Next frame (Alt+Right)", partial(picture.step, 1), symbol="caret-right", repeats=True
        )
        closer = ToolButton(
            "",
            "Zoom in. The wheel does too, and a drag then pans.",
            partial(self.view.zoom_by, 1.5),
            symbol="magnifying-glass-plus",
        )
        wider = ToolButton(
            "", "Zoom out", partial(self.view.zoom_by, 1 / 1.5), symbol="magnifying-glass-minus"
        )
        self.apart = ToolButton(
            "", "Move the video to a second screen, or back", self.parted.emit, symbol="monitor"
        )
        row = hbox(
            back,
            self.play,
            on,
            self.speed,
            self.loud,
            closer,
            wider,
            self.apart,
            margins=NO_MARGINS,
            spacing=0,
        )
        row.insertStretch(5)
        self._transport = widget_with(row)
        below = (self._transport, self.align_bar, hbox((self.choice, 1), self.align), self.caption)
        self.setLayout(vbox((self.view, 1), *below, margins=(2, 2, 2, 2), spacing=2))

        self.view.box_changed.connect(picture.show_in)
        self.choice.activated.connect(lambda row: self.go_to(files.videos[row]))
        self.speed.activated.connect(lambda row: player.set_speed(SPEEDS[row]))
        for box in (self.choice, self.speed):
            box.activated.connect(self.finished_typing)
        for source in (files, sound, self.align_bar):
            source.said.connect(self.said)
        files.arrived.connect(self._show_arrivals)
        for signal in (picture.changed, player.changed, sound.changed):
            signal.connect(self._refresh)
        self._refresh()

    @property
    def selected(self) -> Video:
        if not self.files.videos:
            raise NotNowError("There is no video. View ▸ Video ▸ Add videos adds some.")
        return self.files.videos[max(self.choice.currentIndex(), 0)]

    def go_to(self, video: Video) -> None:
        """Show a video, and move the cursor to its start unless it already covers the cursor."""
        viewport = self._session.viewport
        self.picture.stop_aligning()
        if video.start_s is not None and video not in self.files.covering(viewport.cursor_s):
            viewport.go_to(max(video.start_s, 0.0))
        self._select(video)

    def align_selected(self) -> None:
        """Begin aligning the selected video or, at the second call, finish."""
        if self.picture.aligning:
            self.align_bar.finish()
        elif self.files.videos:
            self.picture.begin_aligning(self.selected)

    def _show_arrivals(self, added: Video | None) -> None:
        self.wanted.emit()
        if added in self.files.videos and added:
            self._select(added)

    def _select(self, video: Video) -> None:
        self.picture.prefer(video)
        self.choice.setCurrentIndex(self.files.videos.index(video))
        self._refresh()

    def _refresh(self) -> None:
        picture, files = self.picture, self.files
        self._list_videos()
        self.play.show_symbol("pause" if self._player.is_playing else "play")
        self.speed.setCurrentIndex(SPEEDS.index(self._player.speed))
        self.loud.setChecked(self.sound.is_on)
        self.align.setVisible(bool(files.videos) and not picture.aligning)
        self._transport.setVisible(not picture.aligning)
        self.choice.setVisible(bool(files.videos) and not picture.aligning)
        message = picture.message
        if not files.videos and not self._session.identity_hidden:
            message = "This recording has no video. View ▸ Video ▸ Add videos adds some."
        self.view.display(picture.picture, message, self._banner())
        self.caption.setText(self._caption())

    def _list_videos(self) -> None:
        files, recording = self.files, self._session.recording
        # It is asked at every frame, and a week has hundreds of files.
        listed = (files.videos, self._session.identity_hidden)
        if listed != self._listed:
            self._listed, self._followed = listed, None
            self.choice.clear()
            for video in files.videos:
                when = "Not placed"
                if video.start_s is not None:
                    inside = 0 <= video.start_s <= recording.duration_s
                    outside = "Begins earlier" if video.start_s < 0 else "Begins later"
                    when = self._session.state.clock(video.start_s) if inside else outside
                self.choice.addItem(f"{when}  {files.title_of(video)}")
        if self.picture.video != self._followed:
            self._followed = self.picture.video
            if self._followed in files.videos and self._followed:
                self.choice.setCurrentIndex(files.videos.index(self._followed))

    def _banner(self) -> str:
        picture = self.picture
        if picture.aligning:
            return f"Not at the cursor: {wording.clock(picture.aligning_s, None, decimals=2)} of the video"
        return f"{picture.lag_s:.1f} s behind the cursor" if picture.lag_s > _NOTICED_LAG_S else ""

    def _caption(self) -> str:
        files = self.files
        if self.picture.aligning:
            return _HOW_TO_ALIGN
        if not files.videos:
            videos = wording.count(files.left_out, "video")
            return f"Not taken: {videos} beside it that may be another patient’s." if files.left_out else ""
        video, shown = self.selected, self.picture.video
        words = " ".join(filter(None, [files.fault_of(video), files.describe(video)]))
        return f"{words} The picture is from {files.title_of(shown)}." if shown and shown != video else words
