"""What sidecars and positions say about each electrode's shape. Where they are silent, names decide later."""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from reviewer.recording import labels
from reviewer.recording.model import Channel, Kind, Positions, Shape

_MOST_SIDE = 64
_BREAK = 4.0
"""Consecutive contacts that are this many times further apart than the others are not on one line."""
_SHAFT_PITCH_MM = 8.5
"""Strips have their contacts 10 mm apart, and most shafts 3 to 7 mm."""
_SHAFT_BOW, _STRIP_BOW_MM = 0.1, 2.0
"""A shaft leaves a straight line by less than this share of its length, and a bent strip by over this distance."""
_TYPES = {
    "depth": "depth|seeg|dbs|shaft|^d$",
    "strip": "strip|^s$",
    "grid": "grid|^g$",
    "subdural": "ecog|subdural",
}

_Points = Mapping[int, NDArray[np.float64]]


def electrode_type(*texts: str) -> str:
    """Return the type that the first telling text gives: ``depth``, ``strip``, ``grid``, ``subdural`` or none."""
    found = (
        name for text in texts for name, words in _TYPES.items() if re.search(words, text, re.IGNORECASE)
    )
    return next(found, "")


def with_electrodes(
    channels: Sequence[Channel], stated: Sequence[str], positions: Positions | None
) -> tuple[Channel, ...]:
    """Give each implanted channel its electrode's one spelling and, where it is known, its shape.

    ``stated`` holds what a sidecar says of each channel's electrode: a type, and a size such as ``[4x8]``.
    """
    rows = [row for row, channel in enumerate(channels) if channel.kind is Kind.INTRACRANIAL]
    sites = dict(zip(rows, labels.sites([channels[row].name for row in rows]), strict=True))
    parts = {
        name: part for own in sites.values() for name in own if (part := labels.electrode_and_number(name))
    }
    on_shafts = {name for row, own in sites.items() if electrode_type(stated[row]) == "depth" for name in own}
    for stem in {stem for stem, _ in parts.values()}:
        numbers = {name: number for name, (spelt, number) in parts.items() if spelt == stem}
        if labels.are_run_together(stem, numbers.values(), on_shafts=on_shafts.issuperset(numbers)):
            parts |= {name: labels.split_again(stem, number) for name, number in numbers.items()}
    spelling = _spellings(list(parts.values()))
    points_mm = {name.casefold(): point for name, point in (positions.points_mm if positions else {}).items()}
    types = {name.casefold(): text for name, text in (positions.electrode_types if positions else {}).items()}
    electrodes = {row: spelling[parts[own[0]][0]] for row, own in sites.items() if own and own[0] in parts}
    shapes = {}
    for electrode in set(electrodes.values()):
        own = {
            number: name.casefold() for name, (spelt, number) in parts.items() if spelling[spelt] == electrode
        }
        said = [types[name] for name in own.values() if name in types]
        said = said or [stated[row] for row, name in electrodes.items() if name == electrode]
        points = {number: np.array(points_mm[name]) for number, name in own.items() if name in points_mm}
        shapes[electrode] = _shape(max(own), len(own), points, Counter(said).most_common(1)[0][0])
    return tuple(
        replace(
            channel,
            electrode=electrodes[row],
            shape=shapes[electrodes[row]][0],
            stated_type=shapes[electrodes[row]][1],
        )
        if row in electrodes
        else channel
        for row, channel in enumerate(channels)
    )


def _spellings(parts: Sequence[tuple[str, int]]) -> dict[str, str]:
    """Return each electrode's usual spelling. Names that differ only in case are one, unless they share a number."""
    alike: dict[str, list[tuple[str, int]]] = {}
    for part in set(parts):
        alike.setdefault(part[0].casefold(), []).append(part)
    spelling: dict[str, str] = {}
    for own in alike.values():
        is_one = len({number for _, number in own}) == len(own)
        usual = Counter(name for name, _ in sorted(own, key=lambda part: part[1])).most_common(1)[0][0]
        spelling |= {name: usual if is_one else name for name, _ in own}
    return spelling


