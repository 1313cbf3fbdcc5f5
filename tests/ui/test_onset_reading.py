import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from reviewer import open_recording
from reviewer.review import Review, ReviewFile, Viewing
from reviewer.review.onset_reading import OnsetReading, Zone
from reviewer.ui.workspaces.localise.reading_bar import ReadingBar
from tests import focal_clips
from tests.report.reports import mark


@pytest.fixture
def reader(new_user, tmp_path):
    """Has the first of two accepted seizures in Localise, as recorded."""
    path = focal_clips.write(tmp_path / "a.edf")
    ReviewFile(open_recording(path)).save(Review((mark(40, 14), mark(130, 14))), Viewing())
    user = new_user().open(path)
    user.reviewing.show(user.session.review.marks[0])
    user.press("1", "O")
    user.bar = user.localise_panel.findChild(ReadingBar)
    return user


def reading(user, number=0):
    return user.session.review.marks[number].reading


def click_contact(user, name):
    view = user.localise_panel.maps.tiles[0].view
    view.grab()
    user.click(view, next(spot.centre for spot in view.spots if spot.channel == name).toPoint())


def outline_px(user):
    pixels = user.pixels(user.localise_panel.maps.tiles[0].view)
    return (np.abs(pixels - (0xE6, 0x19, 0x5E)).sum(axis=2) < 60).sum()


def name_group(user, name):
    user.bar.group.setFocus()
    user.bar.group.lineEdit().selectAll()
    QTest.keyClicks(user.bar.group, name)
    QTest.keyClick(user.bar.group, Qt.Key.Key_Return)
    user.wait()


def test_the_answer_is_clicked_drawn_stored_and_undone(reader):
    user, bar = reader, reader.bar
    click_contact(user, "A2")
    assert (reading(user).is_empty, outline_px(user)) == (True, 0)
    user.click(bar.buttons[Zone.SPREAD], QPoint(5, 5))
    click_contact(user, "B4")
    corners_px = outline_px(user)
    user.click(bar.buttons[Zone.ONSET], QPoint(5, 5))
    top = user.trace_order.shown[user.canvas.rows[0]].channel
    area, cursor_s = user.canvas.area, user.viewport.cursor_s
    top_trace = QPoint(
        round(area.center().x()), round(area.top() + area.height() / len(user.canvas.rows) / 2)
    )
    for expected in ((top,), (), (top,)):
        user.click(user.canvas, top_trace)
        assert (reading(user).onset_contacts, user.viewport.cursor_s) == (expected, cursor_s)
    assert outline_px(user) > 2 * corners_px > 20

    user.press("Esc")
    click_contact(user, "B1")
    assert not bar.buttons[Zone.ONSET].isChecked()
    user.press("Shift+Z", "Ctrl+Right", "Ctrl+Right", "Ctrl+Right", "Shift+C")
    bar.pattern.showPopup()
    for key in (Qt.Key.Key_Down, Qt.Key.Key_Return):
        QTest.keyClick(bar.pattern.view(), key)
    user.activate()
    name_group(user, "Left  arm")
    whole = OnsetReading((top, "B1"), ("B4",), "fast", 41.5, "Left arm")
    assert ReviewFile(user.session.recording).load().marks[0].reading == whole
    assert (bar.contacts[Zone.ONSET].text(), bar.delay.text()) == (f"{top}, B1", "1.5 s after")
    assert (41.5, "Clinical onset") in [(note.onset_s, note.text) for note in user.annotations.listed]

    user.press("Shift+S")
    assert reading(user).spread_contacts == ("B4", "B1")
    user.press("Ctrl+Z", "Ctrl+Z", "Ctrl+Z")
    assert reading(user) == OnsetReading((top, "B1"), ("B4",), clinical_onset_s=41.5)
    assert (bar.group.currentText(), bar.pattern.currentIndex()) == ("", 0)
    user.reviewing.show(user.session.review.marks[1])
    user.wait()
    assert (bar.contacts[Zone.ONSET].text(), outline_px(user)) == ("–", 0)


def test_a_group_has_its_own_leaders_in_a_table_that_sorts_and_shows_traces(reader):
    user, panel = reader, reader.localise_panel
    name_group(user, "Left")
    user.reviewing.show(user.session.review.marks[1])
    name_group(user, "Right")
    panel.scope.setCurrentText("Group: Left")
    user.wait()
    assert panel.maps.tiles[0].view.scene.when == "1 accepted seizure of “Left”"
    assert panel.maps.tiles[0].view.scene.highest(1) == ["A2"]
    panel.tabs.setCurrentWidget(panel.ranking)
    table = panel.ranking.table
    for group, leader in (("Left", "A2"), ("Right", "B3")):
        panel.scope.setCurrentText(f"Group: {group}")
        user.wait()
        assert [table.item(0, column).text() for column in (0, 1)] == [leader, "Yes"], (
            panel.ranking.answer.text(),
            table.headings,
            table.rows,
        )

    header, orders = table.horizontalHeader(), []
    for _ in range(3):
        user.click(header.viewport(), QPoint(header.sectionViewportPosition(0) + 20, 10))
        orders.append([table.item(row, 0).text() for row in range(table.rowCount())])
    assert (orders[0], orders[1][::-1], orders[2][0]) == (focal_clips.NAMES, focal_clips.NAMES, "B3")
    user.click(table.viewport(), table.visualItemRect(table.item(2, 1)).center())
    assert user.viewport.channel == orders[2][2]
    assert user.trace_order.selected_row in user.canvas.rows

    name_group(user, "LEFT")
    assert (reading(user, 1).group, panel.scope.currentText()) == ("Left", "Accepted seizures")
