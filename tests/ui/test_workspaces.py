import shutil
from dataclasses import replace

import numpy as np
from PySide6.QtCore import Qt

from reviewer.report import gather
from tests.ui.test_maps import is_source_or_neighbour


def test_one_key_shows_three_maps_under_the_leading_traces_and_another_goes_back(user, simulation):
    user.tick("combined")
    room = user.canvas.size()
    user.press("O")
    assert user.reviewing.current == user.reviewing.listed[0]
    for _ in ("Grid", "Cortex"):
        for tile in user.localise_panel.maps.tiles:
            (highest,) = tile.view.scene.highest(1)
            assert is_source_or_neighbour(highest, simulation[1])
            assert (np.abs(user.pixels(tile.view)[:-50] - (253, 231, 37)).sum(axis=2) < 30).sum() > 10
            assert tile.sentence.text().startswith("Bright contacts")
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
