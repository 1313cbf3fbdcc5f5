"""The readers' verdicts on spikes.

A verdict belongs to the discharges that were in the cluster when it was given, each named by its channel and time.
It never belongs to a shape or a number, so no later clustering can hand it to others.
"""

import base64
import zlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from reviewer.review.opinions import UNNAMED, Verdict, now
from reviewer.review.reader_name import current_reader

LATEST_MS = 1 << 40
_MOST_BYTES = 1 << 28


@dataclass(frozen=True, repr=False)
class SpikeSet:
    """A set of spikes, each named by its channel and the time of its peak."""

    channels: tuple[tuple[str, bytes], ...] = ()
    """Each channel's name, and its peaks' rising milliseconds as 64-bit integers, in bytes so that they hash."""

    @classmethod
    def of(cls, times_ms: Mapping[str, NDArray[np.int64]]) -> "SpikeSet":
        ordered = ((name, np.sort(times_ms[name])) for name in sorted(times_ms) if len(times_ms[name]))
        return cls(
            tuple((name, ms[np.diff(ms, prepend=-1) > 0].astype("<i8").tobytes()) for name, ms in ordered)
        )

    @classmethod
    def at(
        cls, names: Sequence[str], channels: NDArray[np.int16], times_s: NDArray[np.float64]
    ) -> "SpikeSet":
        order = np.argsort(channels, kind="stable")
        cuts = channels[order].searchsorted(np.arange(1, len(names)))
        return cls.of(dict(zip(names, np.split(milliseconds(times_s[order]), cuts), strict=True)))

    @property
    def times_ms(self) -> dict[str, NDArray[np.int64]]:
        return {name: np.frombuffer(data, "<i8") for name, data in self.channels}

    def __len__(self) -> int:
        return sum(len(times) for times in self.times_ms.values())

    def __repr__(self) -> str:
        return f"<Marks of {len(self)} spikes>"

    def __or__(self, other: "SpikeSet") -> "SpikeSet":
        ours, theirs = self.times_ms, other.times_ms
        return SpikeSet.of(
            ours | theirs | {name: np.r_[ours[name], theirs[name]] for name in ours.keys() & theirs}
        )

    def __sub__(self, other: "SpikeSet") -> "SpikeSet":
        theirs = other.times_ms
        return SpikeSet.of(
            {
                name: ms[~np.isin(ms, theirs[name])] if name in theirs else ms
                for name, ms in self.times_ms.items()
            }
        )

    def __and__(self, other: "SpikeSet") -> "SpikeSet":
        return self - (self - other)

    def only(self, keep: NDArray[np.bool_]) -> "SpikeSet":
        """Return the spikes that ``keep`` flags. It has a value for each spike, channel after channel."""
        if keep.all():
            return self
        kept, first = {}, 0
        for name, times in self.times_ms.items():
            kept[name] = times[keep[first : first + len(times)]]
            first += len(times)
        return SpikeSet.of(kept)

    @cached_property
    def texts(self) -> dict[str, str]:
        """Each channel's intervals, deflated and in base 64, since a cluster may have hundreds of thousands."""
        return {
            name: base64.b64encode(zlib.compress(np.diff(ms, prepend=0).astype("<i8").tobytes(), 1)).decode()
            for name, ms in self.times_ms.items()
        }

    @classmethod
    def from_texts(cls, texts: Mapping[str, str]) -> "SpikeSet":
        """Read what ``texts`` gave, or raise ValueError with what is wrong."""
        return cls.of({name: _decoded(name, text) for name, text in texts.items()})


_NONE = SpikeSet()


@dataclass(frozen=True)
class SpikeOpinion:
    """One reader's verdict on some spikes at one time. Its fields mean what an event's ``Opinion``'s do."""

    by: str
    at: str
    verdict: Verdict | None
    spikes: SpikeSet
    settles: bool = False
    drops: bool = False
    """Whether it rejects single discharges, which stay out whatever this reader says of their cluster."""


