"""Searches samples for stretches of periodic discharges and rhythmic delta."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from reviewer.methods import filters
from reviewer.methods.patterns import fields, periodic, rhythmic
from reviewer.methods.patterns.fields import FoundPattern, ScalpSites, Side
from reviewer.methods.patterns.trains import RATE_HZ
from reviewer.methods.screening.derivations import Sites, derive
from reviewer.spans import between, subtract

HIGH_PASS_HZ = 0.5
SHORTEST_S = 4
MOST_CHANNELS = 6
_LONGEST_BREAK_S = 2.0


@dataclass(frozen=True)
class Stretch:
    """A stretch of periodic discharges or rhythmic delta. Times count from the first sample."""

    onset_s: float
    end_s: float
    is_periodic: bool
    side: Side
    frequency_hz: float
    channels: tuple[int, ...]
    """The channels in which the pattern is largest, largest first."""


def search(
    samples: NDArray[np.float32],
    usable: NDArray[np.bool_],
    *,
    scalp: NDArray[np.bool_],
    searched_channels: NDArray[np.bool_],
    groups: NDArray[np.int64],
    neighbours: NDArray[np.int64],
    sites: Sites,
) -> tuple[list[Stretch], NDArray[np.bool_]]:
    """Return the patterns in (channels, samples) at ``RATE_HZ``, and which seconds were searched.

    ``usable`` is (channels, seconds). ``groups`` numbers each channel's grid, strip or shaft.
    """
    stretches: list[Stretch] = []
    searched = np.zeros(usable.shape[1], bool)
    if samples.shape[1] < SHORTEST_S * RATE_HZ:
        return stretches, searched
    for is_scalp in (True, False):
        derivations = derive(searched_channels & (scalp == is_scalp), usable, neighbours, sites)
        head = ScalpSites(derivations, is_scalp, groups)
        if not head.regions:
            continue
        wide, known = derivations.traces(samples), usable[derivations.ends].all(axis=1)
        # Two channels that are bridged have no difference, which would pass for a quiet brain.
        known &= np.any(wide, axis=1, keepdims=True)
        band = wide.copy()
        filters.keep_band(band, RATE_HZ, *periodic.BAND_HZ)
        for part in periodic.windows(wide.shape[1], periodic.SHORT_S):
            if periodic.usable_in(known, part)[~head.near_eyes].any():
                searched[part.start // RATE_HZ : -(-part.stop // RATE_HZ)] = True
        discharges = _joined(periodic.find(head, wide, band, known))
        delta = _apart_from(discharges, _joined(rhythmic.find(head, wide, known)))
        stretches += [_stretch(head, wide, one, is_periodic=True) for one in discharges]
        stretches += [_stretch(head, wide, one, is_periodic=False) for one in delta]
    return stretches, searched


def _joined(candidates: Iterable[FoundPattern]) -> list[FoundPattern]:
    """Join candidates that meet in time and have one field into one pattern.

    A chain without a plain candidate is dropped.
    """
    chains: list[list[FoundPattern]] = []
    ends_s: list[float] = []
    for one in sorted(candidates, key=lambda candidate: candidate.onset_s):
        for number, chain in enumerate(chains):
            if one.onset_s <= ends_s[number] + _LONGEST_BREAK_S and any(
                fields.likeness(one.field, other.field) >= fields.SAME_SOURCE for other in chain[-3:]
            ):
                chain.append(one)
                ends_s[number] = max(ends_s[number], one.end_s)
                break
        else:
            chains.append([one])
            ends_s.append(one.end_s)
    return [_summary(chain) for chain in chains if any(one.is_plain for one in chain)]


def _summary(chain: Sequence[FoundPattern]) -> FoundPattern:
    by_frequency = sorted(chain, key=lambda one: one.frequency_hz)
    weights = np.cumsum([one.score**2 * (one.end_s - one.onset_s) for one in by_frequency])
    each = np.array([one.field for one in chain])
    with np.errstate(invalid="ignore"):
        field = np.nansum(each, axis=0) / np.isfinite(each).sum(axis=0)
    return FoundPattern(
        chain[0].onset_s,
        max(one.end_s for one in chain),
        by_frequency[int(weights.searchsorted(weights[-1] / 2))].frequency_hz,
        field.astype(np.float32),
        max(one.score for one in chain),
        is_plain=True,
    )


def _apart_from(discharges: Sequence[FoundPattern], delta: Iterable[FoundPattern]) -> Iterator[FoundPattern]:
    """Yield the delta that is left outside nearby periodic discharges, whose slow waves are no second pattern."""
    for one in delta:
        near = (d for d in discharges if fields.likeness(d.field, one.field) >= fields.NEARBY_SOURCE)
        for piece in subtract(between(one.onset_s, one.end_s), (between(d.onset_s, d.end_s) for d in near)):
            if piece.duration_s * one.frequency_hz >= periodic.CYCLES - 0.5:
                yield replace(one, onset_s=piece.onset_s, end_s=piece.end_s)


def _stretch(head: ScalpSites, wide: NDArray[np.float32], one: FoundPattern, *, is_periodic: bool) -> Stretch:
    traces = wide[:, round(one.onset_s * RATE_HZ) : round(one.end_s * RATE_HZ)]
    side, derivations = head.side(one.field, traces, one.frequency_hz), head.derivations
    sizes = derivations.by_channel(one.field, len(derivations.sites.electrodes))
    if side in (Side.LEFT, Side.RIGHT):
        rightwards = derivations.sites.places[derivations.sites.electrodes, 0].sum(axis=1)
        sizes[~(rightwards * side > 0)] = np.nan
    largest = np.argsort(-sizes, kind="stable")[:MOST_CHANNELS]
    channels = tuple(largest[sizes[largest] >= sizes[largest[0]] / 2].tolist())
    return Stretch(one.onset_s, one.end_s, is_periodic, side, one.frequency_hz, channels)
