import csv
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from click.testing import CliRunner
from scipy import signal

import reviewer
from reviewer.analyses.table import DEFAULTS
from reviewer.cli import main
from reviewer.recording import ten_twenty
from reviewer.review.spikes import SpikeVerdicts
from reviewer.simulation.waveforms import bump, spike
from reviewer.study import presets
from tests import edf_files
from tests.analyses.spikes.studies import analysed, select
from tests.benchmarks import spikes as benchmark

RATE_HZ = 250
NAMES = [
    "Fp1",
    "Fp2",
    "F7",
    "F3",
    "Fz",
    "F4",
    "F8",
    "T3",
    "C3",
    "Cz",
    "C4",
    "T4",
    "T5",
    "P3",
    "Pz",
    "P4",
    "T6",
    "O1",
    "O2",
]
PLACES = np.array([ten_twenty.position(name) for name in NAMES])
TIME_S = np.arange(40 * RATE_HZ) / RATE_HZ


def around(place, reach):
    centre = ten_twenty.position(place) if isinstance(place, str) else place
    return np.exp(-np.sum((PLACES - centre) ** 2, axis=1) / (2 * reach**2))


def wave(at_s, rise_s, fall_s):
    return bump(TIME_S - at_s, rise_s=rise_s, fall_s=fall_s, rate_hz=RATE_HZ)


def spike_and_wave(at_s, site):
    return 200 * np.outer(
        around(site, 0.55),
        spike(TIME_S - at_s, width=1.3, rate_hz=RATE_HZ) - 0.4 * wave(at_s + 0.2, 0.05, 0.08),
    )


def background():
    noise = signal.lfilter([0.2], [1, -0.9], edf_files.noise(len(NAMES), 40, RATE_HZ))
    return 0.6 * np.array([around(name, 0.35) for name in NAMES]) @ noise


def written(tmp_path, data, names=NAMES):
    return edf_files.write_microvolts(tmp_path / "a.edf", data, RATE_HZ, names=names)


def graded(path, time_s=20):
    catalogue = analysed(path, mask_artefacts=False)[2]
    index = max(
        np.flatnonzero(np.abs(catalogue.time_s - time_s) < 0.15), key=lambda n: catalogue.epileptiform[n]
    )
    return catalogue.epileptiform[index], catalogue.explain(index)


LOOK_ALIKES = {
    "a blink": lambda: 500 * np.outer(around((0, 1.2), 0.4), wave(20, 0.03, 0.07)),
    "an eye movement": lambda: 400 * np.outer(around("F8", 0.4) - around("F7", 0.4), wave(20, 0.008, 0.2)),
    "muscle": lambda: (
        500 * np.outer(around("T3", 0.4), wave(20, 0.03, 0.03) * np.sin(2 * np.pi * 68 * TIME_S))
    ),
    "the heartbeat": lambda: (
        90 * np.outer(PLACES[:, 0], sum(wave(at_s, 0.01, 0.01) for at_s in np.arange(0.8, 40, 0.8)))
    ),
    "an electrode’s pop": lambda: 300 * np.outer(around("P4", 0.01), wave(20, 0.004, 0.08)),
    "alpha or a spindle": lambda: (
        150 * np.outer(around("Pz", 0.6), wave(20, 0.4, 0.4) * np.sin(2 * np.pi * 12 * TIME_S))
    ),
    "a vertex wave": lambda: -250 * np.outer(around("Cz", 0.4), wave(20, 0.035, 0.035)),
}


@pytest.mark.parametrize("name", LOOK_ALIKES)
def test_a_look_alike_is_unlikely_and_is_named(tmp_path, name):
    score, words = graded(written(tmp_path, background() + LOOK_ALIKES[name]()))
    assert score < 0.5
    assert name in words.partition(".")[0]


@pytest.mark.parametrize("site", ["F7", "T4", "C3", "O2", "Fp1"])
def test_a_focal_spike_is_likely_whatever_the_gain_and_reference(tmp_path, site):
    data = background() + spike_and_wave(20, site)
    score, words = graded(written(tmp_path, data))
    assert score > 0.6
    assert words.startswith("It has a pointed wave")
    assert graded(written(tmp_path, 3 * (data - data[NAMES.index("Pz")] / 2)))[0] == pytest.approx(
        score, abs=0.05
    )


