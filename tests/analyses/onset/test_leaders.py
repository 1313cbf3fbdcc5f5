import warnings
from dataclasses import replace

import numpy as np
import pytest

import reviewer
from reviewer.analyses.maps import Scores
from reviewer.analyses.onset.ranking import ONSET_MAPS, VOTERS
from reviewer.analyses.table import DEFAULTS
from reviewer.answers import Ready, Unavailable
from tests.analyses.onset.depth_case import NAMES, ONSET_S, ZONE, case_of, samples
from tests.benchmarks.onset_maps import leaders_of, maps_of


@pytest.fixture
def case(tmp_path):
    return case_of(tmp_path / "a.edf", samples())


def peak_at(row):
    return np.eye(len(NAMES))[row]


def maps(**firsts):
    """Each method's map with one bright contact, or with a doubt too if that is a pair."""
    pairs = {name: one if isinstance(one, tuple) else (one, "") for name, one in firsts.items()}
    given = {name: Ready(Scores(peak_at(row), "", (), doubt=doubt)) for name, (row, doubt) in pairs.items()}
    return dict.fromkeys(ONSET_MAPS, Unavailable("No map.")) | given


def test_the_zone_leads_and_the_larger_spread_does_not(case):
    own = maps_of(case)
    leaders = leaders_of(case, own)
    assert set(ZONE) <= set(leaders.stable) <= {name for name in NAMES if name.startswith("LH")}
    assert NAMES[own["amplitude"].value.values.argmax()] == "RA4"
    assert leaders.start_s == pytest.approx(ONSET_S, abs=0.3)


def test_without_a_seizure_every_map_is_in_doubt_and_nothing_leads(tmp_path):
    case = case_of(tmp_path / "a.edf", samples(seizure=False))
    own = maps_of(case)
    assert all(not own[name].value or own[name].value.doubt for name in VOTERS)
    leaders = leaders_of(case, own)
    assert (leaders.stable, leaders.start_s, leaders.words[:16]) == ((), None, "No stable leader")
    with warnings.catch_warnings(action="ignore"):
        assert reviewer.localize(case.recording, "first", onsets_s=ONSET_S)[0].doubt == "weak"


@pytest.mark.parametrize(
    ("contrast", "shifted_to", "doubt"),
    [(1.4, 0, "Weak"), (np.nan, 0, "Weak"), (1.6, 5, "Unstable"), (1.6, 0, "")],
)
def test_a_map_must_stand_out_and_survive_a_shift(case, contrast, shifted_to, doubt):
    scores = Scores(peak_at(0), "", (), shifted=(peak_at(0), peak_at(shifted_to)), contrast=contrast)
    assert replace(ONSET_MAPS["ei"], compute=lambda *_: scores).score(case, DEFAULTS).doubt == doubt


@pytest.mark.parametrize(
    ("seizures", "stable", "words"),
    [
        ([maps(psi=2, dtf=2)], ("LA3",), "2 of the 2 maps"),
        ([maps(psi=(2, "Weak"), dtf=2)], (), "only DTF can"),
        ([maps(amplitude=2, dtf=2)], (), "only DTF can"),
        ([maps(psi=(9, "Weak"), ei=(9, "Unstable"), dtf=2, first=2)], ("LA3",), "2 of the 2 maps"),
        ([maps(first=1, dtf=2, ei=2)], (), "disagree"),
        ([maps(psi=1, dtf=2, ei=3)], (), "disagree"),
        ([maps(psi=n, dtf=n) for n in range(3)], (), "1 of 3 seizures"),
        ([maps(psi=n, dtf=n) for n in (0, 4, 4)], ("LA5",), "2 of 3 seizures"),
    ],
)
def test_a_leader_needs_two_trusted_maps_and_most_seizures(case, seizures, stable, words):
    leaders = leaders_of(case, *seizures)
    assert leaders.stable == stable
    assert words in leaders.words
