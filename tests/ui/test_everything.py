"""Every menu item and slider, where there is least for them to act on. An exception in a slot fails the test."""

import pytest
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QDialog, QMenu

from reviewer.analyses.seizures import DETECTORS
from reviewer.analyses.table import MAPS, TIMELINES
from tests import edf_files

LEAVING = {
    "Quit",
    "Close the study",
    *(f"Open the simulated {kind}demo" for kind in ("", "depth ", "scalp ")),
}


def use_every_item(user, *, wait, sparing=()):
    """Returns those that opened something, which is then closed."""
    opened, item = set(), ""

    def close_dialogs():
        for widget in QApplication.topLevelWidgets():
            if isinstance(widget, QDialog | QMenu) and widget.isVisible():
                opened.add(item)
                widget.close()

    closer = QTimer(interval=5)
    closer.timeout.connect(close_dialogs)
    closer.start()
    for item, action in user.window.menus.items.items():
        if item not in {*LEAVING, *sparing}:
            action.trigger()
            close_dialogs()
            user.wait() if wait else QApplication.processEvents()
    closer.stop()
    return opened


def test_with_nothing_open_only_what_needs_no_recording_is_offered(new_user):
    user = new_user()
    offered = {text for text, item in user.window.menus.items.items() if item.isEnabled()}
    dialogs = {
        "Open a recording…",
        "Open a folder as one study…",
        "Alphabet of the notes…",
        "Manual",
        "Keys",
        "About",
        "List a folder of studies…",
    }
    others = {"Light or dark theme", "Hide the patient’s name", "Search the commands", "Show the warnings"}
    assert offered == {*dialogs, *LEAVING, *others} - {"Close the study"}
    assert use_every_item(user, wait=True) == dialogs
    user.choose("Light or dark theme")


@pytest.mark.parametrize(("channels", "seconds"), [(8, 3), (1, 120)])
def test_on_a_tiny_recording_nothing_fails(new_user, tmp_path, channels, seconds):
    path = edf_files.write_microvolts(tmp_path / "a.edf", edf_files.noise(channels, seconds, 200), 200)
    user = new_user().start(path)
    user.wait()
    assert user.viewport.display.page_s == min(seconds, 15)
    assert bool(user.show_map("rhythm").scene.values) == (seconds > 15)
    assert {"Channels…", "Settings…"} <= use_every_item(user, wait=True)
    user.viewport.point_at(1)
    user.reviewing.mark_at_cursor()
    user.viewport.point_at(2.5)
    user.reviewing.mark_at_cursor()
    user.viewport.show_timelines(TIMELINES)
    for method in DETECTORS:
        user.session.study.change_settings({"events.method": method})
    for control in user.thresholds.sliders.values():
        for end in (control.slider.minimum(), control.slider.maximum()):
            control.slider.setValue(end)
    user.press("Ctrl+1")
    for measure in MAPS:
        user.show_map(measure)
        assert user.map_panel.when.text()
    assert "Type and comment…" in use_every_item(user, wait=True)
    assert not [text for text in user.window.notices.texts if "fault" in text]


def test_in_mid_analysis_nothing_fails(new_user, study):
    user = new_user().start(study, analysis__thorough=True)
    user.qtbot.waitUntil(
        lambda: bool(user.window.study_view and user.session.seizures.events), timeout=60_000
    )
    user.session.runner.toggle_pause()
    opened = use_every_item(user, wait=False, sparing=["Pause or resume the analysis", "Cancel the analysis"])
    assert "Tune against your marks…" in opened
    assert not user.session.runner.progress.complete
    assert not [text for text in user.window.notices.texts if "fault" in text]
    user.window.menus.items["Light or dark theme"].trigger()
