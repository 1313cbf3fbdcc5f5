"""Packs a whole event into one line of text, for the formats that give an annotation nothing but a text.

    sz_foc_ia; status=accepted; source=detector; confidence=0.76; channels=G1|G2; note=Woke up

What a format cannot hold is escaped as in a URL, which any language can undo.
"""

import re
from urllib.parse import quote, unquote

from reviewer.importing.model import Entry
from reviewer.importing.vocabulary import meaning
from reviewer.spans import Span

_LINE = re.compile(
    r"(?P<type>[\w-]+); status=(?P<status>accepted|unsure|imported|unreviewed); source=[a-z]+"
    r"(?:; confidence=(?P<confidence>0(?:\.\d+)?|1(?:\.0+)?))?"
    r"(?:; side=(?P<side>left|right))?(?:; frequency_hz=(?P<hz>\d{1,3}\.\d+))?"
    r"(?:; channels=(?P<channels>[^;]+))?(?:; note=(?P<note>.*))?"
)
# Control characters end an EDF+ annotation, MNE takes @@ for a channel, and readers strip a last space.
_RESERVED = re.compile(r"[\x00-\x1f\x7f\ud800-\udfff]|%(?=[0-9a-fA-F]{2})|@(?=@)|\s\Z")


def pack(entry: Entry, source: str) -> str:
    """Return the entry as one line. ``entry.text`` is the note, and ``source`` says who found the event."""
    names = (escaped(name).replace(";", "%3B").replace("|", "%7C") for name in entry.channels)
    fields = {
        "status": entry.status,
        "source": source,
        "confidence": "" if entry.confidence is None else f"{entry.confidence:.2f}",
        "side": entry.side if entry.side in ("left", "right") else "",
        "frequency_hz": entry.frequency_text,
        "channels": "|".join(names),
        "note": escaped(entry.text),
    }
    return "; ".join([entry.type, *(f"{name}={value}" for name, value in fields.items() if value)])


def unpack(span: Span, text: str) -> Entry | None:
    """Return the entry in a line that ``pack`` made, or None for any other text."""
    match = _LINE.fullmatch(text)
    if match is None or meaning(match["type"]).type != match["type"]:
        return None
    return Entry(
        span.onset_s,
        span.duration_s,
        match["type"],
        unquote(match["note"] or match["type"]),
        tuple(map(unquote, match["channels"].split("|"))) if match["channels"] else (),
        float(match["confidence"]) if match["confidence"] else None,
        match["status"],
        match["side"] or "",
        float(match["hz"]) if match["hz"] else None,
    )


def escaped(text: str, reserved: re.Pattern[str] = _RESERVED) -> str:
    """Return the text with its reserved characters escaped as in a URL."""
    return reserved.sub(lambda match: quote(match[0], errors="replace"), text)
