"""The controls that place a video by one moment that is seen both in it and in the traces."""

from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QCheckBox, QSlider, QWidget

from reviewer import wording
from reviewer.ui.models.video_files import VideoFiles
from reviewer.ui.models.video_picture import VideoPicture
from reviewer.ui.widgets import NO_MARGINS, TAB_FOCUS, ToolButton, hbox, vbox
from reviewer.video.placing import sharing_a_clock

_LONGEST_MS = 2**31 - 1


class AlignBar(QWidget):
    """The slider and buttons that appear while a video is being aligned."""

    said = Signal(str)

    def __init__(self, files: VideoFiles, picture: VideoPicture) -> None:
        super().__init__()
        self._files, self._picture = files, picture
        self.slider, self.others = QSlider(Qt.Orientation.Horizontal), QCheckBox()
        self.slider.setAccessibleName("Time in the video")
        self.slider.setPageStep(10_000)
        self.slider.setSingleStep(100)
        self.slider.valueChanged.connect(lambda ms: picture.move_video_to(ms / 1000))
        self.same = ToolButton("Same moment", "Put this frame at the cursor", self.finish)
        self.cancel = ToolButton("Cancel", "Leave the video where it was", picture.stop_aligning)
        buttons = (
            ToolButton("−1 s", "One second back in the video", partial(self._move, -1), repeats=True),
            ToolButton("|◀", "Previous frame", partial(picture.step, -1), repeats=True),
            ToolButton("▶|", "Next frame", partial(picture.step, 1), repeats=True),
            ToolButton("+1 s", "One second on in the video", partial(self._move, 1), repeats=True),
        )
        row = hbox(*buttons, self.same, self.cancel, spacing=2)
        self.setLayout(vbox(self.slider, row, self.others, margins=NO_MARGINS, spacing=2))
        for control in (self.slider, self.others):
            control.setFocusPolicy(TAB_FOCUS)
        picture.changed.connect(self._refresh)
        self.hide()

    def finish(self) -> None:
        if self._picture.finish_aligning(with_others=self.others.isChecked()):
            self.said.emit("The video is aligned.")
        elif self._picture.aligning:
            self.said.emit("No frame is shown to align by.")

    def _move(self, seconds: float) -> None:
        self._picture.move_video_to(self._picture.aligning_s + seconds)

    def _refresh(self) -> None:
        video = self._picture.aligning
        self.setVisible(video is not None)
        if video is None:
            self.others.setChecked(False)
            return
        with QSignalBlocker(self.slider):
            self.slider.setMaximum(min(round(1000 * self._files.duration_of(video)), _LONGEST_MS))
            self.slider.setValue(min(round(1000 * self._picture.aligning_s), _LONGEST_MS))
        others = sharing_a_clock(video, self._files.videos)
        self.others.setVisible(bool(others))
        self.others.setText(f"Move {wording.count(len(others), 'other video')} by as much")
