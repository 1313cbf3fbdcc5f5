"""Makes one seizure of the rows that a table gives it: one for each channel, or for each window."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise

from reviewer import wording
from reviewer.importing.model import ALL_CHANNELS, Entry, Item
from reviewer.importing.pairing import item_from, paired
from reviewer.importing.time_axis import ROUNDING_S
from reviewer.importing.vocabulary import meaning
from reviewer.recording.model import Annotation
from reviewer.review.events import is_seizure_type

_NEAR_S = 10.0


def entries_from_annotations(annotations: Iterable[Annotation]) -> tuple[Entry, ...]:
    """Return a recording's own notes, typed, paired and joined as those of an imported file are."""
    items = list(map(item_from, annotations))
    return paired(items, []) if are_ours(items) else joined(items, [], are_windows=False)


def are_ours(items: Iterable[Item]) -> bool:
    """Tell whether this program wrote a file's notes. It lists each event once, and may list one inside another."""
    return any(item.entry.status for item in items)


def joined(items: Sequence[Item], warnings: list[str], *, are_windows: bool) -> tuple[Entry, ...]:
    """Return the entries in order of onset, with the rows of each seizure joined.

    ``are_windows`` says that touching rows are one seizure whatever their channels.
    """
    entries: list[Entry] = []
    groups: dict[str | None, list[list[Entry]]] = defaultdict(list)
    reach_s: dict[str | None, float] = {}
    for entry in _paired_by_channel(items, warnings):
        has_one_channel = len(entry.channels) == 1 and entry.channels != ALL_CHANNELS
        if not (is_seizure_type(entry.type) and (are_windows or has_one_channel)):
            entries.append(entry)
            continue
        if entry.status not in reach_s or entry.onset_s > reach_s[entry.status] + ROUNDING_S:
            groups[entry.status].append([])
        groups[entry.status][-1].append(entry)
        reach_s[entry.status] = max(reach_s.get(entry.status, 0.0), entry.end_s)
    all_groups = [group for some in groups.values() for group in some]
    if several := [group for group in all_groups if group[1:]]:
        warnings.append(
            f"{wording.count(sum(map(len, several)), 'row')} that overlap or touch are joined "
            f"into {wording.count(len(several), 'seizure')}."
        )
    entries = sorted([*entries, *map(_merged, all_groups)], key=lambda entry: entry.onset_s)
    seizures = [e for e in entries if is_seizure_type(e.type) and e.status != "rejected"]
    if close := [f"{later.onset_s:g} s" for first, later in pairwise(seizures) if _may_be_one(first, later)]:
        warnings.append(
            f"Seizures overlap or adjoin at {wording.listing(close)}. Each is listed; check that they are not one."
        )
    return tuple(entries)


def _may_be_one(first: Entry, later: Entry) -> bool:
    are_onsets_by_channel = not first.duration_s and first.channels and first.channels != later.channels
    return later.onset_s <= first.end_s + (_NEAR_S if are_onsets_by_channel else ROUNDING_S)


def _paired_by_channel(items: Sequence[Item], warnings: list[str]) -> list[Entry]:
    """Pair onset and offset markers.

    Where every channel has both its markers, one channel's end does not close another's onset.
    """
    markers: dict[tuple[str, ...], list[Item]] = defaultdict(list)
    for item in items:
        if meaning(item.label).edge:
            markers[item.entry.channels].append(item)
    if len(markers) < 2 or not all(
        2 * sum(meaning(i.label).edge == "onset" for i in some) == len(some) for some in markers.values()
    ):
        return list(paired(items, warnings))
    groups = [[item for item in items if not meaning(item.label).edge], *markers.values()]
    return sorted(
        (entry for group in groups for entry in paired(group, warnings)), key=lambda entry: entry.onset_s
    )


def _merged(group: Sequence[Entry]) -> Entry:
    first = group[0]
    if not group[1:]:
        return first
    return replace(
        first,
        duration_s=round(max(entry.end_s for entry in group) - first.onset_s, 7),
        type=first.type if len({entry.type for entry in group}) == 1 else "sz",
        text="; ".join(dict.fromkeys(entry.text for entry in group)),
        channels=tuple(dict.fromkeys(name for entry in group for name in entry.channels)),
        confidence=max((e.confidence for e in group if e.confidence is not None), default=None),
    )
