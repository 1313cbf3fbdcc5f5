import os
import threading

import numpy as np
import pytest
from scipy import signal

from reviewer import ReviewerError, engine, folders, open_recording
from reviewer.analyses.seizures.power import Power
from reviewer.analyses.seizures.screening import Screen
from reviewer.analyses.table import DEFAULTS
from reviewer.engine import compute
from reviewer.engine.cache import Cache
from reviewer.engine.entries import Inputs
from reviewer.engine.psi_segments import Outflow
from reviewer.recording import Correction
from reviewer.signals import reading
from tests import edf_files
from tests.edf_files import Trace

PREPARATION = engine.Preparation(100, 1, 20, 20)
OUTFLOW, POWER = Outflow(PREPARATION), Power(PREPARATION)


@pytest.fixture
def path(tmp_path):
    return edf_files.write_microvolts(
        tmp_path / "Jane Doe.edf", edf_files.noise(12, 250, 256), 256, patient="Jane_Doe"
    )


def plan_for(recording, block_s=60, features=(OUTFLOW, POWER)):
    return engine.make_plan(recording, recording.channels, features, block_s=block_s)


def values_of(plan, feature=OUTFLOW, **options):
    tables = plan.empty_stores()
    for progress in engine.run(plan, **options):
        for result in progress.results:
            tables[result.feature].fill(result.first, result.output)
    return tables[feature].table().values


def cached_files():
    return sorted(folders.cache_folder().rglob("*.h5"))


@pytest.mark.parametrize("feature", [OUTFLOW, POWER])
def test_results_do_not_depend_on_blocks_workers_or_order(tmp_path, monkeypatch, feature):
    traces = [Trace(f"G{n}", row * 10) for n, row in enumerate(edf_files.noise(9, 1000, 238))]
    recording = open_recording(edf_files.write(tmp_path / "a.edf", traces, 1000, record_s="0.23814"))
    whole = values_of(plan_for(recording, 1000), feature, workers=1)
    monkeypatch.setenv("REVIEWER_CACHE_DIR", str(tmp_path / "other"))
    monkeypatch.setattr(reading, "_PIECE_SAMPLES", 30_000)
    control = engine.Control()
    control.focus_s = 150
    assert whole.any()
    np.testing.assert_array_equal(
        values_of(plan_for(recording, 40), feature, workers=3, control=control), whole
    )


def test_power_is_that_of_the_papers_chain_written_with_scipy(tmp_path):
    data = signal.sosfilt(signal.butter(8, 25, fs=400, output="sos"), edf_files.noise(2, 100, 400)) + 900
    recording = open_recording(edf_files.write_microvolts(tmp_path / "a.edf", data, 400))
    cleaned = signal.resample_poly(
        signal.sosfilt(signal.butter(2, 1, "highpass", fs=400, output="sos"), data), 1, 4, axis=1
    )
    expected = (cleaned.reshape(2, 5, 2000) ** 2).mean(axis=2).T
    np.testing.assert_allclose(values_of(plan_for(recording), POWER)[1:], expected[1:], rtol=0.01)


def test_segments_cover_every_run_and_cross_no_gap(tmp_path):
    stamps = np.r_[0:50, 60:65, 70:110]
    recording = open_recording(
        edf_files.write_microvolts(tmp_path / "a.edf", edf_files.noise(3, 95, 100), 100, stamps=stamps)
    )
    plan = plan_for(recording)
    assert plan.segments[POWER].onsets_s.tolist() == [0, 20, 30, 70, 90]
    assert np.isfinite(values_of(plan)).all()


def test_channels_of_different_rates_keep_their_timing(tmp_path):
    source = signal.sosfilt(signal.butter(8, 20, fs=400, output="sos"), edf_files.noise(1, 41, 400)[0]) * 10
    traces = [Trace("G1", source[:16000]), Trace("G2", source[8:16008:4])]
    outflows = values_of(plan_for(open_recording(edf_files.write(tmp_path / "a.edf", traces, 40))))
    assert (outflows > 0).tolist() == [[False, True]] * 2


def test_a_flat_channel_is_masked_only_where_it_is_flat(tmp_path):
    data = edf_files.noise(3, 100, 100)
    data[1, 4500:5000] = 17
    values = values_of(plan_for(open_recording(edf_files.write_microvolts(tmp_path / "a.edf", data, 100))))
    assert np.argwhere(np.isnan(values)).tolist() == [[2, 1]]


def test_the_block_on_screen_comes_first(path, computed_blocks):
    control = engine.Control()
    control.focus_s = 130
    values_of(plan_for(open_recording(path)), workers=1, control=control)
    assert computed_blocks == [6, 0, 3, 9, 12]


def test_a_cancelled_run_resumes_and_a_finished_one_computes_nothing(path, computed_blocks):
    control = engine.Control()
    for progress in engine.run(plan_for(open_recording(path)), workers=1, control=control):
        if progress.fraction > 0.4:
            assert progress.seconds_left > 0
            control.cancel()
    assert computed_blocks == [0, 3]
    resumed = values_of(plan_for(open_recording(path)), workers=1)
    np.testing.assert_array_equal(values_of(plan_for(open_recording(path), 100)), resumed)
    assert computed_blocks == [0, 3, 6, 9, 12]
    assert len(cached_files()) == 2


