"""Giving verdicts and names to the clusters of a catalogue. Each function returns the changed verdicts."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from reviewer.analyses.spikes.catalogue import Catalogue
from reviewer.errors import ReviewerError
from reviewer.review import Verdict
from reviewer.review.spikes import SpikeOpinion, SpikeSet, SpikeVerdicts

LONGEST_NAME = 60


def judge(
    verdicts: SpikeVerdicts, catalogue: Catalogue, clusters: Iterable[int], verdict: Verdict | None
) -> SpikeVerdicts:
    """Give these clusters, and any merged with them, a verdict down to the lowest threshold. None takes it back."""
    if verdict not in (Verdict.ACCEPTED, Verdict.REJECTED, None):
        raise ReviewerError(f"A verdict cannot be {verdict!r}: it must be accepted, rejected or none.")
    return verdicts.with_verdict(verdict, _marks(verdicts, catalogue, _inside(verdicts, catalogue, clusters)))


def settle(verdicts: SpikeVerdicts, catalogue: Catalogue, cluster: int, verdict: Verdict) -> SpikeVerdicts:
    """End the readers' disagreement on the discharges of a cluster. Its other discharges keep their verdicts."""
    disputed = catalogue.marked(verdicts.accepted) & catalogue.marked(verdicts.rejected)
    inside = _inside(verdicts, catalogue, [cluster]) & disputed
    return verdicts.with_verdict(verdict, _marks(verdicts, catalogue, inside), settles=True)


def history_of(
    verdicts: SpikeVerdicts, catalogue: Catalogue, indices: NDArray[np.int64]
) -> list[SpikeOpinion]:
    """Return the opinions that bear on any of these discharges."""
    inside = np.zeros(len(catalogue) + 1, bool)
    inside[indices] = True
    return [one for one in verdicts.history if inside[catalogue.locate(one.spikes)].any()]


def merge(verdicts: SpikeVerdicts, catalogue: Catalogue, clusters: Iterable[int]) -> SpikeVerdicts:
    """Show these clusters as one. Each discharge keeps the verdict that it had."""
    clusters = list(clusters)
    inside = _inside(verdicts, catalogue, clusters)
    if len(set(shown_numbers(verdicts, catalogue)[clusters])) < 2:
        raise ReviewerError("Merging needs two clusters or more that are not merged already.")
    earlier = (_outside(catalogue, marks, inside) for marks in verdicts.merged)
    return replace(verdicts, merged=(*filter(None, earlier), catalogue.marks(np.flatnonzero(inside))))


def rename(verdicts: SpikeVerdicts, catalogue: Catalogue, cluster: int, name: str) -> SpikeVerdicts:
    """Name a cluster and any that are merged with it. An empty name takes its name away."""
    name, inside = " ".join(name.split()), _inside(verdicts, catalogue, [cluster])
    if len(name) > LONGEST_NAME:
        raise ReviewerError(f"A cluster's name can have {LONGEST_NAME} characters, not {len(name)}.")
    named = [(other, _outside(catalogue, marks, inside)) for other, marks in verdicts.named]
    named.append((name, catalogue.marks(np.flatnonzero(inside))))
    return replace(verdicts, named=tuple((name, marks) for name, marks in named if name and marks))


def accept(verdicts: SpikeVerdicts, catalogue: Catalogue, index: int) -> SpikeVerdicts:
    """Accept one discharge, whatever its cluster's verdict."""
    catalogue.require(index)
    return verdicts.with_verdict(
        Verdict.ACCEPTED, _marks(verdicts, catalogue, np.arange(len(catalogue)) == index)
    )


def drop(verdicts: SpikeVerdicts, catalogue: Catalogue, index: int) -> SpikeVerdicts:
    """Leave one discharge out."""
    catalogue.require(index)
    return verdicts.with_verdict(Verdict.REJECTED, catalogue.marks(np.array([index])), drops=True)


def shown_names(verdicts: SpikeVerdicts, catalogue: Catalogue) -> dict[int, str]:
    """Return the reader's names by the numbers that clusters are shown under.

    A cluster has a name if it holds most of the discharges that were given it, or if they are most of its own.
    """
    if not verdicts.named:
        return {}
    shown = shown_numbers(verdicts, catalogue)[catalogue.cluster]
    sizes, names = np.bincount(shown), dict[int, dict[str, None]]()
    for name, marks in verdicts.named:
        counts = np.bincount(shown[catalogue.marked(marks)], minlength=len(sizes))
        for number in np.flatnonzero(2 * counts > np.minimum(sizes, counts.sum())).tolist():
            names.setdefault(number, {})[name] = None
    return {number: ", ".join(own) for number, own in names.items()}


def shown_numbers(verdicts: SpikeVerdicts, catalogue: Catalogue) -> NDArray[np.int16]:
    """Return the number that each cluster is shown under, which is the lowest of those merged with it.

    A cluster is part of a merger if most of its discharges are.
    """
    sizes = catalogue.cluster_sizes
    numbers = np.arange(len(sizes), dtype=np.int16)
    for marks in verdicts.merged:
        joined = 2 * np.bincount(catalogue.cluster[catalogue.marked(marks)], minlength=len(sizes)) > sizes
        if joined.any():
            numbers[joined] = joined.argmax()
    return numbers


def _inside(verdicts: SpikeVerdicts, catalogue: Catalogue, clusters: Iterable[int]) -> NDArray[np.bool_]:
    clusters, numbers = list(clusters), shown_numbers(verdicts, catalogue)
    for number in clusters:
        if not 1 <= number < len(numbers):
            raise ReviewerError(f"There is no cluster {number}: there are {len(numbers) - 1}.")
    return np.asarray(np.isin(numbers, numbers[clusters])[catalogue.cluster])


def _marks(verdicts: SpikeVerdicts, catalogue: Catalogue, inside: NDArray[np.bool_]) -> SpikeSet:
    """Return the spikes that lead these discharges, and those that led them when they got an earlier verdict."""
    marks = catalogue.marks(np.flatnonzero(inside))
    for earlier in (verdicts.accepted, verdicts.rejected):
        marks |= earlier.only(np.r_[inside, False][catalogue.locate(earlier)])
    return marks


def _outside(catalogue: Catalogue, marks: SpikeSet, inside: NDArray[np.bool_]) -> SpikeSet:
    return marks.only(~np.r_[inside, False][catalogue.locate(marks)])
