import numpy as np
import pytest

from reviewer import open_recording
from reviewer.analyses import seizures
from reviewer.analyses.analysis import Analysis
from reviewer.analyses.table import DEFAULTS
from reviewer.methods import lyapunov
from reviewer.study import presets
from tests import edf_files


def published(name):
    return presets.load_preset(presets.paper_preset(name), DEFAULTS)


@pytest.mark.parametrize("name", presets.PAPERS)
def test_a_papers_preset_restores_it_whatever_was_set_before(name):
    changed = {key for key in DEFAULTS if published(name)[key] != DEFAULTS[key]}
    assert changed
    for table in {key.partition(".")[0] for key in changed} - {"events"}:
        own = {key: p for key, p in DEFAULTS.parameters.items() if key.startswith(f"{table}.")}
        other = {key: p.most if hasattr(p, "most") else not p.default for key, p in own.items()}
        if table == "analysis":  # A preset sets the montage, and leaves the masking to the user.
            other = {"analysis.montage": "bipolar"}
        restored = presets.load_preset(presets.paper_preset(name), DEFAULTS.changed(other))
        assert dict(restored) == dict(published(name))


def test_without_its_cap_the_lag_is_a_quarter_of_a_slow_waves_period():
    wave = np.sin(2 * np.pi * 0.25 * np.arange(6000) / 200)[None]
    assert lyapunov.first_zero_lag(wave)[0] == 100
    assert lyapunov.first_zero_lag(wave, 0)[0] == pytest.approx(200, abs=8)


def test_schachingers_preset_pairs_contacts_across_strips(tmp_path):
    names = ["A1", "A2", "B1", "B2"]
    recording = open_recording(
        edf_files.write_microvolts(tmp_path / "a.edf", edf_files.noise(4, 210, 128), 128, names=names)
    )
    counts = [
        len(Analysis(recording, settings, [seizures.KIND], extras=True).store("bpsd").columns)
        for settings in (DEFAULTS, published("schachinger"))
    ]
    assert counts == [2, 6]