def test_a_bipolar_recordings_spike_is_likely(tmp_path):
    data = dict(zip(NAMES, background() + spike_and_wave(20, "T3"), strict=True))
    chains = ("Fp1 F7 T3 T5 O1", "Fp1 F3 C3 P3 O1", "Fp2 F4 C4 P4 O2", "Fp2 F8 T4 T6 O2", "Fz Cz Pz")
    pairs = [pair for chain in map(str.split, chains) for pair in pairwise(chain)]
    path = written(tmp_path, np.array([data[a] - data[b] for a, b in pairs]), [f"{a}-{b}" for a, b in pairs])
    assert graded(path)[0] >= 0.5


def test_like_spikes_on_two_sides_are_two_clusters_and_a_verdict_leaves_the_blink_alone(tmp_path):
    times_s = [3, 6, 9, 12, 15, 25, 28, 31, 34, 37]
    data = background() + LOOK_ALIKES["a blink"]()
    data += sum(spike_and_wave(at_s, ("T3", "T4")[n % 2]) for n, at_s in enumerate(times_s))
    recording = reviewer.open_recording(path := written(tmp_path, data))
    found = reviewer.find_spikes(recording)
    clusters = [{s.cluster for s in found if abs(s.onset_s - at_s) < 0.05} for at_s in [*times_s, 20]]
    left, right, blink = (set().union(*own) for own in (clusters[0:10:2], clusters[1:10:2], clusters[10:]))
    assert (len(left), len(right), len(left | right | blink)) == (1, 1, 3)

    assert CliRunner().invoke(main, ["spikes", str(path), "-o", str(tmp_path / "a.tsv")]).exit_code == 0
    rows = list(csv.DictReader((tmp_path / "a.tsv").read_text().splitlines(), delimiter="\t"))
    assert [float(row["epileptiform"]) for row in rows] == [s.epileptiform for s in found]

    catalogue = analysed(path)[2]
    assert catalogue.time_s[select(catalogue).counted] == pytest.approx(times_s, abs=0.05)
    the_blink = np.flatnonzero(np.abs(catalogue.time_s - 20) < 0.1)
    stored = replace(SpikeVerdicts(), accepted=catalogue.marks(the_blink))
    assert select(catalogue, stored).counted.tolist() == the_blink.tolist()


@pytest.mark.parametrize(("preset", "first", "count"), [(None, 0, 10), ("chan", 1, 9)])
def test_a_growing_run_keeps_its_spikes(tmp_path, preset, first, count):
    """The paper's rule gives each crossing the next spike, which is larger and within 0.2 s."""
    data, times_s = 0.5 * edf_files.noise(4, 40, RATE_HZ), 20 + np.arange(10) / 6.5
    data[1] += sum(
        (500 + 60 * n) * spike(TIME_S - at_s, width=1, rate_hz=RATE_HZ) for n, at_s in enumerate(times_s)
    )
    settings = dict(presets.load_preset(presets.paper_preset(preset), DEFAULTS)) if preset else {}
    recording = reviewer.open_recording(written(tmp_path, data, ["G1", "G2", "G3", "G4"]))
    found = reviewer.find_spikes(recording, settings | {"analysis.mask_artefacts": False})
    assert [s.onset_s for s in found] == pytest.approx(times_s[first : first + count], abs=0.01)


def test_real_discharges_are_kept_and_healthy_volunteers_have_few(real_data):
    hits, marked = benchmark.icu(real_data)
    assert hits >= marked / 2
    healthy = [
        *real_data.glob("recordings/background/*.edf"),
        *real_data.glob("cohort/background/eegmmidb_*R08.edf"),
    ]
    likely, _, minutes = benchmark.rates(healthy)
    assert likely / minutes <= 0.3
    times_s = benchmark.discharges(reviewer.open_recording(real_data / "recordings/seizures/absence.edf"))[0]
    assert benchmark.kept(times_s, [662.6], 0.5)
