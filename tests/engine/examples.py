"""A small seeded recording in which every feature finds something, and an example of each feature."""

from dataclasses import replace

import numpy as np
from scipy import signal

from reviewer import engine, open_recording
from reviewer.analyses import trends
from reviewer.analyses.onset import energy, first_change, model
from reviewer.analyses.patterns import feature as patterns
from reviewer.analyses.seizures import bpsd, combined, lyapunov, power, psi
from reviewer.analyses.spikes import feature as spikes
from reviewer.engine.entries import Inputs
from reviewer.recording import ten_twenty
from reviewer.signals.derivations import derived_channels
from reviewer.signals.referencing import Referencing
from reviewer.spans import Span
from tests import edf_files
from tests.every_feature import THOROUGH

SCALP = "Fp1 F7 T7 P7 O1 Fp2 F8 T8 P8 O2 F3 C3 P3 F4 C4 P4".split()  # noqa: SIM905
"""With the midline, some sites would have equally near neighbours, between which processors choose differently."""
DEPTH = [f"LA{number}" for number in range(1, 7)]
_RATE_HZ, _SECONDS = 256, 150


def write_recording(path):
    """Write spikes, periodic discharges, a seizure, hum, a pop and a clipped stretch. The pins depend on all of it."""
    t = np.arange(_SECONDS * _RATE_HZ) / _RATE_HZ
    # numpy promises that this generator's numbers never change.
    data = signal.lfilter([6], [1, -0.9], np.random.RandomState(0).normal(size=(len(SCALP + DEPTH), len(t))))

    def field(x, depth):
        places = np.array([ten_twenty.position(name) for name in SCALP])
        return np.r_[np.exp(-np.square(places - (x, 0)).sum(axis=1) / 0.6), depth][:, None]

    def waves(times_s, width_s):
        since_s = t - np.array(times_s)[:, None]
        sharp, slow = (
            np.exp(-np.square(since_s / width_s) / 2),
            np.exp(-np.square((since_s - 0.12) / 0.06) / 2),
        )
        return (0.45 * slow - sharp).sum(axis=0)

    data += 200 * field(-1, np.zeros(6)) * waves([5.3, 17.1, 26.8], 0.012)
    data[-6:] += 400 * np.array([[0], [0], [0.3], [1], [0.5], [0]]) * waves([9.4, 21.7, 31.2], 0.01)
    data += 110 * field(1, np.zeros(6)) * waves(np.arange(40.2, 65, 0.9), 0.025)
    ictal = (t >= 100) & (t < 135)
    for row, size in enumerate(120 * field(-1, [1, 0.7, 0.3, 0, 0, 0])[:, 0]):
        since_s = t[ictal] - 100 - 0.002 * row
        data[row, ictal] += size * np.sin(2 * np.pi * (8 * since_s - since_s**2 / 14))
    data += 2 * np.sin(2 * np.pi * 50 * t)
    data[SCALP.index("O2"), (t >= 72) & (t < 76)] = 500
    data[SCALP.index("F4")] += 600 * (t >= 85.5) * np.exp(-np.abs(t - 85.5) / 0.1)
    return open_recording(edf_files.write_microvolts(path, data, _RATE_HZ, names=SCALP + DEPTH))


def features_of(recording, derivations=None):
    """Return one feature of each class, by the class's name."""
    inputs = Inputs(recording, derived_channels(recording.channels, derivations))
    detectors = (module.DETECTOR for module in (combined, psi, power, lyapunov, bpsd))
    analyses = (*detectors, spikes.ANALYSIS, patterns.ANALYSIS, trends.ANALYSIS)
    features = [feature for analysis in analyses for feature in analysis.features(inputs, THOROUGH).values()]
    cleaning = engine.Preparation(_RATE_HZ, 1, 1, 1, notches_hz=(50.0,))
    fitted = model.Model(cleaning, Referencing(), 250, (6.0,) * len(inputs.channels), True, 1.0, 3, ())
    features += [
        energy.EnergyRatio.within(Span(0, recording.duration_s), cleaning),
        first_change.BandPower.within(Span(0, recording.duration_s), cleaning),
        fitted.feature(Span(68, 50), 20),
    ]
    return {
        type(feature).__name__: replace(
            feature, preparation=replace(feature.preparation, derivations=derivations)
        )
        for feature in features
    }


def computed(recording, features, **options):
    """Run the features on all of the recording's channels, and return their stores."""
    plan = engine.make_plan(recording, recording.channels, features, **options)
    stores = plan.empty_stores()
    for progress in engine.run(plan):
        for result in progress.results:
            stores[result.feature].fill(result.first, result.output)
    return stores
