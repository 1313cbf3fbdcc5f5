import platform

import numpy as np
import pytest
from pypdf import PdfReader
from PySide6.QtGui import QPdfWriter
from PySide6.QtPrintSupport import QPrinter

from reviewer.recording import ten_twenty
from reviewer.ui.dialogs.header import HeaderDialog
from reviewer.ui.dialogs.trace_settings import TraceSettings
from reviewer.ui.traces.printing import draw_page
from reviewer.ui.traces.rendering import Renderer
from tests import edf_files
from tests.recording.test_labels import TEN_TWENTY


@pytest.fixture
def opened(new_user, tmp_path):
    def open_with(names, rate_hz=100, **options):
        data = edf_files.noise(len(names), 12, rate_hz)
        return new_user().open(
            edf_files.write_microvolts(tmp_path / "a.edf", data, rate_hz, names=names, **options)
        )

    return open_with


def shown(user):
    return [trace.name for trace in user.trace_order.shown]


def test_depth_shafts_open_bipolar_in_order_with_no_contact_lost_and_dc_last(opened):
    user = opened(["DC1", "A2", "B1", "A1", "ECG", "A3", "B2", "A5", "B3", "B4", "A7", "A8"])
    assert shown(user) == ["A1-A2", "A2-A3", "A5", "A7-A8", "B1-B2", "B2-B3", "B3-B4", "ECG", "DC1"]


def test_a_grid_and_its_strip_stay_referential_beside_a_depth_shaft(opened):
    grid = [f"G{n}" for n in range(1, 17)]
    assert shown(opened([*grid[::-1], "S1", "S2", "AD1", "AD2"])) == [*grid, "S1", "S2", "AD1-AD2"]


def test_each_side_is_against_its_own_ear(opened):
    user = opened([*TEN_TWENTY, "A1", "A2"])
    user.press("Alt+2")
    pairs = [name.split("-") for name in shown(user)]
    assert len(pairs) == 19
    assert all(ear == ("A2" if ten_twenty.position(site)[0] > 0 else "A1") for site, ear in pairs)


def test_one_trace_has_its_own_gain_and_filter_and_keeps_them(opened, new_user, tmp_path):
    user = opened(["G1", "G2"])
    assert (
        user.display_bar.boxes["high_hz"].itemText(user.display_bar.boxes["high_hz"].count() - 1)
        == "HF 35 Hz"
    )

    def sizes():
        picture = user.canvas.picture
        heights = [np.ptp(np.flatnonzero(half.any(axis=1))) for half in np.array_split(picture.pixels, 2)]
        return np.array([heights, [page.data.std() for page in picture.traces.values()]])

    before = sizes()
    user.press("Alt+Down", "Shift+G")
    dialog = user.window.findChild(TraceSettings)
    dialog.gain.setCurrentText("×0.5")
    dialog.high.setCurrentText("15 Hz")
    dialog.accept()
    user.activate()
    user.wait()
    (height, other_height), (size, other_size) = sizes() / before
    assert (other_height, other_size, size < 0.7, height) == (1, 1, True, pytest.approx(size / 2, abs=0.08))
    kept = user.viewport.own_displays
    user.press("M", "Ctrl+Right", "M", "Ctrl+Q")
    assert new_user().open(tmp_path / "a.edf").viewport.own_displays == kept


def test_a_notes_label_is_above_the_traces(opened):
    user = opened(["G1", "G2"], notes={3: b"+3\x14a rather long note\x14\0"})
    red, green, blue = np.moveaxis(user.pixels(user.canvas), 2, 0)
    lettered = np.flatnonzero(((red > green + 30) & (blue > green + 30)).sum(axis=1) > 10)
    assert len(lettered)
    assert lettered.max() < user.canvas.area.top()


def test_only_the_channels_on_the_screen_count_as_read(opened, qtbot):
    user = opened([f"G{n}" for n in range(1, 65)])
    qtbot.waitUntil(lambda: bool(user.session.state.viewing.read))
    assert (len(user.session.state.viewing.read_of("G1")), user.session.state.viewing.read_of("G64")) == (
        1,
        (),
    )


def test_the_header_and_the_printed_page_hide_the_patient_on_request(opened, tmp_path):
    user = opened(["G1", "G2"], patient="X X X Testname")
    user.press("I")
    header = user.window.findChild(HeaderDialog)
    assert "Testname" in header.text.toPlainText()
    user.choose("Hide the patient’s name")
    assert ("Testname" in header.text.toPlainText(), "100 Hz" in header.text.toPlainText()) == (False, True)
    draw_page(QPdfWriter(str(tmp_path / "page.pdf")), user.session, user.canvas, user.display_bar)
    (page,) = PdfReader(tmp_path / "page.pdf").pages
    words = " ".join(page.extract_text().split())
    assert ("LF 1 Hz" in words, "a.edf" in words, len(page.images)) == (True, False, 1)


def test_on_windows_printing_without_a_printer_says_so(opened, monkeypatch):
    user = opened(["G1", "G2"])
    monkeypatch.setattr(platform, "system", lambda: "Windows")
    monkeypatch.setattr(QPrinter, "outputFormat", lambda _: QPrinter.OutputFormat.PdfFormat)
    user.choose("Print the page…")
    assert "no printer" in user.window.notices.texts[-1]


def test_opening_a_wrong_file_leaves_the_study_open(opened, tmp_path):
    user = opened(["G1", "G2"])
    before = user.window.study_view
    (tmp_path / "letter.edf").write_text("Dear colleague")
    user.open(tmp_path / "letter.edf")
    user.press("Ctrl+Right")
    assert (user.window.study_view, user.viewport.cursor_s) == (before, 0.5)
    assert "letter.edf" in user.window.notices.texts[-1]


def test_after_an_onset_is_moved_a_verdict_goes_on_to_the_next_event(user):
    second = user.reviewing.listed[1]
    user.press("N", "Ctrl+Right", ",", "A")
    assert user.reviewing.current == second


def test_a_page_that_was_made_ahead_is_the_page_that_is_asked_for(user):
    user.press("Right", "Right", "Right")
    ahead = user.canvas.picture
    user.press("Up", "Right")
    assert user.canvas.picture.request.px_per_uv > ahead.request.px_per_uv
    assert ahead.request.content.start_s == 45
    np.testing.assert_array_equal(ahead.pixels, Renderer().render(ahead.request).pixels)
