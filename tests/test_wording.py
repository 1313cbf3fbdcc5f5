import pytest

from reviewer import wording
from reviewer.report.days import of_period
from reviewer.spans import Span


@pytest.mark.parametrize(
    ("sentence", "expected"),
    [
        (
            "Not in 15610 to 15730 s, 0 to 20 s: it needs at least 78 s.",
            "Not in 04:20:10 to 04:22:10, 00:00:00 to 00:00:20: it needs at least 78 s.",
        ),
        ("Ended at 610 s, 900 s, and may go on.", "Ended at 00:10:10, 00:15:00, and may go on."),
        ("From 1.5 s to 61.5 s, at 3 Hz for 10 s.", "From 00:00:01 to 00:01:01, at 3 Hz for 10 s."),
    ],
)  # fmt: skip
def test_stretches_and_moments_become_clock_times_and_lengths_stay(sentence, expected):
    assert wording.in_clock_time(sentence, lambda time_s: wording.clock(time_s, None)) == expected


def test_a_days_caveat_keeps_all_that_may_lie_on_that_day():
    day = Span(100, 100)
    assert (
        of_period("Too short: 0 to 20 s, 90 to 130 s. Read it.", day) == "Too short: 100 to 130 s. Read it."
    )
    assert of_period("Too short: 0 to 20 s.", day) == ""
    for whole in ("Too short: 0 to 20 s and 3 more.", "Not analysed: G4."):
        assert of_period(whole, day) == whole
