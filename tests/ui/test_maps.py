import csv
import math

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest

from reviewer.analyses.onset.dtf_maps import requested_flow
from reviewer.analyses.table import MAPS
from reviewer.ui.dialogs.electrodes import ElectrodeEditor
from reviewer.ui.dialogs.implant_set_up import ImplantSetUp
from tests import edf_files

LEFT = Qt.MouseButton.LeftButton


def spots(user):
    user.pixels(user.map_panel.view)
    return {spot.channel: spot.centre for spot in user.map_panel.view.spots}


def is_source_or_neighbour(name, truth, seizure=0):
    places = {contact.name: (contact.x_mm, contact.y_mm) for contact in truth.contacts}
    return math.dist(places[name], places[truth.seizures[seizure].source]) < 15


@pytest.fixture
def at_a_seizure(user):
    user.tick("combined")
    user.wait()
    user.press("N")
    user.show_map("psi")
    return user


def test_localise_ranks_the_source_and_its_sliders_refit_nothing(at_a_seizure, simulation, tmp_path):
    user = at_a_seizure
    user.press("A", "P", "O")
    window = user.localise_panel
    window.tabs.setCurrentWidget(window.dtf)
    user.wait()
    assert is_source_or_neighbour(window.dtf.table.rows[0][0], simulation[1])
    assert len(window.dtf.akaike.listDataItems()[0].getData()[0]) > 3
    flow, before = requested_flow(user.session.state, user.maps.request()).value[1], window.dtf.table.rows
    window.dtf.sliders["dtf.p"].box.stepBy(-4)
    window.dtf.sliders["dtf.m"].box.stepBy(-10)
    assert requested_flow(user.session.state, user.maps.request()).value[1] is flow
    assert window.dtf.table.rows[0][1] != before[0][1]

    window.tabs.setCurrentWidget(window.psi)
    user.wait()
    assert is_source_or_neighbour(window.psi.table.rows[0][0], simulation[1])
    assert window.psi.matrix.item.image.shape == (32, 32)
    window.tabs.setCurrentWidget(window.ranking)
    user.wait()
    assert "In every method" in window.ranking.summary.text()
    assert window.ranking.answer.text().startswith("Leading: ")
    assert "PDC rank" not in window.ranking.table.headings
    user.answer_file_dialog(tmp_path / "ranks.tsv", window.save.click)
    with (tmp_path / "ranks.tsv").open() as file:
        first = next(csv.DictReader(file, delimiter="\t"))
    assert is_source_or_neighbour(first["channel"], simulation[1])
    assert "n/a" not in [first[f"{method}_rank"] for method in ("psi", "dtf", "ei", "amplitude")]


def test_the_baseline_is_dragged_on_the_timeline_and_kept(at_a_seizure, new_user, study):
    user = at_a_seizure
    user.press("O")
    baseline = user.maps.case.baseline
    grip = user.on_timeline("events", baseline.onset_s + baseline.duration_s / 2)
    QTest.mousePress(user.timelines, LEFT, pos=grip)
    QTest.mouseMove(user.timelines, grip - QPoint(30, 0))
    QTest.mouseRelease(user.timelines, LEFT, pos=grip - QPoint(30, 0))
    moved = user.maps.case.baseline
    assert (moved.onset_s < baseline.onset_s - 60, moved.duration_s) == (True, baseline.duration_s)
    user.press("Ctrl+Q")
    assert new_user().open(study).maps.case.baseline == moved


def test_every_measure_maps_and_playing_keeps_the_scale(at_a_seizure, qtbot):
    user, view = at_a_seizure, at_a_seizure.map_panel.view
    user.viewport.point_at(user.viewport.cursor_s + 8)
    for key in [key for key in MAPS if key.startswith(("dtf", "onset"))][::-1]:
        user.map_panel.measure.setCurrentIndex(list(MAPS).index(key))
        user.wait()
        assert np.nanmax(list(view.scene.values.values())) > 0, key
    user.map_panel.links.click()
    user.wait()
    scene = view.scene
    assert len(scene.links) == 8
    user.press("Space", wait=False)
    qtbot.waitUntil(lambda: view.scene.when != scene.when)
    user.press("Space")
    assert (view.scene.scale, user.player.is_playing) == (scene.scale, False)


