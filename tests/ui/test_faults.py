import errno
import json
import os
import random
import shutil

import pytest
from PySide6.QtCore import QObject

from reviewer import folders
from reviewer.ui import window as window_module
from reviewer.ui.preferences import Preferences
from tests import edf_files
from tests.faults import churn, studies

HARMS = {
    "vanishes": lambda path: path.unlink(),
    "shrinks": lambda path: os.truncate(path, path.stat().st_size // 2),
    "is replaced": lambda path: write(path, seed=1),
}


def write(path, *, seed=0):
    return edf_files.write_microvolts(path, edf_files.noise(4, 120, 100, seed=seed), 100)


def marks_in(path):
    return len(json.loads(path.read_text())["events"])


def reading(new_user, path):
    user = new_user().start(path)
    user.wait()
    return user


def mark(user):
    user.press("M", "Right", "M", "Right")


@pytest.fixture
def path(tmp_path):
    return write(tmp_path / "a.edf")


@pytest.mark.parametrize("harm", HARMS)
def test_a_recording_that_changes_while_open_shows_no_old_traces_and_keeps_its_verdicts(new_user, path, harm):
    user = reading(new_user, path)
    mark(user)
    inked = user.pixels(user.canvas).std()
    HARMS[harm](path)
    user.press("Right")
    assert user.canvas.picture is None
    assert "a.edf: " in user.canvas._message
    assert 0 < user.pixels(user.canvas).std() < inked
    user.press("Left")
    assert user.canvas.picture is None
    mark(user)
    assert marks_in(path.with_name("a.edf.review.json")) == 2
    assert user.status.saving.text() == "✓ Saved"


def test_a_recording_that_comes_back_is_read_on(new_user, path):
    user = reading(new_user, path)
    away = path.rename(path.with_name("away"))
    user.press("Right")
    assert user.canvas.picture is None
    away.rename(path)
    user.press("Right")
    assert user.canvas.picture.request.content.start_s == user.viewport.start_s > 0


def test_another_recording_under_the_same_name_does_not_get_the_verdicts(new_user, path):
    user = reading(new_user, path)
    mark(user)
    user.start(write(path, seed=1)).wait()
    assert user.session.review.marks == ()
    assert any("made for another recording" in text for text in user.window.notices.texts)
    assert marks_in(path.with_name("a.edf.review.json")) == 1


def test_on_a_full_disk_the_window_says_so_asks_before_closing_and_saves_later(new_user, path, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    user, questions = reading(new_user, path), []
    mark(user)
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        patch.setattr(window_module, "confirm", lambda _, question, __: questions.append(question))
        mark(user)
        assert user.status.saving.text() == "NOT saved"
        assert any("no space left on device" in text for text in user.window.notices.texts)
        assert not user.window.close()
    assert "your latest edits are lost" in questions[0]
    assert marks_in(path.with_name("a.edf.review.json")) == 1
    assert user.window.close()
    assert (marks_in(path.with_name("a.edf.review.json")), studies.litter(path.parent)) == (2, [])


def test_a_memory_that_cannot_be_written_warns_once_and_serves_until_the_end(qapp, path, monkeypatch):
    monkeypatch.setenv("REVIEWER_DATA_DIR", str(path / "data"))
    parent, warnings = QObject(), []
    memory = Preferences(parent, keep=True)
    memory.warned.connect(warnings.append)
    memory.store("dark", True)
    memory.note_opened([path])
    assert (memory.is_on("dark"), memory.recent) == (True, [[path]])
    assert ["window.ini cannot be written" in warning for warning in warnings] == [True]


def test_the_window_says_that_its_memory_cannot_be_written(new_user, path, monkeypatch):
    monkeypatch.setenv("REVIEWER_DATA_DIR", str(path / "data"))
    assert any(
        "window.ini cannot be written" in text for text in reading(new_user, path).window.notices.texts
    )


def test_a_garbled_memory_is_forgotten(new_user, path):
    (folders.make_private(folders.data_folder()) / "window.ini").write_bytes(
        b"[General]\nrecent=[[1\ngeometry=@ByteArray(\\x1)\npanels=@ByteArray(\\0\\0)\n\xff\0[["
    )
    assert reading(new_user, path).canvas.picture


def test_two_windows_on_one_study_keep_the_verdicts_of_both(new_user, path):
    first, second = new_user().start(path), new_user().start(path)
    for user, marks in ((first, 1), (second, 2)):
        user.wait()
        user.activate()
        user.viewport.scroll_to(30 * (marks - 1))
        for _ in range(marks):
            mark(user)
    first.activate()
    assert first.session.review.marks == second.session.review.marks
    assert list(map(marks_in, path.parent.glob("*.json"))) == [3]


def test_a_renamed_recording_opens_with_its_verdicts_and_says_where_they_were(new_user, path):
    user = reading(new_user, path)
    mark(user)
    assert user.window.close()
    user = reading(new_user, path.rename(path.with_name("b.edf")))
    assert len(user.session.review.marks) == 1
    assert any("found as" in text for text in user.window.notices.texts)


def test_leaving_in_mid_analysis_leaves_no_thread_or_object_behind(new_user, study, tmp_path):
    both, chance = [study, shutil.copyfile(study, tmp_path / "other.edf")], random.Random(0)
    churn.leave_in_mid_analysis(both, 2, chance)
    before = churn.census()
    assert churn.leave_in_mid_analysis(both, 4, chance) == 4
    after = churn.census()
    assert (after.threads, after.qt_objects, after.widgets) == (
        before.threads,
        before.qt_objects,
        before.widgets,
    )
    assert [kind for kind in after.kinds - before.kinds if kind.startswith("reviewer.")] == []