def test_a_paused_run_computes_nothing_until_it_resumes(path, computed_blocks):
    control = engine.Control()
    control.pause()
    thread = threading.Thread(target=lambda: values_of(plan_for(open_recording(path)), control=control))
    thread.start()
    thread.join(0.5)
    assert (thread.is_alive(), computed_blocks) == (True, [])
    control.resume()
    thread.join()
    assert len(computed_blocks) == 5


def test_a_garbled_cut_or_swapped_cache_file_is_a_miss(path):
    plan = plan_for(open_recording(path))
    expected, random = values_of(plan), np.random.default_rng(0)
    for trial in range(12):
        contents = [bytearray(file.read_bytes()) for file in cached_files()]
        for file, raw in zip(cached_files(), contents[::-1] if trial == 0 else contents, strict=True):
            if trial:
                raw[random.integers(len(raw))] ^= 0x55
            file.write_bytes(raw[:-40] if trial == 1 else raw)
        np.testing.assert_array_equal(values_of(plan), expected)


def test_another_recording_unit_or_set_of_channels_never_gets_old_features(path):
    recording = open_recording(path)
    before = values_of(plan_for(recording), POWER)
    in_millivolts = values_of(plan_for(recording.corrected({"G1": Correction(unit="mV")})), POWER)
    np.testing.assert_allclose(in_millivolts[:, 0], before[:, 0] * 1e6, rtol=1e-4)
    assert values_of(engine.make_plan(recording, recording.channels[1:], [POWER]), POWER).shape[1] == 11

    data = edf_files.noise(12, 250, 256)
    data[:, 30000:] *= 2
    os.utime(edf_files.write_microvolts(path, data, 256), (1, 1))
    np.testing.assert_allclose(
        values_of(plan_for(open_recording(path)), POWER)[-1], 4 * before[-1], rtol=0.01
    )


def test_the_cache_is_private_and_names_no_patient(path):
    values_of(plan_for(open_recording(path)))
    assert cached_files()
    assert not [file for file in cached_files() if b"Doe" in bytes(file) + file.read_bytes()]
    assert os.name == "nt" or cached_files()[0].parent.stat().st_mode & 0o077 == 0


def test_the_least_recently_used_study_is_dropped(tmp_path, monkeypatch):
    plans = []
    for seed in range(3):
        path = edf_files.write_microvolts(
            tmp_path / f"{seed}.edf", edf_files.noise(2, 40, 100, seed=seed), 100
        )
        plans.append(plan_for(open_recording(path)))
        values_of(plans[-1])
    for file in cached_files():
        os.utime(file.parent, (1, 1))
    values_of(plans[0])
    size = sum(file.stat().st_size for file in cached_files())
    monkeypatch.setattr(folders, "cache_limit_bytes", lambda: size - 1)
    Cache(plans[2]).trim()
    assert [bool(list(Cache(plan).load(POWER))) for plan in plans] == [True, False, True]


def test_a_cache_that_cannot_be_written_costs_only_a_warning(path, monkeypatch):
    monkeypatch.setenv("REVIEWER_CACHE_DIR", str(path / "cache"))
    *_, last = engine.run(plan_for(open_recording(path)))
    assert last.fraction == 1
    assert "cannot be written" in last.warning


def test_a_recording_that_vanishes_ends_the_run_with_its_name(path):
    plan = plan_for(open_recording(path))
    path.unlink()
    control = engine.Control()
    with pytest.raises(ReviewerError, match=r"Jane Doe\.edf: cannot be read"):
        values_of(plan, control=control)
    assert not control.cancelled


def test_tiles_that_workers_share_give_what_one_worker_gives(tmp_path, monkeypatch):
    data = edf_files.noise(10, 800, 256)
    data[:3, 256 * 700 : 256 * 730] += 200 * np.sin(np.arange(256 * 30) * 2 * np.pi * 7 / 256)
    recording = open_recording(edf_files.write_microvolts(tmp_path / "a.edf", data, 256))
    screen = Screen.of(Inputs(recording, recording.channels), DEFAULTS)
    plan = plan_for(recording, features=[screen])
    alone = {one.first: one.output for progress in engine.run(plan, workers=1) for one in progress.results}
    monkeypatch.setenv("REVIEWER_CACHE_DIR", str(tmp_path / "other"))
    monkeypatch.setattr(compute, "_LARGE_TILE_SAMPLES", 0)
    monkeypatch.setattr(compute, "_PART_SAMPLES", 100_000)
    shared = {one.first: one.output for progress in engine.run(plan, workers=3) for one in progress.results}
    assert any(len(output.found) for output in alone.values())
    for first, output in alone.items():
        np.testing.assert_array_equal(shared[first].values, output.values)
        np.testing.assert_array_equal(shared[first].found, output.found)


def test_urgent_blocks_come_before_the_others_of_their_stage(path):
    recording, urgent = open_recording(path), Power(engine.Preparation(100, 1, 10, 10))
    plan = engine.make_plan(recording, recording.channels, [OUTFLOW, urgent], block_s=100, urgent=[urgent])
    order = [result.feature for progress in engine.run(plan, workers=1) for result in progress.results]
    assert order == [urgent, OUTFLOW, urgent, urgent, OUTFLOW, OUTFLOW]  # What is on the screen stays first.
