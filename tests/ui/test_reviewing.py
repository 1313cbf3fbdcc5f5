import json
import threading

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QDialogButtonBox, QPushButton

from reviewer.engine import compute, pool
from reviewer.review import Mark
from reviewer.ui.dialogs.expert_settings import ExpertSettings
from reviewer.ui.models.runner import RunState


def verdicts(user):
    return [
        (event.onset_s, event.duration_s, event.verdict)
        for event in user.session.seizures.events
        if isinstance(event, Mark)
    ]


def test_the_whole_job_survives_the_sliders_and_a_restart(computed_blocks, new_user, study, tmp_path):
    user = new_user().start(study, events__method="psi")
    user.wait()
    user.viewport.show_measure("psi")  # An onset map reads the signal of each seizure that is selected.
    original, computed = study.read_bytes(), len(computed_blocks)
    listed = [user.event_list.view.model().rowCount() for _ in user.drag("psi.c", 1.5, 25, 10)]
    assert listed[0] > listed[2] == 3
    first, second, third = user.session.seizures.events

    user.press("N", "A")
    user.click(user.event_list.buttons["rejected"], user.event_list.buttons["rejected"].rect().center())
    given = [(first.onset_s, first.duration_s, "accepted"), (second.onset_s, second.duration_s, "rejected")]
    assert (verdicts(user), user.reviewing.current) == (given, third)
    assert len(json.loads((tmp_path / "study.edf.review.json").read_text())["events"]) == 2
    assert [verdicts(user) for _ in user.drag("psi.c", 0.5, 25, 7)] == [given] * 3

    user.answer_file_dialog(tmp_path / "out.tsv", "Ctrl+E")
    exported = [float(line.split("\t")[0]) for line in (tmp_path / "out.tsv").read_text().splitlines()[1:]]
    assert exported == [first.onset_s, third.onset_s]
    assert "1 unreviewed" in user.window.notices.texts[0]

    user.press("Right", "Up", "-", "Ctrl+Down")
    left = user.viewport.state(), dict(user.session.settings), user.session.seizures.events
    user.press("Ctrl+Q")
    tomorrow = new_user().open(study)
    assert (
        tomorrow.viewport.state(),
        dict(tomorrow.session.settings),
        tomorrow.session.seizures.events,
    ) == left
    assert tomorrow.thresholds.sliders["psi.c"].box.value() == pytest.approx(7, abs=0.3)
    assert len(computed_blocks) == computed > 0
    assert study.read_bytes() == original


def test_the_other_controls_move_their_threshold_at_once(user):
    def drawn(key):
        return np.nanmean(user.timelines.lanes[key].thresholds)

    before = drawn("psi")
    user.push(user.thresholds.more)
    user.thresholds.fields["psi.baseline_min"].box.stepBy(-20)
    assert drawn("psi") != before
    user.tick("power")
    low, high = (drawn("power") for _ in user.drag("power.d", 5, 20))
    assert low < high


def test_undo_and_redo_go_back_to_the_event(user):
    user.press("N", "A", "R", "Ctrl+Z")
    assert [verdict for *_, verdict in verdicts(user)] == ["accepted"]
    assert user.reviewing.current is user.session.seizures.events[1]
    user.press("Ctrl+Y", "P", "Del")
    assert [verdict for *_, verdict in verdicts(user)] == ["rejected"]


def test_a_key_never_judges_an_event_that_is_far_out_of_sight(user):
    user.press("N", "Home", "A")
    assert verdicts(user) == []
    assert "No event is selected" in user.status.remark.text()


def test_a_missed_seizure_is_marked_by_keys_or_by_dragging(user):
    user.click(user.canvas, user.on_traces(5))
    user.press("M", "Right", "M", "Right")
    QTest.mousePress(
        user.canvas, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.ShiftModifier, user.on_traces(40)
    )
    QTest.mouseMove(user.canvas, user.on_traces(33))
    QTest.mouseRelease(user.canvas, Qt.MouseButton.LeftButton, pos=user.on_traces(33))
    user.press("M", "Right", "Esc")
    near = lambda seconds: pytest.approx(seconds, abs=0.05)  # noqa: E731
    assert verdicts(user) == [(near(5), near(15), "accepted"), (near(33), near(7), "accepted")]


