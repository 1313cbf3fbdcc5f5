import shutil
from pathlib import Path

import pytest

from reviewer.export import FORMATS
from reviewer.ui.events.event_rows import Column
from tests import edf_files


def cells(user, column):
    model = user.event_list.view.model()
    return [model.index(row, column).data() for row in range(model.rowCount())]


def exported(user, path):
    user.answer_file_dialog(path, f"Export events as {FORMATS['szcore'].title}…")
    return [line.split("\t") for line in path.read_text().splitlines()[1:]]


@pytest.fixture
def fresh(new_user, study, analysed_once):
    with analysed_once("hour at a low threshold"):
        user = new_user().start(study, psi__c=1.5)
        user.wait()
    return user


def test_dragging_c_brings_rows_and_takes_them_away(fresh):
    assert [name for name, tick in fresh.thresholds.ticks.items() if tick.isChecked()] == ["combined", "psi"]
    assert cells(fresh, Column.DETECTORS)[:3] == ["C Ψ"] * 3
    assert len(cells(fresh, Column.STATUS)) == 4
    many, none = (cells(fresh, Column.DETECTORS) for _ in fresh.drag("psi.c", 0.5, 25))
    assert many[4:] == ["Ψ"] * (len(many) - 4) != []
    assert len(none) == 3


def test_the_last_detector_stays_ticked(fresh):
    fresh.tick()
    assert [tick.isChecked() for tick in fresh.thresholds.ticks.values()].count(True) == 1


def test_possible_events_are_reviewed_by_key_and_exported_only_once_accepted(fresh, tmp_path):
    first, second, third, *_ = possible = fresh.session.seizures.possible
    assert first.confidence >= second.confidence >= third.confidence
    assert cells(fresh, Column.STATUS)[3] == f"▸ {len(possible)} possible events"
    assert len(exported(fresh, tmp_path / "a.tsv")) == 3
    fresh.press("W")
    assert fresh.reviewing.current == first
    assert len(cells(fresh, Column.STATUS)) == 4 + len(possible)
    fresh.press("A", "U")
    assert fresh.reviewing.current == third
    onsets = [float(row[0]) for row in exported(fresh, tmp_path / "b.tsv")]
    assert (len(onsets), first.onset_s in onsets) == (4, True)
    fresh.press("W")
    assert len(cells(fresh, Column.STATUS)) == 6


def test_a_click_unfolds_them(fresh):
    view = fresh.event_list.view
    fresh.click(view.viewport(), view.visualRect(view.model().index(3, 0)).center())
    assert cells(fresh, Column.STATUS)[3].startswith("▾")


def test_an_empty_list_leads_to_the_nearest_miss_and_says_what_it_cannot_rule_out(new_user, tmp_path):
    data = edf_files.noise(4, 100, 128)
    data[2, 70 * 128 : 73 * 128] *= 3
    user = new_user().open(edf_files.write_microvolts(tmp_path / "a.edf", data, 128))
    assert "Too short to rule out a seizure" in user.event_list.caveats.text()
    button = user.event_list.near_miss
    user.click(button, button.rect().center())
    assert user.viewport.cursor_s == pytest.approx(71, abs=2)
    assert "G3" in user.event_list.detail.text()
    user.press("A")
    assert (len(user.session.seizures.events), button.isVisible()) == (1, False)


def test_an_absence_has_no_leading_channel(new_user, real_data, tmp_path):
    user = new_user().start(Path(shutil.copy(real_data / "recordings/seizures/absence.edf", tmp_path)))
    user.wait()
    assert cells(user, Column.LEADING)[:3] == ["Generalised"] * 3
