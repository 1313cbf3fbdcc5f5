import shutil

import numpy as np
import pytest
from PySide6.QtCore import QPointF

from reviewer import folders
from reviewer.ui import actions
from reviewer.ui.dialogs.manual import Manual
from tests import edf_files


def test_a_negative_pulse_goes_up_at_its_time_and_a_gap_has_no_trace(new_user, tmp_path):
    data = np.zeros((1, 2000))
    data[0, 1200:1240] = -100
    user = new_user().open(edf_files.write_microvolts(tmp_path / "a.edf", data, 200, stamps=np.r_[0:4, 9:15]))
    for field, value in (("low_hz", 0), ("high_hz", 0), ("uv_per_mm", 10)):
        user.viewport.set_display(field, value)
    user.wait()
    dark = user.pixels(user.canvas).max(axis=2) < 150
    area, px_per_uv = user.canvas.area, user.canvas.picture.request.px_per_uv

    def trace_at(time_s):
        return (
            np.flatnonzero(dark[int(area.top()) : int(area.bottom()), user.on_traces(time_s).x()])
            + area.top()
        )

    assert trace_at(2.5).mean() == pytest.approx(area.center().y(), abs=1)
    assert trace_at(11.1).mean() == pytest.approx(area.center().y() - 100 * px_per_uv, abs=1)
    assert trace_at(11.4).mean() == pytest.approx(area.center().y(), abs=1)
    assert not len(trace_at(4.5))


def test_a_detection_is_tinted_from_its_onset_and_its_verdict_changes_the_tint(user):
    def paper_at(time_s):
        column = user.pixels(user.canvas)[40:300, user.on_traces(time_s).x()]
        return column[column.sum(axis=1).argmax()]

    user.press("N", *["Down"] * 6)
    onset_s = user.reviewing.current.onset_s
    before, (red, _, blue) = paper_at(onset_s - 0.5), paper_at(onset_s + 0.5)
    assert before.tolist() == [255, 255, 255]
    assert red > blue + 20
    user.press("A", "P")
    red, green, _ = paper_at(onset_s + 0.5)
    assert green > red + 10


def test_a_click_on_the_timeline_moves_the_traces_and_lights_the_source_on_the_map(user, simulation):
    seizure, view = simulation[1].seizures[0], user.show_map("psi")
    user.pixels(view)
    source = next(spot for spot in view.spots if spot.channel == seizure.source)
    spot = (source.centre + QPointF(0.72 * source.radius, 0)).toPoint()
    quiet = user.pixels(view)[spot.y(), spot.x()]

    time_s = seizure.onset_s + seizure.duration_s / 2
    user.click(user.timelines, user.on_timeline("events", time_s))
    assert user.viewport.cursor_s == pytest.approx(time_s, abs=5)
    assert user.canvas.picture.request.content.start_s == user.viewport.start_s
    assert user.pixels(view)[spot.y(), spot.x()][1] > quiet[1] + 80
    assert seizure.source in user.map_panel.ranking.text()


@pytest.mark.parametrize(
    "name", ["intracranial/umf001_onset", "intracranial/pt01_onset_14ch", "seizures/absence"]
)
def test_a_real_recording_shows_traces_timelines_and_a_map(new_user, real_data, tmp_path, name):
    shutil.copyfile(real_data / f"recordings/{name}.edf", tmp_path / "a.edf")
    user = new_user().start(tmp_path / "a.edf")
    user.wait()
    viewport = user.session.viewport
    assert viewport.measure == ("rhythm" if "absence" in name else "onset.first")
    user.show_map("psi")
    user.press("End", "Left")
    assert user.window.notices.texts == []
    assert user.window.height() <= 740
    assert 0.02 < (user.pixels(user.canvas).min(axis=2) < 110).mean() < 0.6
    assert (user.pixels(user.timelines)[20:-16, 150:].max(axis=2) < 80).any(axis=0).mean() > 0.5
    red, green, blue = np.moveaxis(user.pixels(user.map_panel.view)[:-60], 2, 0)
    assert ((blue > green + 30) & (red < 100)).mean() > 0.03


@pytest.mark.parametrize(("channels", "seconds"), [(1, 400), (6, 3), (2, 1)])
def test_every_action_works_on_a_tiny_recording(new_user, tmp_path, channels, seconds):
    path = edf_files.write_microvolts(tmp_path / "a.edf", edf_files.noise(channels, seconds, 100), 100)
    user = new_user().open(path)
    for text in user.window.menus.items:
        if not text.endswith("…") and not text.startswith(("Quit", "Open the simulated", "Close the study")):
            user.choose(text)
            user.pixels(user.window)
    assert user.window.notices.texts == []


def test_the_dark_theme_reaches_the_traces_and_timelines(user):
    user.press("Ctrl+D")
    for view in (user.canvas, user.timelines, user.map_panel.view):
        assert np.median(user.pixels(view)) < 70
    assert (user.pixels(user.canvas).min(axis=2) > 180).mean() > 0.02


def test_the_manual_is_searched_and_its_pictures_fit(new_user):
    user = new_user()
    user.press("F1")
    manual = user.window.findChild(Manual)
    manual.search.setText("bad channel")
    assert manual.results.item(0).text() == "Traces ▸ Mark a bad channel"
    assert (manual.browser.source().fileName(), manual.browser.textCursor().selectedText()) == (
        "traces.md",
        "bad",
    )
    manual.search.setText("walkthrough routine")
    red, _, blue = np.moveaxis(user.pixels(manual.browser), 2, 0)
    assert ((blue > red + 100).sum() > 1000, manual.browser.horizontalScrollBar().maximum()) == (True, 0)
    manual.search.setText("zebra")
    assert manual.results.item(0).text().startswith("No section")


def test_the_manual_opens_and_its_key_page_lists_every_key(new_user):
    user = new_user()
    user.press("F1")
    assert "Keys" in user.window.findChild(Manual).browser.toPlainText()
    page = (folders.resources_folder() / "manual" / "keys.md").read_text(encoding="utf-8")
    keys = [key for menu in actions.MENUS for action in menu.actions() for key in action.keys]
    assert [key for key in keys if f"`{key}`" not in page] == []
