from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

import reviewer
from reviewer.analyses.seizures import KIND, combined, list_seizures
from reviewer.analyses.seizures.screening import Candidate
from reviewer.analyses.table import DEFAULTS
from reviewer.methods.screening import RULES
from reviewer.study import Study
from tests import edf_files


def candidate(onset_s, duration_s, **more):
    return Candidate(onset_s, duration_s, 2.0, ("Fz",), "", **more)


def test_close_suspects_are_one_event_but_slowing_does_not_become_the_onset_of_an_absence():
    slowing, more_slowing = candidate(100, 60), candidate(165, 25)
    absence, its_rest = candidate(192, 8, spike_wave=True), candidate(202, 4, spike_wave=True)
    events = combined.joined([slowing, more_slowing, absence, its_rest], RULES)
    assert [(event.onset_s, event.end_s) for event in events] == [(100, 190), (192, 206)]


def analysed(path, **values):
    study = Study(reviewer.open_recording(path), settings=DEFAULTS.changed(values), kinds=[KIND])
    return list_seizures(study.analyse())


def with_rhythm(path, seconds, onset_s, duration_s, *, then_muscle_s=0):
    """Four scalp channels, with a rhythm that slows from 7 to 4 Hz and then keeps its frequency."""
    samples = signal.lfilter([0.3], [1, -0.9], edf_files.noise(4, seconds, 128))
    phase = 2 * np.pi * np.cumsum(np.interp(np.arange(duration_s * 128), (0, 30 * 128), (7, 4))) / 128
    muscle = edf_files.noise(4, then_muscle_s, 128, seed=1) * 4
    event = np.hstack([np.outer([60, 200, 90, 10], np.sin(phase)), muscle])
    samples[:, onset_s * 128 :][:, : event.shape[1]] += event
    return edf_files.write_microvolts(path, samples, 128, names=["F7", "T7", "P7", "O1"])


@pytest.mark.parametrize("onset_s", [20, 140, 400, 640])
def test_a_seizure_of_twenty_minutes_is_one_event_wherever_it_begins(tmp_path, onset_s):
    (found,) = analysed(with_rhythm(tmp_path / "a.edf", onset_s + 1500, onset_s, 1200)).detections
    assert (found.onset_s, found.end_s) == pytest.approx((onset_s, onset_s + 1200), abs=10)
    assert "T7" in found.channels[:2]


def test_the_muscle_after_a_seizure_does_not_prolong_it(tmp_path):
    (found,) = analysed(with_rhythm(tmp_path / "a.edf", 900, 300, 70, then_muscle_s=300)).detections
    assert found.end_s == pytest.approx(370, abs=10)


def test_a_long_weak_pattern_does_not_swallow_the_seizure_that_arises_from_it():
    pattern, seizure = replace(candidate(0, 600), score=1.0), replace(candidate(600, 60), score=4.0)
    assert combined.joined([pattern, seizure], RULES) == [pattern, seizure]


def test_a_clip_is_too_short_to_rule_out_a_seizure_and_five_quiet_minutes_are_not(tmp_path):
    clip = with_rhythm(tmp_path / "a.edf", 40, 0, 0)
    with pytest.warns(UserWarning, match="Too short to rule out a seizure: 0 to 40 s"):
        assert reviewer.detect(reviewer.open_recording(clip)) == []
    assert analysed(with_rhythm(tmp_path / "b.edf", 300, 0, 0)).not_ruled_out == ()


def test_periodic_discharges_throughout_rule_out_no_seizure(tmp_path):
    spikes = np.exp(-0.5 * ((np.arange(300 * 128) / 128 % 1 - 0.5) / 0.02) ** 2)
    samples = edf_files.noise(4, 300, 128) / 3 + np.outer([100, 400, 150, 0], spikes)
    path = edf_files.write_microvolts(tmp_path / "a.edf", samples, 128, names=["F7", "T7", "P7", "O1"])
    findings = analysed(path)
    assert not findings.detections
    assert "Too uniformly abnormal to rule out a seizure: 0 to 300 s" in findings.not_ruled_out[0]


def test_the_possible_events_are_those_that_25_more_points_add(real_data):
    path = real_data / "recordings" / "seizures" / "absence.edf"
    usual, more = analysed(path), analysed(path, **{"combined.sensitivity": 75})
    added = [found for found in more.detections if not any(map(found.overlaps, usual.detections))]
    assert [found.onset_s for found in usual.possible_detections] == [found.onset_s for found in added] != []


@pytest.mark.parametrize("sensitivity", [60, 75, 100])
def test_a_higher_sensitivity_leaves_the_absences_as_they_are(real_data, sensitivity):
    path = real_data / "recordings" / "seizures" / "absence.edf"
    usual, more = analysed(path), analysed(path, **{"combined.sensitivity": sensitivity})
    assert [found.generalised for found in usual.detections] == [True] * 3
    assert set(usual.detections) < set(more.detections)


@pytest.mark.parametrize("score", [0.8, 1.3])
def test_slowing_that_goes_on_through_two_absences_does_not_swallow_them(score):
    slowing = replace(candidate(100, 300), score=score)
    absences = [candidate(onset_s, 5, spike_wave=True, generalised=True) for onset_s in (200, 300)]
    events = combined.events_of([slowing, *absences], RULES)
    assert [(e.onset_s, e.end_s) for e in events] == [
        (100, 200),
        (200, 205),
        (205, 300),
        (300, 305),
        (305, 400),
    ]
    assert events[1::2] == absences


def test_weak_activity_between_two_seizures_does_not_join_them():
    first, second = candidate(100, 40), candidate(180, 40)
    assert combined.events_of([first, replace(candidate(142, 36), score=0.7), second], RULES) == [
        first,
        second,
    ]
