"""The whole-study pass over a simulated 40 minutes of 100 channels at 400 Hz, with an empty feature cache.

Then the job from file to PSI detections, beside the same job written with MNE and mne-connectivity.
"""

import multiprocessing
import os
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial

import mne
import mne_connectivity
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from threadpoolctl import threadpool_limits

from reviewer import engine
from reviewer.analyses import seizures
from reviewer.analyses.analysis import Analysis
from reviewer.analyses.table import DEFAULTS, KINDS
from reviewer.methods import psi
from reviewer.recording import open_recording
from reviewer.simulation import Scenario, write_edf
from reviewer.study import Study
from tests.benchmarks import measure

DURATION_S, PIECE_S, SEGMENT_S = 2400, 300, 20
EXPENSIVE_BLOCK_S, EXPENSIVE_BLOCKS = 60, 4
ROUNDS = 3


def best_seconds(action, rounds=ROUNDS):
    """The least wall time, and the least processor time, each from an empty cache."""
    timings = []
    for _ in range(rounds):
        os.environ["REVIEWER_CACHE_DIR"] = tempfile.mkdtemp(dir=measure.scratch_folder())
        busy_s = time.process_time()
        timings.append((measure.seconds(action), time.process_time() - busy_s))
    return np.min(timings, axis=0)


def run(plan, workers):
    for _ in engine.run(plan, workers=workers):
        pass


def report_features(path):
    recording = open_recording(path)
    whole = Analysis(
        recording,
        DEFAULTS.changed({"analysis.thorough": True, "patterns.intracranial": True}),
        KINDS,
        extras=True,
    ).plan
    first_stage = [feature for feature in whole.segments if feature.stage is engine.Stage.SEIZURES]
    jobs = {type(feature).__name__: ([feature], 60) for feature in whole.segments}
    jobs["Combined detector"] = (list(Analysis(recording, DEFAULTS, [seizures.KIND]).plan.segments), 1000)
    jobs["Window's first stage"] = (first_stage, 1000)
    print(f"  {'times real time':21} 1 worker 2 workers  target  gain (target 1.7)  per processor second")
    together_s = 0.0
    for name, (features, target) in jobs.items():
        plan, duration_s, rounds = engine.make_plan(recording, whole.channels, features), DURATION_S, ROUNDS
        if features[0].stage is engine.Stage.EXPENSIVE:
            plan = engine.make_plan(recording, whole.channels, features, block_s=EXPENSIVE_BLOCK_S)
            plan = replace(plan, blocks=plan.blocks[:EXPENSIVE_BLOCKS])
            duration_s, rounds = EXPENSIVE_BLOCKS * EXPENSIVE_BLOCK_S, 1
        best_seconds(partial(run, replace(plan, blocks=plan.blocks[:1]), 1), 1)  # Loads the kernels.
        (one_s, busy_s), (two_s, _) = (best_seconds(partial(run, plan, n), rounds) for n in (1, 2))
        speeds = f"{duration_s / one_s:8.0f} {duration_s / two_s:9.0f} {target:7}"
        print(f"  {name:21} {speeds} {one_s / two_s:18.2f} {duration_s / busy_s:21.0f}", flush=True)
        together_s += two_s / duration_s * (len(features) == 1 and name != "Combined detector")
    print(f"  The features' times added up: {1 / together_s:.0f} times real time (target 100)")


def our_detections(path, workers):
    settings = DEFAULTS.changed({"events.method": "psi"})
    study = Study(open_recording(path), settings=settings, kinds=[seizures.KIND], workers=workers)
    return seizures.findings_of(study.analyse(), "psi").detections


def peer_segments(path, names, onset_s):
    """(segments, channels, samples) of one piece. Resampling first, by the polyphase method, is MNE's faster way."""
    raw = mne.io.read_raw_edf(path, include=names, verbose="error")
    lead_s = min(3, onset_s)
    raw.crop(onset_s - lead_s, min(onset_s + PIECE_S + 1, raw.times[-1])).load_data(verbose="error")
    raw.resample(psi.RATE_HZ, method="polyphase", verbose="error")
    butterworth = {"order": 2, "ftype": "butter"}
    raw.filter(psi.HIGH_PASS_HZ, None, method="iir", iir_params=butterworth, phase="forward", verbose="error")
    samples = raw.get_data()[:, round(lead_s * psi.RATE_HZ) :][:, : round(PIECE_S * psi.RATE_HZ)]
    return samples.reshape(len(names), PIECE_S // SEGMENT_S, -1).transpose(1, 0, 2)


def peer_slopes(segment):
    windows = sliding_window_view(segment, 400, axis=1)[:, ::200].transpose(1, 0, 2)
    pairs = np.triu_indices(len(segment), 1)
    return mne_connectivity.phase_slope_index(
        windows, indices=pairs, sfreq=psi.RATE_HZ, mode="fourier", fmin=0.9, fmax=11.1, verbose="error"
    ).get_data()[:, 0]


def peer_totals(path, names, onset_s):
    with threadpool_limits(1):
        return [np.abs(peer_slopes(segment)).sum() for segment in peer_segments(path, names, onset_s)]


def peer_detections(path, names, mapping):
    """The segments that exceed the mean of the last half hour by 4.8 SD."""
    totals = np.concatenate(list(mapping(partial(peer_totals, path, names), range(0, DURATION_S, PIECE_S))))
    baselines = {n: totals[max(n - 90, 0) : n] for n in range(5, len(totals))}
    return [n for n, before in baselines.items() if totals[n] > before.mean() + 4.8 * before.std()]


def report_psi(path):
    names = [channel.name for channel in Analysis(open_recording(path), DEFAULTS, KINDS).plan.channels]
    names = [
        label for label in mne.io.read_raw_edf(path, verbose="error").ch_names if label.split()[-1] in names
    ]
    assert len(names) == 100
    print("  From file to PSI detections. The peer has no jackknife and masks no faults, so it does less.")
    best_seconds(partial(our_detections, path, 1), 1)
    peer_totals(path, names, 0)
    # Threads would hold the peer back, so it gets a process for each core, started beforehand.
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        list(pool.map(partial(peer_totals, path, names), (0, PIECE_S)))
        for workers, mapping, peer in ((1, map, "MNE on one core"), (2, pool.map, "MNE in two processes")):
            ours_s, _ = best_seconds(partial(our_detections, path, workers))
            theirs_s = measure.seconds(partial(peer_detections, path, names, mapping))
            print(f"  {workers} of 2 cores: a day would take {ours_s * 86400 / DURATION_S:.0f} s (target 60)")
            measure.compare(1000 * ours_s, peer, 1000 * theirs_s, 30)


if __name__ == "__main__":
    study = measure.scratch_folder() / "study.edf"
    write_edf(Scenario(hours=DURATION_S / 3600, channels=100, rate_hz=400), study)
    report_features(study)
    report_psi(study)
