"""Checking the files' clocks against their names and lengths."""

import re
from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import pairwise

from reviewer import wording
from reviewer.recording.source import Source

_HOUR, _DAY = timedelta(hours=1), timedelta(days=1)
_RESTART = timedelta(minutes=5)
"""A recorder begins its next file within this."""
_ROUNDING = timedelta(seconds=1)
_CHANGE_MONTHS, _CHANGE_HOURS = (3, 4, 9, 10, 11), range(5)


def start_times(parts: Sequence[Source], stated: Sequence[datetime]) -> tuple[list[datetime], list[str]]:
    """The ``stated`` starts, mended where files that are numbered in turn show how a clock jumped."""
    if len({re.sub(r"\d+", "", part.name) for part in parts}) > 1 or len({part.name for part in parts}) < len(
        parts
    ):
        return list(stated), []
    order = sorted(
        range(len(parts)), key=lambda n: [int(digits) for digits in re.findall(r"\d+", parts[n].name)]
    )
    starts, shift, warnings = list(stated), timedelta(), []
    has_one_date = len({start.date() for start in stated}) == 1
    for before, after in pairwise(order):
        end = stated[before] + timedelta(seconds=parts[before].runs[-1].end_s)
        gap, name = stated[after] - end, parts[after].name
        at_night = end.month in _CHANGE_MONTHS and end.hour in _CHANGE_HOURS
        if at_night and -_ROUNDING <= gap + _HOUR <= _RESTART:
            shift += _HOUR
            warnings.append(
                f"The clock goes back an hour before {name}, as when summer time ends. The files are in the order of "
                "their names, and the times shown from there on are an hour later than the recorder's."
            )
        elif at_night and -_ROUNDING <= gap - _HOUR <= _RESTART:
            warnings.append(f"The hour's gap before {name} may be only the start of summer time.")
        elif has_one_date and gap < -_ROUNDING and (gap + _ROUNDING) % _DAY <= _RESTART:
            shift -= (gap + _ROUNDING) // _DAY * _DAY
            warnings.append(
                f"All files have one date, as after anonymising, but {name} follows on from {parts[before].name} "
                "by its name and time of day. It is put after it."
            )
        starts[after] += shift
    if late := [parts[b].name for a, b in pairwise(order) if starts[b] < starts[a]]:
        return list(stated), [
            f"The files are in the order of their clocks, but their names say otherwise: {wording.listing(late)} "
            "begins before the file that is numbered before it. Check the dates."
        ]
    return starts, warnings