def test_a_bad_contact_leaves_the_analysis_and_undo_brings_it_back(user):
    user.press("N")
    leader, view = user.reviewing.current.channels[0], user.map_panel.view
    user.click(view, next(spot.centre for spot in view.spots if spot.channel == leader).toPoint())
    user.press("B")
    assert leader not in user.session.seizures.events[0].channels
    user.press("Ctrl+Z")
    assert user.session.seizures.events[0].channels[0] == leader


def test_a_new_segment_length_is_analysed_and_kept_in_a_preset(user, tmp_path):
    user.press("Ctrl+,")
    dialog = user.window.findChild(ExpertSettings)
    dialog.editors["psi.segment_s"].setValue(60)
    dialog.findChild(QDialogButtonBox).button(QDialogButtonBox.StandardButton.Ok).click()
    user.wait()
    assert {event.duration_s % 60 for event in user.session.seizures.events} == {0}
    user.answer_file_dialog(tmp_path / "p.toml", "Save as a preset…")
    user.window.menus.items["Restore the default settings"].trigger()
    assert user.session.settings["psi.segment_s"] == 0
    user.answer_file_dialog(tmp_path / "p.toml", "Load a preset…")
    assert user.session.settings["psi.segment_s"] == 60


def test_reading_goes_on_while_the_analysis_is_slow_paused_or_cancelled(new_user, study, qtbot, monkeypatch):
    allowed = threading.Semaphore(0)

    def held_back(recording, channels, block, features, checkpoint):
        while not allowed.acquire(timeout=0.01):
            checkpoint()
        return compute.compute_block(recording, channels, block, features, checkpoint)

    monkeypatch.setattr(pool, "compute_block", held_back)
    user = new_user()
    user.start(study, events__method="psi")
    qtbot.waitUntil(lambda: bool(user.window.study_view and user.canvas.picture), timeout=60_000)
    user.press("Right", wait=False)
    qtbot.waitUntil(lambda: user.canvas.picture.request.content.start_s == 15)
    assert "not finished" in user.event_list.summary.text()
    user.viewport.show_measure("psi")
    user.panels.reveal("Map")
    assert user.map_panel.when.text() == "Not analysed yet."

    allowed.release(9)
    qtbot.waitUntil(
        lambda: bool(user.session.seizures.events) and user.session.runner.progress.fraction > 0,
        timeout=60_000,
    )
    assert "so far" in user.event_list.summary.text()
    assert user.status.activity.text().endswith("left")
    user.status.pause.click()
    assert user.session.runner.state is RunState.PAUSED
    user.window.menus.items["Cancel the analysis"].trigger()
    assert user.status.activity.text() == "Analysis cancelled"
    allowed.release(1000)
    user.status.pause.click()
    user.wait()
    assert user.status.activity.text() == "Analysis complete"


@pytest.mark.parametrize("content", [None, b"", b"0       <b>cut</b>"])
def test_a_missing_empty_or_damaged_file_gives_one_message(new_user, tmp_path, content):
    if content is not None:
        (tmp_path / "bad.edf").write_bytes(content)
    user = new_user()
    user.window.open(tmp_path / "bad.edf")
    user.press("N", "A")
    (message,) = user.window.notices.texts
    assert "bad.edf: " in message


def test_a_damaged_review_is_kept_until_the_user_sets_it_aside(new_user, study, tmp_path, analysed_once):
    (tmp_path / "study.edf.review.json").write_text("{ half")
    with analysed_once("hour"):
        user = new_user().start(study)
        user.wait()
    remedy = user.window.notices.findChild(QPushButton)
    user.press("N", "A")
    assert (verdicts(user), user.status.saving.text()) == ([], "NOT saved")
    remedy.click()
    user.press("A")
    assert (len(verdicts(user)), user.window.notices.texts) == (1, [])
    assert [path.read_text() for path in tmp_path.glob("*set-aside*")] == ["{ half"]
