import numpy as np
import pytest

from reviewer import engine, folders
from reviewer.analyses import seizures
from reviewer.analyses.analysis import Analysis
from reviewer.analyses.seizures import DETECTORS
from reviewer.analyses.seizures.new_detections import SeenDetections
from reviewer.analyses.spikes import Catalogue
from reviewer.analyses.table import DEFAULTS, KINDS
from reviewer.engine import pool
from reviewer.recording import open_recording
from reviewer.review import Detection
from reviewer.simulation import Scenario, write_edf
from tests import edf_files
from tests.every_feature import THOROUGH
from tests.replay import Recorder


def unbegun(recording):
    return Analysis(recording, THOROUGH, KINDS, extras=True)


def analysed(recording):
    return unbegun(recording).completed()


def follow(analysis):
    return analysis.renewed(analysis.recording.grown(), THOROUGH).completed()


def assert_alike(ours, theirs):
    assert ours.plan.segments.keys() == theirs.plan.segments.keys()
    for feature in theirs.plan.segments:
        mine, expected = ours._stores[feature].whole(), theirs._stores[feature].whole()
        np.testing.assert_array_equal(mine.values, expected.values)
        np.testing.assert_array_equal(mine.found, expected.found)
    for method in DETECTORS:
        assert ours.results(method, DEFAULTS).detections == theirs.results(method, DEFAULTS).detections


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    path = tmp_path_factory.mktemp("finished") / "a.edf"
    write_edf(Scenario(hours=0.45, channels=4, rate_hz=200, seed=1), path)
    return path


def test_following_gives_every_feature_to_the_bit_and_computes_only_the_end(finished, tmp_path, monkeypatch):
    recorder = Recorder(finished, tmp_path / "live.edf", 250)
    analysis = analysed(open_recording(recorder.path))
    for seconds in (333, 719, 724, 725, 1500):
        recorder.record_to(seconds)
        analysis = follow(analysis)
    earliest_s, compute = {}, pool.compute_block

    def noting(recording, channels, block, *rest):
        tiled = bool(block.preparation.tiling)
        earliest_s[tiled] = min(earliest_s.get(tiled, np.inf), block.onsets_s[0])
        return compute(recording, channels, block, *rest)

    monkeypatch.setattr(pool, "compute_block", noting)
    recorder.record_to(1620)
    analysis = follow(analysis)
    assert earliest_s == {False: 1470, True: 1200}
    assert len(list(folders.studies_folder().iterdir())) == 1
    assert len(Catalogue.of(analysis.inputs, analysis.store("spikes"), DEFAULTS).time_s)
    assert_alike(analysis, analysed(open_recording(finished)))


def test_what_came_from_the_cache_is_carried_over_tile_by_tile(finished, tmp_path):
    recorder = Recorder(finished, tmp_path / "live.edf", 1400)
    analysed(open_recording(recorder.path))
    reopened = analysed(open_recording(recorder.path))
    recorder.record_to(1620)
    assert_alike(follow(reopened), analysed(open_recording(finished)))


def test_growth_across_pauses(tmp_path):
    stamps = np.r_[0:310, 400:440, 500:650]
    finished = edf_files.write_microvolts(
        tmp_path / "a.edf", edf_files.noise(3, 500, 200), 200, stamps=stamps
    )
    recorder = Recorder(finished, tmp_path / "live.edf", 310)
    analysis = analysed(open_recording(recorder.path))
    for seconds in (315, 360, 500):
        recorder.record_to(seconds)
        analysis = follow(analysis)
    assert_alike(analysis, analysed(open_recording(finished)))


def test_a_run_that_winds_down_keeps_its_block_and_begins_no_other(finished, computed_blocks):
    analysis, control = unbegun(open_recording(finished)), engine.Control()
    steps = []
    for step in engine.run(analysis.plan, workers=1, control=control):
        control.winding_down = bool(step.results)
        steps.append(step)
    assert (len(computed_blocks), len(steps), steps[-1].complete) == (1, 2, False)


def test_a_snapshot_is_not_touched_by_later_results(finished):
    empty = Analysis(open_recording(finished), DEFAULTS, [seizures.KIND])
    full = empty.with_results([result for step in engine.run(empty.plan) for result in step.results])
    assert [one.results("combined", DEFAULTS).complete for one in (full, empty)] == [True, False]


def test_a_detection_is_news_once_and_so_is_one_that_splits_off():
    seen = SeenDetections()

    def news(*extents):
        return [d.onset_s for d in seen.add(Detection(a, b - a, (), 0.5, "") for a, b in extents)]

    steps = [news((10, 20)), news((8, 60)), news(), news((8, 40), (55, 62))]
    assert steps == [[10], [], [], [55]]
