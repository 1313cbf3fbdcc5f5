import csv
import shutil
from itertools import pairwise

import numpy as np
import pytest
from scipy import signal

from reviewer.methods.filters import DisplayFilters
from reviewer.report import excerpt
from reviewer.spans import Span
from reviewer.ui.ticks import brief_ticks
from tests import edf_files
from tests.recording.test_labels import TEN_TWENTY

STRIP = [f"G{n}" for n in range(1, 9)]


@pytest.fixture
def opened(new_user, tmp_path):
    def open_with(data, rate_hz, names):
        return new_user().open(edf_files.write_microvolts(tmp_path / "a.edf", data, rate_hz, names=names))

    return open_with


def seizure(hz, size_uv, rate_hz=1000):
    """Twenty seconds of eight channels, with a rhythm from 10 s on."""
    times_s = np.arange(20 * rate_hz) / rate_hz
    rhythm = size_uv * np.sin(2 * np.pi * hz * times_s) * (times_s >= 10)
    return np.random.default_rng(0).normal(0, 3, (8, len(times_s))) + rhythm


def mark(user, onset_s, end_s):
    for time_s in (onset_s, end_s):
        user.viewport.point_at(time_s)
        user.press("M")


def choose(user, field, words):
    box = user.display_bar.boxes[field]
    assert box.findText(words) >= 0
    box.activated.emit(box.findText(words))
    user.wait()


def shown(user):
    return [trace.name for trace in user.trace_order.shown]


def test_a_100_hz_onset_keeps_its_size_in_the_window_and_the_report(opened, new_user, tmp_path):
    user = opened(seizure(100, 50), 1000, STRIP)
    on_screen = next(iter(user.canvas.picture.traces.values())).data
    in_report = excerpt.at_onset(user.session.state, Span(10, 10), ["G1"])
    for samples in (on_screen, in_report.traces[0].page.data):
        assert samples[-2000:].std() == pytest.approx(50 / np.sqrt(2), rel=0.03)
    assert "HF 300 Hz" in in_report.caption
    choose(user, "high_hz", "HF 70 Hz")
    user.press("Ctrl+Q")
    assert new_user().open(tmp_path / "a.edf").viewport.display.high_hz == 70


def test_localise_fits_a_large_seizure_and_read_gets_its_own_page_back(opened):
    user = opened(seizure(6, 1500), 1000, STRIP)
    mark(user, 10, 19)
    choose(user, "uv_per_mm", "5 µV/mm")
    choose(user, "page_s", "2 s")
    user.press("O")
    viewport, picture = user.viewport, user.canvas.picture
    assert (viewport.start_s, viewport.stop_s) == (6, 16)
    lane_px = len(picture.pixels) / len(picture.traces)
    assert 0.5 < 3000 * picture.request.px_per_uv / lane_px < 1.1
    assert picture.request.px_per_uv == pytest.approx(user.canvas.px_per_mm / viewport.display.uv_per_mm)
    assert (picture.pixels[:, -300:] >> 24).mean() / 255 < 0.35
    assert (viewport.state()["uv_per_mm"], viewport.state()["page_s"]) == (5, 2)

    def corner():
        return user.pixels(user.canvas)[:30, : int(user.canvas.area.left()) - 4].std()

    assert (picture.is_clipped, corner()) == (False, 0)
    user.press("Up", "Up", "Up")
    chosen = viewport.display.uv_per_mm
    assert (user.canvas.picture.is_clipped, corner() > 0) == (True, True)
    assert max(page.data.max() for page in user.canvas.picture.traces.values()) > 1400
    user.press("F3")
    assert viewport.display.uv_per_mm == chosen
    user.press("O")
    assert (viewport.display.uv_per_mm, viewport.display.page_s) == (5, 2)
    assert not user.canvas.picture.is_clipped


@pytest.mark.parametrize(("name", "onset_s"), [("pt01_onset_14ch", 10), ("umf001_onset", 10.2)])
def test_a_real_onset_is_not_solid_ink(new_user, real_data, tmp_path, name, onset_s):
    shutil.copy(real_data / f"recordings/intracranial/{name}.edf", tmp_path / "a.edf")
    user = new_user().open(tmp_path / "a.edf")
    mark(user, onset_s, 21)
    user.press("O")
    ink = (user.canvas.picture.pixels >> 24) / 255
    assert max(tenth.mean() for tenth in np.array_split(ink, 10, axis=1)) < 0.4


@pytest.mark.parametrize("low_hz", [80, 250])
def test_an_lf_for_ripples_is_scipys_fourth_order_butterworth(low_hz):
    samples = edf_files.noise(2, 1, 2000).astype(np.float32)
    sections = signal.butter(4, low_hz, "highpass", fs=2000, output="sos")
    expected = signal.sosfilt(sections, samples - samples[:, :1])
    filters, late = DisplayFilters(low_hz, 0), samples[:, 1000:].copy()
    filters.apply(samples, 2000)
    np.testing.assert_allclose(samples, expected, atol=1e-2)
    filters.apply(late, 2000)
    settled = round(filters.settling_s * 2000)
    np.testing.assert_allclose(late[:, settled:], expected[:, 1000 + settled :], atol=0.05)
    filters.apply(samples, 128)
    assert np.isnan(samples).all()


