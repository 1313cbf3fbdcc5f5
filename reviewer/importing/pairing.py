"""Joins a seizure's onset and offset markers into one entry."""

from collections.abc import Iterable
from dataclasses import replace

from reviewer.importing.event_line import unpack
from reviewer.importing.model import Entry, Item
from reviewer.importing.vocabulary import meaning
from reviewer.recording.model import Annotation

# Markers further apart more likely belong to two seizures, each of which lacks its other marker.
_LONGEST_PAIR_S = 3600.0


def entries_from_annotations(annotations: Iterable[Annotation]) -> tuple[Entry, ...]:
    """Return a recording's own notes, typed and paired as those of an imported file are."""
    return paired(map(item_from, annotations))


def item_from(note: Annotation, channels: tuple[str, ...] = ()) -> Item:
    """Return an annotation as an item, with the type that its text gives."""
    text = note.text.strip()
    if entry := unpack(note, text):
        return Item(replace(entry, channels=entry.channels or channels), entry.type)
    return Item(Entry(note.onset_s, note.duration_s, meaning(text).type, text, channels), text)


def paired(items: Iterable[Item]) -> tuple[Entry, ...]:
    """Return the entries in order of onset, with each onset marker joined to its offset.

    An offset marker with no onset becomes a note.
    """
    entries: list[Entry] = []
    waiting: dict[frozenset[str], int] = {}
    for item in sorted(items, key=lambda item: item.entry.onset_s):
        entry, said = item.entry, meaning(item.label)
        if said.edge != "offset":
            if said.edge == "onset" and not entry.duration_s:
                waiting.pop(said.details, None)
                waiting[said.details] = len(entries)
            entries.append(entry)
            continue
        fitting = [
            details
            for details, index in waiting.items()
            if 0 < entry.onset_s - entries[index].onset_s <= _LONGEST_PAIR_S
            and entries[index].status == entry.status
            and not _conflict(details, said.details)
        ]
        if not fitting:
            entries.append(replace(entry, type="note"))
            continue
        index = waiting.pop(said.details if said.details in fitting else fitting[-1])
        onset = entries[index]
        entries[index] = replace(
            onset,
            duration_s=round(entry.onset_s - onset.onset_s, 7),
            text=onset.text if entry.text == item.label else f"{onset.text}; {entry.text}",
            channels=tuple(dict.fromkeys(onset.channels + entry.channels)),
        )
        # An earlier seizure that lacks its end must not take a later one's.
        waiting = {
            details: other for details, other in waiting.items() if other > index or details - said.details
        }
    return tuple(entries)


def _conflict(onset: frozenset[str], offset: frozenset[str]) -> bool:
    """Return whether two markers are of different seizures.

    "sz 1 start" and "sz 2 end" are, as are "left sz start" and "right sz end".
    """
    return not (onset <= offset or offset <= onset)
