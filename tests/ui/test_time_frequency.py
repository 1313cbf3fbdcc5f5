from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtGui import QColor
from scipy import signal

from reviewer.review import Mark
from reviewer.spans import Span
from reviewer.ui import theme
from tests import edf_files

RATE_HZ, ONSET_S, BURST_S = 500, 40, 42


@pytest.fixture
def reader(new_user, tmp_path):
    """Has the tab open on a seizure that G2 leads, with 90 Hz from 2 s after its mark. G3 is flat for a while."""
    data = signal.lfilter([0.3], [1, -0.95], edf_files.noise(4, 100, RATE_HZ))
    times_s = np.arange(data.shape[1]) / RATE_HZ
    data[1] += 200 * np.sin(2 * np.pi * 90 * times_s) * (times_s >= BURST_S)
    data[2, 44 * RATE_HZ : 47 * RATE_HZ] = 0
    user = new_user().start(edf_files.write_microvolts(tmp_path / "a.edf", data, RATE_HZ))
    user.wait()
    user.trace_order.choose("As recorded")
    mark = replace(Mark.by_hand(Span(ONSET_S, 20)), channels=("G2",))
    user.session.study.exchange("Marking", [], [mark])
    user.reviewing.show(next(event for event in user.reviewing.listed if isinstance(event, Mark)))
    user.press("O")
    panel = user.localise_panel
    bar = panel.tabs.tabBar()
    user.click(bar, bar.tabRect(panel.tabs.indexOf(panel.time_frequency)).center())
    return user


def lane_pixels(user):
    """Return the first lane as the window shows it, cut to the columns of the traces above."""
    lanes, area = user.localise_panel.time_frequency.lanes, user.canvas.area
    left = user.canvas.mapTo(user.window, area.topLeft().toPoint()).x()
    top = lanes.mapTo(user.window, lanes.lanes[0].topLeft().toPoint()).y()
    return user.pixels(user.window)[top : top + int(lanes.lanes[0].height()), left : left + int(area.width())]


def column_of(user, time_s):
    return user.on_traces(time_s).x() - int(user.canvas.area.left())


def is_colour(pixels, colour, within=10):
    return np.abs(pixels - QColor(colour).getRgb()[:3]).sum(axis=-1) < within


def test_a_burst_lies_under_its_place_on_the_traces_and_follows_the_page(reader):
    lanes = reader.localise_panel.time_frequency.lanes
    power = lanes.answer.value
    assert next(iter(lanes.traces)).name == "G2"
    for scroll_s in (0, -2.3):
        reader.viewport.scroll_by(scroll_s)
        reader.wait()
        pixels = lane_pixels(reader)
        row = round(len(pixels) * np.log(225 / 90) / np.log(225 / 2))
        hot = np.flatnonzero(is_colour(pixels[row], "#67001f"))
        assert hot[0] == pytest.approx(column_of(reader, BURST_S) - 2, abs=3)
        assert not is_colour(pixels[len(pixels) // 2 :], "#67001f").any()
        onset = column_of(reader, ONSET_S)
        assert is_colour(pixels[:, onset - 1 : onset + 1], theme.current().ink).any(axis=1).mean() > 0.5
    assert lanes.answer.value is power
    reader.viewport.scroll_to(82)
    reader.wait()
    assert is_colour(lane_pixels(reader)[row], "#67001f").mean() > 0.9


def test_a_click_moves_the_cursor_to_the_same_column_in_both_views(reader):
    lanes = reader.localise_panel.time_frequency.lanes
    reader.click(lanes, QPoint(reader.on_traces(45).x(), 40))
    assert reader.viewport.cursor_s == pytest.approx(45, abs=0.02)
    columns = []
    for view in (reader.canvas, lanes):
        top = view.mapTo(reader.window, view.area.topLeft().toPoint()).y()
        rows = reader.pixels(reader.window)[top : top + int(view.area.height())]
        columns.append(np.flatnonzero(is_colour(rows, theme.current().accent).mean(axis=0) > 0.8).tolist())
    assert columns[0] == columns[1] != []


def test_a_selected_trace_is_shown_alone_in_the_displays_montage_and_blank_where_masked(reader):
    page = reader.localise_panel.time_frequency
    reader.viewport.scroll_to(42)
    reader.viewport.point_at(51)
    reader.trace_order.choose("Bipolar")
    reader.trace_order.select([trace.name for trace in reader.trace_order.shown].index("G2-G3"))
    reader.wait()
    assert [trace.name for trace in page.lanes.traces] == ["G2-G3"]
    assert page.summary.text().startswith("Selected trace")
    pixels = lane_pixels(reader)
    masked = pixels[:, column_of(reader, 44) : column_of(reader, 47)]
    assert np.ptp(masked, axis=2).max() < 20
    assert 0.05 < 1 - is_colour(masked, theme.current().paper).mean() < 0.3
    assert is_colour(pixels[:, column_of(reader, 49) :], "#67001f").any()


def test_a_tick_lays_the_energy_ratio_and_its_rise_over_the_power(reader):
    page = reader.localise_panel.time_frequency
    plain = is_colour(lane_pixels(reader), theme.current().ink, 60)
    reader.click(page.with_ei, QPoint(8, page.with_ei.height() // 2))
    added = is_colour(lane_pixels(reader), theme.current().ink, 60) & ~plain
    rise_s = page.lanes.curves["G2"].rise_s
    assert rise_s == pytest.approx(BURST_S, abs=0.6)
    assert added.sum(axis=0).argmax() == pytest.approx(column_of(reader, rise_s), abs=1)
    before, after = (np.nonzero(added[:, column_of(reader, s) :][:, :40])[0].mean() for s in (39, 45))
    assert after < before - 10


def test_the_view_says_when_it_waits_has_failed_or_has_no_event(reader):
    lanes = reader.localise_panel.time_frequency.lanes
    reader.maps.move_baseline(Span(30, 20))
    assert lanes.answer.words == "Computing…"
    reader.wait()
    assert "overlaps the seizure" in lanes.answer.words
    pixels = reader.pixels(lanes)
    assert not is_colour(pixels, "#67001f").any()
    assert (pixels.sum(axis=2) < 300).sum() > 100
    reader.reviewing.select(None)
    assert lanes.answer.words.startswith("No event is selected")
