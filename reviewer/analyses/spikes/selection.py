"""The discharges that pass the threshold now, less what the clinician and the seizures rule out."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from reviewer import wording
from reviewer.analyses.spikes.catalogue import Catalogue
from reviewer.analyses.spikes.discharges import LONGEST_BURST_S
from reviewer.analyses.spikes.parameters import LIKELY, P
from reviewer.analyses.spikes.rates import NORMAL_PER_MIN, Exposure, StateRate
from reviewer.analyses.spikes.verdicts import shown_names, shown_numbers
from reviewer.engine import Table
from reviewer.methods import mtr
from reviewer.review import Verdict
from reviewer.review.spikes import SpikeVerdicts
from reviewer.settings import Settings
from reviewer.spans import Span

GENERALISED = "the discharges are generalised, and have no focus"


class Row(NamedTuple):
    """One spike on one channel."""

    onset_s: float
    channel: str
    amplitude_uv: float
    cluster: int
    epileptiform: float
    discharge: int
    """A number that the spikes of one discharge share."""

    @property
    def generalised(self) -> bool:
        """Whether its discharge has no focus. This is no item of the tuple, which programs unpack into six."""
        return isinstance(self, _GeneralisedRow)


class _GeneralisedRow(Row):
    __slots__ = ()


@dataclass(frozen=True, eq=False)
class Group:
    """A cluster, or several that were merged, as the clinician sees it at one threshold."""

    number: int
    indices: NDArray[np.int64]
    """Its discharges that pass the threshold and are neither dropped nor in a seizure. There is at least one."""
    accepted: int
    rejected: int
    """How many of its discharges are rejected. ``accepted`` counts likewise."""
    name: str
    """What the reader calls it, or nothing."""
    _catalogue: Catalogue = field(repr=False)
    disputed: int = 0
    """On how many of its discharges the readers disagree."""

    @property
    def verdict(self) -> Verdict | Literal["mixed", "disputed"] | None:
        """Its verdict, which is mixed if a merger, a new clustering or more analysis has joined unlike verdicts."""
        if self.disputed:
            return "disputed"
        if self.accepted == len(self.indices):
            return Verdict.ACCEPTED
        if self.rejected == len(self.indices):
            return Verdict.REJECTED
        return "mixed" if self.accepted or self.rejected else None

    @property
    def look_alike(self) -> str | None:
        """What its discharges look like, if they are unlikely ones."""
        return self._catalogue.look_alikes.get(self.number)

    @property
    def title(self) -> str:
        """Its number, with the reader's name for it."""
        return f"{self.number} ({self.name})" if self.name else str(self.number)

    @cached_property
    def generalised(self) -> bool:
        return bool(self._catalogue.generalised[self.indices].mean() > 0.5)

    @cached_property
    def contacts(self) -> tuple[str, ...]:
        """The contacts that lead its discharges or, on the scalp, at which they peak, the most frequent first.

        A generalised cluster has none.
        """
        if self.generalised:
            return ()
        counts = np.bincount(self._catalogue.peak_channel[self.indices])
        return tuple(
            self._catalogue.channel_names[n] for n in np.argsort(-counts, kind="stable") if counts[n]
        )


