import math

import numpy as np
import pytest

from reviewer.analyses import onset
from reviewer.analyses.onset.ranking import ONSET_MAPS, ONSET_PARAMETERS
from reviewer.recording import open_recording
from reviewer.settings import Settings
from reviewer.simulation import Scenario, write_edf
from tests.benchmarks import onset_maps

DEFAULTS = Settings(ONSET_PARAMETERS)


@pytest.mark.parametrize("seed", [10, 11, 12, 13])
def test_each_method_ranks_the_simulated_source_or_a_neighbour_first(tmp_path, seed):
    truth = write_edf(Scenario(hours=1 / 12, channels=32, seed=seed), tmp_path / "a.edf")
    recording, (seizure,) = open_recording(tmp_path / "a.edf"), truth.seizures
    channels = [channel for channel in recording.channels if channel.kind.is_brain]
    baseline = onset.automatic_baseline(recording, seizure.onset_s, truth.seizures)
    case = onset.Case(recording, channels, seizure, baseline)
    places = {contact.name: (contact.x_mm, contact.y_mm) for contact in truth.contacts}
    for method in ("first", "psi", "dtf", "ei"):
        first = channels[np.nanargmax(ONSET_MAPS[method].score(case, DEFAULTS).values)]
        assert math.dist(places[first.name], places[seizure.source]) < 15, method


def test_dtf_finds_the_clinicians_onset_zone_and_its_time(real_data):
    case = onset_maps.shuffled_case(real_data / "recordings" / "intracranial", "pt01_onset_14ch")
    *_, flow = onset.dtf_flows(case, DEFAULTS)
    assert onset_maps.auc(case, ONSET_MAPS["dtf"].score(case, DEFAULTS).values) >= 0.9
    recruitment = flow.recruitment(DEFAULTS)
    assert abs(np.nanmin(recruitment)) <= 2
    assert case.channels[np.nanargmin(recruitment)].name in onset_maps.ZONE


def test_a_clip_of_three_seconds_gives_a_map_with_its_doubts(real_data):
    case = onset_maps.shuffled_case(real_data / "recordings" / "intracranial", "pt01_onset_84ch")
    scores = ONSET_MAPS["dtf"].score(case, DEFAULTS)
    assert np.isfinite(scores.values).all()
    assert scores.doubt == "Untested"
    assert "baseline is short" in scores.warnings[1]
    assert "spikes" in scores.warnings[2]


@pytest.mark.parametrize(("seed", "rate_hz"), [(60, 256), (61, 512)])
def test_dtf_recruits_the_source_of_a_fast_onset_first(tmp_path, seed, rate_hz):
    case, truth = onset_maps.simulated_case(tmp_path / "a.edf", seed, 32, rate_hz)
    recruited_s = ONSET_MAPS["dtf"].score(case, DEFAULTS).recruited_s
    assert onset_maps.is_recruited_first(truth.seizures[0].source, case, recruited_s)