@dataclass(frozen=True)
class SpikeVerdicts:
    """The spikes that have a verdict. Those on a channel that is now bad are kept for when it is back.

    The first three sets follow from the ``history``. A spike on which readers disagree is both accepted and rejected,
    and then neither stands.
    """

    accepted: SpikeSet = _NONE
    rejected: SpikeSet = _NONE
    dropped: SpikeSet = _NONE
    merged: tuple[SpikeSet, ...] = ()
    named: tuple[tuple[str, SpikeSet], ...] = ()
    """The reader's names for clusters, each with the discharges that it was given to."""
    opinions: tuple[SpikeOpinion, ...] = ()
    """The ``history``, or nothing if the verdicts were stored without their readers."""

    @property
    def history(self) -> tuple[SpikeOpinion, ...]:
        """Every verdict, in the order in which they reached the review."""
        unsigned = (
            SpikeOpinion(UNNAMED, "", Verdict.ACCEPTED, self.accepted),
            SpikeOpinion(UNNAMED, "", Verdict.REJECTED, self.rejected),
            SpikeOpinion(UNNAMED, "", Verdict.REJECTED, self.dropped, drops=True),
        )
        return self.opinions or tuple(one for one in unsigned if one.spikes.channels)

    @cached_property
    def disputed(self) -> SpikeSet:
        """The spikes on which readers disagree."""
        return self.accepted & self.rejected

    def with_verdict(
        self, verdict: Verdict | None, spikes: SpikeSet, *, settles: bool = False, drops: bool = False
    ) -> "SpikeVerdicts":
        """Add the reader's verdict on these spikes. None takes their own back."""
        opinion = SpikeOpinion(current_reader(), now(), verdict, spikes, settles, drops)
        return self.with_history([*self.history, opinion])

    def of_reader(self, reader: str) -> "SpikeVerdicts":
        return self.with_history([one for one in self.history if one.by == reader])

    def with_history(self, history: Sequence[SpikeOpinion]) -> "SpikeVerdicts":
        """Return the verdicts that stand by these opinions."""
        readers, judging = {one.by for one in history}, [one for one in history if not one.drops]
        each = {by: _last_words([one for one in judging if one.by == by or one.settles]) for by in readers}
        accepted, rejected = (_union(own[side] for own in each.values()) for side in (0, 1))
        dropped, settled = _NONE, _union(one.spikes for one in history if one.settles)
        for reader in {one.by for one in history if one.drops}:
            own = _union(one.spikes for one in history if one.drops and one.by == reader)
            contested = own & _union(each[other][0] for other in readers - {reader})
            dropped, rejected = dropped | (own - contested), rejected | (contested - settled)
        return replace(self, accepted=accepted, rejected=rejected, dropped=dropped, opinions=tuple(history))

    def shifted(self, seconds_at: Callable[[NDArray[np.float64]], NDArray[np.float64]]) -> "SpikeVerdicts":
        return self._each(lambda name, ms: (name, ms + milliseconds(seconds_at(ms / 1000))))

    def renamed(self, names: Mapping[str, str]) -> "SpikeVerdicts":
        return self._each(lambda name, ms: (names.get(name, name), ms))

    def _each(
        self, change: Callable[[str, NDArray[np.int64]], tuple[str, NDArray[np.int64]]]
    ) -> "SpikeVerdicts":
        def changed(spikes: SpikeSet) -> SpikeSet:
            return SpikeSet.of(dict(change(name, ms) for name, ms in spikes.times_ms.items()))

        return SpikeVerdicts(
            changed(self.accepted),
            changed(self.rejected),
            changed(self.dropped),
            tuple(map(changed, self.merged)),
            tuple((name, changed(spikes)) for name, spikes in self.named),
            tuple(replace(one, spikes=changed(one.spikes)) for one in self.opinions),
        )


def _union(sets: Iterable[SpikeSet]) -> SpikeSet:
    parts: dict[str, list[NDArray[np.int64]]] = {}
    for spikes in sets:
        for name, ms in spikes.times_ms.items():
            parts.setdefault(name, []).append(ms)
    return SpikeSet.of({name: np.concatenate(own) for name, own in parts.items()})


def _last_words(opinions: Sequence[SpikeOpinion]) -> tuple[SpikeSet, SpikeSet]:
    """Return the spikes whose last verdict accepts them, and those whose last verdict rejects them."""
    parts: dict[str, list[tuple[NDArray[np.int64], Verdict | None]]] = {}
    for one in reversed(opinions):
        for name, ms in one.spikes.times_ms.items():
            parts.setdefault(name, []).append((ms, one.verdict))
    accepted, rejected = {}, {}
    for name, own in parts.items():
        times_ms, firsts = np.unique(np.concatenate([ms for ms, _ in own]), return_index=True)
        signs = [(verdict == Verdict.ACCEPTED) - (verdict == Verdict.REJECTED) for _, verdict in own]
        last = np.repeat(signs, [len(ms) for ms, _ in own])[firsts]
        accepted[name], rejected[name] = times_ms[last > 0], times_ms[last < 0]
    return SpikeSet.of(accepted), SpikeSet.of(rejected)


def milliseconds(times_s: NDArray[np.float64]) -> NDArray[np.int64]:
    return np.asarray(np.rint(times_s * 1000), np.int64)


def _decoded(name: str, text: str) -> NDArray[np.int64]:
    damaged, inflater = ValueError(f"the times of the spikes on {name} are damaged"), zlib.decompressobj()
    try:
        steps = np.frombuffer(inflater.decompress(base64.b64decode(text, validate=True), _MOST_BYTES), "<i8")
    except (ValueError, zlib.error):
        raise damaged from None
    if not inflater.eof or (steps < 0).any() or steps.sum(dtype=float) >= LATEST_MS:
        raise damaged
    return np.cumsum(steps)
