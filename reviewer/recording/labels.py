"""Turning a file's labels into clean, unique channel names, and those names into contacts."""

import re
from collections import Counter
from collections.abc import Collection, Sequence

from reviewer.recording import ten_twenty

_TYPE_PREFIX = re.compile(r"(EEG|POL|ECOG|SEEG|IEEG)[\s_:]+(?=\S)", re.IGNORECASE)
_REFERENCE_SUFFIX = re.compile(r"(?<=\S)\s*[-_ ]\s*(REF\d?|LE|AR|AVG?|CAR|ORG)$", re.IGNORECASE)
_PLAIN_CONTACT = re.compile(r"(\$?[^\W\d_](?:[^\W\d]|['’′])*?)[ _]?0*(\d{1,4})")
"""Only names of this form are tidied. Reviews store names, so the rest stay as they are."""
_CONTACT = re.compile(
    r"((?=.*[^\W\d_]).*?[^\d\s_.#-]|.*[^\W\d_]['’′]?\d+(?=[\s_.#-]))[\s_.#-]*0*(\d{1,4})(['’′]?)"
)
# Ears, mastoids and Micromed's G2 serve as references, and make no bipolar pair.
_REFERENCES = ("A1", "A2", "M1", "M2", "G2")
_LONGEST_SHAFT = 20


def clean_name(label: str) -> str:
    """Return a label as a channel's name: ``EEG G 07-Ref`` gives ``G7``, and ``EEG FP1 - F7`` gives ``FP1-F7``."""
    name = " ".join(label.split())
    if (prefix := _TYPE_PREFIX.match(name)) and not name[prefix.end() :].isdigit():
        name = name[prefix.end() :]
    name = _REFERENCE_SUFFIX.sub("", name).rstrip(".")
    kind_word, _, rest = name.partition(" ")
    if rest.upper().startswith(kind_word.upper()):  # "ECG ECG1"
        name = rest
    first, dash, second = (part.strip() for part in name.partition("-"))
    if dash and second.isdecimal() and first.isalpha():  # "LA-01" is one contact
        return _clean_contact(first + second)
    if dash and all(_PLAIN_CONTACT.fullmatch(part) or ten_twenty.position(part) for part in (first, second)):
        return f"{_clean_contact(first)}-{_clean_contact(second)}"
    return _clean_contact(name)


def unique_names(labels: Sequence[str]) -> list[str]:
    """Clean every label. A repeated name becomes ``C3 (2)``."""
    names: dict[str, None] = {}
    for number, label in enumerate(labels, start=1):
        name = base = clean_name(label) or f"Unnamed ({number})"
        copy = 1
        while name in names:
            copy += 1
            name = f"{base} ({copy})"
        names[name] = None
    return list(names)


def electrode_and_number(contact: str) -> tuple[str, int] | None:
    """Split a contact's name into its electrode and its number, or return None if it has no such parts.

    ``LAT3`` gives ``("LAT", 3)``, ``INS-P 01`` gives ``("INS-P", 1)``, and ``A2'`` gives ``("A'", 2)``.
    """
    match = _CONTACT.fullmatch(contact)
    return (match[1] + match[3], int(match[2])) if match else None


def are_run_together(stem: str, numbers: Collection[int], *, on_shafts: bool = False) -> bool:
    """Tell whether these numbers each join a shaft's number and a contact's, as those of LD11 to LD110 do.

    Without a tenth contact, 11 to 18 and 21 to 28 may be a grid's rows, unless they are known to be ``on_shafts``.
    """
    if stem[-1].isdigit() or not all(re.fullmatch(r"\d[1-9]\d?", str(number)) for number in numbers):
        return False
    split = [split_again(stem, number) for number in numbers]
    shafts, highest = {shaft for shaft, _ in split}, max(number for _, number in split)
    is_telling = highest >= 10 or (on_shafts and len(shafts) > 1)
    return is_telling and highest <= _LONGEST_SHAFT and shafts == {s for s, number in split if number <= 2}


def split_again(electrode: str, number: int) -> tuple[str, int]:
    """Move a number's first digit to its electrode's name: ``("LD", 110)`` gives ``("LD1", 10)``."""
    digits = str(number)
    return (electrode + digits[0], int(digits[1:])) if digits[1:] else (electrode, number)


def contacts(name: str) -> tuple[str, ...]:
    """Return the contact that a channel records, the two of a bipolar one, or none if the name doesn't tell."""
    name = without_copy_number(name)
    for dash in re.finditer(" ?- ?", name):
        first, second = name[: dash.start()], name[dash.end() :]
        if not _is_contact(first):
            continue
        numbered, other = electrode_and_number(first), electrode_and_number(second)
        if numbered and second.isdecimal():  # "LA1-2"
            return (first, f"{numbered[0]}{int(second)}")
        if numbered and other and numbered[0].endswith(f"-{other[0]}"):  # "LSF-A1-A2"
            return (first, f"{numbered[0]}{other[1]}")
        return (first, second) if _is_contact(second) else (first,)
    return (name,) if _is_contact(name) else ()


def sites(names: Sequence[str]) -> list[tuple[str, ...]]:
    """Return each channel's contacts, less any that is only a reference: one that many channels end in."""
    # A1-1, A1-2 and A1-3 are the contacts of an electrode called A1, where A1-2 and A2-3 are pairs.
    stems = [re.sub(r"-\d+$", "-", name) for name in names]
    counts = Counter(stems)
    pairs = [
        (name,) if counts[stem] > 2 and contacts(name) else contacts(name)
        for name, stem in zip(names, stems, strict=True)
    ]
    uses = Counter(pair[1] for pair in pairs if len(pair) == 2)

    def is_reference(contact: str) -> bool:
        return uses[contact] > 4 or (uses[contact] > 1 and contact in _REFERENCES)

    return [pair[:1] if len(pair) == 2 and is_reference(pair[1]) else pair for pair in pairs]


def without_copy_number(name: str) -> str:
    """Return a name without the ending that ``unique_names`` gives to a repeat: ``C3 (2)`` gives ``C3``."""
    return re.sub(r" \(\d+\)$", "", name)


def _is_contact(text: str) -> bool:
    return bool(_CONTACT.fullmatch(text) or ten_twenty.position(text))


def _clean_contact(text: str) -> str:
    match = _PLAIN_CONTACT.fullmatch(text)
    return f"{match[1]}{int(match[2])}" if match else text
