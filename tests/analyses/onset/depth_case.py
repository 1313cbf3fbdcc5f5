"""A simulated implant of four shafts, in which a fast onset on two contacts spreads as a larger, slower discharge."""

import numpy as np
from scipy import signal

from reviewer.analyses.onset import Case, automatic_baseline
from reviewer.recording import open_recording
from reviewer.spans import Span
from tests import edf_files

RATE_HZ, SECONDS, ONSET_S, SPREAD_AFTER_S = 256, 130, 100, 4
NAMES = [f"{shaft}{number}" for shaft in ("LA", "LH", "RA", "RH") for number in range(1, 7)]
ZONE, SPREAD = {"LH2": 1.0, "LH3": 0.6}, {"RA3": 0.6, "RA4": 1.0, "RA5": 0.6}


def samples(*, seizure=True, noisy_reference=False):
    rng, times_s = np.random.default_rng(0), np.arange(SECONDS * RATE_HZ) / RATE_HZ

    def band(low_hz, high_hz):
        sections = signal.butter(2, (low_hz, high_hz), "bandpass", fs=RATE_HZ, output="sos")
        wave = signal.sosfilt(sections, rng.normal(size=len(times_s)))
        return wave / wave.std()

    data = signal.lfilter([8], [1, -0.95], rng.normal(size=(len(NAMES), len(times_s))))
    fast = 50 * band(30, 70) * (times_s > ONSET_S)
    slow = 300 * band(4, 40) * (times_s > ONSET_S + SPREAD_AFTER_S)
    for wave, gains in ((fast, ZONE), (slow, SPREAD)) if seizure else ():
        for name, gain in gains.items():
            data[NAMES.index(name)] += gain * wave
    if noisy_reference:  # Alpha throughout, and muscle from 3 s before the seizure.
        data -= 40 * band(9, 11) + 60 * band(30, 100) * (times_s > ONSET_S - 3)
    return data


def case_of(path, data, onset_s=ONSET_S):
    recording = open_recording(edf_files.write_microvolts(path, data, RATE_HZ, names=NAMES))
    return Case(recording, recording.channels, Span(onset_s, 0), automatic_baseline(recording, onset_s, []))
