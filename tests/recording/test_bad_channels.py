import threading

import numpy as np
import pytest
from scipy import signal

from reviewer import open_recording
from reviewer.recording.bad_channels import propose_bad_channels
from tests import edf_files


def test_flat_clipped_and_noisy_channels_are_proposed_but_not_large_or_briefly_disturbed_ones(tmp_path):
    data, time_s = edf_files.noise(12, 120, 200), np.arange(24000) / 200
    data[0] = 40
    data[1] = np.clip(data[1], -20, 20)
    data[2] += 600 * np.sin(2 * np.pi * 50 * time_s)
    data[3] += 900 * np.sin(2 * np.pi * 5 * time_s)
    data[4, :8000] *= 20
    recording = open_recording(edf_files.write_microvolts(tmp_path / "a.edf", data, 200))
    assert propose_bad_channels(recording, threading.Event()) == {
        "G1": "flat",
        "G2": "clipped",
        "G3": "noisy",
    }


@pytest.mark.parametrize("name", ["pt01_onset_14ch", "kramer_sz1_ictal", "kleen_spikes"])
def test_real_contacts_with_seizures_or_spikes_are_not_proposed(real_data, name):
    recording = open_recording(real_data / f"recordings/intracranial/{name}.edf")
    assert propose_bad_channels(recording, threading.Event()) == {}


def test_a_readable_channel_is_not_noisy_beside_very_clean_ones(tmp_path):
    slow = signal.sosfilt(signal.butter(4, 30, fs=2000, output="sos"), 10 * edf_files.noise(8, 60, 2000))
    hiss = signal.sosfilt(
        signal.butter(4, 65, "high", fs=2000, output="sos"), edf_files.noise(8, 60, 2000, seed=1)
    )
    data = slow + hiss / hiss.std() * np.array([0.2] * 5 + [4.5, 4.5, 120])[:, None]
    recording = open_recording(edf_files.write_microvolts(tmp_path / "a.edf", data, 2000))
    assert propose_bad_channels(recording, threading.Event()) == {"G8": "noisy"}
