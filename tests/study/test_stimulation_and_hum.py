"""What is not brain must give no finding."""

import numpy as np
import pytest
from click.testing import CliRunner

import reviewer
from reviewer.cli import main
from reviewer.methods import filters
from reviewer.report import gather
from reviewer.review import Review, Verdict
from reviewer.simulation.waveforms import spike
from reviewer.study import Study
from tests import edf_files
from tests.pattern_signals import Eeg, bump

CONTACTS, FIELD = ["LA1", "LA2", "LA3", "LA4"], np.array([1, 0.3, -0.4, 0.1])
TRAIN = {80: b"+79.9\x14Stim Start LB1-LB2\x14\0", 100: b"+99.9\x14Stim Stop LB1-LB2\x14\0"}


def stimulated(hz):
    return Eeg(200, 256, names=CONTACTS).train(1500 * FIELD, lambda t: bump(t, 0.008), hz, 80, 99.8, jitter=0)


def opened(tmp_path, eeg, notes=None, name="a.edf"):
    path = edf_files.write_microvolts(tmp_path / name, eeg.data, eeg.rate_hz, names=eeg.names, notes=notes)
    return reviewer.open_recording(path)


def test_marked_pulses_are_no_spikes_and_their_time_is_named(tmp_path):
    eeg = stimulated(0.5)
    eeg.add(400 * FIELD, spike(eeg.t - 150, width=1, rate_hz=256))
    assert len({row.discharge for row in reviewer.find_spikes(opened(tmp_path, eeg))}) == 11
    with pytest.warns(UserWarning, match="stimulation"):
        rows = reviewer.find_spikes(opened(tmp_path, eeg, TRAIN, "b.edf"))
    assert {round(row.onset_s) for row in rows} == {150}


def test_a_marked_train_is_no_seizure_unless_masking_is_off(tmp_path):
    recording = opened(tmp_path, stimulated(5), TRAIN)
    with pytest.warns(
        UserWarning, match="The notes mark stimulation, in which nothing is sought: 79 to 100 s"
    ):
        assert reviewer.detect(recording) == []
    assert [
        found.induced for found in reviewer.detect(recording, settings={"analysis.mask_artefacts": False})
    ] == [True]


def test_what_follows_stimulation_is_induced_and_has_its_own_leader(tmp_path):
    eeg = stimulated(5)
    for onset_s in (100, 160):
        age_s = eeg.t - onset_s
        eeg.add(
            np.array([0, 0, 60, 300]), np.sin(2 * np.pi * (8 - 0.09 * age_s) * age_s), onset_s, onset_s + 25
        )
    recording = opened(tmp_path, eeg, TRAIN)
    with pytest.warns(UserWarning, match="stimulation"):
        induced, spontaneous = reviewer.detect(recording)
    assert (induced.induced, spontaneous.induced) == (True, False)
    assert (induced.channels[0], induced.onset_s) == ("LA4", pytest.approx(102, abs=2))

    review = Review().with_seizure(Study(recording).state.mark(induced, Verdict.ACCEPTED))
    assert [one.type for one in gather(Study(recording, review).state).listed] == [
        "Seizure, stimulation-induced",
        "Detection",
    ]
    said = CliRunner().invoke(main, ["detect", str(recording.path), "-o", str(tmp_path / "a.tsv")]).output
    assert "Stimulation-induced, and not spontaneous: at 10" in said


def test_a_sidecar_that_is_added_later_is_not_answered_from_the_cache(tmp_path):
    name = "sub-01_task-spes_ieeg.edf"
    recording = opened(tmp_path, stimulated(5), name=name)
    assert len(reviewer.detect(recording)) == 1
    (tmp_path / "sub-01_task-spes_events.tsv").write_text(
        "onset\tduration\ttrial_type\n80\t20\telectrical_stimulation\n"
    )
    with pytest.warns(UserWarning, match="stimulation"):
        assert reviewer.detect(reviewer.open_recording(tmp_path / name)) == []


@pytest.mark.parametrize("rate_hz", [200, 256, 999.4])
@pytest.mark.parametrize("hum_hz", [48.6, 49.4, 49.5, 50, 50.3, 59.2, 60, 61.1])
def test_hum_is_found_at_its_own_frequency(hum_hz, rate_hz):
    times_s = np.arange(round(4 * rate_hz)) / rate_hz
    samples = np.random.default_rng(0).normal(0, 10, (3, len(times_s))) + 60 * np.sin(
        2 * np.pi * hum_hz * times_s
    )
    assert filters.mains_frequency(samples.astype(np.float32), rate_hz) == hum_hz


def test_stray_hum_hides_no_spike(tmp_path):
    eeg = Eeg(60, 256, names=CONTACTS).rhythm(np.array([400, 0, 0, 0]), 49.2)
    eeg.add(np.array([300, 0, 0, 0]), spike(eeg.t - 30, width=1, rate_hz=256))
    assert [
        round(row.onset_s, 1)
        for row in reviewer.find_spikes(opened(tmp_path, eeg))
        if row.epileptiform >= 0.5
    ] == [30]


@pytest.mark.parametrize("from_s", [0, 95])
def test_a_contact_that_only_hums_off_frequency_does_not_lead(tmp_path, from_s):
    eeg = (
        Eeg(110, 256, names=CONTACTS)
        .rhythm(np.array([0, 300, 0, 0]), 49.4, from_s)
        .rhythm(np.array([60, 0, 0, 0]), 35, 95)
    )
    first, *others = reviewer.localize(opened(tmp_path, eeg), "ei", onsets_s=95)
    assert first.channel == "LA1"
    # Hum that sets in at once rings in the notch for a moment.
    assert max(other.score for other in others) < (0.3 if from_s else 0.05)
