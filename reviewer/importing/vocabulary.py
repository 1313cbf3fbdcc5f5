"""Tells an annotation's type from its text. One unknown word makes it a plain note, since that word may be "no"."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from reviewer.analyses.table import TYPES
from reviewer.review.events import PATTERN_TYPES


def word_set(text: str) -> frozenset[str]:
    return frozenset(text.split())


_SEIZURE = word_set(
    "sz szr szs seiz seizure seizures ictal ictus gtc gtcs sgtc sgtcs fbtc fbtcs fas fias absence absences "
    "epilepticus ncse ncsz esz ecsz ecse grandmal petitmal anfall crise"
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
# TUSZ's codes come first. Those that leave the kind of onset open are plain seizures.
_CODES = {
    "fnsz": "sz_foc",
    "spsz": "sz_foc_a",
    "cpsz": "sz_foc_ia",
    "gnsz": "sz_gen",
    "absz": "sz_gen_nm",
    **dict.fromkeys(("tnsz", "cnsz", "tcsz", "atsz", "mysz"), "sz"),
    "spsw": "spike",
    # These abbreviations count only on their own: "3 cps" is a frequency.
    **dict.fromkeys(("sps", "fpc", "fpcs"), "sz_foc_a"),
    **dict.fromkeys(("cps", "fia", "fic", "fics"), "sz_foc_ia"),
    **dict.fromkeys(("ese", "cse", "gcse", "epc"), "sz"),
    **dict.fromkeys(("medication", "medication given", "rescue medication"), "medication"),
    **dict.fromkeys(("burst-suppression", "burst suppression", "suppression-burst"), "burst_suppression"),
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
    "clonic myoclonic atonic partial complex simple aware impaired awareness motor to brief nocturnal "
    "convulsive nonconvulsive nonmotor unaware preserved retained consciousness with without unknown "
    "unclassified secondary secondarily generalisation generalization spasm spasms infantile hyperkinetic "
    "hypermotor automatism automatisms autonomic behavior behaviour behavioral behavioural arrest cognitive "
    "emotional sensory gelastic eyelid myoclonia clin electrical"
)
PHASES = word_set(
    "gtc gtcs sgtc sgtcs fbtc fbtcs tonic clonic convulsive generalised generalized generalisation generalization"
)
"""The words of a marker that may be for a later phase of a seizure, and not for another seizure."""
_SIGNS = word_set("spasm spasms aura convulsion convulsions myoclonic tonic clonic atonic")
_GENERALISED = "generali[sz]ed"
_MOTOR = "tonic|clonic|myoclonic|atonic|spasms?"
# The ILAE's names of 1981, 2017 and 2025. A text has the first type for which it has a word of each group.
# "GTC" and "generalised seizure" are also said of a focal seizure that spreads, so they give no onset.
_NAMES = [
    (type_, [re.compile(group) for group in groups])
    for type_, *groups in (
        ("sz_foc_f2b", "fbtcs?|sgtcs?"),
        ("sz_foc_f2b", "focal", "to", f"bilateral|{_GENERALISED}"),
        ("sz_foc_f2b", "secondar(y|ily)", _GENERALISED),
        ("sz_foc_ia", "fias"),
        ("sz_foc_ia", "focal|partial", "impaired|unaware|complex"),
        ("sz_foc_a", "fas"),
        ("sz_foc_a", "focal|partial", "aware|preserved|retained|simple"),
        ("sz_foc", "focal", f"{_MOTOR}|(non|hyper)?motor|hyperkinetic|automatisms?|sensory|autonomic|arrest"),
        ("sz_gen_nm", "absences?|petitmal"),
        ("sz_gen_nm", "eyelid", "myoclonia"),
        ("sz_gen_m_tonicClonic", _GENERALISED, "onset", "tonic", "clonic", "seizures?"),
        ("sz_uo_m_tonicClonic", "unknown", "onset", "tonic", "clonic"),
        ("sz", "tonic", "clonic"),
        ("sz_gen_m_tonic", _GENERALISED, "tonic"),
        ("sz_gen_m_myoclonic", _GENERALISED, "myoclonic"),
        ("sz_gen_m_atonic", _GENERALISED, "atonic"),
        ("sz_gen_m_spasms", _GENERALISED, "spasms?"),
        ("sz_gen_m", _GENERALISED, "clonic|motor"),
        ("sz_uo_m_spasms", "epileptic|infantile", "spasms?"),
        ("sz", "myoclonic", "atonic"),
        ("sz_uo", "unknown", "onset", "seizures?|sz|(non)?motor"),
    )
]
_MARKER_TYPE = re.compile(r"^(comment|stimulus|response|marker|event|annotation|user ?defined)\s*/\s*", re.I)
_SPIKE_DETAILS = word_set("and wave waves slow interictal")
_ARTEFACT_DETAILS = word_set(
    "bad muscle movement electrode eye blink chewing emg eog ecg ekg sweat pop noise"
)
_DOUBTS = word_set(
    "no not non never false possible possibly probable probably maybe suspected questionable unsure unclear "
    "pnes psychogenic nonepileptic pseudo test rejected normal"
)
_SUBTYPE = re.compile(r"sz[_-](foc|gen|uon?)([_-][a-z0-9]+)*", re.IGNORECASE)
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
    text = _MARKER_TYPE.sub("", text)  # MNE puts a BrainVision marker's type before what was typed.
    if text in TYPES or text in PATTERN_TYPES:
        return Meaning(text)
    if text.lower() in _CODES:
        return Meaning(_CODES[text.lower()])
    words = _split(text)
    if _SUBTYPE.fullmatch(text) and not words & (_ONSET | _OFFSET):
        code = (text.lower() if text.isupper() else text)[2:].replace("-", "_")
        return Meaning("sz" + code.replace("_uon", "_uo"))
    if _is_doubted(text) or re.search(r"\babsence of\b", text, re.IGNORECASE):
        return Meaning("note")
    plain = {word for word in words if not _NUMBER_OR_CONTACT.fullmatch(word)} - _PLACES
    is_understood = plain <= _SEIZURE | _SEIZURE_DETAILS | _ONSET | _OFFSET and not _is_absent(text)
    if is_understood and ((named := _named_type(words)) or mentions_seizure(text)):
        type_ = "subclinical" if "subclinical" in words else named or "sz"
        details = words - (_SEIZURE - PHASES) - _ONSET - _OFFSET - {"of", "event"}
        begins, ends = bool(words & _ONSET), bool(words & _OFFSET)
        return Meaning(type_, None if begins == ends else "onset" if begins else "offset", details)
    if len(plain) == 1 and plain <= _PATTERNS.keys():
        return Meaning(_PATTERNS[min(plain)])
    if plain & _SPIKE and plain <= _SPIKE | _SPIKE_DETAILS:
        return Meaning("spike")
    if plain & (_ARTEFACT | {"bad"}) and plain <= _ARTEFACT | _ARTEFACT_DETAILS:
        return Meaning("artefact")
    return Meaning("note")


def _named_type(words: frozenset[str]) -> str | None:
    """Return the type that the words give in the ILAE's terms, with or without the word "seizure"."""
    if "without" in words:  # It may deny the very word that would decide.
        return None
    fitting = (type_ for type_, groups in _NAMES if all(any(map(g.fullmatch, words)) for g in groups))
    return next(fitting, None)


