import math

import mne
import numpy as np
import pytest

import reviewer
from reviewer.simulation import Scenario, write_edf
from tests import edf_files


@pytest.mark.parametrize("seed", [0, 1, 2, 3])
def test_every_simulated_seizure_is_found_with_its_source_or_a_neighbour_leading(tmp_path, seed):
    truth = write_edf(Scenario(rate_hz=128, seed=seed), tmp_path / "a.edf")
    detections = reviewer.detect(
        reviewer.open_recording(tmp_path / "a.edf"), method="psi", settings={"psi.c": 4.8}
    )
    places = {contact.name: (contact.x_mm, contact.y_mm) for contact in truth.contacts}
    assert len(truth.seizures) == 3
    for seizure in truth.seizures:
        found = next(detection for detection in detections if detection.overlaps(seizure))
        assert math.dist(places[found.channels[0]], places[seizure.source]) < 15
        assert 0.5 < found.confidence < 1


def with_wave(data, start_s, stop_s):
    """A wave of noise that runs from the first channel to the last, at 100 Hz."""
    wave = np.random.default_rng(9).normal(0, 120, (stop_s - start_s) * 100)
    for lag, row in enumerate(data):
        row[start_s * 100 + lag : stop_s * 100 + lag] += wave
    return data


def detect(tmp_path, data, method="psi", settings=None, **options):
    path = edf_files.write_microvolts(tmp_path / "a.edf", data, 100, **options)
    return [
        (d.onset_s, d.end_s)
        for d in reviewer.detect(
            reviewer.open_recording(path), method, {"power.d": 6, "psi.c": 8, **(settings or {})}
        )
    ]


@pytest.mark.parametrize("method", ["psi", "power"])
def test_consecutive_segments_are_one_detection(tmp_path, method):
    assert detect(tmp_path, with_wave(edf_files.noise(8, 900, 100), 400, 460), method) == [(400, 460)]


def test_no_detection_spans_a_gap(tmp_path):
    data = with_wave(edf_files.noise(8, 1200, 100), 560, 640)
    assert detect(tmp_path, data, stamps=np.r_[0:600, 610:1210]) == [(560, 600), (610, 650)]


def test_a_clip_of_two_minutes_is_judged_and_marked_as_having_a_short_baseline(tmp_path):
    path = edf_files.write_microvolts(
        tmp_path / "a.edf", with_wave(edf_files.noise(8, 120, 100), 90, 110), 100
    )
    found = max(
        reviewer.detect(reviewer.open_recording(path), "psi"), key=lambda detection: detection.confidence
    )
    assert 80 <= found.onset_s <= 90
    assert "short baseline" in found.summary


def test_channels_that_go_flat_and_return_raise_nothing(tmp_path):
    data = edf_files.noise(8, 3000, 100)
    data[:3, : 2400 * 100] = 0
    assert detect(tmp_path, data, "power") == []


def test_a_stretch_that_cannot_be_judged_is_named(tmp_path):
    data = edf_files.noise(4, 900, 100)
    data[:, 30500:35500] = 0
    with pytest.warns(UserWarning, match="could not search 300 to 360 s for seizures: the signal is flat"):
        detect(tmp_path, data)


@pytest.mark.parametrize(
    ("data", "cause"),
    [(edf_files.noise(4, 30, 100), "at least 78 s"), (edf_files.noise(4, 1, 100), "unbroken signal"),
     (edf_files.noise(1, 600, 100), "2 or more EEG channels"), (np.zeros((4, 60000)), "flat")],
)  # fmt: skip
def test_not_analysed_never_passes_for_no_seizures(tmp_path, data, cause):
    with pytest.raises(reviewer.ReviewerError, match=f"PSI could judge none of it: .*{cause}"):
        detect(tmp_path, data)


def test_an_mne_raw_in_volts_gives_the_same_detections_as_its_file(study):
    raw = mne.io.read_raw_edf(study, verbose="error")
    ours, theirs = reviewer.open_recording(study), reviewer.from_mne(raw)
    assert (theirs.start, theirs.annotations) == (ours.start, ours.annotations)
    np.testing.assert_allclose(theirs.read(100, 101).data, ours.read(100, 101).data, atol=1e-3)
    found = [
        [(d.onset_s, d.duration_s, d.channels) for d in reviewer.detect(r, "psi")] for r in (ours, theirs)
    ]
    assert found[0] == found[1] != []
