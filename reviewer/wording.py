"""Times, counts and lists in the words that the window and the command line share."""

import re
from collections.abc import Callable, Iterable, Sequence
from datetime import datetime, timedelta
from typing import TYPE_CHECKING

from reviewer.errors import ReviewerError

if TYPE_CHECKING:  # It imports numpy, which the commands' start must not wait for.
    from reviewer.spans import Span


def count(number: int, noun: str) -> str:
    """Return a number with its noun, as in ``1 seizure`` or ``1,200 spikes``."""
    return f"{number:,} {noun}" if number == 1 else f"{number:,} {noun}s"


def listing(items: Sequence[str], *, most: int = 6) -> str:
    """Join the first ``most`` items with commas, and say how many more there are."""
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + more


def stretches(spans: Iterable["Span"]) -> str:
    """List spans in whole seconds, as in ``10 to 20 s, 45 to 50 s``."""
    return listing([f"{span.onset_s:.0f} to {span.end_s:.0f} s" for span in spans])


def in_clock_time(sentence: str, clock_at: Callable[[float], str]) -> str:
    """Return one of the analyses' sentences with its stretches and moments as clock times.

    The commands give them in seconds, as their tables do: ``10 to 20 s``, and ``at 45 s, 90 s``.
    """

    def convert(times: re.Match[str]) -> str:
        return re.sub(r"(\d+(?:\.\d+)?)(?: s\b)?", lambda one: clock_at(float(one[1])), times[0])

    return re.sub(r"\b[\d.]+(?: s)? to [\d.]+ s\b|\bat [\d.]+ s\b(?:, [\d.]+ s\b)*", convert, sentence)


def duration(seconds: float) -> str:
    """Return a length of time in words, such as ``4.5 s``, ``84 s``, ``12 min`` or ``26 h 40 min``."""
    if seconds < 10:
        return f"{round(seconds, 1):g} s"
    if seconds < 180:
        return f"{seconds:.0f} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    if not hours:
        return f"{minutes} min"
    return f"{hours} h {minutes} min" if minutes else f"{hours} h"


def clock(time_s: float, start: datetime | None, *, decimals: int = 0, day: bool = False) -> str:
    """Return the time of day, or the time since the first sample where the recording has no date.

    With ``day``, the study's day comes first, as in ``Day 2 03:14:20``.
    """
    origin = start or datetime.min
    moment = origin + timedelta(seconds=max(time_s, 0.0))
    text = f"{moment:%H:%M:%S.%f}"[: 9 + decimals if decimals else 8]
    return f"Day {(moment.date() - origin.date()).days + 1} {text}" if day else text


def spans_days(duration_s: float, start: datetime | None) -> bool:
    """Tell whether the recording passes midnight, so that a time of day alone could leave the day in doubt."""
    origin = start or datetime.min
    return (origin + timedelta(seconds=duration_s)).date() != origin.date()


def read_clock(text: str, start: datetime | None, duration_s: float, *, near_s: float) -> float:
    """Return the seconds for a text that ``clock`` would write, or that gives plain seconds.

    A time without a day is taken on the day that puts it nearest to ``near_s``.
    """
    text, origin = text.strip().replace(",", "."), start or datetime.min
    if re.fullmatch(r"\d+(\.\d*)?( ?s)?", text):
        times_s = [float(text.rstrip(" s"))]
    elif match := re.fullmatch(
        r"(?:day ?(\d{1,3}) +)?([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d(?:\.\d*)?))?", text.lower()
    ):
        midnight_s = (origin.replace(hour=0, minute=0, second=0, microsecond=0) - origin).total_seconds()
        of_day_s = 3600 * int(match[2]) + 60 * int(match[3]) + float(match[4] or 0)
        days = [int(match[1]) - 1] if match[1] else range(int(duration_s // 86400) + 2)
        times_s = [midnight_s + 86400 * day + of_day_s for day in days]
    else:
        raise ReviewerError(
            f"{text!r} is not a time. Write 03:14:20, Day 2 03:14, or seconds from the start."
        )
    if inside := [time_s for time_s in times_s if -1 < time_s <= duration_s]:
        return max(min(inside, key=lambda time_s: abs(time_s - near_s)), 0.0)
    raise ReviewerError(
        f"{text} is not in the recording, which runs from "
        f"{clock(0, start, day=True)} to {clock(duration_s, start, day=True)}."
    )
