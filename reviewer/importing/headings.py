"""Tells from its heading what a column holds, and in which unit."""

import re
from dataclasses import dataclass

SECONDS_PER = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("ms", "msec", "millisecond", "milliseconds"), 1e-3),
    **dict.fromkeys(("min", "mins", "minute", "minutes"), 60.0),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600.0),
}
# Of two columns with one role, that with the earlier name is used.
_NAMES = {
    "onset": "onset start begin beginning from latency time timestamp datetime startdatetime onsetdatetime",
    "end": "end offset stop to until finish enddatetime",
    "duration": "duration dur length",
    "date": "date startdate onsetdate day",
    "end_date": "enddate stopdate offsetdate",
    "type": "eventtype trialtype type label annotation category class kind event description text marker "
    "name eventname value title eventlabel eventdescription annotationtext markername",
    "note": "note notes comment comments remark remarks seizuretype sztype semiology subtype",
    "channels": "electrodesinvolvedonset onsetchannels onsetchannel onsetelectrodes onsetelectrode "
    "onsetcontacts onsetcontact channelsonset channels channel chnames electrodes electrode "
    "electrodesinvolved contacts contact "
    "chan ch chname channelname channelnames channellabel lead leads derivation",
    "confidence": "confidence probability",
    "status": "status verdict",
    "length": "recordingduration",
    "file_start": "filestart filestarttime registrationstarttime",
}
_ROLES = {name: (role, rank) for role, names in _NAMES.items() for rank, name in enumerate(names.split())}
_FILLERS = frozenset(
    ("seizure", "sz", "event", "eeg", "time", "of", "in", "day", "clock", "local", "elapsed")
)
_SAMPLES = frozenset(("sample", "samples", "samp", "smp", "pnts", "points", "datapoints", "idx", "index"))
_LAYOUT = re.compile(r"(?<![a-z])(h?h:mm(?::ss)?|m?m:ss)(?:\.[a-z0]+)?")
_DATE_LAYOUT = re.compile(r"(?:dd?|mm?|yyyy)[./-](?:dd?|mm?)[./-](?:dd|yyyy|yy)")


@dataclass(frozen=True)
class Heading:
    """What a column holds. Of the columns with one role, that with the lowest ``rank`` is used."""

    role: str
    rank: int = 0
    unit_s: float | None = None
    pair_unit_s: float | None = None
    """The seconds that the second number of ``10:20`` counts, if the heading tells."""
    elapsed: bool = False
    counts: str = ""
    """What the numbers count, if not time: ``samples`` from 0, ``samples1`` from 1, or a spreadsheet's ``days``."""


def words_of(heading: str) -> list[str]:
    """Split a heading into lower-case words, also where it is written in camelCase."""
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", heading).casefold())


def understand(heading: str) -> Heading | None:
    """Return what a heading says of its column, or None if it is not recognised."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", heading).casefold().replace("(s)", " s")
    layout = _LAYOUT.search(text)
    words = re.findall(r"[^\W_]+", _DATE_LAYOUT.sub(" ", _LAYOUT.sub(" ", text)))
    units = {SECONDS_PER[word] for word in words if word in SECONDS_PER}
    named = [word for word in words if word not in SECONDS_PER]
    if _SAMPLES & set(named) and not units:
        rest = [word for word in named if word not in _SAMPLES | {"number", "no", "n"}]
        is_bare = not rest and bool({"sample", "samples"} & set(named))
        timed = understand("time" if is_bare else " ".join(rest))
        if timed is None or timed.role not in ("onset", "end", "duration"):
            return None
        return Heading(timed.role, timed.rank, counts="samples1" if "latency" in rest else "samples")
    bare = "".join(word for word in named if word not in _FILLERS)
    is_only_a_time = not bare and bool(units or {"time", "clock", "elapsed"} & set(named))
    found = _ROLES.get("".join(named)) or _ROLES.get("time" if is_only_a_time else bare)
    if found is None or len(units) > 1:
        return None
    pair_unit_s = None
    if layout and layout[1].count(":") == 1:
        pair_unit_s = 1.0 if layout[1].endswith("ss") else 60.0
    elif "clock" in named or "day" in named:
        pair_unit_s = 60.0
    return Heading(*found, next(iter(units), None), pair_unit_s, "elapsed" in named or pair_unit_s == 1)
