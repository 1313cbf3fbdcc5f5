"""Stretches of the study's one time axis, which counts seconds since its first sample, gaps included."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

_TOUCHING_S = 1e-6


@dataclass(frozen=True)
class Span:
    """A stretch of time. One without a duration is an instant."""

    onset_s: float
    duration_s: float

    @property
    def end_s(self) -> float:
        return self.onset_s + self.duration_s

    def overlaps(self, other: "Span") -> bool:
        """Tell whether two spans overlap.

        Touching is not enough, but an instant overlaps a span that it lies in or begins.
        """
        shared_s = min(self.end_s, other.end_s) - max(self.onset_s, other.onset_s)
        if self.duration_s and other.duration_s:
            return shared_s > _TOUCHING_S
        return shared_s >= 0 and (self.onset_s == other.onset_s or self.end_s != other.end_s)


_S = TypeVar("_S", bound=Span)


class Index(Generic[_S]):
    """An index that finds overlaps among many spans, which must be in order of onset."""

    def __init__(self, spans: Sequence[_S]) -> None:
        self._spans = spans
        self._onsets_s = [span.onset_s for span in spans]
        self._reaches_s = list(accumulate((span.end_s for span in spans), max))

    def overlapping(self, span: Span) -> list[_S]:
        first, stop = bisect_left(self._reaches_s, span.onset_s), bisect_right(self._onsets_s, span.end_s)
        return list(filter(span.overlaps, self._spans[first:stop]))


def between(onset_s: float, end_s: float) -> Span:
    """Return the span from ``onset_s`` to ``end_s``."""
    return Span(onset_s, end_s - onset_s)


def union(onsets_s: NDArray[np.float64], ends_s: NDArray[np.float64]) -> list[Span]:
    """Join intervals that touch or overlap. Both arrays must be in rising order."""
    if not len(onsets_s):
        return []
    apart = onsets_s[1:] > ends_s[:-1] + _TOUCHING_S
    return list(map(between, onsets_s[np.r_[True, apart]].tolist(), ends_s[np.r_[apart, True]].tolist()))


def including(apart: Sequence[Span], new: Span) -> tuple[Span, ...]:
    """Return spans that are in order and apart with ``new`` added, joined to any that it touches."""
    first = bisect_left(apart, new.onset_s - _TOUCHING_S, key=lambda span: span.end_s)
    stop = bisect_right(apart, new.end_s + _TOUCHING_S, key=lambda span: span.onset_s)
    touched = [new, *apart[first:stop]]
    return (
        *apart[:first],
        between(min(s.onset_s for s in touched), max(s.end_s for s in touched)),
        *apart[stop:],
    )


def unexplained(left_out: Sequence[Span], causes: Sequence[Span], reach_s: float) -> list[Span]:
    """Return those of ``left_out`` that reach further than ``reach_s`` from the causes, which must be in order."""
    index = Index([between(cause.onset_s - reach_s, cause.end_s + reach_s) for cause in causes])
    return [span for span in left_out if subtract(span, index.overlapping(span))]


def subtract(whole: Span, holes: Iterable[Span]) -> list[Span]:
    """Return what is left of ``whole`` outside the holes, which must be in order of onset."""
    left, position = [], whole.onset_s
    for hole in holes:
        if hole.onset_s >= whole.end_s:
            break
        if hole.onset_s > position + _TOUCHING_S:
            left.append(between(position, hole.onset_s))
        position = max(position, hole.end_s)
    if whole.end_s > position + _TOUCHING_S:
        left.append(between(position, whole.end_s))
    return left
