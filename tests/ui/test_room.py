"""How the window's room is shared, and the timelines that take part of it."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QApplication, QMenu

from reviewer import folders
from reviewer.ui.models.timeline_sets import SETS, TITLES
from tests import edf_files
from tests.report.reports import pages_of
from tests.ui.test_station import TEN_TWENTY


def share_of_traces(user):
    viewer = user.canvas.parentWidget()
    return viewer.width() * viewer.height() / user.window.width() / user.window.height()


@pytest.mark.parametrize("size", [(1366, 768), (1920, 1080)])
def test_traces_have_two_thirds_stay_put_when_the_map_comes_and_can_have_all(user, size):
    user.window.resize(*size)
    user.tick("combined", "psi")
    user.choose("Put the panels back")
    place, rows = user.canvas.mapTo(user.window, QPoint()), user.event_list.view.mapTo(user.window, QPoint())
    assert (share_of_traces(user) >= 2 / 3, user.map_panel.isVisible()) == (True, False)
    assert user.timelines.scroll_bar.maximum() == 0
    room = user.canvas.size()
    user.press("N", "A")
    assert user.map_panel.view.scene.values
    assert (user.canvas.mapTo(user.window, QPoint()), user.canvas.size()) == (place, room)
    assert user.event_list.view.mapTo(user.window, QPoint()) == rows
    user.press("F11")
    assert share_of_traces(user) > 0.9
    user.press("F11")
    assert (user.canvas.size(), user.map_panel.isVisible()) == (room, True)


def test_with_everything_shown_every_workspace_fits_and_the_clock_stays(user):
    user.window.resize(1366, 700)
    user.tick("combined", "psi", "power")
    user.viewport.show_timelines(set(TITLES) - {"astlmax", "ate", "stlmax", "te", "bpsd"})
    user.press("N", "Shift+V")
    user.panels.fit_timelines()
    assert user.timelines.scroll_bar.maximum() > 0
    for key in ("Ctrl+1", "Ctrl+2", "Ctrl+3", "Ctrl+1"):
        user.press(key)
        assert user.window.size().toTuple() == (1366, 700)
        assert user.window.study_view.minimumSizeHint().boundedTo(user.size()) == user.minimumSizeHint()
        assert (user.pixels(user.timelines)[-14:, 140:].max(axis=2) < 120).any(axis=0).mean() > 0.05


def test_a_column_that_outgrows_a_small_screen_hands_the_map_to_the_right(user):
    user.press("N")
    user.window.resize(1366, 540)
    user.wait()
    user.qtbot.waitUntil(lambda: user.map_panel.mapTo(user.window, QPoint()).x() > 1000)
    assert user.minimumSizeHint().height() <= user.height()


def test_the_arrangement_that_release_0_2_stored_opens_as_it_was(new_user, study, analysed_once):
    shutil.copy(
        Path(__file__).parents[1] / "released" / "0.2.0" / "window.ini",
        folders.make_private(folders.data_folder()),
    )
    with analysed_once("hour"):
        user = new_user().open(study)
    assert user.dockWidgetArea(user.docks["Thresholds"]) == Qt.DockWidgetArea.RightDockWidgetArea
    assert (user.map_panel.isVisible(), user.docks["Events"].width()) == (True, pytest.approx(330, abs=10))


def test_menus_are_short(new_user):
    lengths = [
        sum(not one.isSeparator() for one in menu.actions()) for menu in new_user().window.findChildren(QMenu)
    ]
    assert 8 < max(lengths) <= 12


def test_a_set_of_timelines_is_remembered_for_its_kind_and_printed(new_user, tmp_path):
    def study(name):
        return edf_files.write_microvolts(
            tmp_path / name, edf_files.noise(19, 90, 100), 100, names=TEN_TWENTY
        )

    def choose(user, text):
        user.press("T", wait=False)
        user.pick(QApplication.activePopupWidget(), text)
        user.activate()

    user = new_user().open(study("a.edf"))
    choose(user, "Intensive-care")
    user.pick(user.right_click(user.timelines, user.on_timeline("seizure_rate", 30)), "Hide")
    user.activate()
    user.open(study("b.edf"))
    assert user.viewport.timelines == ("score", *SETS["routine"])
    choose(user, "Intensive-care")
    assert user.viewport.timelines == ("score", *SETS["intensive-care"][1:])
    user.choose("Add these timelines to the report")
    user.press("Ctrl+Shift+R")
    user.answer_file_dialog(tmp_path / "b.pdf", user.report.preview.write.click)
    user.wait()
    text = " ".join(pages_of(tmp_path / "b.pdf"))
    assert all(words in text for words in ("Timelines", "Alpha/delta", "Suppressed", "10 Hz", "dB"))


def test_what_was_read_is_shaded_and_a_key_goes_to_the_first_unread_page(user):
    def is_shaded(time_s):
        red, _, blue = user.pixels(user.timelines)[-2, round(user.timelines.x_of(time_s))]
        return blue > red + 30

    for key, read_s in (("Home", 15), ("Right", 30), ("End", 45)):
        user.press(key)
        user.qtbot.waitUntil(
            lambda s=read_s: sum(one.duration_s for one in user.session.state.viewing.read) == s
        )
    assert [is_shaded(15), is_shaded(900)] == [True, False]
    user.press("Shift+U")
    assert user.viewport.start_s == 30


def test_seizures_are_counted_by_the_hour_of_the_clock(user):
    user.session.study.change_settings({"psi.c": 10})
    user.press("N", "A", "R")
    user.viewport.show_timelines(["seizure_rate"])
    kept = [one for one in user.session.seizures.events if one.verdict != "rejected"]
    hours = user.timelines.lanes["seizure_rate"].hours
    assert np.sum([counts for _, *counts in hours], axis=0).tolist() == [1, 1]
    assert [hour.onset_s for hour, *_ in hours] == sorted(
        {-1800 if one.onset_s < 1800 else 1800 for one in kept}
    )
