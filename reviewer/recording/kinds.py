"""Guessing each channel's kind from its label and all the others': C3 is a scalp site, unless C1 to C64 exist."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from reviewer.recording import labels, ten_twenty
from reviewer.recording.model import Kind

_AMPLIFIER_INPUTS = re.compile(r"\$.*|DC|BN|EXG|AUX|MKR|TRIG|STI|STIM|MISC|BIO", re.IGNORECASE)
_PATTERNS = {
    Kind.ECG: r"E[CK]G",
    Kind.EMG: r"EMG|^CHIN|^([LR]|LEFT|RIGHT)?[ _-]?LEG(S|[ _/-]?[LR\d]|\b)|^(SUB)?MENT",
    Kind.EOG: r"EOG|^[LR]OC\b|^(LUE|RLE|LLE|RUE)$|^([LR]|LEFT|RIGHT)?[ _-]?EYE",
    Kind.OTHER: (
        r"^\$|^(DC|BN|EXG|AUX|ACC|MKR|TRIG|STI|STIM|MISC|BIO)[ _#-]*(\d|$)"
        r"|^(S[AP]O2|OSAT|ETCO2|CO2|PLETH|PULSE|RESP|THOR|ABD|FLOW|AIRFLOW|SNOR|TEMP|PHOT|EVENT|MARK|STATUS"
        r"|TRIGGER|DIG |ERGO|BEAT|BURSTS|SUPPR|REF)|^(HR|PR|IBI|PHO|GND)$"
    ),
}
_ANATOMY = re.compile(r"TEMP(ORAL|[ _-]?(POL|ANT|POST|LAT|MES|MED|BAS|INF|SUP))|PRECG", re.IGNORECASE)
_SLEEP_LEADS = {"E": Kind.EOG, "LAT": Kind.EMG, "RAT": Kind.EMG}
"""Beside scalp sites, these names with one or two contacts are the AASM's eye leads and those over the shins."""
_IN_BETWEEN_ROWS = {"FC", "CP", "PO", "AF"}
_FEWEST_CONTACTS, _MONTAGE_SITES = 3, 6
_LONGEST_HOLE, _SPARE_FROM, _CAP = 8, 17, 32

Numbers = dict[str, set[int]]


class Guess(NamedTuple):
    """The kind that a channel's label suggests."""

    kind: Kind
    may_be_spare: bool = False
    """The channel is numbered like an amplifier's input that was never named. Only its signal can tell if it is one."""


def guess_kinds(file_labels: Sequence[str]) -> list[Guess]:
    """Guess each channel's kind from all the labels of its file, and say which channels may be spare inputs."""
    names = [labels.clean_name(label) for label in file_labels]
    sites = labels.sites(names)
    firsts = [labels.electrode_and_number(own[0]) if own else None for own in sites]
    sizes = Counter(first[0] for first in firsts if first)
    stated = [_kind_in_label(*facts, sizes) for facts in zip(file_labels, names, firsts, strict=True)]
    contacts = {contact for own, kind in zip(sites, stated, strict=True) if kind is None for contact in own}
    on_scalp = {contact for contact in contacts if ten_twenty.position(contact)}
    numbers: Numbers = {}
    for electrode, number in filter(None, map(labels.electrode_and_number, contacts)):
        numbers.setdefault(electrode, set()).add(number)
    spare = {e: set() if labels.are_run_together(e, own) else _far_numbers(own) for e, own in numbers.items()}
    named = {e: own - spare[e] for e, own in numbers.items() if own - spare[e]}
    if not named and not on_scalp:
        named, spare = numbers, {}
    implanted = _implanted(named, on_scalp)

    def guess(label: str, own: tuple[str, ...], first: tuple[str, int] | None) -> Guess:
        if first and first[0].upper() != "EEG" and first[1] in spare.get(first[0], ()):
            return Guess(Kind.INTRACRANIAL, may_be_spare=True)
        if first and first[0] in implanted:
            return Guess(Kind.INTRACRANIAL)
        if own and ten_twenty.position(own[0]):
            return Guess(Kind.SCALP)
        if first and on_scalp and max(numbers[first[0]]) <= 2 and first[0].upper() in _SLEEP_LEADS:
            return Guess(_SLEEP_LEADS[first[0].upper()])
        is_eeg = label.upper().startswith("EEG") and (
            not implanted or re.fullmatch(r"EEG\W*\d+", label.strip())
        )
        return Guess(Kind.SCALP if is_eeg else Kind.OTHER)

    return [
        Guess(kind) if kind else guess(label, own, first)
        for kind, label, own, first in zip(stated, file_labels, sites, firsts, strict=True)
    ]


