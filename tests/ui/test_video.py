import os
import subprocess
import sys
from contextlib import contextmanager

import numpy as np
import pytest
from click.testing import CliRunner
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest

from reviewer import open_recording
from reviewer.cli import main
from reviewer.review import ReviewFile
from reviewer.review.videos import Placement
from reviewer.video import sound
from tests import edf_files
from tests.video.video_files import steady, time_ms_in, write

FIRST, SECOND, THIRD = (f"Smith_20210302_1020{second}.mp4" for second in (32, 36, 50))
UNEVEN_MS = [0, 30, 500, 520, 1400, 1433, 3000, 3040]


@pytest.fixture
def ward(tmp_path):
    """Frames show the recording's time. Videos cover 2 to 6, 6 to 10, and 20 to 23 s."""
    (folder := tmp_path / "ward").mkdir()
    edf_files.write_microvolts(folder / "night.edf", edf_files.noise(4, 40, 200), 200)
    write(folder / FIRST, steady(4), label_ms=2000, beep_s=0)
    write(folder / SECOND, steady(4), label_ms=6000)
    write(folder / THIRD, UNEVEN_MS, label_ms=20_000)
    return folder / "night.edf"


def opened(new_user, path):
    user = new_user().start(path)
    user.wait()
    user.wait()
    return user


def shown_ms(user, at_s=None):
    """Read from the window's pixels. With no picture, the words in its place."""
    if at_s is not None:
        user.viewport.point_at(at_s)
        user.wait()
    view = user.video_panel.view
    if view.picture is None:
        return view.message
    pixels, width = user.pixels(view), view.picture.rgb.shape[1]
    left = (pixels.shape[1] - width) // 2
    return time_ms_in(pixels[:, left : left + width])


def test_the_frame_is_the_cursors_across_files_gaps_and_a_variable_rate(new_user, ward):
    user = opened(new_user, ward)
    assert user.video_panel.isVisible()
    due = {3.01: 3000, 21.39: 20520, 5.99: 5960, 6: 6000, 20.49: 20030, 22.9: 21433, 2: 2000}
    due |= dict.fromkeys((1.9, 10.1, 30), "No video here.")
    assert {at_s: shown_ms(user, at_s) for at_s in due} == due
    assert "time in its name" in user.video_panel.caption.text()
    shown_ms(user, 3)
    user.viewport.point_at(5)
    assert shown_ms(user) == "Reading…"


def test_single_frames_move_the_cursor(new_user, ward):
    user = opened(new_user, ward)
    shown_ms(user, 5.93)
    user.press("Alt+Right", "Alt+Right", "Alt+Right")
    assert (shown_ms(user), user.viewport.cursor_s) == (6040, pytest.approx(6.04))
    user.press("Alt+Left", "Alt+Left")
    assert (shown_ms(user), user.viewport.cursor_s) == (5960, pytest.approx(5.96))
    shown_ms(user, 20.6)
    user.press("Alt+Right")
    assert (shown_ms(user), user.viewport.cursor_s) == (21400, pytest.approx(21.4))


def test_slow_motion_moves_the_cursor_and_the_picture(new_user, ward, qtbot):
    user = opened(new_user, ward)
    shown_ms(user, 5.9)
    user.press("Ctrl+[", "Ctrl+[")
    user.player.toggle()
    began_at = user.player.ticked_at
    qtbot.waitUntil(lambda: user.viewport.cursor_s > 6.1, timeout=30_000)
    user.press("Space")
    assert user.viewport.cursor_s - 5.9 == pytest.approx((user.player.ticked_at - began_at) / 4)
    assert 0 <= 1000 * user.viewport.cursor_s - shown_ms(user) < 40


def test_one_moment_in_both_places_it_and_that_outlives_a_move(new_user, ward):
    user = opened(new_user, ward)
    shown_ms(user, 3)
    panel = user.video_panel
    panel.align.click()
    panel.align_bar.slider.setValue(2000)
    user.press("Alt+Right")
    assert shown_ms(user, 7.04) == 4040
    panel.align_bar.others.click()
    panel.align_bar.same.click()
    assert [shown_ms(user, at_s) for at_s in (7.04, 10, 3)] == [4040, 7000, "No video here."]
    user.press("Ctrl+Z")
    assert shown_ms(user, 3) == 3000
    user.press("Ctrl+Y")
    user.window.close()
    moved = ward.parent.rename(ward.parent.with_name("moved")) / ward.name
    stored = ReviewFile(open_recording(moved)).load().videos.files
    assert [(video.path, video.placement) for video in stored] == [
        (FIRST, Placement.MARKED),
        (SECOND, Placement.WITH_MARKED),
        (THIRD, Placement.WITH_MARKED),
    ]
    (moved.parent / SECOND).unlink()
    (moved.parent / THIRD).write_bytes(b"spoilt")
    user = opened(new_user, moved)
    assert shown_ms(user, 10) == "The video file is missing."
    assert "damaged" in shown_ms(user, 24)
    assert shown_ms(user, 7.04) == 4040
    assert "marking one moment" in user.video_panel.caption.text()