def test_the_cortex_turns_names_and_selects_contacts_and_outlines_the_onset_ones(at_a_seizure, tmp_path):
    user, view = at_a_seizure, at_a_seizure.map_panel.view
    user.press("G", "L")
    assert "Template" in user.map_panel.origin.text()
    assert "SCHEMATIC" in user.map_panel.origin.text()
    before = spots(user)["G12"]
    assert view.words_at(before).startswith("G12: ")
    user.click(view, before.toPoint())
    user.press("Z")
    assert (user.viewport.channel, view.scene.onset_contacts) == ("G12", ("G12",))
    assert (np.abs(user.pixels(view) - (0xE6, 0x19, 0x5E)).sum(axis=2) < 30).sum() > 10

    QTest.mousePress(view, LEFT, pos=QPoint(20, 40))
    QTest.mouseMove(view, QPoint(50, 40))
    QTest.mouseRelease(view, LEFT, pos=QPoint(50, 40))
    assert spots(user)["G12"].x() > before.x() + 5

    user.answer_file_dialog(tmp_path / "a.svg", "Ctrl+M")
    assert all(
        words in (tmp_path / "a.svg").read_text()
        for words in ("PSI outflow", "SCHEMATIC", "Simulated", "segments of 20 s")
    )
    user.answer_file_dialog(tmp_path / "a.png", "Ctrl+M")
    assert QImage(str(tmp_path / "a.png")).width() == 1440


@pytest.fixture
def implant(new_user, tmp_path):
    user = new_user().open(edf_files.write_microvolts(tmp_path / "a.edf", edf_files.noise(12, 12, 100), 100))
    user.show_map("rhythm")
    return user


def test_the_editor_reshapes_renumbers_and_places_a_grid_that_had_no_positions(implant, new_user, tmp_path):
    user = implant
    user.choose("Electrodes…")
    editor = user.window.findChild(ElectrodeEditor)
    editor.rows.setValue(3)
    editor.columns.setValue(4)
    editor.corner.setCurrentText("Bottom right")
    editor.direction.setCurrentText("Down the columns")
    at = spots(user)
    assert (at["G2"].x(), at["G2"].y() < at["G1"].y(), at["G4"].x() < at["G1"].x()) == (
        at["G1"].x(),
        True,
        True,
    )

    editor.place.click()
    user.wait()
    assert (spots(user), "no positions" in user.map_panel.origin.text()) == ({}, True)
    user.click(user.map_panel.view, user.map_panel.view.rect().center() - QPoint(0, 25))
    assert (len(spots(user)), "SCHEMATIC" in user.map_panel.origin.text()) == (12, True)
    assert (user.map_panel.view.drawing.located.points_mm[:, 0] < 0).all()
    kept = user.session.state.implant
    user.window.close()
    assert new_user().open(tmp_path / "a.edf").session.state.implant == kept


def test_a_table_of_positions_is_loaded_and_a_right_contact_is_on_the_right(implant, tmp_path):
    (tmp_path / "space-fsaverage_electrodes.csv").write_text(
        "Name;X;Y;Z\nG 01;40;-10;62\nG2;-40;-10;62\nG3;30;20;55\n"
    )
    implant.choose("Set up the implant…")
    dialog = implant.window.findChild(ImplantSetUp)
    QTimer.singleShot(0, lambda: implant.type_file_name(tmp_path / "space-fsaverage_electrodes.csv"))
    dialog.choose["Positions"].click()
    implant.wait()
    dialog.keep.click()
    implant.activate()
    implant.wait()
    implant.map_panel.turn_to("Top")
    assert spots(implant)["G1"].x() > implant.map_panel.view.width() / 2 > spots(implant)["G2"].x()
    assert "your table" in implant.map_panel.origin.text()


def test_the_scalp_is_coloured_on_the_side_of_the_large_channel(new_user, tmp_path):
    names, data = ["Fp1", "Fp2", "T3", "C3", "Cz", "C4", "T4", "O1", "O2"], edf_files.noise(9, 12, 100)
    data[2] *= 10
    user = new_user().open(edf_files.write_microvolts(tmp_path / "a.edf", data, 100, names=names))
    user.show_map("power")
    green = user.pixels(user.map_panel.view)[..., 1]
    left, right = ((spots(user)[name] * 3 + spots(user)["Cz"]) / 4 for name in ("T3", "T4"))
    assert left.x() < right.x()
    assert green[round(left.y()), round(left.x())] > green[round(right.y()), round(right.x())] + 60
