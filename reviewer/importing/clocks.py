"""Parses dates and clock times as people write them, keeping every reading that they allow."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

DAY_S = 86400
_CLOCK = re.compile(
    r"(?:(?P<date>.*?\d)(?:,?\s+|T))?"
    r"(?P<first>\d{1,4})(?::|\.(?=\d\d\.\d\d))(?P<second>[0-5]\d)"
    r"(?:[:.](?<!:\d\d\.)(?P<third>[0-5]\d))?(?:[.,](?P<fraction>\d+))?"
    r"\s*(?:(?P<half>[ap])\.?\s?m\.?)?\s*(?P<zone>Z|UTC|GMT|[+-]\d\d:?\d\d)?",
    re.IGNORECASE | re.ASCII,
)
_MONTH_NAMES = "january february march april may june july august september october november december"


class TimeError(Exception):
    """A cell's time cannot be used. The message continues a sentence about the cell, and ends with the fix."""


@dataclass(frozen=True)
class Clock:
    """A time such as 10:20:30 as it was written, before it is placed in a recording."""

    seconds: float
    """The seconds since midnight, or since the start."""
    step_s: float
    """The seconds that its last digit counts."""
    day: str
    """The text of the date or "Day 2" before the time, not yet parsed."""
    has_half: bool
    has_zone: bool

    def moments(self) -> tuple[datetime, ...]:
        """Return every date and time that this could mean."""
        if self.seconds >= DAY_S:
            raise TimeError("is no time of day. Correct it.")
        return tuple(
            datetime.combine(day, time()) + timedelta(seconds=self.seconds) for day in dates(self.day)
        )


def read_clock(text: str, *, pair_unit_s: float | None = None, day: str = "") -> Clock | None:
    """Parse a clock time, or return None if the text is not one.

    ``pair_unit_s`` is what the second number of ``10:20`` counts.
    """
    match = _CLOCK.fullmatch(" ".join(text[:80].removeprefix("'").split()))
    if not match:
        return None
    first, day = int(match["first"]), match["date"] or day
    if match["half"]:
        if not 1 <= first <= 12:
            raise TimeError("is no time on a 12-hour clock. Correct it.")
        first = first % 12 + (12 if match["half"].lower() == "p" else 0)
    seconds, step_s = first * 60.0 + int(match["second"]), 1.0
    if match["third"]:
        seconds = seconds * 60 + int(match["third"])
    else:
        step_s = pair_unit_s or (60.0 if day or match["half"] else 0.0)
        if not step_s or (match["fraction"] and step_s == 60) or (match["half"] and step_s == 1):
            raise TimeError(
                "could be hours and minutes, or minutes and seconds. "
                "Write it as HH:MM:SS, or add (hh:mm) or (mm:ss) to the heading."
            )
        seconds *= step_s
    if fraction := match["fraction"]:
        seconds, step_s = seconds + float(f"0.{fraction}"), 10.0 ** -len(fraction)
    return Clock(seconds, step_s, day, bool(match["half"]), bool(match["zone"]))


def study_day(text: str) -> int | None:
    """Return the number in "Day 2", as the window counts days, or None for any other text."""
    match = re.fullmatch(r"(?:d(?:ay)?\s*)?(\d{1,3})", text, re.IGNORECASE | re.ASCII)
    return int(match[1]) if match else None


def dates(text: str) -> tuple[date, ...]:
    """Return every date that the text could mean: ``01/02/2021`` gives two."""
    text = re.sub(r"[ T]00:00(:00)?$", "", text)  # A spreadsheet's date is a midnight.
    text = re.sub(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(st|nd|rd|th)", "", text.lower())
    parts = re.findall(r"[0-9]+|[a-z]+", re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", text))
    if len(parts) != 3:
        orders = []
    elif len(parts[0]) == 4 and parts[0].isdigit():
        orders = [parts]
    else:
        orders = [[parts[2], parts[1], parts[0]], [parts[2], parts[0], parts[1]]]
    found = set()
    for year, month, day in orders:
        with suppress(ValueError, OverflowError):
            for century in (1900, 2000) if len(year) == 2 else (0,):
                found.add(date(century + int(year), _month(month), int(day)))
    if not (plausible := sorted(day for day in found if 1800 < day.year < 3000)):
        raise TimeError(f"has {text.strip()!r} for a date, which is not understood. Write it as 2021-03-02.")
    return tuple(plausible)


def _month(text: str) -> int:
    names = enumerate(_MONTH_NAMES.split(), start=1)
    return next((number for number, name in names if len(text) > 2 and name.startswith(text)), 0) or int(text)
