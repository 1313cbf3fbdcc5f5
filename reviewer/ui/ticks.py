"""Where a time axis has its marks: on round clock times."""

import math
from datetime import datetime

_STEPS_S = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200, 86400)


def time_ticks(
    start_s: float, stop_s: float, start: datetime | None, *, most: float
) -> tuple[int, list[float]]:
    """Return the step in seconds, and the times between the two at which the clock is a multiple of it."""
    least_s = (stop_s - start_s) / max(most, 1)
    step = next((step for step in _STEPS_S if step >= least_s), 86400 * math.ceil(least_s / 86400))
    offset_s = (
        (start - start.replace(hour=0, minute=0, second=0, microsecond=0)).total_seconds() if start else 0.0
    )
    steps = range(math.ceil((start_s + offset_s) / step), math.floor((stop_s + offset_s) / step) + 1)
    return step, [number * step - offset_s for number in steps]
