import json
import threading

import pytest
from click.testing import CliRunner
from PySide6.QtCore import QPoint, QTimer
from PySide6.QtWidgets import QLabel

from reviewer import folders
from reviewer.cli import main
from reviewer.ui.start import study_list
from tests import edf_files


def recording(path, patient="P17 F 02-MAR-1950 Jane_Roe"):
    return edf_files.write_microvolts(path, edf_files.noise(4, 60, 200), 200, patient=patient)


def rows(user):
    table = user.window.start_page.list
    user.qtbot.waitUntil(lambda: table.is_settled)
    return [
        [row.text(column) for column in range(table.columnCount())]
        for row in map(table.topLevelItem, range(len(table.rows)))
        if not row.isHidden()
    ]


def test_a_closed_study_is_listed_with_what_is_left_to_do_and_opens_at_a_click(user, study):
    user.session.study.change_settings({"psi.c": 10})
    user.press("N", "A", "Ctrl+R", "x", "Esc")
    user.qtbot.waitUntil(lambda: bool(user.session.state.viewing.read))
    user.push(user.window.banner.home)
    ((patient, name, _, length, left, read, report, reader),) = rows(user)
    assert (patient, name, length, left, report, reader) == (
        "Simulated",
        study.name,
        "1 h",
        "? 2",
        "Draft",
        "Test Reader",
    )
    assert read in ("under 1%", "1%")
    table = user.window.start_page.list
    user.click(table.viewport(), table.visualItemRect(table.rows[0]).center())
    assert len(user.session.review.seizures) == 1


@pytest.mark.parametrize(("seconds", "left"), [(60, "0, with caveats"), (600, "✓ None")])
def test_a_study_too_short_to_rule_out_a_seizure_is_not_ticked_off(new_user, tmp_path, seconds, left):
    user = new_user().open(
        edf_files.write_microvolts(tmp_path / "a.edf", edf_files.noise(4, seconds, 200), 200)
    )
    user.press("Ctrl+R", "x", "Esc")
    user.push(user.window.banner.home)
    assert rows(user)[0][4] == left


def test_the_banner_and_the_list_name_the_patient_until_names_are_hidden_and_nothing_keeps_the_name(
    new_user, tmp_path
):
    user = new_user().open(recording(tmp_path / "night.edf"))
    line, start = user.window.banner.patient, user.session.recording.start
    age = start.year - 1950 - ((start.month, start.day) < (3, 2))
    user.viewport.point_at(12)
    assert (line.name.text(), line.age.text()) == ("Jane Roe", f"{age} years")
    assert line.clock.text() == f"Day 1 {start:%H:%M}:{start.second + 12}.0"
    user.open(recording(tmp_path / "other.edf", "P18 M X John_Poe")).press("Ctrl+W")
    assert [row[0] for row in rows(user)] == ["John Poe", "Jane Roe"]
    header = user.window.start_page.list.header()
    orders = []
    for _ in range(2):
        user.click(header.viewport(), QPoint(20, 5))
        orders.append([row[0] for row in rows(user)])
    assert sorted(orders) == [["Jane Roe", "John Poe"], ["John Poe", "Jane Roe"]]
    user.window.start_page.search.setText("roe")
    assert [row[1] for row in rows(user)] == ["night.edf"]
    user.press("Ctrl+Shift+H")
    assert rows(user) == []
    user.window.start_page.search.clear()
    assert sorted(row[:3] for row in rows(user)) == [["Hidden", "Study 1", ""], ["Hidden", "Study 2", ""]]
    user.open(tmp_path / "night.edf")
    assert not [one for one in user.window.findChildren(QLabel) if one.isVisible() and "Roe" in one.text()]
    kept = [*folders.data_folder().rglob("*"), *folders.cache_folder().rglob("*")]
    assert not [path for path in kept if path.is_file() and b"Jane" in path.read_bytes()]


def test_a_study_on_an_absent_share_delays_neither_the_others_nor_the_window(new_user, tmp_path, monkeypatch):
    share_answers, summarise = threading.Event(), study_list.summarise

    def slowly(listed):
        if listed.paths[0].parent.name == "share":
            share_answers.wait()
        return summarise(listed)

    monkeypatch.setattr(study_list, "summarise", slowly)
    user, paths = (
        new_user(),
        [*(tmp_path / "share" / f"{n}.edf" for n in range(3)), recording(tmp_path / "a.edf")],
    )
    page = user.window.start_page
    user.window._preferences.store("recent", json.dumps([[str(path)] for path in paths]))
    page.list_recent()
    user.qtbot.waitUntil(lambda: page.list.rows[3].text(0) == "Jane Roe")
    assert page.list.rows[0].text(0) == "Reading…"
    share_answers.set()
    assert [row[0] for row in rows(user)] == [*["Cannot be opened"] * 3, "Jane Roe"]


@pytest.mark.parametrize(("listed", "left"), [("ward", "Not counted"), ("out", "0, with caveats")])
def test_a_folder_of_studies_or_a_batch_is_listed(new_user, tmp_path, listed, left):
    (tmp_path / "ward" / "bed2").mkdir(parents=True)
    studies = [
        recording(tmp_path / "ward" / "bed1.edf"),
        recording(tmp_path / "ward" / "bed2" / "a.edf").parent,
    ]
    assert CliRunner().invoke(main, ["batch", *map(str, studies), "-o", str(tmp_path / "out")]).exit_code == 0
    user = new_user()
    QTimer.singleShot(0, lambda: user.type_file_name(tmp_path / listed))
    user.push(user.window.start_page.buttons["List a folder of studies…"])
    assert [(row[1], row[4]) for row in rows(user)] == [("bed1.edf", left), ("bed2", left)]