def test_an_added_video_without_a_time_waits_to_be_aligned_and_a_removed_one_stays_out(new_user, ward):
    user = opened(new_user, ward)
    user.answer_file_dialog(write(ward.parents[1] / "phone.mkv", steady(1)), "Add videos…")
    user.wait()
    assert user.video_panel.caption.text().startswith("Not placed")
    user.video_panel.align.click()
    shown_ms(user, 30)
    user.video_panel.align_bar.same.click()
    assert shown_ms(user, 30.5) == 480
    assert user.session.review.videos.files[-1].path == "../phone.mkv"
    shown_ms(user, 3)
    user.choose("Remove the video from the review")
    user.choose("Look for videos again")
    assert shown_ms(user) == "No video here."


def test_hiding_the_name_hides_picture_sound_and_file_names(new_user, ward, qtbot, monkeypatch):
    speaking = []

    @contextmanager
    def speaker(buffer):
        speaking.append(buffer)
        yield
        speaking.remove(buffer)

    monkeypatch.setattr(sound, "speaker", speaker)
    user = opened(new_user, ward)
    panel = user.video_panel
    shown_ms(user, 2)
    assert "Smith" in panel.choice.currentText()
    user.press("Space", wait=False)
    qtbot.waitUntil(lambda: bool(speaking and speaking[0].chunks), timeout=30_000)
    user.press("Ctrl+Shift+H", wait=False)
    assert shown_ms(user) == "The video is hidden with the patient’s name."
    assert (user.pixels(panel.view) > 127).mean() < 0.05
    assert "Smith" not in str([panel.caption.text(), *map(panel.choice.itemText, range(3))])
    qtbot.waitUntil(lambda: not speaking)
    assert user.viewport.cursor_s < 6
    user.press("Space", "Ctrl+Shift+H")
    assert shown_ms(user, 3) == 3000


def test_without_sound_the_picture_plays_on(new_user, ward, qtbot, monkeypatch):
    monkeypatch.setitem(sys.modules, "miniaudio", None)
    user = opened(new_user, ward)
    shown_ms(user, 2)
    with qtbot.waitSignal(user.video_panel.said, timeout=30_000) as said:
        user.press("Space", wait=False)
    assert said.args[0].startswith("No sound")
    assert user.player.is_playing


def test_the_screenshot_waits_for_the_frame(tmp_path):
    edf_files.write_microvolts(tmp_path / "night.edf", edf_files.noise(2, 20, 200), 200)
    write(tmp_path / "a.mp4", steady(2), label_ms=2**20 - 1 - 1000)  # All white at 1 s, and only then.
    call = "night.edf --video a.mp4 --video-start 4 --at 5.01 --screenshot a.png"
    environment = os.environ | {"QT_QPA_PLATFORM": "offscreen"}
    subprocess.run(
        [sys.executable, "-m", "reviewer", *call.split()], cwd=tmp_path, env=environment, check=True
    )
    image = QImage(str(tmp_path / "a.png")).convertToFormat(QImage.Format.Format_Grayscale8)
    right = np.array(image.constBits()).reshape(image.height(), -1)[:, -330:-20]
    black, white = ((rows.all(axis=1)).nonzero()[0] for rows in (right < 5, right > 250))
    assert ((white > black.min()) & (white < black.max())).sum() > 80


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--video-start 3", "needs --video"),
        ("--video none.mp4", "no such video"),
        ("--video none.mp4 --video-start nan", "number of seconds"),
    ],
)
def test_wrong_options_are_told_before_the_window(ward, options, words):
    result = CliRunner().invoke(main, [str(ward), *options.split()])
    assert result.exit_code
    assert words in result.output


def test_the_video_has_a_lane_zooms_on_the_mouse_and_keeps_the_keys_in_a_window_of_its_own(new_user, ward):
    user = opened(new_user, ward)
    lane = user.pixels(user.timelines)[user.on_timeline("video", 0).y()]
    assert [lane[user.on_timeline("video", at_s).x()].max() < 200 for at_s in (4, 15, 21)] == [
        True,
        False,
        True,
    ]

    shown_ms(user, 3)
    view = user.video_panel.view
    whole, corner = user.pixels(view), QPointF(view.width() / 4, view.height() / 2)
    view.zoom_by(2, corner)
    user.wait()
    row, columns = view.height() // 2, np.arange(20, view.width() - 20)
    expected = whole[row, np.rint(corner.x() + (columns - corner.x()) / 2).astype(int)]
    assert np.mean(abs(user.pixels(view)[row, columns] - expected) < 40) > 0.9
    assert np.mean(abs(whole[row, columns] - expected) < 40) < 0.9

    user.push(user.video_panel.apart)
    apart = user.video_panel.window()
    apart.activateWindow()
    user.qtbot.waitUntil(apart.isActiveWindow)
    QTest.keyClick(view, Qt.Key.Key_Right)
    assert (apart is not user.window, user.viewport.start_s) == (True, 15)
    user.choose("Localise, or back")
    user.choose("Read")
    assert user.docks["Video"].isFloating()
    user.push(user.video_panel.apart)
    assert user.video_panel.window() is user.window
