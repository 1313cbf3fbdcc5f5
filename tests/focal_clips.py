"""A short recording of two depth electrodes, with one seizure that starts on each."""

import numpy as np
from scipy.signal import lfilter

from tests import edf_files

NAMES = [f"{electrode}{number}" for electrode in "AB" for number in range(1, 5)]
ONSETS_S = {"A2": 40, "B3": 130}
LENGTH_S = 14
_RATE_HZ = 200


def write(path, **options):
    """Each seizure is a fast rhythm on its contact, which the others of its electrode follow weakly and late."""
    samples = lfilter([0.4], [1, -0.97], edf_files.noise(len(NAMES), 150, _RATE_HZ))
    random = np.random.default_rng(1)
    times_s = np.arange(LENGTH_S * _RATE_HZ) / _RATE_HZ
    for name, onset_s in ONSETS_S.items():
        phases = 2 * np.pi * 30 * times_s + np.cumsum(random.normal(0, 0.3, len(times_s)))
        rhythm, row = 100 * np.sin(phases) + random.normal(0, 60, len(times_s)), NAMES.index(name)
        during = slice(onset_s * _RATE_HZ, (onset_s + LENGTH_S) * _RATE_HZ)
        samples[row, during] += rhythm
        for lag, other in enumerate((n for n in NAMES if n[0] == name[0] and n != name), start=2):
            samples[NAMES.index(other), during] += 0.2 * np.roll(rhythm, lag) * (times_s > lag)
    return edf_files.write_microvolts(path, samples, _RATE_HZ, names=[f"SEEG {n}" for n in NAMES], **options)