def test_an_lf_for_ripples_brings_its_own_hf_and_gain_and_gives_them_back(opened):
    user = opened(seizure(6, 300) + 100 * np.sin(np.arange(20_000) / 50), 1000, STRIP)
    before = user.viewport.display
    choose(user, "low_hz", "LF 250 Hz")
    assert user.viewport.display.high_hz == 0
    assert user.viewport.display.uv_per_mm < before.uv_per_mm / 10
    choose(user, "low_hz", "LF 1 Hz")
    assert user.viewport.display == before
    user.press(*"+" * 9, "Shift+Right")
    assert (user.viewport.display.page_s, user.viewport.start_s) == (0.25, pytest.approx(0.05))


def test_a_brief_page_has_hundredths_on_its_axis():
    ticks = brief_ticks(6.345, 6.595, None, most=8)
    assert list(ticks) == pytest.approx([6.35, 6.4, 6.45, 6.5, 6.55])
    assert list(ticks.values()) == [f"00:00:06.{n}" for n in (35, 40, 45, 50, 55)]


def test_marked_ripples_stand_out_on_the_screen(new_user, real_data, tmp_path):
    shutil.copy(real_data / "hfo/hfo.edf", tmp_path)
    user = new_user().open(tmp_path / "hfo.edf")
    with (real_data / "hfo/hfo.events.tsv").open() as file:
        ripples = [row for row in csv.DictReader(file, delimiter="\t") if row["kind"] == "ripple"]
    choose(user, "low_hz", "LF 80 Hz")
    choose(user, "page_s", "1 s")
    ratios = []
    for row in ripples[1:]:  # The first is at the file's first sample.
        user.viewport.scroll_to(float(row["onset"]) - 0.4)
        user.wait()
        pixels = user.canvas.picture.pixels
        away = np.abs(np.arange(len(pixels)) - len(pixels) / 2)[:, None]
        reach = (away * (pixels > 0)).max(axis=0)
        first, stop = (round(s * len(reach)) for s in (0.4, 0.4 + float(row["duration"])))
        ratios.append(reach[first:stop].max() / np.percentile(reach, 75))
        assert 10 < reach[first:stop].max() < len(pixels) / 2 - 1
    assert (len(ratios), min(ratios) > 2) == (12, True)


def test_featuring_keeps_scalp_chains_whole(opened):
    user = opened(edf_files.noise(len(TEN_TWENTY), 12, 100), 100, TEN_TWENTY)
    usual = shown(user)
    user.trace_order.feature(["C4", "F8"])
    assert shown(user) == usual[12:16] + usual[4:8] + usual[:4] + usual[8:12] + usual[16:]


def test_the_first_featured_contacts_traces_come_first(opened):
    user = opened(edf_files.noise(8, 12, 100), 100, [f"{shaft}{n}" for shaft in "AB" for n in range(1, 5)])
    user.trace_order.feature(["B3", "A1"])
    assert shown(user) == ["B2-B3", "B3-B4", "A1-A2", "A2-A3", "A3-A4", "B1-B2"]


def test_the_voltage_map_is_blue_where_the_scalp_is_negative(opened):
    names, times_s = list(TEN_TWENTY), np.arange(2400) / 200
    wave = 100 * np.exp(-(((times_s - 5) / 0.05) ** 2))
    data = edf_files.noise(len(names), 12, 200) / 20 + 200 * np.sin(9 * times_s)
    data[names.index("F7")] -= wave
    data[names.index("P4")] += wave / 2
    user = opened(data, 200, names)
    user.press("L")
    user.map_panel.measure.setCurrentText("Scalp voltage")
    user.viewport.point_at(5)
    user.wait()
    view = user.map_panel.view
    filtered = signal.lfilter(*signal.butter(1, 1, "highpass", fs=200), data)
    filtered = signal.lfilter(*signal.butter(2, 70, fs=200), filtered)[:, 1000]
    assert [view.scene.values[name] for name in names] == pytest.approx(filtered - filtered.mean(), abs=0.3)
    assert user.map_panel.ranking.text().startswith("Largest: F7")
    pixels = user.pixels(view)
    for name, sign in (("F7", -1), ("P4", 1)):
        spot = next(spot for spot in view.spots if spot.channel == name)
        red, _, blue = pixels[round(spot.centre.y() + spot.radius + 2), round(spot.centre.x())]
        assert sign * (red - blue) > 40
    (left_red, _, left_blue), (right_red, _, right_blue) = pixels[-26, [30, -30]]
    assert (left_blue > left_red, right_red > right_blue) == (True, True)

    choose(user, "low_hz", "LF off")
    assert view.scene.values["F7"] == pytest.approx(-100 + 50 / len(names), abs=4)
    user.viewport.point_at(1)
    user.map_panel.scope.setCurrentIndex(1)
    user.wait()
    assert view.scene.when[:-2] in ("10:20:35.0", "10:20:34.9")
    user.viewport.select_channel("F7")
    user.press("B")
    assert (np.isnan(view.scene.values["F7"]), view.scene.highest(1)) == (True, ["P4"])


def test_a_bipolar_recording_has_no_voltage_map(opened):
    names = [f"{a}-{b}" for a, b in pairwise(TEN_TWENTY[:11])]
    user = opened(edf_files.noise(10, 12, 100), 100, names)
    user.press("L")
    user.map_panel.measure.setCurrentText("Scalp voltage")
    user.wait()
    assert "against one reference" in user.map_panel.when.text()
    assert not user.map_panel.view.scene.values
