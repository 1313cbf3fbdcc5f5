import numpy as np
import pytest
from PySide6.QtWidgets import QInputDialog

from reviewer.analyses.table import MAPS


@pytest.fixture
def reader(user):
    user.session.study.change_settings({"spikes.clusters": 3})
    user.press("K")
    return user


def verdicts(user):
    return [group.verdict for group in user.spikes.groups]


def test_clusters_are_judged_from_the_keyboard_and_survive_the_slider_and_a_restart(reader, new_user, study):
    user, window = reader, reader.spike_panel
    assert window.gallery.examples.value.shape[:2] == (5, 32)
    assert (user.pixels(window.gallery).sum(axis=2) < 300).mean() > 0.01
    assert all("unreviewed" in title.text() for title in window.maps.titles.values())
    assert "It has a pointed wave" in window.reason.text()
    window.tabs.setCurrentWidget(window.shapes)
    user.wait()
    assert len(window.shapes.overlay.getData()[0]) > 10 * len(window.shapes.mean.getData()[0])
    window.tabs.setCurrentWidget(window.strip)
    user.wait()
    assert [maps.shape for maps in window.strip.rows.value] == [(9, 32)] * 2
    user.press("A", "R")
    assert verdicts(user) == ["accepted", "rejected", None]
    counts = []
    for p in (8, 20, 12):
        window.sliders["spikes.p"].slider.setValue(p)
        counts.append(len(user.spikes.selection.counted))
        assert verdicts(user)[:2] == ["accepted", "rejected"]
    assert counts[0] > counts[2] > counts[1]
    user.press("Ctrl+Z")
    assert verdicts(user) == ["accepted", None, None]
    user.press("M", "Up", "M")
    assert verdicts(user) == ["accepted", None]
    kept = [(group.verdict, len(group.indices)) for group in user.spikes.groups]
    user.window.close()
    assert [(group.verdict, len(group.indices)) for group in new_user().open(study).spikes.groups] == kept


def test_stepping_shows_each_spike_marked_on_the_traces_and_dropping_takes_one_out(reader):
    user = reader
    user.press("Right")
    catalogue, dropped, count = (
        user.spikes.selection.catalogue,
        user.spikes.discharge,
        len(user.spikes.group.indices),
    )
    assert user.viewport.cursor_s == catalogue.time_s[dropped]
    assert user.viewport.channel == catalogue.channel_names[catalogue.leader[dropped]]
    x = user.on_traces(user.viewport.cursor_s).x()
    red, green, blue = np.moveaxis(user.pixels(user.canvas)[:, x - 9 : x + 9], 2, 0)
    assert ((red > 170) & (green < 130) & (blue < 60)).sum() > 8
    user.press("D")
    assert (len(user.spikes.group.indices), user.spikes.discharge > dropped) == (count - 1, True)
    kept = user.spikes.discharge
    user.press("Y")
    assert user.spikes.selection.counted.tolist() == [kept]
    user.press("Ctrl+Z", "F")
    assert (len(user.spikes.selected), user.spikes.selected[0]) == (50, user.spikes.discharge)
    user.press("R")
    assert verdicts(user) == [None] * 3


def test_spikes_are_mapped_timed_and_ranked(user, simulation):
    near_focus = {spike.source for spike in simulation[1].spikes}
    user.show_map()
    for key in [key for key in MAPS if key.startswith("spikes")]:
        user.map_panel.measure.setCurrentIndex(list(MAPS).index(key))
        user.map_panel.scope.setCurrentIndex(1)
        user.wait()
        values = user.map_panel.view.scene.values
        assert max(user.session.state.analysis.inputs.names, key=values.get) in near_focus, key
    user.viewport.show_measure("spikes.rate")
    user.viewport.show_timelines(["spikes", "image"])
    assert np.nanmax(user.timelines.lanes["spikes"].curve.values) > 2
    assert len(user.timelines.lanes["image"].course.table.channels) == 32

    user.press("K", "A", "O")
    user.localise_panel.tabs.setCurrentWidget(page := user.localise_panel.ranking)
    user.wait()
    assert page.table.headings[-1] == "PDC rank"
    assert "has no vote" in page.warnings.toPlainText()
    assert min(page.table.rows, key=lambda row: row[-1])[0] in near_focus


def test_a_cluster_is_named_from_the_keyboard_and_the_name_can_be_undone(reader):
    user = reader
    user.press("T")
    dialog = user.spike_panel.findChild(QInputDialog)
    dialog.setTextValue("<i>Mesial</i>")
    dialog.accept()
    user.wait()
    assert user.spike_panel.table.item(0, 3).text().startswith("<i>Mesial</i>: G")
    user.activate()
    user.press("Ctrl+Z")
    assert [group.name for group in user.spikes.groups] == ["", "", ""]