def _is_absent(text: str) -> bool:
    """Tell whether a text says that something happened without a seizure."""
    _, without, rest = text.casefold().partition("without")
    return bool(without) and mentions_seizure(rest)


def mentions_seizure(text: str) -> bool:
    words = _split(text)
    return bool(words & _SEIZURE) or bool(words & {"subclinical", "nesz"})


def suggests_seizure(text: str) -> bool:
    """Tell whether a note may be of a seizure, so that the user should hear that it is not taken for one."""
    return mentions_seizure(text) or bool(_split(text) & _SIGNS)


def is_bare_end(text: str) -> bool:
    """Tell whether a marker says only that something ends, as "offset" and "EEG end #2" do."""
    words = {word for word in _split(_MARKER_TYPE.sub("", text)) if not word.isdigit()}
    return (
        "?" not in text
        and bool(words & _OFFSET)
        and words <= _OFFSET | {"eeg", "electrographic", "event", "of"}
    )


def begins_something(text: str) -> bool:
    """Tell whether a marker says that something other than a part of a seizure begins, as "HV start" does."""
    words = _split(text)
    return bool(words & _ONSET and words - _ONSET - _PLACES - _SEIZURE_DETAILS)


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


@lru_cache(maxsize=4096)
def _split(text: str) -> frozenset[str]:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text).casefold()
    spaced = re.sub(r"\b(sz|seizure)(?=\d)", r"\1 ", re.sub(r"sub[ -]?clin(ical)?\b", "subclinical", spaced))
    spaced = re.sub(r"(non|grand|petit)[ _-](motor|convulsive|mal)\b", r"\1\2", spaced)
    return frozenset(re.findall(r"[^\W_]+", re.sub(r"status[ _-](?=epilepticus)", "", spaced)))
