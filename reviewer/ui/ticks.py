"""Where a time axis has its marks: on round clock times."""

import math
from datetime import datetime

from reviewer import wording

_STEPS_S = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200, 86400)
_BRIEF_STEPS_S = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5)
LONGEST_BRIEF_S = 2
"""The longest page of traces whose axis has fractions of a second."""


def time_ticks(
    start_s: float, stop_s: float, start: datetime | None, *, most: float
) -> tuple[int, list[float]]:
    """Return the step in seconds, and the times between the two at which the clock is a multiple of it."""
    least_s = (stop_s - start_s) / max(most, 1)
    step = next((step for step in _STEPS_S if step >= least_s), 86400 * math.ceil(least_s / 86400))
    return step, _multiples(step, start_s, stop_s, start)


def brief_ticks(start_s: float, stop_s: float, start: datetime | None, *, most: float) -> dict[float, str]:
    """Return marks that are a fraction of a second apart, each with its clock time."""
    step_s = next((step for step in _BRIEF_STEPS_S if step * most >= stop_s - start_s), _BRIEF_STEPS_S[-1])
    return {
        time_s: wording.clock(time_s + 1e-4, start, decimals=2 if step_s < 0.1 else 1)
        for time_s in _multiples(step_s, start_s, stop_s, start)
    }


def _multiples(step: float, start_s: float, stop_s: float, start: datetime | None) -> list[float]:
    offset_s = (
        (start - start.replace(hour=0, minute=0, second=0, microsecond=0)).total_seconds() if start else 0.0
    )
    steps = range(math.ceil((start_s + offset_s) / step), math.floor((stop_s + offset_s) / step) + 1)
    return [number * step - offset_s for number in steps]
