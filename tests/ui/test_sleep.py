"""Importing and scoring sleep, and taking a list's misspelt name, in the window."""

import pytest

from reviewer.review.sleep import Bout, hypnogram
from tests import edf_files
from tests.ui.test_hospital_files import previewing


@pytest.fixture
def reader(new_user, tmp_path):
    return new_user().open(
        edf_files.write_microvolts(
            tmp_path / "PN06-1.edf", edf_files.noise(2, 120, 200), 200, time="10.00.00"
        )
    )


def height_of_ink(user, time_s):
    """The mean row, from the top, of the dark pixels in the hypnogram at this time, or None."""
    top, foot = (user.on_timeline("sleep", time_s, share) for share in (1, 0))
    column = user.pixels(user.timelines)[top.y() + 1 : foot.y() - 1, top.x()]
    (rows,) = (column.sum(axis=1) < 450).nonzero()
    return rows.mean() if len(rows) else None


def test_a_hypnogram_is_imported_drawn_corrected_and_undone(reader, tmp_path):
    user, path = reader, tmp_path / "night.tsv"
    path.write_text("onset\tduration\tstage\n0\t30\tW\n30\t30\tN3\n60\t30\tN1\n")
    assert "sleep" not in user.timelines.lanes
    with previewing():
        user.answer_file_dialog(path, "Ctrl+I")
    assert not user.session.review.seizures
    assert not user.annotations.listed
    assert height_of_ink(user, 15) < height_of_ink(user, 75) < height_of_ink(user, 45)
    assert height_of_ink(user, 105) is None
    user.viewport.point_at(50)
    user.press("F9")
    assert hypnogram(user.session.review.marks)[1:3] == (Bout(30, 20, "sleep_n3"), Bout(50, 10, "sleep_rem"))
    assert height_of_ink(user, 15) < height_of_ink(user, 55) < height_of_ink(user, 75)
    user.press("Ctrl+Z")
    assert height_of_ink(user, 55) == height_of_ink(user, 45)


def test_sleep_that_is_marked_in_the_spikes_workspace_gives_rates_there(reader):
    user = reader
    user.press("K")
    assert "sleep" not in user.timelines.lanes
    for time_s, key in ((0, "F5"), (40, "Shift+F5"), (100, "Ctrl+F5")):
        user.viewport.point_at(time_s)
        user.press(key)
    assert height_of_ink(user, 20) < height_of_ink(user, 70)
    assert "awake 0 (0 in 40 s), asleep 0 (0 in 60 s)" in user.spike_panel.summary.text()


def test_the_preview_offers_a_near_match(reader, tmp_path):
    path = tmp_path / "list.txt"
    path.write_text("File name: PNO6-1.edf\nSeizure start time: 10.00.40\nSeizure end time: 10.01.00\n")

    def agree(dialog):
        assert not dialog.import_button.isEnabled()
        assert dialog.near_names.isVisible()
        assert "PNO6-1.edf as PN06-1.edf" in dialog.near_names.text()
        dialog.near_names.click()
        dialog.import_button.click()

    with previewing(agree):
        reader.answer_file_dialog(path, "Ctrl+I")
    assert [(mark.onset_s, mark.duration_s) for mark in reader.session.review.seizures] == [(40, 20)]
