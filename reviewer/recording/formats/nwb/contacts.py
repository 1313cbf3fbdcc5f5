"""Finding names and kinds for the rows of NWB's table of electrodes, whose schema has a column for neither."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

from reviewer import wording
from reviewer.recording.formats.nwb.notes import text_of
from reviewer.recording.model import Kind

_LABEL_COLUMNS = ("label", "channel_name", "name", "electrode_name")
_CONTACT = re.compile(r"[^\W\d][\w'’′ -]{0,20}\d+|(Fp|AF|FC|CP|PO|[FCPOTI])z|E[CKMO]G", re.IGNORECASE)
# The first that fits counts. Plain "EEG" says nothing of where the electrodes are.
_KIND_WORDS = (
    (Kind.ECG, "e[ck]g"),
    (Kind.EMG, "emg"),
    (Kind.EOG, "eog"),
    (Kind.OTHER, "trig(ger)?|sync|dc|audio|microphone|photodiode"),
    (Kind.SCALP, "scalp"),
    (Kind.INTRACRANIAL, "ecog|[si]eeg|stereo|depth|grid|strip|shaft|shank|subdural|intracranial|dbs"),
    (None, "eeg"),
)


@dataclass(frozen=True)
class ElectrodeRow:
    """The name, kind and group of one row. ``former`` becomes its signal's ``former_label``."""

    label: str
    kind: Kind | None = None
    group: str = ""
    former: str = ""


def contacts_of(table: Any, warnings: list[str]) -> list[ElectrodeRow]:
    """Name each row of the table of electrodes, and add to ``warnings`` whatever had to be assumed."""
    if named := next((name for name in _LABEL_COLUMNS if name in table.colnames), None):
        return [ElectrodeRow(text_of(label)) for label in table[named][:]]
    groups = list(table["group"][:])
    stated = table["group_name"][:] if "group_name" in table.colnames else [""] * len(groups)
    names = [text_of(name).strip() or group.name for name, group in zip(stated, groups, strict=True)]
    locations = [text_of(location).strip() for location in table["location"][:]]
    sizes, uses = Counter(names), Counter(locations)
    # Some writers keep the contact's name where its anatomy belongs.
    regional = {
        name
        for name, location in zip(names, locations, strict=True)
        if uses[location] > 1 or not _CONTACT.fullmatch(location)
    }
    contacts, assumed, numbers = [], [], Counter[str]()
    for name, group, location in zip(names, groups, locations, strict=True):
        is_said, kind = _stated_kind(name, group.description, location, group.location)
        if name not in regional:
            contacts.append(ElectrodeRow(location, kind if kind is Kind.INTRACRANIAL else None))
            continue
        numbers[name] += 1
        if not is_said:
            kind = Kind.INTRACRANIAL
            assumed.append(name)
        separator = "_" if name[-1:].isdigit() else ""
        label = name if sizes[name] == 1 else f"{name}{separator}{numbers[name]}"
        contacts.append(ElectrodeRow(label, kind, name))
    if numbered := [name for name in numbers if sizes[name] > 1]:
        warnings.append(
            f"The file does not name the contacts of {wording.listing(numbered)}. They are numbered in the "
            "file's order, which may not be the implant's numbering. Check them against the implant's map."
        )
    if assumed:
        warnings.append(
            f"The file does not say what kind of electrode {wording.listing(list(dict.fromkeys(assumed)))} is. "
            "Intracranial is assumed; correct it in the channel table."
        )
    return [replace(one, former=text_of(number)) for one, number in zip(contacts, table.id[:], strict=True)]


def _stated_kind(*texts: str) -> tuple[bool, Kind | None]:
    """Return whether any of the texts speaks of a kind, and which kind. Earlier texts count more."""
    is_eeg = False
    for text in texts:
        for kind, words in _KIND_WORDS:
            if re.search(rf"(?<![a-z])({words})s?(?![a-z])", text_of(text).lower()):
                if kind:
                    return True, kind
                is_eeg = True
    return is_eeg, None
