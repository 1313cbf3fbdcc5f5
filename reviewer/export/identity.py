"""What a de-identified clip may say. A text is kept for being of a known form, never for lacking a known name."""

import re
from collections import Counter
from pathlib import Path

from reviewer.analyses.table import TYPES
from reviewer.export.edf_header import plain
from reviewer.recording import Channel, Kind, Recording, labels, ten_twenty
from reviewer.review.events import PATTERN_TYPES

_AUXILIARY = re.compile(
    r"(E[CK]G|EMG|EOG|[LR]OC|CHIN|S[AP]O2|ETCO2|PLETH|PULSE|HR|RESP|THOR|ABD|FLOW|SNORE|TEMP|PHOTIC|DC|AUX|EXG"
    r"|MKR|TRIG|TRIGGER|STATUS|EVENT|X)[ _-]?[LR]?\d{0,3}[+-]?",
    re.IGNORECASE,
)
_UNIT = re.compile(r"|uV|%|bpm|mmHg|cmH2O|degC|Hz|k?Ohm|[mu]?[AS]|g|f?T|T/m|m?L(/s|/min)?", re.IGNORECASE)
_SUBTYPE = re.compile(
    r"sz(_(foc|gen|uon?|a|ia|ua|m|nm|um|f2b|automatisms|atonic|clonic|spasms|hyperkinetic|myoclonic|tonic"
    r"|autonomic|behaviou?r|cognitive|emotional|sensory|tonicClonic|myoTC|myoAtonic|typical|atypical"
    r"|eyelidMyio|eyelidMyo))*",
    re.IGNORECASE,
)
_LONGEST_ELECTRODE = 8


def identifying_words(recording: Recording) -> frozenset[str]:
    """Return the words of the patient's field and the file's name, any of which may be the patient's name."""
    return words(f"{recording.patient} {Path(recording.name).stem}")


def words(text: str) -> frozenset[str]:
    """Return a text's words of three letters or more, in lower case. A capital letter begins a new word."""
    return frozenset(re.findall(r"[a-z]{3,}", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain(text)).lower()))


def safe_labels(recording: Recording, telling: frozenset[str]) -> dict[str, str]:
    """Return a safe label for each channel name.

    Any but a contact's or a usual sensor's name gives way to a kind and a number.
    """
    contacts = {contact for channel in recording.channels for contact in _contacts(channel)}
    sizes = Counter(found[0] for found in map(labels.electrode_and_number, contacts) if found)

    def is_contact(text: str) -> bool:
        if ten_twenty.position(text):
            return True
        electrode, _ = labels.electrode_and_number(text) or ("", 0)
        is_short = 0 < len(electrode) <= (_LONGEST_ELECTRODE if sizes[electrode] > 3 else 2)
        folded = plain(electrode).lower()
        return is_short and not any(word in folded for word in telling)

    def label(number: int, channel: Channel) -> str:
        if channel.kind.is_brain:
            first, *rest = _contacts(channel)
            is_known = is_contact(first) and all(is_contact(c) or re.fullmatch(r"\d{1,3}", c) for c in rest)
        else:
            is_known = bool(_AUXILIARY.fullmatch(channel.name)) and not words(channel.name) & telling
        if is_known and len(channel.name) <= 16:
            return channel.name
        kind = "EEG" if channel.kind.is_brain else "MISC" if channel.kind is Kind.OTHER else channel.kind.name
        return f"{kind} #{number}"

    return {
        channel.name: label(number, channel) for number, channel in enumerate(recording.channels, start=1)
    }


def safe_unit(unit: str) -> str:
    return unit if _UNIT.fullmatch(unit) else ""


def safe_type(name: str) -> str:
    """Return the type if it is a known one, and otherwise a general one. An imported subtype can end in any word."""
    is_known = name in TYPES or name in PATTERN_TYPES or _SUBTYPE.fullmatch(name)
    return name if is_known else "sz" if name.startswith("sz") else "note"


def _contacts(channel: Channel) -> list[str]:
    return channel.name.split("-")
