"""Converts clock times to a recording's seconds. A time that fits twice is refused."""

import math
from dataclasses import dataclass
from datetime import datetime, time, timedelta

from reviewer import wording
from reviewer.importing.clocks import DAY_S, Clock, TimeError, study_day

ROUNDING_S = 0.011
"""Files give times to two decimals."""
_LONGEST_OVER_MIDNIGHT_S = 6 * 3600


@dataclass(frozen=True)
class TimeAxis:
    """A recording's start and length, each None where it is unknown."""

    start: datetime | None
    duration_s: float | None

    def holds(self, onset_s: float, *, early_s: float = ROUNDING_S) -> bool:
        """Return whether a time lies in the recording, allowing for rounding."""
        return -early_s < onset_s <= (math.inf if self.duration_s is None else self.duration_s + ROUNDING_S)

    def describe(self) -> str:
        """Return a phrase for messages that says when the recording runs."""
        if self.duration_s is None:
            return "the recording"
        if self.start is None:
            return f"the recording, which lasts {self.duration_s:,.2f} s"
        end = self.start + timedelta(seconds=self.duration_s)
        return f"the recording ({self.start:%Y-%m-%d %H:%M:%S} to {end:%Y-%m-%d %H:%M:%S})"

    def onset(self, clock: Clock) -> float:
        """Return the one time in the recording that a clock time stands for, in seconds."""
        readings = self.readings(clock)
        if self.start is None:
            return readings[0]
        # The first sample's time, as shown, has lost its fraction of a second.
        early_s = max(min(clock.step_s, 1.0), ROUNDING_S)
        fitting = [seconds for seconds in readings if self.holds(seconds, early_s=early_s)]
        if not fitting:
            hint = "" if clock.day else " If it is time since the start, add 'elapsed' to the heading."
            raise TimeError(f"lies outside {self.describe()}. Check that the file belongs to it.{hint}")
        if fitting[1:] and clock.day:
            raise TimeError("fits the recording with day and month either way. Write the date as 2021-03-02.")
        if fitting[1:]:
            raise TimeError(f"fits more than one day of {self.describe()}. Add the date.")
        return max(fitting[0], 0.0)

    def end(self, clock: Clock, onset_s: float) -> float:
        """Return the seconds at which an event ends by the clock, which may have passed midnight since its onset."""
        if self.start is None or clock.day:
            return min(self.readings(clock), key=lambda seconds: abs(seconds - onset_s))
        began_s = (self._since_midnight_s + onset_s) % DAY_S
        after_s = round(self.readings(clock)[0] - onset_s, 6) % DAY_S
        if after_s > _LONGEST_OVER_MIDNIGHT_S:
            length = wording.duration(after_s)
            problem = "is before the onset" if clock.seconds < began_s else f"is {length} after the onset"
            raise TimeError(f"{problem}. Correct it, or add its date.")
        return onset_s + after_s

    def readings(self, clock: Clock) -> list[float]:
        """Return every time in or near the recording that a clock time could stand for, in seconds."""
        day = study_day(clock.day)
        if self.start is None:
            if clock.has_half or (clock.day and day is None):
                raise TimeError(
                    "is a clock time, but the recording's start is unknown. Give seconds instead."
                )
            return [clock.seconds + (0 if day is None else day - 1) * DAY_S]
        if clock.has_zone:
            raise TimeError(
                "has a time zone, and recordings have none. Give the time on the recording's clock."
            )
        if clock.day and day is None:
            return [(moment - self.start).total_seconds() for moment in clock.moments()]
        if clock.seconds >= DAY_S:
            raise TimeError("is no time of day. If it is time since the start, add 'elapsed' to the heading.")
        days = range(int((self.duration_s or DAY_S) // DAY_S) + 2) if day is None else [day - 1]
        return [round(clock.seconds - self._since_midnight_s + later * DAY_S, 6) for later in days]

    @property
    def _since_midnight_s(self) -> float:
        return (self.start - datetime.combine(self.start, time())).total_seconds() if self.start else 0.0
