import re
import shutil
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt

from reviewer.report import gather
from reviewer.review import Mark
from reviewer.spans import Span
from tests.analyses.onset import depth_case
from tests.ui.test_maps import is_source_or_neighbour


def test_one_key_shows_four_maps_under_the_leading_traces_and_another_goes_back(user, simulation):
    user.tick("combined")
    room = user.canvas.size()
    user.press("O")
    assert user.reviewing.current == user.reviewing.listed[0]
    for _ in ("Grid", "Cortex"):
        for tile in user.localise_panel.maps.tiles:
            scene = tile.view.scene
            assert is_source_or_neighbour(replace(scene, doubt="").highest(1)[0], simulation[1])
            # At 128 Hz, little of the fast onset is left for DTF.
            is_trusted = tile.slot.summary != "onset.dtf"
            yellow = (np.abs(user.pixels(tile.view)[:-50] - (253, 231, 37)).sum(axis=2) < 30).sum()
            assert (yellow > 10) == tile.sentence.text().startswith("Bright contacts") == is_trusted
        user.press("G")
    assert simulation[1].seizures[0].source in [trace.name for trace in user.trace_order.shown[:8]]
    user.press("K")
    assert (user.localise_panel.isVisible(), user.spike_panel.isVisible()) == (False, True)
    user.press("Ctrl+1")
    assert user.canvas.size() == room


def test_a_generalised_seizure_is_mapped_only_on_request(user):
    user.press("N", "A", "P")
    mark = user.reviewing.current
    user.session.study.exchange("Typing", [mark], [replace(mark, type="sz_gen")])
    user.reviewing.show_first()
    user.press("O")
    tiles = user.localise_panel.maps.tiles
    assert all("generalised" in tile.view.words and not tile.view.scene.values for tile in tiles)
    user.localise_panel.anyway.click()
    user.wait()
    assert tiles[0].view.scene.values


def test_an_arrangement_from_a_larger_screen_is_replaced(user):
    user.window.resize(1920, 1080)
    user.wait()
    user.press("L")
    user.resizeDocks([user.docks["Events"], user.docks["Map"]], [480, 620], Qt.Orientation.Horizontal)
    user.wait()
    saved = user.saveState()
    user.window.resize(1366, 740)
    user.wait()
    user.arrange(saved)
    user.wait()
    assert user.canvas.width() > 600


def test_a_real_seizures_strip_is_on_the_screen_and_in_the_report(new_user, real_data, tmp_path):
    shutil.copy(real_data / "recordings/intracranial/umf001_onset.edf", path := tmp_path / "a.edf")
    user = new_user().start(path)
    user.wait()
    user.press("O", "A")
    (figures,) = gather(user.session.state).figures
    for names in (
        [d.name for d in user.trace_order.shown[:12]],
        [t.channel.name for t in figures.excerpt.value.traces],
    ):
        assert sum(name.startswith("BTM") for name in names) >= 2


def test_a_late_mark_can_be_moved_to_the_first_change_and_a_mark_on_nothing_mutes_the_maps(
    new_user, tmp_path
):
    user = new_user().start(depth_case.case_of(tmp_path / "a.edf", depth_case.samples()).recording.path)
    user.wait()
    marks = [Mark.by_hand(Span(70, 12)), Mark.by_hand(Span(depth_case.ONSET_S + 2, 20))]
    user.session.study.exchange("Marking", [], marks[1:])
    user.reviewing.show(user.session.review.marks[0])
    user.press("O")
    page = user.localise_panel.maps
    assert page.answer.text().startswith("Leading: LH")
    assert re.fullmatch(r"LH first, RA \+(3\.[89]|4\.[012]) s", page.tiles[0].when.text())
    user.click(page.move_onset, page.move_onset.rect().center())
    (moved,) = user.session.review.marks
    assert (moved.onset_s, moved.end_s) == (pytest.approx(depth_case.ONSET_S, abs=0.3), marks[1].end_s)
    assert not page.move_onset.isVisible()

    user.session.study.exchange("Marking", [moved], marks[:1])
    user.reviewing.show(user.session.review.marks[0])
    user.wait()
    assert page.answer.text().startswith("No stable leader")
    first = page.tiles[0]
    assert (first.title.text(), first.sentence.text()[:4]) == ("First change", "Weak")
    assert np.median(user.pixels(first.view).min(axis=2)) > 200
    assert (user.pixels(first.view).max(axis=2) < 110).mean() < 0.002
