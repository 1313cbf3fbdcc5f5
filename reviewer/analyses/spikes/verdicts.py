"""The clinician's work on the spikes.

A verdict belongs to the discharges that were in the cluster when it was given, and never to a shape or a number,
so no later clustering can hand it to others.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from reviewer.analyses.spikes.catalogue import Catalogue
from reviewer.analyses.spikes.spike_set import SpikeSet, milliseconds
from reviewer.errors import ReviewerError

Verdict = Literal["accepted", "rejected"]

_FORMAT = 2
_KEYS = {"format", "accepted", "rejected", "dropped", "merged"}
LONGEST_NAME = 60
_NONE = SpikeSet()


@dataclass(frozen=True)
class Verdicts:
    """Marks that a catalogue lacks, as on a channel that is now bad, are kept for when they are back."""

    accepted: SpikeSet = _NONE
    rejected: SpikeSet = _NONE
    dropped: SpikeSet = _NONE
    merged: tuple[SpikeSet, ...] = ()
    named: tuple[tuple[str, SpikeSet], ...] = ()
    """The reader's names for clusters, each with the discharges that it was given to."""

    def __bool__(self) -> bool:
        return bool(self.accepted or self.rejected or self.dropped or self.merged or self.named)

    def set_verdict(
        self, catalogue: Catalogue, clusters: Iterable[int], verdict: Verdict | None
    ) -> "Verdicts":
        """Set it on these clusters and any merged with them, down to the lowest threshold. None takes it back."""
        if verdict not in ("accepted", "rejected", None):
            raise ReviewerError(f"A verdict cannot be {verdict!r}: it must be accepted, rejected or none.")
        inside = self._inside(catalogue, clusters)
        marks = catalogue.marks(np.flatnonzero(inside))
        accepted, rejected = (_outside(catalogue, old, inside) for old in (self.accepted, self.rejected))
        return replace(
            self,
            accepted=accepted | marks if verdict == "accepted" else accepted,
            rejected=rejected | marks if verdict == "rejected" else rejected,
        )

    def merge(self, catalogue: Catalogue, clusters: Iterable[int]) -> "Verdicts":
        """Show these clusters as one. Each discharge keeps the verdict that it had."""
        clusters = list(clusters)
        inside = self._inside(catalogue, clusters)
        if len(set(self.numbers(catalogue)[clusters])) < 2:
            raise ReviewerError("Merging needs two clusters or more that are not merged already.")
        earlier = (_outside(catalogue, marks, inside) for marks in self.merged)
        return replace(self, merged=(*filter(None, earlier), catalogue.marks(np.flatnonzero(inside))))

    def name(self, catalogue: Catalogue, cluster: int, name: str) -> "Verdicts":
        """Name a cluster and any that are merged with it. An empty name takes its name away."""
        name, inside = " ".join(name.split()), self._inside(catalogue, [cluster])
        if len(name) > LONGEST_NAME:
            raise ReviewerError(f"A cluster's name can have {LONGEST_NAME} characters, not {len(name)}.")
        named = [(other, _outside(catalogue, marks, inside)) for other, marks in self.named]
        named.append((name, catalogue.marks(np.flatnonzero(inside))))
        return replace(self, named=tuple((name, marks) for name, marks in named if name and marks))

    def names(self, catalogue: Catalogue) -> dict[int, str]:
        """Return the names by the numbers that clusters are shown under.

        A cluster has a name if it holds most of the discharges that were given it, or if they are most of its own.
        """
        shown = self.numbers(catalogue)[catalogue.cluster] if self.named else catalogue.cluster[:0]
        sizes, names = np.bincount(shown), dict[int, dict[str, None]]()
        for name, marks in self.named:
            counts = np.bincount(shown[catalogue.marked(marks)], minlength=len(sizes))
            for number in np.flatnonzero(2 * counts > np.minimum(sizes, counts.sum())).tolist():
                names.setdefault(number, {})[name] = None
        return {number: ", ".join(own) for number, own in names.items()}

    def accept(self, catalogue: Catalogue, index: int) -> "Verdicts":
        """One discharge, whatever its cluster's verdict."""
        catalogue.require(index)
        rejected = _outside(catalogue, self.rejected, np.arange(len(catalogue)) == index)
        return replace(self, accepted=self.accepted | catalogue.marks(np.array([index])), rejected=rejected)

    def drop(self, catalogue: Catalogue, index: int) -> "Verdicts":
        catalogue.require(index)
        return replace(self, dropped=self.dropped | catalogue.marks(np.array([index])))

    def shifted(self, seconds_at: Callable[[NDArray[np.float64]], NDArray[np.float64]]) -> "Verdicts":
        """For a study whose files now lie elsewhere."""

        def shift(marks: SpikeSet) -> SpikeSet:
            return SpikeSet.of(
                {name: ms + milliseconds(seconds_at(ms / 1000)) for name, ms in marks.times_ms.items()}
            )

        return self._each(shift)

    def renamed(self, names: Mapping[str, str]) -> "Verdicts":
        return self._each(
            lambda marks: SpikeSet.of({names.get(old, old): ms for old, ms in marks.times_ms.items()})
        )

    def _each(self, change: Callable[[SpikeSet], SpikeSet]) -> "Verdicts":
        return Verdicts(
            change(self.accepted),
            change(self.rejected),
            change(self.dropped),
            tuple(map(change, self.merged)),
            tuple((name, change(marks)) for name, marks in self.named),
        )

    def numbers(self, catalogue: Catalogue) -> NDArray[np.int16]:
        """By cluster number, the number that it is shown under: the lowest of those merged with it.

        A cluster is part of a merger if most of its discharges are.
        """
        sizes = catalogue.cluster_sizes
        numbers = np.arange(len(sizes), dtype=np.int16)
        for marks in self.merged:
            joined = 2 * np.bincount(catalogue.cluster[catalogue.marked(marks)], minlength=len(sizes)) > sizes
            if joined.any():
                numbers[joined] = joined.argmax()
        return numbers

    def to_json(self) -> dict[str, object]:
        return {
            "format": _FORMAT,
            "accepted": self.accepted.to_json(),
            "rejected": self.rejected.to_json(),
            "dropped": self.dropped.to_json(),
            "merged": [marks.to_json() for marks in self.merged],
            "named": [[name, marks.to_json()] for name, marks in self.named],
        }

    @classmethod
    def from_json(cls, value: object) -> "Verdicts":
        try:
            if (
                not isinstance(value, dict)
                or set(value) - {"named"} != _KEYS
                or not isinstance(value["merged"], list)
            ):
                raise ValueError("they must hold a format, accepted, rejected, dropped and a list of merged")
            if value["format"] not in range(1, _FORMAT + 1):
                raise ValueError(
                    f"their format is {value['format']!r}, and only those up to {_FORMAT} are known"
                )
            accepted, rejected, dropped = (
                SpikeSet.from_json(value[k]) for k in ("accepted", "rejected", "dropped")
            )
            merged, named = (
                tuple(map(SpikeSet.from_json, value["merged"])),
                value.get("named", []),
            )  # Format 1 has no names.
            if not isinstance(named, list) or not all(
                isinstance(pair, list) and len(pair) == 2 and isinstance(pair[0], str) for pair in named
            ):
                raise ValueError("each named cluster must be a name and its spikes")
            return cls(
                accepted,
                rejected,
                dropped,
                merged,
                tuple((name, SpikeSet.from_json(own)) for name, own in named),
            )
        except ValueError as error:
            raise ReviewerError(f"The verdicts on spikes cannot be read: {error}.") from None

    def _inside(self, catalogue: Catalogue, clusters: Iterable[int]) -> NDArray[np.bool_]:
        clusters, numbers = list(clusters), self.numbers(catalogue)
        for number in clusters:
            if not 1 <= number < len(numbers):
                raise ReviewerError(f"There is no cluster {number}: there are {len(numbers) - 1}.")
        return np.asarray(np.isin(numbers, numbers[clusters])[catalogue.cluster])


def _outside(catalogue: Catalogue, marks: SpikeSet, inside: NDArray[np.bool_]) -> SpikeSet:
    return marks.only(~np.r_[inside, False][catalogue.locate(marks)])
