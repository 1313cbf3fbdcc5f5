import numpy as np
import pytest
from scipy import signal

from reviewer.simulation.waveforms import bump, spike
from tests import edf_files

RATE_HZ, SECONDS = 500, 335
NAMES = [f"G{n}" for n in range(1, 9)]


@pytest.fixture(scope="session")
def three_shapes(tmp_path_factory):
    """Spikes from G1, sharp waves from G4 and biphasic ones from G7, with their times and kinds.

    One is on a tile's edge.
    """
    random, time_s = np.random.default_rng(0), np.arange(SECONDS * RATE_HZ) / RATE_HZ
    data = signal.lfilter([1], [1, -0.95], random.normal(0, 8, (len(NAMES), len(time_s))))
    times_s = np.arange(3.0, SECONDS - 1, 3)
    kinds = random.choice(3, len(times_s), p=[0.55, 0.33, 0.12])
    kinds[times_s == 300] = 0
    for onset_s, kind in zip(times_s, kinds, strict=True):
        near = slice(round((onset_s - 1) * RATE_HZ), round((onset_s + 2) * RATE_HZ))
        age_s, size, width = time_s[near] - onset_s, random.uniform(600, 1100), random.uniform(0.85, 1.15)
        if kind == 0:
            data[0, near] += size * spike(age_s, width=width, rate_hz=RATE_HZ)
            data[1, near] += 0.6 * size * spike(age_s - 0.012, width=width, rate_hz=RATE_HZ)
        elif kind == 1:
            data[3, near] += size * bump(age_s, rise_s=0.01 * width, fall_s=0.02 * width, rate_hz=RATE_HZ)
        else:
            data[6, near] -= size * bump(age_s, rise_s=0.012 * width, fall_s=0.012 * width, rate_hz=RATE_HZ)
            data[6, near] += 0.7 * size * bump(age_s - 0.05, rise_s=0.02, fall_s=0.08, rate_hz=RATE_HZ)
    path = tmp_path_factory.mktemp("shapes") / "shapes.edf"
    return edf_files.write_microvolts(path, data, RATE_HZ, names=NAMES), times_s, kinds
