"""The default detector on the public sets. The manual's validation page gives the figures."""

import pytest

import reviewer
from tests.benchmarks.detectors import SETS, tally


@pytest.mark.parametrize(
    ("name", "least_found", "most_false"),
    [
        ("Continuous scalp seizures", 5, 0),
        ("Spliced scalp seizures", 17, 0),
        ("Spliced controls", 0, 0),
        ("Scalp seizures with 10 s of baseline or none", 3, 0),
        ("Intracranial onsets", 2, 0),
        ("Dog", 3, 0),
        ("Bonn, ictal", 45, 0),
        ("Bonn, interictal", 0, 3),
    ],
)
def test_it_finds_the_seizures_and_little_else(real_data, name, least_found, most_false):
    result = tally(SETS[name](real_data))
    assert (result.hours > 0, result.unanalysed) == (True, 0)
    assert result.found >= least_found
    assert len(result.false) <= most_false


def test_seven_hours_of_background_raise_little(real_data):
    result = tally(SETS["Scalp background"](real_data))
    assert (result.hours > 6.9, result.unanalysed) == (True, 0)
    assert len(result.false) <= 1
    assert result.false_possible <= 7


def test_absences_are_generalised_and_timed_and_hyperventilation_is_none(real_data):
    found = reviewer.detect(reviewer.open_recording(real_data / "recordings/seizures/absence.edf"))
    assert [(one.generalised, one.channels) for one in found] == [(True, ())] * 3
    # Model-labelled: where the first spike of each is seen on the traces.
    assert [one.onset_s for one in found] == pytest.approx([1380.4, 1416.9, 1477.0], abs=0.3)
