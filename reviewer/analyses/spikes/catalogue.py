"""Every candidate discharge of a study, and its cluster. Nothing here depends on the threshold."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from reviewer import spans, wording
from reviewer.analyses.spikes import clustering, context, epileptiform, packing
from reviewer.analyses.spikes.discharges import LEADER_SHARE, TOGETHER_S
from reviewer.analyses.spikes.epileptiform import Extent
from reviewer.analyses.spikes.feature import ANALYSED, UNSHARED
from reviewer.analyses.spikes.parameters import CLUSTERS, Method, P
from reviewer.engine import Store
from reviewer.engine.entries import Inputs
from reviewer.errors import ReviewerError
from reviewer.methods import mtr
from reviewer.recording import Recording
from reviewer.review.spikes import LATEST_MS, SpikeSet, milliseconds
from reviewer.settings import Settings

_TILES_AT_ONCE, _DISCHARGES_AT_ONCE = 12, 10_000
_SAME_SPIKE_MS = 10
"""How near a mark must be to a spike: far more than rounding moves a peak, and far less than lies between two."""


class Members(NamedTuple):
    """The spikes that make up one discharge or several, with an entry for each in every array."""

    channels: NDArray[np.int16]
    times_s: NDArray[np.float64]
    amplitudes_uv: NDArray[np.float32]
    strengths: NDArray[np.float32]


def _unpacked(tiles: Sequence[NDArray[np.float64]]) -> tuple[Members, NDArray[np.int64], NDArray[np.void]]:
    """Return the tiles' spikes, where among those each discharge begins, and the discharges' facts.

    It takes a few tiles at a time, since unpacking needs several times the memory of its rows.
    """
    count = sum(int((rows[:, packing.TIME] >= 0).sum()) for rows in tiles)
    spikes = Members(
        np.empty(count, np.int16), np.empty(count), np.empty(count, np.float32), np.empty(count, np.float32)
    )
    firsts = np.empty((sum(map(len, tiles)) - count) // packing.FACT_ROWS, np.int64)
    facts, spike, discharge = np.empty(len(firsts), packing.FACTS), 0, 0
    for tile in range(0, len(tiles), _TILES_AT_ONCE):
        rows = np.concatenate(tiles[tile : tile + _TILES_AT_ONCE])
        is_spike, own_firsts, own_facts = packing.unpack(rows)
        rows, own = rows[is_spike], slice(discharge, discharge + len(own_firsts))
        part = slice(spike, spike + len(rows))
        spikes.channels[part], spikes.times_s[part] = rows[:, packing.CHANNEL], rows[:, packing.TIME]
        spikes.amplitudes_uv[part], spikes.strengths[part] = (
            rows[:, packing.AMPLITUDE],
            rows[:, packing.STRENGTH],
        )
        firsts[own], facts[own] = spike + own_firsts, own_facts
        spike, discharge = part.stop, own.stop
    return spikes, firsts, facts


class Catalogue:
    """A study's discharges, as arrays in order of time. It is a snapshot: what the store gains later is not in it.

    ``time_s`` and ``amplitude_uv`` are those of the ``leader``, an index into ``channel_names``. ``curves`` are of
    ``peak_channel`` at ``peak_s``: on the scalp, where it is largest against the average, and otherwise the leader.
    ``strength`` is the highest p at which the discharge is found.
    """

    def __init__(
        self,
        store: Store,
        channel_names: Sequence[str],
        settings: Settings,
        places: NDArray[np.float32] | None = None,
    ) -> None:
        self.method = Method.of(settings)
        self.channel_names = tuple(channel_names)
        if self.channel_names != store.columns:
            raise ReviewerError("The spikes were found on other channels than these. Analyse them again.")
        self.segments, self.done = store.segments, store.done.copy()
        self.analysed_s = store.table(ANALYSED).values.copy()
        self.unshared_s = np.nan_to_num(store.table(UNSHARED).values)

        self.spikes, firsts, facts = _unpacked(store.found_by_tile())
        """The members of all discharges. Those of discharge i are from ``bounds[i]`` to ``bounds[i + 1]``."""
        self.bounds: NDArray[np.int64] = np.r_[firsts, len(self.spikes.times_s)]
        self.time_s = self.spikes.times_s[firsts]
        self.leader = self.spikes.channels[firsts]
        self.amplitude_uv = self.spikes.amplitudes_uv[firsts]
        self.peak_channel = facts["channel"].astype(np.int16)
        self.peak_s = self.time_s + facts["lag_ms"] / 1000
        self._curves = facts["curve"].copy()
        self._places = facts["place"].copy()
        self.intracranial, self.generalised = (
            self._places == Extent.CONTACT,
            self._places == Extent.GENERALISED,
        )
        clear = np.flatnonzero(self.spikes.strengths >= P.default)
        owners = (self.bounds.searchsorted(clear, "right") - 1).astype(np.int32)
        detections = context.Detections(self.spikes.times_s[clear], self.spikes.channels[clear], owners)
        self._grades = context.in_context(
            facts["grades"],
            self._places,
            (self.time_s, self.leader),
            detections,
            self.segments,
            self.unshared_s,
        )
        self.epileptiform = epileptiform.scores(epileptiform.from_bytes(self._grades), self._places)
        likely = (self.epileptiform >= epileptiform.LIKELY) | (not self.method.score)
        self._strongest: NDArray[np.float32] = np.maximum.reduceat(self.spikes.strengths, firsts)
        # Nonlinear energy grows with the square of frequency, and so undervalues a sharp wave beside a spike.
        lifted = (self.epileptiform >= epileptiform.CONVINCING) & ~self.intracranial & self.method.score
        self.strength: NDArray[np.float32] = np.maximum(
            self._strongest, np.where(lifted, facts["contrast"], 0)
        )
        self.cluster, self.look_alikes = self._clusters(facts, likely, places, round(settings.of(CLUSTERS)))
        """The unlikely discharges' clusters come last, and ``look_alikes`` says by number what each looks like."""
        self.cluster_sizes = np.bincount(self.cluster, minlength=1)
        """How many discharges each cluster has, by its number, down to the lowest threshold."""

    @classmethod
    def of(cls, inputs: Inputs, store: Store, settings: Settings) -> "Catalogue":
        """Make the catalogue.

        It raises if no spike could have been found, which is not the same as there being none.
        """
        if not store.table(ANALYSED).totals.any():
            raise ReviewerError(
                f"{inputs.recording.name}: no spikes could be sought, since it is flat, clipped or stimulated."
            )
        return cls(store, inputs.names, settings, clustering.contact_places(inputs))

    def unsearched_note(self, recording: Recording) -> str | None:
        """Say where no spike could have been found, and why."""
        rows = np.nansum(self.analysed_s, axis=1) > 0
        searched = spans.union(self.segments.onsets_s[rows], self.segments.ends_s[rows])
        missed = [p for run in recording.runs for p in spans.subtract(run, searched) if p.duration_s > 1]
        stimulated = recording.stimulation([recording.channel(name) for name in self.channel_names])
        why = "flat, clipped or marked as stimulation" if stimulated else "flat or clipped"
        if not missed:
            return None
        return f"No spikes could be sought in {wording.stretches(missed)}: it is too brief, {why}."

    @cached_property
    def _located(self) -> WeakKeyDictionary[SpikeSet, NDArray[np.int32]]:
        return WeakKeyDictionary()

    def __reduce__(self) -> tuple[object, ...]:
        """Pickle everything but the cache of located spikes, which holds weak references."""
        return (
            object.__new__,
            (Catalogue,),
            {name: value for name, value in vars(self).items() if name != "_located"},
        )

    def __len__(self) -> int:
        return len(self.time_s)

    @property
    def curves(self) -> NDArray[np.float32]:
        """The (discharges, angles) MTR curves. They are held as bytes, so use ``curves_of`` for a few."""
        return self.curves_of(slice(None))

    def curves_of(self, chosen: int | slice | NDArray[np.int64] | NDArray[np.bool_]) -> NDArray[np.float32]:
        """Return ``curves[chosen]``."""
        return np.asarray(self._curves[chosen] * np.float32(packing.RADIUS_STEP), np.float32)

    def members(self, index: int) -> Members:
        """Return a discharge's spikes down to the lowest threshold: the leader, then the rest in order of time."""
        self.require(index)
        own = slice(self.bounds[index], self.bounds[index + 1])
        return Members._make(column[own] for column in self.spikes)

    def explain(self, index: int) -> str:
        """Give the reasons for a discharge's score."""
        return epileptiform.explain(epileptiform.from_bytes(self._grades[index]), Extent(self._places[index]))

    def require(self, index: int) -> None:
        """Raise unless there is a discharge with this index."""
        if not 0 <= index < len(self):
            raise ReviewerError(f"There is no discharge {index}: there are {len(self)}, counted from 0.")

    def marks(self, indices: NDArray[np.int64]) -> SpikeSet:
        """Return a mark on the leading spike of each of these discharges."""
        return SpikeSet.at(self.channel_names, self.leader[indices], self.time_s[indices])

    def locate(self, marks: SpikeSet) -> NDArray[np.int32]:
        """Return, for each mark, the discharge that holds that very spike, or -1 if there is none.

        It is also -1 if a restored channel now dwarfs the spike: the clinician never saw that discharge.
        """
        if marks not in self._located:
            found = [self._holding(name, times_ms) for name, times_ms in marks.times_ms.items()]
            self._located[marks] = np.concatenate([np.empty(0, np.int32), *found])
        return self._located[marks]

    def marked(self, marks: SpikeSet) -> NDArray[np.bool_]:
        """Return whether each discharge carries one of these marks."""
        flags = np.zeros(len(self) + 1, bool)  # The spare one takes the marks that were not found.
        flags[self.locate(marks)] = True
        return flags[:-1]

    @cached_property
    def spike_cells(self) -> NDArray[np.int32]:
        """For each of ``spikes``, the last cell that begins before it."""
        cells = self.segments.onsets_s.searchsorted(self.spikes.times_s, "right") - 1
        return np.maximum(cells, 0).astype(np.int32)

    def _clusters(
        self,
        facts: NDArray[np.void],
        likely: NDArray[np.bool_],
        places: NDArray[np.float32] | None,
        count: int,
    ) -> tuple[NDArray[np.int16], dict[int, str]]:
        """Return each discharge's cluster, and what each cluster of unlikely ones looks like.

        Generalised discharges are one cluster, since where each happens to peak means nothing.
        """
        generalised = likely & self.generalised & self.method.score
        focal = likely & ~generalised
        points = mtr.blurred(self.curves_of(focal)) if self.method.search.level else self.curves_of(focal)
        if places is not None and self.method.score:
            where = places[self.peak_channel[focal]]
            where[:, :2] += facts["centre"][focal] * np.float32(packing.CENTRE_STEP * clustering.SCALP_RADIUS)
            points = np.hstack([points, where])
        numbers = generalised.astype(np.int16)
        shapes = clustering.clusters(points, self.time_s[focal], self.strength[focal], count)
        numbers[focal] = shapes + generalised.any()
        first = int(numbers.max(initial=0)) + 1
        batches = np.array_split(np.flatnonzero(~likely), len(self) // _DISCHARGES_AT_ONCE + 1)
        kinds = np.concatenate(
            [
                epileptiform.look_alikes(epileptiform.from_bytes(self._grades[own]), self._places[own])
                for own in batches
            ]
        )
        present, order = np.unique(kinds, return_inverse=True)
        numbers[~likely] = first + order
        words = [*(sign.words for sign in epileptiform.LOOK_ALIKES.values()), "the background"]
        return numbers, {first + place: words[kind] for place, kind in enumerate(present.tolist())}

    def _holding(self, name: str, times_ms: NDArray[np.int64]) -> NDArray[np.int32]:
        if name not in self.channel_names or not len(self):
            return np.full(len(times_ms), -1, np.int32)
        keys, owners = self._by_channel
        wanted = self.channel_names.index(name) * LATEST_MS + times_ms
        at = np.minimum(keys.searchsorted(wanted - _SAME_SPIKE_MS), len(keys) - 1)
        return np.where(np.abs(keys[at] - wanted) <= _SAME_SPIKE_MS, owners[at], np.int32(-1))

    @cached_property
    def _by_channel(self) -> tuple[NDArray[np.int64], NDArray[np.int32]]:
        """A rising key of channel and time for each spike that could carry a mark, and its discharge.

        Those are the spikes that are strong enough to lead, and any of a burst, whose parts release 0.2 listed apart.
        """
        owners = np.repeat(np.arange(len(self), dtype=np.int32), np.diff(self.bounds))
        reaches_s = np.maximum.reduceat(np.abs(self.spikes.times_s - self.time_s[owners]), self.bounds[:-1])
        is_burst = ~self.intracranial & (reaches_s > TOGETHER_S)
        could_lead = is_burst[owners] | (self.spikes.strengths >= LEADER_SHARE * self._strongest[owners])
        could_lead[self.bounds[:-1]] = True
        strong = np.flatnonzero(could_lead)
        strong = strong[np.argsort(self.spikes.channels[strong], kind="stable")]
        keys = self.spikes.channels[strong].astype(np.int64) * LATEST_MS
        keys += milliseconds(self.spikes.times_s[strong])
        order = np.argsort(keys, kind="stable")  # Nearly sorted by now, which is quick.
        return keys[order], owners[strong[order]]
