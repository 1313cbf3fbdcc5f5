"""DTF against a plain NumPy filter bank on 76 channels and one core, then against EI, and Localise's wait."""

import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
from scipy import signal
from threadpoolctl import threadpool_limits

from reviewer.analyses import onset
from reviewer.analyses.onset.ranking import ONSET_PARAMETERS
from reviewer.analyses.spikes.maps import Examples
from reviewer.analyses.spikes.parameters import USUAL
from reviewer.analyses.spikes.shapes import evenly
from reviewer.engine.entries import Inputs
from reviewer.methods import dtf, mvar
from reviewer.recording import open_recording
from reviewer.settings import Settings
from reviewer.simulation import Scenario, write_edf
from reviewer.spans import Span
from tests.benchmarks import measure

CHANNELS, RATE_HZ, ORDER, RIDGE = 76, 1000, 10, 1.0
samples = np.random.default_rng(0).normal(size=(CHANNELS, 4000)).astype(np.float32)
firsts = range(1800, 2000, 40)
# Filtering is left out of the timing, which favours the filter bank.
bank = [
    signal.fftconvolve(samples, signal.firwin(3001, band, pass_zero=False, fs=RATE_HZ)[None], "same", axes=1)
    for band in dtf.BANDS_HZ
]


def plain_outflow(window, band):
    """The same ridge and frequencies as ours, and the dual form too."""
    past = np.vstack([window[:, ORDER - lag : -lag] for lag in range(1, ORDER + 1)])
    gram = past.T @ past + RIDGE * np.sum(past**2) / len(past) * np.eye(past.shape[1])
    weights = (past @ np.linalg.solve(gram, window[:, ORDER:].T)).reshape(ORDER, CHANNELS, CHANNELS)
    turns = np.exp(-2j * np.pi * np.outer(dtf.frequencies(band, RATE_HZ) / RATE_HZ, np.arange(1, ORDER + 1)))
    power = np.abs(np.linalg.inv(np.eye(CHANNELS) - np.tensordot(turns, weights.transpose(0, 2, 1), 1))) ** 2
    transfer = (power / power.sum(axis=2, keepdims=True)).mean(axis=0)
    return (transfer.sum(axis=0) - transfer.diagonal()) / (CHANNELS - 1)


def outflow(window, bands):
    return dtf.outflow(dtf.in_bands(mvar.fit(window, ORDER, ridge=RIDGE), bands, RATE_HZ))


def ours():
    return [outflow(samples[:, n : n + 400], dtf.BANDS_HZ) for n in firsts]


def with_bank(compute, filtered):
    pairs = list(zip(filtered, dtf.BANDS_HZ, strict=True))
    return [[compute(each[:, n : n + 400], band) for each, band in pairs] for n in firsts]


def theirs():
    return with_bank(plain_outflow, bank)


def our_bank(filtered=tuple(dtf.band_pass(samples, band, RATE_HZ) for band in dtf.BANDS_HZ)):  # noqa: B008
    return with_bank(lambda window, band: outflow(window, [band])[0], filtered)


np.testing.assert_allclose(our_bank(), theirs(), rtol=1e-2)
with threadpool_limits(1):
    rounds = [[measure.seconds(action) for action in (ours, our_bank, theirs)] for _ in range(7)]
ours_ms, bank_ms, theirs_ms = 1000 * np.min(rounds, axis=0) / len(firsts)
measure.compare(ours_ms, "NumPy filter bank", theirs_ms, 5)
print(f"  with dtf.filter_bank {bank_ms:.4g} ms: {theirs_ms / bank_ms:.1f} times")


def localize_s(path, onset_s, method):
    """Time the whole command, from an empty cache of features."""
    call = ["localize", path, "--method", method, "--onset", onset_s, "-o", path.with_name(f"{method}.tsv")]
    with tempfile.TemporaryDirectory(dir=measure.scratch_folder()) as cache:
        environment = os.environ | {"REVIEWER_CACHE_DIR": cache}
        call = [sys.executable, "-m", "reviewer", *map(str, call)]
        return measure.seconds(lambda: subprocess.run(call, env=environment, check=True, capture_output=True))


def first_maps_s(case):
    """Return when each map is first there, with a thread for each as in the window."""
    settings, inputs = Settings(ONSET_PARAMETERS), Inputs(case.recording, case.channels)
    # What PDC costs does not depend on whether there is a spike.
    spikes = Examples(tuple(evenly(range(10, 90)).tolist()), "", True, USUAL)
    jobs = {
        one.title: partial(one.score, case, settings) for one in map(onset.ONSET_MAPS.get, ("first", "psi"))
    }
    jobs |= {"DTF": lambda: next(onset.dtf_flows(case, settings)), "PDC": partial(spikes.pdc_scores, inputs)}
    with threadpool_limits(1), ThreadPoolExecutor(len(jobs)) as pool:
        return dict(zip(jobs, pool.map(measure.seconds, jobs.values()), strict=True))


def simulated(contacts):
    path = measure.scratch_folder() / f"{contacts}.edf"
    truth = write_edf(Scenario(hours=1 / 12, channels=contacts, rate_hz=RATE_HZ, seed=1), path)
    return path, truth.seizures[0].onset_s


def case_of(path, onset_s):
    recording = open_recording(path)
    channels = [channel for channel in recording.channels if channel.kind.is_brain]
    return onset.Case(recording, channels, Span(onset_s, 0), onset.automatic_baseline(recording, onset_s, []))


first_maps_s(case_of(*simulated(24)))  # This compiles and imports, as an analysed study has mostly done.
for contacts in map(int, sys.argv[2:] or (64, 128, 256)):
    seizure = simulated(contacts)
    dtf_s, ei_s = (localize_s(*seizure, method) for method in ("dtf", "ei"))
    print(
        f"  localize, {contacts} contacts: DTF {dtf_s:.1f} s, EI {ei_s:.1f} s: {dtf_s / ei_s:.1f} times (target 8)",
        flush=True,
    )
waits_s = first_maps_s(case_of(*seizure))
four_s = max(waits_s.values())
each = ", ".join(f"{title} {wait_s:.1f}" for title, wait_s in waits_s.items())
print(f"  Localise's first four maps, {contacts} contacts: {four_s:.1f} s (target 5); {each}")
