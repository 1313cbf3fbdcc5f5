"""The days of a study, which run from midnight to midnight as the clock times in the window do."""

import re
from collections.abc import Iterable
from datetime import datetime, timedelta

from reviewer import spans, wording
from reviewer.errors import SettingError
from reviewer.recording import Recording
from reviewer.spans import Span

_DAY_S = 86400
_ELSEWHERE = "on other days"


def study_days(recording: Recording) -> dict[int, Span]:
    """Return each day on which anything was recorded, by its number from 1."""
    origin = recording.start or datetime.min
    offset_s = (origin - origin.replace(hour=0, minute=0, second=0, microsecond=0)).total_seconds()
    count = int((recording.duration_s + offset_s) // _DAY_S) + 1
    days = {n + 1: Span(n * _DAY_S - offset_s, _DAY_S) for n in range(count)}
    return {number: day for number, day in days.items() if any(map(day.overlaps, recording.runs))}


def period_of(recording: Recording, day: int) -> Span | None:
    """Return the time that a day's report covers, or None for day 0, which is the whole study."""
    days = study_days(recording)
    if day and day not in days:
        recorded = wording.listing(list(map(str, days)), most=30)
        raise SettingError(f"{recording.name}: nothing was recorded on day {day}. Its days are {recorded}.")
    return days.get(day)


def within(stretches: Iterable[Span], period: Span | None) -> list[Span]:
    """Return the parts of the stretches that lie in the period."""
    if period is None:
        return list(stretches)
    return [
        spans.between(max(one.onset_s, period.onset_s), min(one.end_s, period.end_s))
        for one in stretches
        if one.overlaps(period)
    ]


def of_period(caveat: str, period: Span | None) -> str:
    """Return a caveat less its stretches on other days, or nothing if it is about those alone."""

    def narrowed(listed: re.Match[str]) -> str:
        own = [spans.between(*map(float, times)) for times in re.findall(r"(\d+) to (\d+) s", listed[0])]
        return wording.stretches(within(own, period)) or _ELSEWHERE

    if period is None or re.search(
        r" and [\d,]+ more", caveat
    ):  # Those that are not listed may be on this day.
        return caveat
    words = re.sub(r"\d+ to \d+ s(?:, \d+ to \d+ s)*", narrowed, caveat)
    return "" if _ELSEWHERE in words else words


def day_title(recording: Recording, day: int, *, dated: bool = True) -> str:
    if recording.start and dated:
        return f"Day {day}, {recording.start + timedelta(days=day - 1):%Y-%m-%d}"
    return f"Day {day}"
