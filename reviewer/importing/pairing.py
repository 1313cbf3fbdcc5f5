"""Joins a seizure's onset and offset markers into one entry."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from reviewer import spans, wording
from reviewer.importing.event_line import unpack
from reviewer.importing.model import Entry, Item
from reviewer.importing.vocabulary import PHASES, begins_something, describes_seizure, is_bare_end, meaning
from reviewer.recording.model import Annotation
from reviewer.review.events import USUAL_SEIZURE_S, is_seizure_type

# Markers further apart more likely belong to two seizures, each of which lacks its other marker.
_LONGEST_PAIR_S = 3600.0
_LATEST_PHASE_S = 600.0


def item_from(note: Annotation, channels: tuple[str, ...] = ()) -> Item:
    """Return an annotation as an item, with the type that its text gives. In EDF+, ``@@`` links it to a channel."""
    text, *linked = (part.strip() for part in note.text.split("@@"))
    channels = channels or tuple(filter(None, linked))
    if entry := unpack(note, text):
        return Item(replace(entry, channels=entry.channels or channels), entry.type)
    return Item(Entry(note.onset_s, note.duration_s, meaning(text).type, text, channels), text)


def paired(items: Iterable[Item], warnings: list[str]) -> tuple[Entry, ...]:
    """Return the entries in order of onset, with each onset marker joined to its offset.

    An offset marker with no onset becomes a note, and so does a phase of a seizure that has begun already.
    """
    entries: list[Entry] = []
    waiting: dict[frozenset[str], int] = {}
    instants: dict[int, str] = {}
    ordered = sorted(items, key=lambda item: item.entry.onset_s)
    bare_ends = _bare_ends(ordered)
    for place, item in enumerate(ordered):
        entry, said = item.entry, meaning(item.label)
        if said.edge != "offset" and place not in bare_ends:
            if said.edge == "onset" and not entry.duration_s:
                reach_s = _LATEST_PHASE_S if said.details & PHASES else _LONGEST_PAIR_S
                waiting = {
                    details: index
                    for details, index in waiting.items()
                    if details != said.details and entry.onset_s - entries[index].onset_s <= reach_s
                }
                waiting[said.details] = len(entries)
            if is_seizure_type(said.type) and is_seizure_type(entry.type) and not entry.duration_s:
                instants[len(entries)] = item.label
            entries.append(entry)
            continue
        fitting = [
            details
            for details, index in waiting.items()
            if 0 < entry.onset_s - entries[index].onset_s <= _LONGEST_PAIR_S
            and entries[index].status == entry.status
            and not _conflict(details - PHASES, said.details - PHASES)
        ]
        if not fitting:
            entries.append(replace(entry, type="note"))
            continue
        whole = [details for details in fitting if not details & PHASES] or fitting
        index = waiting.pop(said.details if said.details in fitting else whole[-1])
        onset = entries[index]
        entries[index] = replace(
            onset,
            duration_s=round(entry.onset_s - onset.onset_s, 7),
            text=onset.text if entry.text == item.label else f"{onset.text}; {entry.text}",
            channels=tuple(dict.fromkeys(onset.channels + entry.channels)),
        )
        if place in bare_ends:
            warnings.append(f"{item.label!r} at {entry.onset_s:g} s is taken for the seizure's end.")
        # An earlier seizure that lacks its end must not take a later one's.
        waiting = {
            details: other
            for details, other in waiting.items()
            if other > index or details - said.details or (said.details & PHASES and not details & PHASES)
        }
    _settle_instants(entries, instants, warnings)
    return tuple(entries)


def _bare_ends(items: Sequence[Item]) -> set[int]:
    """Return the places of the markers such as "offset" that end a seizure without naming it.

    One does so if nothing else has begun since the seizure did, and the seizure has no plainer end.
    """
    found: set[int] = set()
    is_open, candidate = False, None
    for place, item in enumerate(items):
        edge = meaning(item.label).edge
        if edge == "offset" and candidate is not None:
            found.discard(candidate)
        if edge:
            is_open, candidate = edge == "onset" and not item.entry.duration_s, None
        elif is_open and is_bare_end(item.label):
            is_open, candidate = False, place
            found.add(place)
        elif begins_something(item.label):
            is_open = False
    return found


def _settle_instants(entries: list[Entry], labels: dict[int, str], warnings: list[str]) -> None:
    """Make notes of the markers for a phase within a seizure, and warn of them and of the onsets with no end.

    A description such as "tonic-clonic" also belongs to a seizure that has just begun and has no marked end.
    """
    seizures = [e for e in entries if is_seizure_type(e.type)]
    ended = spans.Index([e for e in seizures if e.duration_s])
    begun = spans.Index([replace(e, duration_s=e.duration_s or USUAL_SEIZURE_S) for e in seizures])
    phases, endless = [], []
    for index, label in labels.items():
        entry, said, only_describes = entries[index], meaning(label), describes_seizure(label)
        if (only_describes or said.details & PHASES) and any(
            one.onset_s < entry.onset_s and entry.end_s <= one.end_s and one.status == entry.status
            for one in (begun if only_describes else ended).overlapping(entry)
        ):
            entries[index] = replace(entry, type="note")
            phases.append(f"{entry.text[:60]!r} at {entry.onset_s:g} s")
        elif said.edge and not entry.duration_s:
            endless.append(f"{entry.onset_s:g} s")
    if phases:
        warnings.append(f"Kept as notes, as phases within a seizure: {wording.listing(phases)}.")
    if endless:
        warnings.append(f"No end is marked for the onset at {wording.listing(endless)}, so it lasts 0 s.")


def _conflict(onset: frozenset[str], offset: frozenset[str]) -> bool:
    """Return whether two markers are of different seizures.

    "sz 1 start" and "sz 2 end" are, as are "left sz start" and "right sz end".
    """
    return not (onset <= offset or offset <= onset)
