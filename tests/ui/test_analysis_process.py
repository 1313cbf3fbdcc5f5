import shutil

import psutil

from reviewer import folders, open_recording
from reviewer.engine import process
from reviewer.simulation import Scenario, write_edf
from reviewer.study import Study
from reviewer.ui.models.runner import RunState
from tests.study.test_growth import assert_alike


def test_the_window_says_that_its_process_was_killed_and_ends_with_the_same_results(
    new_user, qtbot, tmp_path, monkeypatch
):
    monkeypatch.setattr(process, "LEAST_SAMPLES", 1)
    write_edf(Scenario(hours=0.5, channels=8, rate_hz=200, seed=1), path := tmp_path / "a.edf")
    user, killed = new_user().start(path), []
    qtbot.waitUntil(lambda: user.window.study_view is not None, timeout=60_000)
    session = user.session

    def kill_at_the_first_results():
        if session.runner.progress.fraction and not killed:
            killed.append(psutil.Process(session.runner.process_id))
            killed[0].kill()

    session.runner.changed.connect(kill_at_the_first_results)
    user.wait()
    assert any("process ended unexpectedly" in text for text in user.window.notices.texts)
    assert (session.runner.state, session.runner.process_id) == (RunState.DONE, None)
    assert not killed[0].is_running()
    shutil.rmtree(folders.studies_folder())
    assert_alike(session.state.analysis, Study(open_recording(path)).analyse().analysis)


def test_closing_the_window_ends_its_process(new_user, qtbot, study, monkeypatch):
    monkeypatch.setattr(process, "LEAST_SAMPLES", 1)
    user = new_user().start(study)
    qtbot.waitUntil(lambda: bool(user.window.study_view and user.session.runner.process_id), timeout=60_000)
    child = psutil.Process(user.session.runner.process_id)
    assert user.window.close()
    assert not child.is_running()
