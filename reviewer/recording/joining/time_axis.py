"""Placing each file on the study's time axis, and checking the files' clocks against their names and lengths."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise
from pathlib import Path

import numpy as np

from reviewer import wording
from reviewer.errors import ReviewerError
from reviewer.recording import labels, paging
from reviewer.recording.source import Source

_ADJACENT_S = 0.002
_CLOCK_ERROR_S = 60.0
_SUSPICIOUS_GAP_S = 7 * 86400
_COMPARED_S = 4.0
_HOUR, _DAY = timedelta(hours=1), timedelta(days=1)
_RESTART = timedelta(minutes=5)
"""A recorder begins its next file within this."""
_ROUNDING = timedelta(seconds=1)
_CHANGE_MONTHS, _CHANGE_HOURS = (3, 4, 9, 10, 11), range(5)


@dataclass(frozen=True)
class Placed:
    """A file and its onset on the study's time axis."""

    source: Source
    onset_s: float
    skip_s: float
    """An earlier file already covers this much of the file's start."""

    @property
    def end_s(self) -> float:
        return self.onset_s + self.source.runs[-1].end_s


def place(path: Path, parts: Sequence[Source], *, by_clock: bool = False) -> tuple[list[Placed], list[str]]:
    """Return the files in order of their start times, and what the user should know about their joints.

    Unless ``by_clock``, their offsets from UTC or their names correct a clock that jumped.
    """
    if len(parts) == 1:
        return [Placed(parts[0], 0.0, 0.0)], []
    if undated := [part.name for part in parts if part.start is None]:
        raise ReviewerError(
            f"{path}: {wording.listing(undated)} cannot be put in order, having no start date. "
            "Open the files one at a time."
        )
    stated = list(filter(None, (part.start for part in parts)))
    times, warnings = (stated, []) if by_clock else _corrected_starts(parts, stated)
    starts = dict(zip(parts, times, strict=True))
    first, *later = sorted(parts, key=lambda part: (starts[part], -part.runs[-1].end_s))
    placed, rounded = [Placed(first, 0.0, 0.0)], []
    for part in later:
        before, onset_s = placed[-1], (starts[part] - starts[first]).total_seconds()
        gap_s = onset_s - before.end_s
        # A header that counts whole seconds cannot say that a file follows on within one.
        if abs(gap_s) < (1 - _ADJACENT_S if not starts[part].microsecond else _ADJACENT_S):
            if abs(gap_s) >= _ADJACENT_S:
                rounded.append(part.name)
            onset_s, gap_s = before.end_s, 0.0
        candidate = Placed(part, onset_s, max(-gap_s, 0.0))
        if gap_s < 0:
            warnings.append(_describe_overlap(path, before, candidate))
        elif gap_s > _SUSPICIOUS_GAP_S:
            warnings.append(f"{part.name} begins {gap_s / 86400:.0f} days after {before.source.name} ends.")
        if candidate.end_s > before.end_s + _ADJACENT_S:
            placed.append(candidate)
    if rounded:
        warnings.append(
            f"Taken to follow on without a gap, which is right to within a second: {wording.listing(rounded)}."
        )
    return placed, warnings


def _describe_overlap(path: Path, earlier: Placed, later: Placed) -> str:
    overlap_s = min(later.skip_s, later.end_s - later.onset_s)
    words = f"{later.source.name} overlaps {earlier.source.name} by {wording.duration(overlap_s)}"
    if _repeats(earlier, later, min(overlap_s, _COMPARED_S)):
        return f"{words}. The repeated signal is shown once."
    if overlap_s > _CLOCK_ERROR_S or later.end_s <= earlier.end_s + _ADJACENT_S:
        raise ReviewerError(
            f"{path}: {words}, but with other signals. Their clocks may differ, or have changed for "
            "summer time, or they may be different recordings. Open them separately."
        )
    return f"{words}, but with other signals. That much of {later.source.name} is not shown."


def _repeats(earlier: Placed, later: Placed, length_s: float) -> bool:
    """Tell whether the later file begins with the earlier one's signal, on the channels that both have."""
    names = [
        labels.unique_names([signal.label for signal in part.source.signals]) for part in (earlier, later)
    ]
    verdicts = []
    for name in [name for name in names[0] if name in names[1]][:8]:
        rate_hz = later.source.signals[names[1].index(name)].rate_hz
        traces = []
        for part, own in zip((earlier, later), names, strict=True):
            first = round((later.onset_s - part.onset_s) * rate_hz)
            page = range(first, first + int(length_s * rate_hz))
            traces.append(paging.read_page(part.source, [own.index(name)], rate_hz, page)[0].astype(float))
        a, b = (trace - trace.mean() if len(trace) else trace for trace in traces)
        verdicts.append(a @ b >= 0.95 * np.sqrt((a @ a) * (b @ b)) and a.any() == b.any())
    return bool(verdicts) and all(verdicts)


def _corrected_starts(
    parts: Sequence[Source], stated: Sequence[datetime]
) -> tuple[list[datetime], list[str]]:
    """Return the ``stated`` starts, corrected where offsets or numbered names show a clock's jump, and warnings."""
    offsets = [part.utc_offset for part in parts if part.utc_offset is not None]
    if len(offsets) == len(parts) and len(set(offsets)) > 1:
        in_utc = [start - offset for start, offset in zip(stated, offsets, strict=True)]
        first = offsets[in_utc.index(min(in_utc))]
        others = [part.name for part in parts if part.utc_offset != first]
        return [start + first for start in in_utc], [
            f"The offset from UTC changes, as with summer time, in {wording.listing(others, most=3)}. "
            "The files are placed by UTC, and all times are shown on the first file's clock."
        ]
    names = {part.name for part in parts}
    if len({re.sub(r"\d+", "", name) for name in names}) > 1 or len(names) < len(parts):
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
