"""The parser of EDF+'s time-stamped annotation lists (TALs)."""

import re
from dataclasses import dataclass

from reviewer.recording.model import Annotation
from reviewer.recording.text import decode

_ONSET = rb"[+-]\d{1,12}(?:[.,]\d*)?"
_TIMING = re.compile(rb"(%s)(?:\x15(\d{1,12}(?:[.,]\d*)?)?)?\x14" % _ONSET)
_STAMP = re.compile(rb"(%s)(?:\x15[\d.,]*)?\x14[\x14\0]" % _ONSET)
# Nihon Kohden leaves out the NUL after a record's stamp, so the next list looks like its texts.
_UNCLOSED_STAMP = re.compile(rb"^(%s\x14\x14)(?=%s(?:\x15[\d.]*)?\x14[^\0])" % (_ONSET, _ONSET))


@dataclass(frozen=True)
class Lists:
    """The annotations in one annotation signal of one record, and how many entries could not be read."""

    annotations: list[Annotation]
    """Their onsets are as the file counts them, from the header's start time."""
    unreadable: int


def stamp(raw: bytes) -> float | None:
    """Return the time at which a record begins, from the bytes of its first annotation signal, or None."""
    match = _STAMP.match(raw)
    return _seconds(match[1]) if match else None


def is_only_a_stamp(raw: bytes) -> bool:
    match = _STAMP.match(raw)
    return match is not None and not raw[match.end() :].strip(b"\0")


def parse(raw: bytes) -> Lists:
    """Parse the bytes of one annotation signal in one record."""
    annotations, unreadable = [], 0
    for entry in filter(bytes.strip, _UNCLOSED_STAMP.sub(b"\\1\0", raw.rstrip(b"\0")).split(b"\0")):
        if timing := _TIMING.match(entry):
            onset_s, duration_s = _seconds(timing[1]), _seconds(timing[2] or b"0")
            texts = filter(None, entry[timing.end() :].split(b"\x14"))
            annotations += [Annotation(onset_s, duration_s, decode(text)) for text in texts]
        else:
            unreadable += 1
    return Lists(annotations, unreadable)


def _seconds(digits: bytes) -> float:
    return float(digits.replace(b",", b"."))
