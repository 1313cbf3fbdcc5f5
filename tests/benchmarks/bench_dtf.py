"""DTF against a plain NumPy filter bank on 76 channels and one core, then the wait for a seizure's map."""

import time

import numpy as np
from scipy import signal
from threadpoolctl import threadpool_limits

from reviewer.analyses import onset
from reviewer.analyses.onset.ranking import ONSET_PARAMETERS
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

for rate_hz in (1000, 256):  # The first also waits for scikit-learn's import, as a user does.
    path = measure.scratch_folder() / f"{rate_hz}.edf"
    onset_s = (
        write_edf(Scenario(hours=1 / 12, channels=64, rate_hz=rate_hz, seed=1), path).seizures[0].onset_s
    )
    recording = open_recording(path)
    channels = [channel for channel in recording.channels if channel.kind.is_brain]
    baseline = onset.automatic_baseline(recording, onset_s, [])
    case = onset.Case(recording, channels, Span(onset_s, 60), baseline)
    for state in ("new", "cached"):
        started = time.perf_counter()
        flows = onset.dtf_flows(case, Settings(ONSET_PARAMETERS), workers=2)
        first_s, final_s = [time.perf_counter() - started for _ in flows]
        print(
            f"  1 min, 64 channels, {rate_hz} Hz, {state}: first {first_s:.1f} s (target 4), final {final_s:.1f} s"
        )
