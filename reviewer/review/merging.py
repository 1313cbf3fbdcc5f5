"""Putting one side's changes into a review that has changed meanwhile.

This joins two windows, a blind reading and what it did not see, an import under a name, and an undo after any of those.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields, replace
from typing import Any, TypeVar

from reviewer import spans
from reviewer.review.events import Mark, is_same_finding, joined
from reviewer.review.opinions import Opinion, Verdict
from reviewer.review.review import Review
from reviewer.review.spikes import SpikeVerdicts
from reviewer.review.videos import Placement, Videos

_T = TypeVar("_T")
_BY_HAND = (Placement.COMMAND, Placement.MARKED, Placement.WITH_MARKED, Placement.REMOVED)
_STANDING = ("verdict", "by", "at", "opinions")


class Merger:
    """The review ``theirs``, with all that changed from ``base`` to ``ours``.

    No opinion of either side is lost. Where both changed one text or value, ours is taken and ``clashed`` is set.
    """

    def __init__(self, base: Review, ours: Review, theirs: Review) -> None:
        self.clashed = False
        self.review = ours if theirs is base else self._review(base, ours, theirs)

    def _review(self, base: Review, ours: Review, theirs: Review) -> Review:
        review = self._fields(
            base,
            ours,
            theirs,
            marks=(),
            spikes=self._spikes(base.spikes, ours.spikes, theirs.spikes),
            implant=self._fields(base.implant, ours.implant, theirs.implant),
            report=self._fields(base.report, ours.report, theirs.report),
            videos=_videos(base.videos, ours.videos, theirs.videos),
        )
        return review.with_marks(add=self._marks(base.marks, ours.marks, theirs.marks))

    def _fields(self, base: Any, ours: _T, theirs: Any, **decided: object) -> _T:
        """Merge three dataclasses field by field, but for the fields that are ``decided``."""
        for name in {one.name for one in fields(base)} - decided.keys():
            was, own, other = (getattr(side, name) for side in (base, ours, theirs))
            if own == was or other == was:
                decided[name] = self._value(was, own, other)
            elif all(isinstance(side, Mapping) for side in (was, own, other)):
                each = {
                    key: self._value(was.get(key), own.get(key), other.get(key)) for key in {**other, **own}
                }
                decided[name] = {key: value for key, value in each.items() if value is not None}
            elif all(isinstance(side, tuple) for side in (was, own, other)):
                kept = [one for one in other if one in own or one not in was]
                decided[name] = (*kept, *(one for one in own if one not in was and one not in other))
            else:
                decided[name] = self._value(was, own, other)
        return replace(ours, **decided)  # type: ignore[type-var]

    def _value(self, base: _T, ours: _T, theirs: _T) -> _T:
        if ours == base:
            return theirs
        self.clashed |= theirs not in (base, ours)
        return ours

    def _spikes(self, base: SpikeVerdicts, ours: SpikeVerdicts, theirs: SpikeVerdicts) -> SpikeVerdicts:
        if ours == base or theirs == base:
            return self._value(base, ours, theirs)
        was, own = Counter(base.history), Counter(ours.history)
        history = [*_without(theirs.history, was - own), *_without(ours.history, was)]
        groups = (SpikeVerdicts(merged=side.merged, named=side.named) for side in (base, ours, theirs))
        return self._fields(*groups).with_history(history)

    def _marks(self, base: Sequence[Mark], ours: Sequence[Mark], theirs: Sequence[Mark]) -> list[Mark]:
        before, own, marks = ({mark.id: mark for mark in side} for side in (base, ours, theirs))
        unseen = spans.Index([mark for mark in theirs if mark.id not in before])
        new = [mark for mark in ours if mark.id not in before and marks.get(mark.id) != mark]
        for was in base:
            if (mark := own.get(was.id)) is was or mark == was:
                continue
            # The other side may have joined this mark to one of its own.
            heirs = [was.id] if was.id in marks else [m.id for m in unseen.overlapping(was) if _holds(m, was)]
            for name in filter(marks.__contains__, heirs):
                if changed := self._mark(was, mark, marks[name]):
                    marks[name] = changed
                else:
                    del marks[name]
            if mark and not heirs:
                new.append(mark)
        others = [marks.pop(mark.id) for mark in theirs if mark.id in marks and mark.id not in before]
        return [*marks.values(), *_joined_by_time(others, new)]

    def _mark(self, base: Mark, ours: Mark | None, theirs: Mark) -> Mark | None:
        """Merge one mark. If we removed it, only the opinions that we knew of go."""
        if theirs == base:
            return ours
        own = ours.history if ours else ()
        was, keys = Counter(one.key for one in base.history), Counter(one.key for one in own)
        gone, history = was - keys, list[Opinion]()
        for one in theirs.history:
            gone[one.key] -= 1
            if gone[one.key] < 0:
                history.append(one)
        mark = theirs
        if ours:
            if ours.id == theirs.id:
                mark = self._details(base, ours, theirs)
            if ours.account != base.account:
                said = {one.key: one.account or ours.account for one in own}
                history = [
                    replace(o, account=said.get(o.key, o.account)) if o.account else o for o in history
                ]
            pinned = {one.key: one.account for one in own}
            for one in base.history:
                if pinned.get(one.key, one.account) != one.account:
                    history = [replace(o, account=pinned[o.key]) if o.key == one.key else o for o in history]
            for one in own:
                was[one.key] -= 1
                if was[one.key] < 0:
                    apart = None if mark.account == ours.account else ours.account
                    history.append(replace(one, account=one.account or apart))
        return mark.with_history(history) if any(one.verdict for one in history) else None

    def _details(self, base: Mark, ours: Mark, theirs: Mark) -> Mark:
        """Merge all of a mark but its opinions. Its extent is taken whole from one side."""
        extents = ((side.onset_s, side.duration_s) for side in (base, ours, theirs))
        onset_s, duration_s = self._value(*extents)
        standing = {name: getattr(theirs, name) for name in _STANDING}
        return self._fields(base, ours, theirs, onset_s=onset_s, duration_s=duration_s, **standing)


def _joined_by_time(theirs: Sequence[Mark], ours: Sequence[Mark]) -> list[Mark]:
    """Join the marks that two sides made of one event, each without seeing the other's.

    Where one mark lies over several of the other side, those stay apart and each gets its opinions.
    """
    marks, index = [*theirs, *ours], spans.Index(theirs)
    places = {id(mark): place for place, mark in enumerate(theirs)}
    pairs = [
        (places[id(other)], place)
        for place, mark in enumerate(ours, len(theirs))
        for other in index.overlapping(mark)
        if is_same_finding(mark, other)
    ]
    partners = Counter(place for pair in pairs for place in pair)
    hosts: dict[int, Mark] = {}
    guests, overlaps = set[int](), list[Mark]()
    for pair in pairs:
        host, guest = sorted(
            pair,
            key=lambda n: (
                n in guests,
                partners[n],
                marks[n].verdict is not Verdict.ACCEPTED,
                marks[n].is_imported,
            ),
        )
        if host not in hosts and host not in guests and guest not in hosts:
            hosts[host] = joined(marks[host], [marks[place] for place in pair])
            guests.add(guest)
        elif (whole := joined(marks[host], [marks[place] for place in pair])).is_disputed:
            # Both are joined to others already, so the stretch on which they differ becomes a mark of its own.
            one, other = (marks[place] for place in pair)
            shared = spans.between(max(one.onset_s, other.onset_s), min(one.end_s, other.end_s))
            overlaps.append(whole.resized(shared).with_new_id())
    return [*(hosts.get(place, mark) for place, mark in enumerate(marks) if place not in guests), *overlaps]


def _holds(heir: Mark, mark: Mark) -> bool:
    return is_same_finding(heir, mark) and any(one.key == mark.history[0].key for one in heir.history)


def _without(items: Iterable[_T], gone: Counter[_T]) -> list[_T]:
    left, kept = Counter(gone), []
    for item in items:
        left[item] -= 1
        if left[item] < 0:
            kept.append(item)
    return kept


def _videos(base: Videos, ours: Videos, theirs: Videos) -> Videos:
    """Merge the lists of videos. Merely finding a file never moves one that the other side has placed."""
    before, own = ({video.path: video for video in side.files} for side in (base, ours))
    kept = {
        video.path: video for video in theirs.files if video.path in own or before.get(video.path) != video
    }
    return Videos(tuple(kept.values())).including(
        video
        for path, video in own.items()
        if video != before.get(path)
        and (video.placement in _BY_HAND or kept.get(path) in (None, before.get(path)))
    )