def infer_kinds(file_labels: Sequence[str]) -> list[Kind]:
    """Return only the kinds that ``guess_kinds`` finds."""
    return [guess.kind for guess in guess_kinds(file_labels)]


def is_auxiliary(name: str) -> bool:
    """Tell whether a name says that a channel is no EEG, or is a placeholder."""
    return not re.search(r"\w", labels.without_copy_number(name)) or bool(
        re.search(_PATTERNS[Kind.OTHER], name, re.IGNORECASE) and not _ANATOMY.search(name)
    )


def is_like_a_cap(names: Sequence[str]) -> bool:
    """Tell whether names that look like contacts' are numbered as a dense scalp cap's are.

    EGI numbers its nets from E1, and BioSemi its caps from A1 to A32 and on.
    """
    sizes = Counter(first[0] for first in map(labels.electrode_and_number, names) if first)
    is_biosemi = len(sizes) > 1 and sizes == dict.fromkeys("ABCDEFGH"[: len(sizes)], _CAP)
    return is_biosemi or (sizes.keys() == {"E"} and sizes["E"] >= _CAP)


def _far_numbers(numbers: set[int]) -> set[int]:
    """Return the contact numbers from the first one that is high and follows a long hole in the numbering."""
    holes = (b for a, b in pairwise([0, *sorted(numbers)]) if b - a > _LONGEST_HOLE and b >= _SPARE_FROM)
    first = next(holes, None)
    return {number for number in numbers if first and number >= first}


def _implanted(numbers: Numbers, on_scalp: set[str]) -> set[str]:
    """Return the electrodes whose numbering is that of a grid, strip or shaft."""
    numbers = {e: own for e, own in numbers.items() if e.upper() != "EEG"}
    foreign = {e for e, own in numbers.items() if any(f"{e}{n}" not in on_scalp for n in own)}
    # The 10-20 system has F3, F4, F7 and F8; a shaft begins at 1.
    runs = {
        e for e, own in numbers.items() if e not in foreign and len(own) >= _FEWEST_CONTACTS and own & {1, 2}
    }
    # A strip may lack its first contacts. Without the midline, only T3 to T6 are four scalp sites in a row.
    if foreign and not any(site[-1] in "zZ" for site in on_scalp):
        unbroken = {e for e, own in numbers.items() if len(own) == max(own) - min(own) + 1 >= 4}
        runs |= {e for e in unbroken - foreign if e.upper() != "T"}
    others = {site for site in on_scalp if re.sub(r"\d+$", "", site) not in foreign | runs}
    has_montage = len(others) >= _MONTAGE_SITES
    midline = {s[:-1].upper() for s in on_scalp if s[-1] in "zZ"}
    # Nihon Kohden's spare inputs are X1 to X11, and a stray "NR1" among scalp sites is no implant.
    found = {e for e in foreign if len(others) < 4 or (e != "X" and len(numbers[e]) >= _FEWEST_CONTACTS)}
    # Nor is a name such as "Body pos 1".
    found -= {e for e in found if len(numbers[e]) < _FEWEST_CONTACTS and re.search(r"[\s\d]", e)}
    found -= {e for e in found if e.upper() in _SLEEP_LEADS and max(numbers[e]) <= 2 <= len(others)}
    rows = {re.sub(r"(\d+|Z)$", "", site.upper()) for site in on_scalp}
    if len(rows & _IN_BETWEEN_ROWS) >= 2 and len(midline) >= 3:  # A dense montage has C1 to C6 too.
        return found
    runs -= {e for e in runs if e.upper() == "T" and has_montage and max(numbers[e]) <= 6}
    whole = {e for e in runs if {1, 2, 3, 4} <= numbers[e] and e.upper() not in midline}
    return found | (runs if (found or whole) and not has_montage else whole)


def _kind_in_label(label: str, name: str, first: tuple[str, int] | None, sizes: Counter[str]) -> Kind | None:
    typed = Kind.INTRACRANIAL if re.match(r"(ECOG|SEEG|IEEG)\b", label, re.IGNORECASE) else None
    kind = next(
        (kind for kind, pattern in _PATTERNS.items() if re.search(pattern, name, re.IGNORECASE)), None
    )
    # ACC1 to ACC3 are an accelerometer, but ACC1 to ACC8 lie in the anterior cingulate.
    is_shaft = first and not _AMPLIFIER_INPUTS.fullmatch(first[0]) and (typed or sizes[first[0]] >= 4)
    # In a gyrus's name, such as PreCG or TeMG, the E ends another word.
    is_plain = re.search("E[CKMO]G", re.sub("(?<=[A-Za-z])e[CKMO]G|(?i:PRECG)", "", name), re.IGNORECASE)
    return typed if kind is None or (not is_plain and (is_shaft or _ANATOMY.search(name))) else kind
