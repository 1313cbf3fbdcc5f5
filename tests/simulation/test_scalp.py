"""The scalp demo, measured as a reader of a routine EEG would describe it."""

import numpy as np
import pytest
from scipy import signal

from reviewer import open_recording
from reviewer.recording import Kind
from reviewer.simulation import write_edf
from reviewer.simulation.patients import scalp_patient
from reviewer.simulation.scalp import SITES

SCENARIO, TRUTH = scalp_patient()
RATE_HZ = SCENARIO.rate_hz
EYES_CLOSED, EYES_OPEN, DROWSY, N2 = (165, 235), (131, 159), (330, 390), (450, 865)


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    path = tmp_path_factory.mktemp("scalp") / "scalp.edf"
    write_edf(SCENARIO, path, truth=TRUTH)
    return open_recording(path)


def traces(recording, span_s):
    return dict(zip(SITES, recording.read(*span_s, list(SITES)).data, strict=True))


def power(recording, span_s, low_hz, high_hz):
    hz, density = signal.welch(recording.read(*span_s, list(SITES)).data, RATE_HZ, nperseg=2 * RATE_HZ)
    return dict(zip(SITES, density[:, (low_hz <= hz) & (hz <= high_hz)].sum(axis=1), strict=True))


def peak_hz(recording, span_s, site):
    hz, density = signal.welch(traces(recording, span_s)[site], RATE_HZ, nperseg=2 * RATE_HZ)
    return hz[hz > 2][density[hz > 2].argmax()]


def largest(values):
    return max(values, key=values.get)


def test_it_is_twenty_minutes_of_the_ten_twenty_sites_with_a_technologists_notes(recording):
    assert [channel.kind for channel in recording.channels] == [Kind.SCALP] * 19 + [Kind.ECG]
    assert (recording.duration_s, recording.warnings) == (1200, ())
    notes = [note.text for note in recording.annotations]
    assert [text for text in notes if text.startswith("Eyes")] == ["Eyes open", "Eyes closed"] * 5
    assert [text for text in notes if text in {"Awake", "Drowsy", "Asleep"}] == [
        "Awake",
        "Drowsy",
        "Asleep",
        "Awake",
    ]
    assert notes.count("Patient button") == 1


def test_the_alpha_is_posterior_and_symmetric_at_ten_hertz(recording):
    alpha = power(recording, EYES_CLOSED, 8, 12)
    assert peak_hz(recording, EYES_CLOSED, "O1") == pytest.approx(10, abs=0.5)
    assert alpha["O1"] > 2 * alpha["P3"] > 8 * alpha["F3"]
    assert 0.6 < alpha["O1"] / alpha["O2"] < 1.2


@pytest.mark.parametrize("span_s", [EYES_OPEN, DROWSY, N2])
def test_the_alpha_is_lost_to_open_eyes_and_to_sleep(recording, span_s):
    assert power(recording, span_s, 8, 12)["O2"] < 0.2 * power(recording, EYES_CLOSED, 8, 12)["O2"]


def test_blinks_are_positive_at_the_forehead_and_come_only_with_open_eyes(recording):
    eeg = traces(recording, EYES_OPEN)
    blinks, _ = signal.find_peaks(eeg["Fp1"], height=90, distance=RATE_HZ // 2)
    assert len(blinks) >= 5
    mean_uv = {site: trace[blinks].mean() for site, trace in eeg.items()}
    assert mean_uv["Fp2"] == pytest.approx(mean_uv["Fp1"], rel=0.3)
    assert mean_uv["Fp1"] > 2 * mean_uv["F3"] > 4 * abs(mean_uv["P3"])
    assert traces(recording, EYES_CLOSED)["Fp2"].max() < 60


def test_the_eyes_rove_from_side_to_side_in_drowsiness(recording):
    eeg, slow = traces(recording, DROWSY), signal.butter(2, 0.5, fs=RATE_HZ, output="sos")
    assert np.corrcoef(signal.sosfiltfilt(slow, [eeg["F7"], eeg["F8"]]))[0, 1] < -0.6


def test_sleep_has_central_spindles_and_high_negative_waves_at_the_vertex(recording):
    sigma = power(recording, N2, 12, 14)
    assert largest(sigma) == "Cz"
    assert sigma["Cz"] > 3 * power(recording, DROWSY, 12, 14)["Cz"]
    eeg = traces(recording, N2)
    waves, _ = signal.find_peaks(-eeg["Cz"], height=100, distance=RATE_HZ)
    assert len(waves) > 15
    depth_uv = {site: -trace[waves].mean() for site, trace in eeg.items()}
    assert depth_uv["Cz"] > depth_uv["C4"] > 2 * depth_uv["T8"]
    assert traces(recording, EYES_CLOSED)["Cz"].min() > -60


def test_spikes_reverse_phase_at_f7_and_sleep_activates_them(recording):
    times_s = np.array([spike.time_s for spike in TRUTH.spikes])
    peaks = np.rint(times_s * RATE_HZ).astype(int)
    depth_uv = {site: -trace[peaks].mean() for site, trace in traces(recording, (0, 1200)).items()}
    assert depth_uv["F7"] > depth_uv["T7"] > depth_uv["Fp1"] > 3 * abs(depth_uv["F8"])
    assert 70 < depth_uv["F7"] < 200
    asleep, awake = (np.sum((start <= times_s) & (times_s < start + 240)) for start in (450, 0))
    assert asleep > 3 * awake > 0


def test_the_seizure_is_left_temporal_theta_that_grows_slows_and_leaves_delta(recording):
    early, late = (1020, 1028), (1070, 1078)
    theta = power(recording, early, 5, 8)
    assert largest(theta) == "F7"
    assert theta["T7"] > 10 * theta["T8"]
    assert 6 <= peak_hz(recording, early, "F7") <= 7.5
    assert 3 <= peak_hz(recording, late, "F7") <= 4
    assert power(recording, late, 2, 8)["F7"] > 2 * power(recording, early, 2, 8)["F7"]
    delta = power(recording, (1083, 1105), 1, 3)
    assert delta["T7"] > 3 * delta["T8"]
