"""The EDF header's parser, which is lenient about spelling but strict about what could move or scale a sample."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time
from typing import BinaryIO

from reviewer.recording.text import decode_field

RECORD_COUNT_BYTES = range(236, 244)

_BLOCK_BYTES = 256
_SIGNAL_FIELDS = {
    "label": 16,
    "transducer": 80,
    "unit": 8,
    "physical minimum": 8,
    "physical maximum": 8,
    "digital minimum": 8,
    "digital maximum": 8,
    "prefiltering": 80,
    "samples in a record": 8,
    "reserved": 32,
}
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_THREE_NUMBERS = re.compile(r"\s*(\d{1,2})\D\s?(\d{1,2})\D\s?(\d{1,2}|yy)\s*", re.ASCII)
_PLACEHOLDER_DATE = date(1985, 1, 1)


class DamagedError(Exception):
    """The file breaks the format so that it can't be read safely. The message says how."""


@dataclass(frozen=True)
class SignalHeader:
    """What the header says about one signal."""

    label: str
    unit: str
    samples: int
    """This many of the signal's samples are in each record."""
    position: int
    """This many samples of other signals precede the signal in a record."""
    gain: float
    offset: float
    """A physical value is gain * digital + offset. Both are NaN where the header's ranges give no scale."""

    @property
    def holds_annotations(self) -> bool:
        return self.label.lower() in ("edf annotations", "bdf annotations")


@dataclass(frozen=True)
class Header:
    """The header of an EDF or BDF file."""

    patient: str
    start: datetime | None
    discontinuous: bool
    stated_records: int
    """This is -1 while the file is still being written."""
    record_s: float
    sample_bytes: int
    signals: tuple[SignalHeader, ...]

    @property
    def size_bytes(self) -> int:
        return _BLOCK_BYTES * (len(self.signals) + 1)

    @property
    def record_bytes(self) -> int:
        return (self.signals[-1].position + self.signals[-1].samples) * self.sample_bytes


def looks_like_edf(first_bytes: bytes) -> bool:
    return first_bytes.startswith(b"\xffBIOSEMI") or first_bytes[:8].strip(b" \0") == b"0"


def read_header(file: BinaryIO) -> Header:
    """Read the header from the start of a file. Raise DamagedError if it cannot be trusted."""
    fixed = file.read(_BLOCK_BYTES)
    if len(fixed) < _BLOCK_BYTES:
        raise DamagedError(f"the file ends after {len(fixed)} bytes, inside its header")
    count = _whole(decode_field(fixed[252:256]), "the number of signals", least=1)
    table = file.read(_BLOCK_BYTES * count)
    if len(table) < _BLOCK_BYTES * count:
        raise DamagedError(f"the header lists {count} signals, but the file ends before they are described")
    stated_bytes = _whole(decode_field(fixed[184:192]), "the header's length", least=0)
    if stated_bytes != _BLOCK_BYTES * (count + 1):
        raise DamagedError(f"the header's length, {stated_bytes} bytes, does not fit its {count} signals")
    record_s = _number(decode_field(fixed[244:252]))
    if not 0 <= record_s < 1e6:
        raise DamagedError(
            f"the length of a record is {decode_field(fixed[244:252])!r}, not a number of seconds"
        )
    return Header(
        patient=decode_field(fixed[8:88]),
        start=_start(decode_field(fixed[88:168]), decode_field(fixed[168:176]), decode_field(fixed[176:184])),
        discontinuous=fixed[193:197] == b"DF+D",
        stated_records=_whole(decode_field(fixed[236:244]) or "-1", "the number of records", least=-1),
        record_s=record_s,
        sample_bytes=3 if fixed[0] == 0xFF else 2,
        signals=_signals(table, count),
    )


def _signals(table: bytes, count: int) -> tuple[SignalHeader, ...]:
    columns, place = {}, 0
    for field, width in _SIGNAL_FIELDS.items():
        columns[field] = [decode_field(table[place + i * width :][:width]) for i in range(count)]
        place += width * count
    signals, position = [], 0
    for index in range(count):
        row = {field: column[index] for field, column in columns.items()}
        samples = _whole(row["samples in a record"], f"the sample count of signal {index + 1}", least=0)
        signals.append(SignalHeader(row["label"], row["unit"], samples, position, *_scale(row)))
        position += samples
    if not position:
        raise DamagedError("no signal has any samples")
    return tuple(signals)


def _scale(row: dict[str, str]) -> tuple[float, float]:
    low, high = _number(row["physical minimum"]), _number(row["physical maximum"])
    digital_low, digital_high = _number(row["digital minimum"]), _number(row["digital maximum"])
    if low != high and abs(digital_high - digital_low) >= 1:
        gain = (high - low) / (digital_high - digital_low)
        offset = low - gain * digital_low
        if 1e-20 < abs(gain) < 1e9 and abs(offset / gain) < 1e15:
            return gain, offset
    return math.nan, math.nan


def _start(recording_field: str, date_field: str, time_field: str) -> datetime | None:
    """Return the start, or None for a date that is invalid or that de-identification has replaced."""
    short_date, clock = _THREE_NUMBERS.fullmatch(date_field), _THREE_NUMBERS.fullmatch(time_field)
    long_date = re.match(r"STARTDATE (\d\d?)-([A-Z]{3})-([12]\d{3})", recording_field.upper(), re.ASCII)
    with suppress(ValueError):
        if long_date:
            day = date(int(long_date[3]), _MONTHS.index(long_date[2]) + 1, int(long_date[1]))
        elif short_date and recording_field.upper().split()[:2] != ["STARTDATE", "X"]:
            year = int(short_date[3])
            day = date(year + (1900 if year >= 85 else 2000), int(short_date[2]), int(short_date[1]))
        else:
            return None
        if clock and day != _PLACEHOLDER_DATE:
            return datetime.combine(day, time(int(clock[1]), int(clock[2]), int(clock[3])))
    return None


def _number(text: str) -> float:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return math.nan


def _whole(text: str, meaning: str, *, least: int) -> int:
    number = _number(text)
    if not (number.is_integer() and least <= number < 1e8):
        raise DamagedError(f"{meaning} is {text!r}, not a whole number of {least} or more")
    return int(number)
