from types import SimpleNamespace

import numpy as np
import pytest

from reviewer import spans
from reviewer.analyses.onset import automatic_baseline
from reviewer.analyses.onset.onset_map import combine, ranks
from reviewer.errors import ReviewerError
from reviewer.spans import Span


def study(*gaps):
    return SimpleNamespace(name="a.edf", gaps=gaps, runs=spans.subtract(Span(0, 5000), gaps))


@pytest.mark.parametrize(
    ("gaps", "onset_s", "others", "expected"),
    [
        ([], 1000, [Span(1000, 60), Span(1100, 60)], Span(910, 60)),
        ([], 1000, [Span(700, 60)], Span(630, 60)),
        ([], 1000, [Span(600, 0)], Span(530, 60)),
        ([Span(900, 50)], 1000, [], Span(840, 60)),
        ([], 300, [Span(5, 60)], Span(210, 60)),
        ([], 10, [], Span(0, 7)),
    ],
)
def test_the_baseline_is_well_before_the_onset_and_clear_of_gaps_and_seizures(
    gaps, onset_s, others, expected
):
    assert automatic_baseline(study(*gaps), onset_s, others) == expected


@pytest.mark.parametrize(("onset_s", "others"), [(0, []), (100, [Span(5, 60)])])
def test_with_no_clear_stretch_it_asks_for_one(onset_s, others):
    with pytest.raises(ReviewerError, match="Choose a baseline"):
        automatic_baseline(study(), onset_s, others)


def test_ties_share_a_rank_and_masked_channels_have_none():
    np.testing.assert_array_equal(ranks(np.array([2, 9, np.nan, 2, 1])), [2, 1, np.nan, 2, 4])


def test_each_seizure_counts_equally_whatever_its_scale():
    each = [np.array([1000, 0, 500, np.nan]), np.array([0, 1, np.nan, np.nan])]
    np.testing.assert_array_equal(combine(each), [0.5, 0.5, 0.5, np.nan])
