"""Tells an annotation's type from its text. One unknown word makes it a plain note, since that word may be "no"."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal


def word_set(text: str) -> frozenset[str]:
    return frozenset(text.split())


_SEIZURE = word_set(
    "sz szr szs seiz seizure seizures ictal ictus gtc gtcs fbtc fbtcs fias absence anfall crise"
)
_SPIKE = word_set("spike spikes polyspike polyspikes sharp sharps ied ieds")
_ARTEFACT = word_set("artefact artefacts artifact artifacts artf")
_PATTERNS = {
    word: type_
    for type_, words in {
        "lpd": "lpd lpds pled pleds",
        "gpd": "gpd gpds gped gpeds",
        "lrda": "lrda",
        "grda": "grda",
    }.items()
    for word in words.split()
}
# TUSZ's codes. Those that leave the kind of onset open are plain seizures.
_CODES = {
    "fnsz": "sz_foc",
    "spsz": "sz_foc_a",
    "cpsz": "sz_foc_ia",
    "gnsz": "sz_gen",
    "absz": "sz_gen_nm",
    **dict.fromkeys(("tnsz", "cnsz", "tcsz", "atsz", "mysz"), "sz"),
    "spsw": "spike",
    **dict.fromkeys(("musc", "eyem", "elpp"), "artefact"),
}
_ONSET = word_set("onset start starts started begin begins beginning")
_OFFSET = word_set("offset end ends ended stop stops stopped")
_PLACES = word_set(
    "l r left right bilateral focal generalized generalised frontal temporal parietal occipital central "
    "mesial lateral anterior posterior hippocampal insular lobe eeg"
)
_SEIZURE_DETAILS = word_set(
    "event of electrographic electroclinical clinical subclinical epileptic typical atypical habitual tonic "
    "clonic myoclonic atonic partial complex simple aware impaired awareness motor to brief nocturnal"
)
_SPIKE_DETAILS = word_set("and wave waves slow interictal")
_ARTEFACT_DETAILS = word_set(
    "bad muscle movement electrode eye blink chewing emg eog ecg ekg sweat pop noise"
)
_DOUBTS = word_set(
    "no not non never false possible possibly probable probably maybe suspected questionable unsure unclear "
    "pnes psychogenic nonepileptic pseudo test rejected normal"
)
_SUBTYPE = re.compile(r"sz[_-](foc|gen|uon)([_-][a-z0-9]+)*", re.IGNORECASE)
_NUMBER_OR_CONTACT = re.compile(r"(?!(?:pre|post|no|non)\d)[a-z]{0,4}\d+")


@dataclass(frozen=True)
class Meaning:
    """The type that a text names, and whether it marks a seizure's onset or offset."""

    type: str
    edge: Literal["onset", "offset"] | None = None
    details: frozenset[str] = frozenset()
    """The words that tell this seizure's markers from another's, such as "clinical" or "2"."""


@lru_cache(maxsize=4096)
def meaning(text: str) -> Meaning:
    """Return what an annotation's text says. Text that is doubtful or not understood is a note."""
    if text.lower() in _CODES:
        return Meaning(_CODES[text.lower()])
    words = _split(text)
    if _SUBTYPE.fullmatch(text) and not words & (_ONSET | _OFFSET):
        return Meaning("sz" + (text.lower() if text.isupper() else text)[2:].replace("-", "_"))
    if _is_doubted(text) or re.search(r"\babsence of\b", text, re.IGNORECASE):
        return Meaning("note")
    plain = {word for word in words if not _NUMBER_OR_CONTACT.fullmatch(word)} - _PLACES
    if mentions_seizure(text) and plain <= _SEIZURE | _SEIZURE_DETAILS | _ONSET | _OFFSET:
        type_ = "subclinical" if "subclinical" in words else "sz"
        details = words - _SEIZURE - _ONSET - _OFFSET - {"of", "event"}
        begins, ends = bool(words & _ONSET), bool(words & _OFFSET)
        return Meaning(type_, None if begins == ends else "onset" if begins else "offset", details)
    if len(plain) == 1 and plain <= _PATTERNS.keys():
        return Meaning(_PATTERNS[min(plain)])
    if plain & _SPIKE and plain <= _SPIKE | _SPIKE_DETAILS:
        return Meaning("spike")
    if plain & (_ARTEFACT | {"bad"}) and plain <= _ARTEFACT | _ARTEFACT_DETAILS:
        return Meaning("artefact")
    return Meaning("note")


def mentions_seizure(text: str) -> bool:
    words = _split(text)
    return bool(words & _SEIZURE) or bool(words & {"subclinical", "nesz"})


def describes_seizure(text: str) -> bool:
    """Return whether the text only describes a seizure, as "left temporal", "tonic-clonic" or a contact's name does."""
    words = _split(text)
    return (
        bool(re.search("[a-zA-Z]", text))
        and not _is_doubted(text)
        and all(word in _PLACES | _SEIZURE_DETAILS or _NUMBER_OR_CONTACT.fullmatch(word) for word in words)
    )


def denies_seizure(comment: str) -> bool:
    """Return whether a comment in a list of seizures denies its row.

    "not a seizure" and "false alarm" do, but "no aura" does not.
    """
    if mentions_seizure(comment):
        return _is_doubted(comment)
    return "?" in comment or bool(_split(comment) & _DOUBTS - {"no", "not", "never", "normal"})


def _is_doubted(text: str) -> bool:
    return "?" in text or bool(_split(text) & _DOUBTS)


def _split(text: str) -> frozenset[str]:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text).casefold()
    spaced = re.sub(r"\b(sz|seizure)(?=\d)", r"\1 ", re.sub(r"sub[ -]clinical", "subclinical", spaced))
    return frozenset(re.findall(r"[^\W_]+", spaced))
