import numpy as np
import pytest
from PySide6.QtCore import QPointF
from PySide6.QtWidgets import QApplication

from reviewer.analyses.seizures import DETECTORS
from reviewer.analyses.table import MEASURES
from reviewer.review import Mark
from reviewer.simulation import Scenario, write_edf
from reviewer.spans import Span
from reviewer.ui.dialogs.all_pairs import AllPairsDialog
from reviewer.ui.dialogs.tuning import Tuning


@pytest.fixture
def thorough(new_user, tmp_path):
    write_edf(Scenario(hours=0.2, channels=6, rate_hz=128, seed=1), tmp_path / "a.edf")
    user = new_user().start(tmp_path / "a.edf", analysis__thorough=True)
    user.wait()
    return user


def test_sensitivity_adds_events_while_dragged_and_they_can_be_taken_by_confidence(user):
    user.tick("combined")
    counts = [len(user.session.seizures.events) for _ in user.drag("combined.sensitivity", 50, 100)]
    assert counts[1] > counts[0] >= 3
    user.reviewing.select(None)  # One of the weak events lies at the cursor.
    user.press("S", "N")
    confidences = [event.confidence for event in user.reviewing.listed]
    assert confidences == sorted(confidences, reverse=True)
    assert user.reviewing.current is user.reviewing.listed[0]
    assert " Hz" in user.event_list.detail.text()
    assert "Also raised by PSI" in user.event_list.detail.text()


def test_every_detector_has_live_sliders_timelines_and_an_image(thorough):
    user = thorough
    user.press("T", wait=False)
    user.pick(QApplication.activePopupWidget(), "The map’s measure")
    user.thresholds.more.click()
    for detector in DETECTORS.values():
        user.tick(detector.name)
        key, slider = detector.timelines[0].key, detector.sliders[0]
        shown = {key for key, own in user.thresholds.fields.items() if own.isVisible()}
        assert shown == {parameter.key for parameter in detector.sliders}
        assert (
            len({np.nanmean(user.timelines.lanes[key].thresholds) for _ in user.drag(slider.key, 2, 9)}) == 2
        )
    for index in range(len(MEASURES)):
        user.map_panel.measure.setCurrentIndex(index)
        row, table = user.timelines.rows()["image"], user.timelines.lanes["image"].course.table
        image = user.pixels(user.timelines)[int(row.top()) + 2 : int(row.bottom()) - 2, 140:-20]
        assert (len(table.channels), len(np.unique(image[..., 1])) > 3) == (6, True)


def test_all_pairs_are_computed_around_the_event(thorough, qtbot):
    thorough.annotating.exchange("Marking", [], [Mark.by_hand(Span(340, 103))])
    thorough.choose("BPSD of all pairs around the event…")
    dialog = thorough.window.findChild(AllPairsDialog)
    qtbot.waitUntil(lambda: not dialog.worker.busy, timeout=60_000)
    assert np.isfinite(dialog.change.item.image).sum() == 30
    assert np.nanmean(dialog.change.item.image) < 0
    assert dialog.means.item.image.shape[1] == 6


def test_tuning_follows_the_verdicts_and_sets_the_slider(user, qtbot):
    user.session.study.change_settings({"psi.c": 10})
    user.press("N", "A", "A", "R", "Ctrl+T")
    dialog = user.window.findChild(Tuning)
    qtbot.waitUntil(lambda: not dialog.is_sweeping)
    assert (
        dialog.now.text() == "Now: at 10 it finds 2 of 2 seizures, with 1 false (1 an hour) and 0 unreviewed."
    )
    assert "rests on only 2 seizures" in dialog.operating_points.text()
    assert dialog.unreviewed.getData()[1].max() > 5 >= dialog.false.getData()[1].max()

    spot = dialog.chart.mapFromScene(dialog.plots[0].vb.mapViewToScene(QPointF(3, 50)))
    user.click(dialog.chart.viewport(), spot)
    assert user.thresholds.sliders["psi.c"].box.value() == pytest.approx(3, abs=0.11)
    dialog.keep_all.click()
    assert user.session.settings["psi.c"] > 10
    assert "finds 2 of 2" in dialog.now.text()


def test_the_slow_measures_are_computed_around_the_events_and_throughout_once_shown(new_user, tmp_path):
    (seizure,) = write_edf(Scenario(hours=0.15, channels=4, rate_hz=128), tmp_path / "a.edf").seizures
    user = new_user().open(tmp_path / "a.edf")
    store = user.session.state.analysis.store("bpsd")
    assert store.done[store.segments.at(seizure.onset_s)]
    assert store.done.mean() < 0.3
    user.viewport.show_measure("bpsd")
    user.wait()
    assert (user.session.state.analysis.is_done("bpsd"), user.session.state.analysis.is_done("lyapunov")) == (
        True,
        False,
    )