def _shape(highest: int, count: int, points: _Points, said: str) -> tuple[Shape | None, str]:
    """Return the shape, if the rows and columns are known, and the type, if that is."""
    type_, size = electrode_type(said), re.search(r"(\d{1,2})\s*[x×]\s*(\d{1,2})\b", said)
    rows, columns = map(int, size.groups()) if size else (0, 0)
    if not 1 <= highest <= _MOST_SIDE**2:
        return None, ""
    if (found := _row_length(points)) and math.ceil(highest / found) <= _MOST_SIDE:
        return Shape(math.ceil(highest / found), found), "grid"
    if highest <= _MOST_SIDE and 2 * len(points) > count and (line := _line_type(points)) is not None:
        is_explicit = type_ in ("depth", "strip")
        if type_ != "grid" or len(points) == count:
            return Shape(1, highest), type_ if is_explicit else line or type_
    if rows * columns >= highest and max(rows, columns) <= _MOST_SIDE:
        return Shape(min(rows, columns), max(rows, columns)), type_
    return None, type_


def _distances(points: _Points, apart: int) -> dict[int, float]:
    """Return the distance from each contact to the one whose number is higher by ``apart``."""
    return {n: math.dist(point, points[n + apart]) for n, point in points.items() if n + apart in points}


def _row_length(points: _Points) -> int | None:
    """Return the length of a grid's rows, or None. Contacts that far apart in number lie side by side."""
    if len(steps := _distances(points, 1)) < 3:
        return None
    pitch, best = float(np.median(list(steps.values()))), (math.inf, 0)
    for length in range(2, min(max(points) - min(points), _MOST_SIDE) + 1):
        across = list(_distances(points, length).values())
        ends = [step for number, step in steps.items() if number % length == 0]
        jumps_back = not ends or np.median(ends) > 1.2 * pitch
        if (
            len(across) > 1
            and jumps_back
            and (gap := float(np.median(across))) < min(0.7 * length, 2.2) * pitch
        ):
            best = min(best, (gap, length))
    return best[1] if best[1] and _bow_and_length(points)[0] > 0.25 * pitch else None


def _line_type(points: _Points) -> str | None:
    """Return ``depth`` or ``strip`` for contacts in a line, nothing if they could be either, and None for no line."""
    if len(points) < 3 or not (steps := _distances(points, 1)):
        return None
    pitch, (bow, length) = float(np.median(list(steps.values()))), _bow_and_length(points)
    is_straight = bow < _SHAFT_BOW * length
    pieces = _pieces(points, [number for number, step in steps.items() if step > _BREAK * pitch])
    if not is_straight and pieces[1:] and pitch < _SHAFT_PITCH_MM:  # Two shafts may share a name.
        is_straight = len(pieces) == 2 and all(len(p) > 3 and _line_type(p) == "depth" for p in pieces)
    if not is_straight and length <= 0.5 * pitch * (max(points) - min(points)):
        return None
    if pitch < _SHAFT_PITCH_MM:
        return "depth" if is_straight else ""
    return "strip" if bow > _STRIP_BOW_MM else ""


def _pieces(points: _Points, lasts: Sequence[int]) -> list[_Points]:
    edges = [0, *sorted(lasts), max(points)]
    return [{n: point for n, point in points.items() if a < n <= b} for a, b in pairwise(edges)]


def _bow_and_length(points: _Points) -> tuple[float, float]:
    """Return how far the contacts stray from their best straight line, and how far they reach along it."""
    centred = np.array(list(points.values()), float)
    centred -= centred.mean(axis=0)
    axis = np.linalg.svd(centred, full_matrices=False)[2][0]
    along = centred @ axis
    return float(np.linalg.norm(centred - np.outer(along, axis), axis=1).max()), float(np.ptp(along))
