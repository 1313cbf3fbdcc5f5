import os
import pickle
import subprocess
import sys
import threading
import time
from contextlib import closing, suppress

import numpy as np
import psutil
import pytest

from reviewer import ReviewerError, engine, folders, open_recording
from reviewer.analyses.analysis import Analysis
from reviewer.analyses.table import DEFAULTS, KINDS
from reviewer.engine import process
from reviewer.recording import Correction
from reviewer.simulation import Scenario, write_edf
from tests.recording.formats import vendor_files
from tests.replay import Recorder
from tests.study.test_growth import assert_alike


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    path = tmp_path_factory.mktemp("process") / "a.edf"
    write_edf(Scenario(hours=0.3, channels=4, rate_hz=200, seed=1), path)
    return path


@pytest.fixture
def warnings():
    return []


@pytest.fixture
def apart(warnings, monkeypatch):
    """A process for which no work is too little."""
    monkeypatch.setattr(process, "LEAST_SAMPLES", 1)
    with closing(engine.AnalysisProcess(warnings.append)) as one:
        yield one


def unbegun(recording):
    return Analysis(recording, DEFAULTS, KINDS, extras=True)


def steps_of(apart, analysis, control=None):
    return apart.run(analysis.plan, known=analysis.known, workers=1, control=control or engine.Control())


def filled(analysis, steps):
    return analysis.with_results([result for step in steps for result in step.results])


def once_started(apart, action):
    """Do something to the process as soon as there is one."""

    def watch():
        while not apart.pid:
            time.sleep(0.002)
        action(apart.pid)

    (thread := threading.Thread(target=watch, daemon=True)).start()
    return thread


def test_little_work_and_cached_work_start_no_process(path, apart, monkeypatch):
    monkeypatch.setattr(subprocess, "Popen", lambda *_, **__: pytest.fail("A process was started."))
    for least in (1080 * 5 * 200 + 1, 1):
        monkeypatch.setattr(process, "LEAST_SAMPLES", least)
        assert list(steps_of(apart, unbegun(open_recording(path))))[-1].complete


def test_one_process_sees_corrections_and_growth_and_obeys_its_control(
    path, tmp_path, apart, warnings, computed_blocks
):
    recorder = Recorder(path, tmp_path / "live.edf", 400)
    opened = open_recording(recorder.path)
    first, second = (channel.name for channel in opened.channels[:2])
    recorder.record_to(950)
    recording = opened.corrected({first: Correction(unit="mV"), second: Correction(bad=True)}).grown()
    recorder.record_to(1080)  # The process must not see this yet.
    analysis, control = unbegun(recording), engine.Control()

    control.focus_s = 700
    control.pause()
    steps = steps_of(apart, analysis, control)
    assert not any(next(steps).results for _ in range(2))
    pid = apart.pid
    (timer := threading.Timer(0.5, control.resume)).start()
    rest = [next(steps)]
    assert not control.paused
    rest += steps
    timer.join()
    earliest = next(result for step in rest for result in step.results)
    assert analysis.plan.segments[earliest.feature].onsets_s[earliest.first] > 500
    assert rest[-1].complete

    steps = steps_of(apart, analysis, control := engine.Control())
    control.pause()
    next(steps), next(steps)
    control.cancel()
    assert not any(step.results or step.complete for step in steps)
    assert (apart.pid, computed_blocks, warnings) == (pid, [], [])
    assert_alike(filled(analysis, rest), analysis.completed())

    recorder.path.unlink()
    with pytest.raises(ReviewerError, match="moved or deleted"):
        list(steps_of(apart, analysis))
    apart.close()
    assert not psutil.pid_exists(pid)


def test_threads_take_over_from_a_process_that_cannot_start(path, apart, warnings, computed_blocks):
    once_started(apart, lambda pid: psutil.Process(pid).kill())
    assert list(steps_of(apart, unbegun(open_recording(path))))[-1].complete
    assert computed_blocks
    assert len(warnings) == 1


def test_work_that_kills_every_process_fails_and_is_never_tried_in_this_one(
    path, apart, warnings, computed_blocks, monkeypatch
):
    monkeypatch.setattr(process, "_MOST_DEATHS", 2)
    (control := engine.Control()).pause()
    steps = steps_of(apart, unbegun(open_recording(path)), control)
    next(steps)
    for _ in range(2):
        next(steps)
        psutil.Process(apart.pid).kill()
    with pytest.raises(ReviewerError, match="ended 2 times in a row"):
        next(steps)
    assert (len(warnings), computed_blocks) == (1, [])


def test_the_process_ends_when_its_parent_is_killed_even_while_paused(path):
    script = """if True:
        import sys
        from tests.engine.test_process import *
        process.LEAST_SAMPLES, apart, control = 1, engine.AnalysisProcess(print), engine.Control()
        control.pause()
        steps = steps_of(apart, unbegun(open_recording(sys.argv[1])), control)
        next(steps), next(steps)
        print(apart.pid, flush=True)
        next(steps)
    """
    with subprocess.Popen([sys.executable, "-c", script, path], stdout=subprocess.PIPE) as parent:
        try:
            child = psutil.Process(int(parent.stdout.readline()))
            assert sys.platform == "win32" or child.nice() > min(os.nice(0), 18)
        finally:
            parent.kill()
    deadline_s = time.monotonic() + 20
    with suppress(psutil.NoSuchProcess):
        while child.status() != psutil.STATUS_ZOMBIE:
            assert time.monotonic() < deadline_s
            time.sleep(0.01)


@pytest.mark.parametrize("write", vendor_files.WRITERS)
def test_the_copy_of_a_recording_reads_the_same_samples(write, tmp_path):
    recording = open_recording(write(tmp_path))
    expected = recording.read(3, 17).data
    plan, *_ = pickle.loads(process._pack(engine.make_plan(recording, recording.channels, []), {}, 1))
    np.testing.assert_array_equal(plan.recording.read(3, 17).data, expected)


def test_a_recording_that_is_too_large_to_copy_stays_with_threads(path, apart, computed_blocks, monkeypatch):
    monkeypatch.setattr(process, "_LARGEST_JOB_BYTES", 1000)
    assert list(steps_of(apart, unbegun(open_recording(path))))[-1].complete
    assert computed_blocks
    assert any(folders.studies_folder().iterdir())
