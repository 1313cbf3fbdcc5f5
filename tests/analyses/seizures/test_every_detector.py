import mne
import numpy as np
import pytest
from scipy import signal

import reviewer
from reviewer import engine
from reviewer.analyses.analysis import Analysis
from reviewer.analyses.seizures import DETECTORS
from reviewer.analyses.table import KINDS
from reviewer.simulation import Scenario, write_edf
from tests import edf_files
from tests.every_feature import THOROUGH

# Loose enough for each detector to find something in a quarter of an hour.
SETTINGS = {"lyapunov.sd": 3, "lyapunov.energy_sd": 2, "bpsd.margin": 0}


@pytest.fixture(scope="module")
def short_study(tmp_path_factory):
    path = tmp_path_factory.mktemp("short") / "a.edf"
    truth = write_edf(Scenario(hours=0.25, channels=8, seed=2), path)
    recording = reviewer.open_recording(path)
    names = [contact.name for contact in truth.contacts]
    return recording.read(0, 900, names).data.astype(float), names


def detect(data, names, rate_hz, method):
    raw = mne.io.RawArray(data * 1e-6, mne.create_info(names, rate_hz, "ecog"), verbose="error")
    return reviewer.detect(reviewer.from_mne(raw), method, SETTINGS)


@pytest.mark.filterwarnings("ignore:.*could not search")
@pytest.mark.parametrize("method", DETECTORS)
def test_detections_keep_to_gain_offset_and_channel_order_and_hardly_change_with_the_rate(
    short_study, method
):
    data, names = short_study
    found = detect(data, names, 256, method)
    changed = detect(data[::-1] * 1000 + 5000, names[::-1], 256, method)
    assert [(d.onset_s, d.end_s, d.channels[:1]) for d in changed] == [
        (d.onset_s, d.end_s, d.channels[:1]) for d in found
    ]
    faster = detect(signal.resample_poly(data, 25, 16, axis=1), names, 400, method)
    surest = max(found, key=lambda detection: detection.confidence)
    again = next(filter(surest.overlaps, faster))
    assert again.onset_s == pytest.approx(surest.onset_s, abs=2 if method == "combined" else 10)


def test_no_feature_depends_on_the_block_size_and_dear_ones_begin_at_the_suspects(tmp_path, monkeypatch):
    write_edf(Scenario(hours=0.2, channels=3, seed=2), tmp_path / "a.edf")
    plan, results = (
        Analysis(reviewer.open_recording(tmp_path / "a.edf"), THOROUGH, KINDS, extras=True).plan,
        [],
    )
    for block_s in (300, 70):
        monkeypatch.setenv("REVIEWER_CACHE_DIR", str(tmp_path / str(block_s)))
        control, order = engine.Control(), []
        control.focus_s, control.events_s = -1, np.array([500.0])
        plan = engine.make_plan(plan.recording, plan.channels, plan.segments, block_s=block_s)
        results.append(plan.empty_stores())
        for progress in engine.run(plan, workers=1, control=control):
            for result in progress.results:
                results[-1][result.feature].fill(result.first, result.output)
                order.append((result.feature.stage, plan.segments[result.feature].onsets_s[result.first]))
        assert [stage for stage, _ in order] == sorted(stage for stage, _ in order)
        assert (
            500 - block_s - 30
            < next(onset_s for stage, onset_s in order if stage is engine.Stage.EXPENSIVE)
            <= 500
        )
    for feature, store in results[0].items():
        assert np.isfinite(store.whole().values).any()
        np.testing.assert_array_equal(store.whole().values, results[1][feature].whole().values)


def test_the_combined_detector_is_the_default_and_gives_one_event_a_seizure(study, simulation):
    found = reviewer.detect(reviewer.open_recording(study))
    for seizure in simulation[1].seizures:
        (event,) = filter(seizure.overlaps, found)
        assert event.onset_s == pytest.approx(seizure.onset_s, abs=10)
        assert " Hz" in event.evidence
        assert "PSI" in event.evidence


def test_a_slow_or_unrecognised_channel_is_named_and_blinds_no_other(tmp_path):
    data, time_s = edf_files.noise(9, 400, 256), np.arange(40 * 256) / 256
    data[:3, 300 * 256 : 340 * 256] += np.outer([300, -200, 100], signal.chirp(time_s, 22, 40, 17))
    traces = [edf_files.Trace(f"LA{n + 1}", 10 * row) for n, row in enumerate(data[:8])]
    traces += [edf_files.Trace("Nasal1", 10 * data[8, ::8]), edf_files.Trace("spare", 10 * data[8])]
    recording = reviewer.open_recording(edf_files.write(tmp_path / "a.edf", traces, 400))
    with pytest.warns(UserWarning, match="Not analysed") as told:
        (found,) = reviewer.detect(recording)
    assert found.onset_s == pytest.approx(300, abs=3)
    assert [str(warning.message).split(": ")[1] for warning in told] == ["Nasal1.", "spare."]