class Selection:
    """The discharges of a catalogue that count at one threshold, each given by its index there.

    A discharge's spikes are those that pass the threshold, and its leader.
    """

    def __init__(
        self, catalogue: Catalogue, verdicts: SpikeVerdicts, settings: Settings, seizures: Sequence[Span]
    ) -> None:
        self.catalogue, self._verdicts = catalogue, verdicts
        self._p, self.left_out = settings.of(P), tuple(seizures)
        passing = (catalogue.strength >= self._p) & ~catalogue.marked(verdicts.dropped)
        for seizure in seizures:
            passing[slice(*catalogue.time_s.searchsorted([seizure.onset_s, seizure.end_s]))] = False
        accepted, rejected = catalogue.marked(verdicts.accepted), catalogue.marked(verdicts.rejected)
        # Readers can disagree, and a restored channel can join two discharges. Neither verdict then stands.
        self._disputed = accepted & rejected & (len({one.by for one in verdicts.history}) > 1)
        accepted, rejected = accepted & ~rejected, rejected & ~accepted
        shown = passing & (
            accepted | self._disputed | (catalogue.epileptiform >= np.float32(settings.of(LIKELY)))
        )
        self.shown: NDArray[np.int64] = np.flatnonzero(shown)
        """The discharges of all groups: the likely ones, even if rejected, and any that are accepted."""
        self._accepted, self._rejected = accepted[self.shown], rejected[self.shown]
        self.marked: NDArray[np.int64] = self.shown[~self._rejected]
        """The discharges that have a mark on the traces."""
        self.is_reviewed = bool(self._accepted.any())
        self.counted: NDArray[np.int64] = self.shown[self._accepted] if self.is_reviewed else self.marked
        """The discharges that rates and maps rest on."""
        self.found: NDArray[np.int64] = np.flatnonzero(passing & ~rejected)
        """The marked discharges, and the unlikely ones that are folded away."""

    def verdict_of(self, index: int) -> Verdict | None:
        """Return the verdict on a discharge that is shown."""
        place = self.shown.searchsorted(index)
        if self._accepted[place]:
            return Verdict.ACCEPTED
        return Verdict.REJECTED if self._rejected[place] else None

    def group_of(self, index: int | None) -> Group | None:
        """Return the group that holds a discharge, if it is shown."""
        if index is None or index not in self.shown[self.shown.searchsorted(index) :][:1]:
            return None
        number = self._numbers[self.catalogue.cluster[index]]
        return next(group for group in self.groups if group.number == number)

    def nearest(self, time_s: float, within: Span) -> int | None:
        """Return the shown discharge that is nearest to a time, of those within a stretch."""
        times_s = self.catalogue.time_s
        first, stop = self.shown.searchsorted(times_s.searchsorted([within.onset_s, within.end_s]))
        return min(self.shown[first:stop].tolist(), key=lambda n: abs(times_s[n] - time_s), default=None)

    @property
    def counted_words(self) -> str:
        return wording.count(
            len(self.counted), f"{'accepted' if self.is_reviewed else 'unreviewed'} discharge"
        )

    @cached_property
    def localising(self) -> NDArray[np.int64]:
        """The counted discharges that may name a leading contact.

        Generalised ones never do. Inside the skull, unreviewed ones do only if they reach a contact that spikes more
        often than normal contacts.
        """
        focal = self._focal
        if not self.normal_rate:
            return focal
        spikes = self._counted_spikes
        owners = self.catalogue.bounds.searchsorted(spikes, "right") - 1
        reached = owners[self._above_normal[self.catalogue.spikes.channels[spikes]]]
        return np.asarray(focal[~self.catalogue.intracranial[focal] | np.isin(focal, reached)])

    def places(self, group: Group) -> bool:
        """Tell whether a report may name the contacts that lead this group."""
        is_implanted = self.catalogue.intracranial[group.indices].any()
        return not (self.normal_rate and is_implanted) or bool(np.isin(group.indices, self.localising).any())

    @property
    def why_no_leader(self) -> str:
        """The reason why no discharge may name a leading contact, or nothing if some may."""
        if len(self.localising):
            return ""
        if not len(self.counted):
            return "no likely spike passes the threshold outside seizures"
        if not len(self._focal):
            return GENERALISED
        return (
            "no contact spikes more often than normal contacts can by chance in this much time. "
            "To map a cluster all the same, accept it"
        )

    @cached_property
    def normal_rate(self) -> float:
        """The rate up to which a contact is within the range of normal contacts, or 0 where that does not apply."""
        is_compared = self.catalogue.method.score and not self.is_reviewed
        if not (is_compared and self.catalogue.intracranial[self._focal].any()):
            return 0.0
        within = self.rates()[~self._above_normal]
        return float(np.fmax.reduce(within, initial=np.fmin.reduce(self._exposure.normal_rates)))

    @property
    def within_normal(self) -> str:
        """A sentence that says so if no contact is above the normal range, and otherwise nothing."""
        is_within = self.normal_rate and not len(self.localising)
        words = "No contact spikes more often than normal contacts can by chance in this much time."
        return words if is_within else ""

    @property
    def normal_words(self) -> str:
        """A sentence that gives the range of normal contacts, or nothing on the scalp."""
        if not self.catalogue.intracranial[self._focal].any():
            return ""
        words = f"Normal contacts have up to {NORMAL_PER_MIN:g} a minute"
        if not self.normal_rate:
            return f"{words}."
        return f"{words}, and in this much time up to {self.normal_rate:.3g} by chance. Those are dark."

    @cached_property
    def groups(self) -> tuple[Group, ...]:
        """The clusters in order of number, less any that has no discharge at this threshold."""
        numbers, groups = self._numbers[self.catalogue.cluster[self.shown]], []
        names = shown_names(self._verdicts, self.catalogue)
        for number in np.flatnonzero(np.bincount(numbers)).tolist():
            own = np.flatnonzero(numbers == number)
            accepted, rejected = (int(np.count_nonzero(f[own])) for f in (self._accepted, self._rejected))
            indices, name = self.shown[own], names.get(number, "")
            disputed = int(np.count_nonzero(self._disputed[indices]))
            groups.append(Group(number, indices, accepted, rejected, name, self.catalogue, disputed))
        return tuple(groups)

    def between(self, start_s: float, stop_s: float) -> tuple[NDArray[np.float64], NDArray[np.int16]]:
        """Return the times and channels of the marked spikes that peak in this stretch."""
        near = self.catalogue.time_s.searchsorted(
            [start_s - 2 * LONGEST_BURST_S, stop_s + 2 * LONGEST_BURST_S]
        )
        spikes = self._spikes(self.marked[slice(*self.marked.searchsorted(near))])
        times_s = self.catalogue.spikes.times_s[spikes]
        inside = (times_s >= start_s) & (times_s < stop_s)
        return times_s[inside], self.catalogue.spikes.channels[spikes[inside]]

    def rate_table(self) -> Table:
        """Return spikes a minute by cell and channel, NaN where masked, not analysed yet or touched by a seizure."""
        catalogue = self.catalogue
        values = self._exposure.by_cell_and_channel(self._counted_spikes)
        return Table(catalogue.segments, catalogue.channel_names, values, catalogue.done)

    def overall_rate(self) -> NDArray[np.float32]:
        """Return discharges a minute by cell, NaN where every channel of the rate table is."""
        return self._exposure.by_cell(self.catalogue.bounds[self.counted])

    def rates(self, indices: NDArray[np.int64] | None = None) -> NDArray[np.float64]:
        """Return each channel's spikes a minute, less the generalised, or NaN if it was never searched."""
        return self._exposure.by_channel(self._counted_spikes if indices is None else self._spikes(indices))

    def rate_within(self, stretches: Sequence[Span], indices: NDArray[np.int64] | None = None) -> StateRate:
        """Return the rate of these discharges, or else of the counted ones, in stretches that are apart."""
        times_s = self.catalogue.time_s[self.counted if indices is None else indices]
        return self._exposure.within(times_s, stretches)

    def leading_shares(self, indices: NDArray[np.int64] | None = None) -> NDArray[np.float64]:
        """Return the share of the discharges that each channel leads, or all NaN if there are none."""
        leaders = self.catalogue.leader[self.localising if indices is None else np.asarray(indices, np.int64)]
        return np.bincount(leaders, minlength=len(self.catalogue.channel_names)) / (len(leaders) or np.nan)

    def similar(self, index: int, most: int = 200) -> NDArray[np.int64]:
        """Return the shown discharges whose MTR curves are nearest to this one's, beginning with itself."""
        self.catalogue.require(index)
        differences = self.catalogue.curves_of(self.shown)
        differences = mtr.blurred(differences - self.catalogue.curves_of(index))
        distances = np.where(self.shown == index, -1, np.einsum("ij,ij->i", differences, differences))
        near = (
            np.argpartition(distances, most)[:most]
            if 0 <= most < len(distances)
            else np.arange(len(distances))
        )
        return self.shown[near[np.lexsort((near, distances[near]))][: max(most, 0)]]

    def rows(self) -> Iterator[Row]:
        """Yield every spike that is found, likely or not, in order of time, with its group's number."""
        catalogue, spikes = self.catalogue, self._spikes(self.found)
        spikes = spikes[np.argsort(catalogue.spikes.times_s[spikes], kind="stable")]
        owners = catalogue.bounds.searchsorted(spikes, "right") - 1
        channels, times_s, amplitudes_uv, _ = (column[spikes].tolist() for column in catalogue.spikes)
        numbers, scores = (
            self._numbers[catalogue.cluster[owners]].tolist(),
            catalogue.epileptiform[owners].tolist(),
        )
        for time_s, channel, amplitude_uv, number, score, owner in zip(
            times_s, channels, amplitudes_uv, numbers, scores, owners.tolist(), strict=True
        ):
            yield (_GeneralisedRow if catalogue.generalised[owner] else Row)(
                round(time_s, 3),
                catalogue.channel_names[channel],
                round(amplitude_uv, 1),
                number,
                round(score, 2),
                owner,
            )

    @cached_property
    def _numbers(self) -> NDArray[np.int16]:
        return shown_numbers(self._verdicts, self.catalogue)

    @cached_property
    def _exposure(self) -> Exposure:
        return Exposure(self.catalogue, self.left_out)

    @cached_property
    def _counted_spikes(self) -> NDArray[np.int64]:
        return self._spikes(self._focal)

    @cached_property
    def _focal(self) -> NDArray[np.int64]:
        return np.asarray(self.counted[~self.catalogue.generalised[self.counted]])

    @cached_property
    def _above_normal(self) -> NDArray[np.bool_]:
        return self.rates() > self._exposure.normal_rates + 1e-9

    def _spikes(self, indices: NDArray[np.int64]) -> NDArray[np.int64]:
        """Return the places of these discharges' spikes in the catalogue's."""
        indices = np.asarray(indices, np.int64)
        firsts = self.catalogue.bounds[indices]
        sizes = self.catalogue.bounds[indices + 1] - firsts
        leaders = np.cumsum(sizes) - sizes
        spikes = np.repeat(firsts - leaders, sizes) + np.arange(sizes.sum())
        passing = self.catalogue.spikes.strengths[spikes] >= self._p
        passing[leaders] = True
        return np.asarray(spikes[passing])
