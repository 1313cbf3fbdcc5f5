import pytest
from PySide6.QtWidgets import QFrame, QPushButton

import reviewer
from reviewer.analyses.seizures import findings_of
from reviewer.ui.models import live, runner
from tests.replay import Recorder
from tests.ui.conftest import LEFT


@pytest.fixture
def watch(new_user, simulation, tmp_path, monkeypatch, qtbot):
    """Opens the simulated hour while it is being recorded, with a way to record on."""
    monkeypatch.setattr(live, "POLL_MS", 20)

    def watch(seconds, **settings):
        recorder = Recorder(simulation[0], tmp_path / "live.edf", seconds)
        user = new_user().start(recorder.path, **settings)

        def record_to(seconds, *, wait=True):
            recorder.record_to(seconds)
            qtbot.waitUntil(lambda: user.viewport.duration_s == int(seconds), timeout=60_000)
            if wait:
                user.wait()

        return user, recorder, record_to

    return watch


def banner(user):
    return user.window.notices.findChild(QFrame, "New detection")


def test_a_seizure_that_is_recorded_raises_one_notice_and_keeps_its_verdict(watch, simulation):
    onset_s = int(reviewer.detect(reviewer.open_recording(simulation[0]))[1].onset_s)
    user, recorder, record_to = watch(onset_s - 40)
    user.wait()
    news = []
    user.live.detected.connect(news.append)
    assert (len(user.session.seizures.events), user.status.liveness.isVisible()) == (1, False)
    user.press("End")
    user.qtbot.waitUntil(lambda: len(user.session.state.viewing.read) > 0)
    record_to(onset_s - 10)
    assert (user.viewport.stop_s, banner(user)) == (onset_s - 10, None)
    assert user.canvas.picture.request.content.start_s == user.viewport.start_s
    assert "Live" in user.status.liveness.text()

    record_to(onset_s + 30)
    assert banner(user).isVisible()
    user.qtbot.wait(150)
    assert all(span.end_s <= onset_s - 40 for span in user.session.state.viewing.read)
    user.qtbot.mouseClick(banner(user).findChild(QPushButton), LEFT)
    assert user.viewport.cursor_s == pytest.approx(onset_s, abs=5)
    user.press("A")
    page_s = user.viewport.start_s
    record_to(onset_s + 150)
    user.press("[", "[", "]", "]")
    assert (len(news), len(user.session.review.seizures), user.viewport.start_s) == (1, 1, page_s)
    recorder.finish()
    user.qtbot.waitUntil(lambda: not user.window.notices.texts)
    user.wait()
    assert list(user.session.seizures.detections) == reviewer.detect(reviewer.open_recording(recorder.path))


def test_new_signal_goes_before_a_backlog_of_slow_measures(watch, monkeypatch, tmp_path):
    monkeypatch.setattr(runner, "_BACKLOG_TURN_S", 0.0)
    user, _, record_to = watch(3000, analysis__thorough=True)
    user.qtbot.waitUntil(
        lambda: bool(user.window.study_view) and user.session.seizures.complete, timeout=60_000
    )
    record_to(3020, wait=False)
    user.qtbot.waitUntil(lambda: user.session.state.analysis.recording.duration_s == 3020, timeout=60_000)
    assert (user.session.seizures.complete, findings_of(user.session.state, "lyapunov").complete) == (
        True,
        False,
    )

    user.choose("Cancel the analysis")
    record_to(3040)
    assert user.status.liveness.text() == "New signal is NOT analysed"
    user.answer_file_dialog(tmp_path / "events.tsv", "Ctrl+E")
    assert any(
        "The last 20 s of the recording are not analysed" in text for text in user.window.notices.texts
    )
    user.session.study.change_settings({"analysis.thorough": False})
    user.wait()
    assert user.session.seizures.analysed[-1].end_s == 3040


def test_a_share_that_drops_is_told_and_following_goes_on_when_it_is_back(watch):
    user, recorder, record_to = watch(100)
    user.wait()
    away = recorder.path.rename(recorder.path.with_name("away"))
    user.qtbot.waitUntil(lambda: any("moved or deleted" in text for text in user.window.notices.texts))
    user.session.study.change_settings({"analysis.mask_artefacts": False})
    user.qtbot.waitUntil(lambda: user.session.runner.state is runner.RunState.FAILED)
    away.rename(recorder.path)
    record_to(130)
    assert not any("moved or deleted" in text for text in user.window.notices.texts)
    assert user.session.seizures.analysed[-1].end_s == 130
