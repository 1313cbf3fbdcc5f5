"""The demos' brief seizures, which give the sliders something to act on."""

from dataclasses import replace

import numpy as np
import pytest

from reviewer import open_recording
from reviewer.analyses import seizures
from reviewer.analyses.table import DEFAULTS
from reviewer.simulation import plan
from reviewer.simulation.demo import demo_path
from reviewer.simulation.patients import depth_patient, grid_patient, scalp_patient
from reviewer.simulation.synthesis import chunks
from reviewer.study import Study

PATIENTS = {"grid": grid_patient, "depth": depth_patient, "scalp": scalp_patient}


def test_the_grid_demo_is_the_default_scenario_but_for_its_brief_seizures():
    scenario, truth = grid_patient()
    assert replace(truth, rhythmic_seizures=()) == plan(scenario)


def test_a_brief_seizure_changes_the_samples_only_while_it_lasts_and_most_at_its_source():
    scenario, truth = depth_patient()
    scenario, brief = replace(scenario, hours=0.025), truth.rhythmic_seizures[0]
    with_it, without = (
        np.hstack([chunk.copy() for chunk in chunks(scenario, each)])
        for each in (truth, replace(truth, rhythmic_seizures=()))
    )
    added = with_it - without
    changed_s = np.flatnonzero(added.any(axis=0)) / scenario.rate_hz
    assert changed_s[[0, -1]] == pytest.approx([brief.onset_s, brief.end_s], abs=0.5)
    assert truth.contacts[added.std(axis=1).argmax()].label == "Left-Hippocampus"
    assert not added[-1].any(), "The heart takes no notice."


@pytest.mark.parametrize("patient", PATIENTS)
def test_no_seizure_meets_another_or_an_artefact(patient):
    truth = PATIENTS[patient]()[1]
    events = [*truth.seizures, *truth.rhythmic_seizures, *truth.artefacts]
    for seizure in truth.rhythmic_seizures:
        assert [event for event in events if event.overlaps(seizure)] == [seizure]


@pytest.mark.parametrize("patient", PATIENTS)
def test_the_sliders_lengthen_and_shorten_the_list(patient):
    truth, recording = PATIENTS[patient]()[1], open_recording(demo_path(patient=patient))

    def listed(changes):
        study = Study(recording, settings=DEFAULTS.changed(changes), kinds=[seizures.KIND], workers=1)
        return seizures.list_seizures(study.analyse())

    def are_seizures(events):
        true = [*truth.seizures, *truth.rhythmic_seizures]
        return [any(event.overlaps(each) for each in true) for event in events]

    lists = [listed({"combined.sensitivity": value}) for value in (0, 25, 50, 75, 100)]
    assert (np.diff([len(each.detections) for each in lists]) > 0).all()
    clear_s = [each.onset_s for each in truth.clinical_seizures]
    assert [each.onset_s for each in lists[0].detections] == pytest.approx(clear_s, abs=3)
    assert all(are_seizures(lists[2].detections))
    assert any(are_seizures(lists[2].possible))
    if patient != "scalp":
        counts = [len(listed({**seizures.ticking.only("psi"), "psi.c": c}).detections) for c in (2, 4.8, 12)]
        assert counts[0] > counts[1] > counts[2] == len(clear_s)
