"""A feature's results in memory, which are filled in as blocks arrive and carried over when a recording grows."""

import copy
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count, pairwise
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from reviewer.engine.feature import Output, Preparation
from reviewer.engine.segments import Segments
from reviewer.spans import Span

_T = TypeVar("_T")
_REVISIONS = count()
_REACH_S = 4.0
"""How far beyond a segment, or a tile's context, the masks and the resampling look."""

Piece = tuple[int, Output]
"""The number of an output's first segment, and the output."""


@dataclass(frozen=True, eq=False)
class Table:
    """A value for each segment and channel; NaN where it is masked or not computed yet."""

    segments: Segments
    channels: tuple[str, ...]
    values: NDArray[np.float32]
    done: NDArray[np.bool_]

    @cached_property
    def totals(self) -> NDArray[np.float64]:
        """Each segment's sum over the channels that have a value."""
        return np.asarray(self.values.sum(axis=1, dtype=np.float64, where=np.isfinite(self.values)))

    @cached_property
    def usable(self) -> NDArray[np.int64]:
        """How many channels each segment has a value for."""
        return np.asarray(np.isfinite(self.values).sum(axis=1), np.int64)

    def mean(self, rows: slice) -> NDArray[np.float32]:
        """Return each channel's mean over these segments, or NaN for one that is masked in them all."""
        values = self.values[rows]
        with np.errstate(invalid="ignore"):
            return np.asarray(np.nansum(values, axis=0) / np.isfinite(values).sum(axis=0), np.float32)


class Store:
    """All of one feature's results so far, and whatever has been derived from them."""

    def __init__(self, segments: Segments, layers: Sequence[str], columns: Sequence[str]) -> None:
        self.segments, self.layers, self.columns = segments, tuple(layers), tuple(columns)
        self.done: NDArray[np.bool_] = np.zeros(len(segments), bool)
        self.revision = next(_REVISIONS)
        """No two stores with different results have the same."""
        # It takes no memory until there is a result.
        self._values = np.broadcast_to(np.float32(np.nan), (len(layers), len(segments), len(columns)))
        self._found: dict[int, NDArray[np.float64]] = {}
        self._derived: dict[Hashable, tuple[Hashable, Any]] = {}

    def fill(self, first: int, output: Output) -> None:
        """Put in an output that begins at segment ``first``, unless all of its segments are done already."""
        rows = slice(first, first + len(output.values))
        if self.done[rows].all():
            return
        if not self._values.flags.writeable:
            self._values = self._values.copy()
        self._values[:, rows] = output.values.transpose(1, 0, 2)
        self.done[rows] = True
        if len(output.found):
            self._found[first] = output.found
        self.revision = next(_REVISIONS)
        self._derived.clear()

    def copy(self) -> "Store":
        """Return a copy that can be filled while another thread reads this store."""
        other = copy.copy(self)
        other.done, other._values = self.done.copy(), self._values.copy()
        other._found, other._derived = dict(self._found), {}
        return other

    def table(self, layer: str = "value") -> Table:
        values = self._values[self.layers.index(layer)]
        return self.derive(layer, lambda: Table(self.segments, self.columns, values, self.done))

    def found(self, columns: int) -> NDArray[np.float64]:
        """Return the rows of all that the feature found, in the order of the tiles, as (rows, columns)."""
        return np.concatenate([np.empty((0, columns)), *self.found_by_tile()])

    def found_by_tile(self) -> list[NDArray[np.float64]]:
        """Return the rows of each tile in which the feature found anything, in order and without copying them."""
        return [self._found[first] for first in sorted(self._found)]

    @property
    def values(self) -> NDArray[np.float32]:
        """The (segments, layers, columns) values, which are NaN where masked or not computed yet."""
        return self._values.transpose(1, 0, 2)

    def whole(self) -> Output:
        columns = next((found.shape[1] for found in self._found.values()), 0)
        return Output(self.values, self.found(columns))

    def pieces(self, wanted: NDArray[np.bool_] | None = None) -> Iterator[Piece]:
        """Yield what is done, in pieces that fill another store alike. ``wanted`` must not divide a tile."""
        kept = self.done if wanted is None else self.done & wanted
        edges = {*np.flatnonzero(np.diff(kept, prepend=False, append=False)).tolist(), *self._found}
        for first, stop in pairwise(sorted(edges)):
            if kept[first]:
                output = Output(self._values[:, first:stop].transpose(1, 0, 2))
                yield first, replace(output, found=self._found.get(first, output.found))

    def derive(self, name: Hashable, compute: Callable[[], _T], *, given: Hashable = None) -> _T:
        """Compute something from these results once, until they or what it is ``given`` change."""
        kept = self._derived.get(name)
        if kept is None or kept[0] != given:
            kept = self._derived[name] = (given, compute())
        return cast("_T", kept[1])


def carry_over(
    earlier: Store, later: Store, preparation: Preparation, before: Sequence[Span], after: Sequence[Span]
) -> None:
    """Fill ``later`` with all of ``earlier`` that did not see the end of a run which has since gone on.

    ``before`` and ``after`` are the recording's runs before and after it grew.
    """
    segments, last = earlier.segments, len(before) - 1
    settled = np.ones(len(segments), bool)
    if after[last] != before[last]:
        rows, size = segments.runs[last], preparation.segments_a_tile or 1
        reach_s = _REACH_S + (preparation.tiling.after_s if preparation.tiling else 0.0)
        count = int(segments.ends_s[rows].searchsorted(before[last].end_s - reach_s))
        settled[rows.start + count // size * size :] = False
    for first, output in earlier.pieces(settled):
        later.fill(first, output)
