"""The header of an EDF+ with signals. edfio can neither stream a file nor write one with pauses."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import ROUND_CEILING, ROUND_FLOOR, Context

import numpy as np
from numpy.typing import NDArray

from reviewer.export.overwrite import EQUIPMENT

YEARS = range(1985, 2085)
"""The years that the header's two digits can stand for."""
_LOWEST, _HIGHEST = -32768, 32767
# Spelt out, because strftime would name the month in the user's language.
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")


@dataclass(frozen=True)
class EdfScale:
    """A physical range as the header spells it, so that samples are coded by what a reader will see."""

    low: str
    high: str

    @classmethod
    def around(cls, low: float, high: float) -> "EdfScale":
        high = high if high > low else low + max(abs(low), 1.0)
        return cls(_spelt(low, ROUND_FLOOR), _spelt(high, ROUND_CEILING))

    @property
    def step(self) -> float:
        return (float(self.high) - float(self.low)) / (_HIGHEST - _LOWEST)

    def digital(self, samples: NDArray[np.float32]) -> NDArray[np.int16]:
        """Return the samples as 16-bit codes.

        A missing sample becomes zero, or the value in the range that is nearest to it.
        """
        known = np.where(np.isfinite(samples), samples, 0).astype(np.float64)
        steps = np.rint((known - float(self.low)) / self.step) + _LOWEST
        return np.asarray(steps.clip(_LOWEST, _HIGHEST), "<i2")


@dataclass(frozen=True)
class EdfSignal:
    """The header's fields for one signal."""

    label: str
    unit: str
    scale: EdfScale
    samples: int
    """The number of samples in one record."""


def header(
    traces: Sequence[EdfSignal],
    *,
    patient: str,
    start: datetime | None,
    records: int,
    record_s: float,
    paused: bool,
) -> bytes:
    day = f"{start.day:02}-{_MONTHS[start.month - 1]}-{start.year}" if start else "X"
    fields = [
        ("0", 8),
        (patient, 80),
        (f"Startdate {day} X X {EQUIPMENT}", 80),
        (f"{start:%d.%m.%y%H.%M.%S}" if start else "01.01.8500.00.00", 16),
        (str(256 * (len(traces) + 1)), 8),
        ("EDF+D" if paused else "EDF+C", 44),
        (str(records), 8),
        (np.format_float_positional(record_s, trim="-"), 8),
        (str(len(traces)), 4),
    ]
    rows = [
        (t.label, "", t.unit, t.scale.low, t.scale.high, str(_LOWEST), str(_HIGHEST), "", str(t.samples), "")
        for t in traces
    ]
    widths = (16, 80, 8, 8, 8, 8, 8, 80, 8, 32)
    fields += [(row[column], width) for column, width in enumerate(widths) for row in rows]
    return "".join(plain(text)[:width].ljust(width) for text, width in fields).encode()


def plain(text: str) -> str:
    """Return the text in printable ASCII, which is all that a header may hold."""
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return "".join(c if " " <= c <= "~" else "_" for c in letters)


def _spelt(value: float, rounding: str) -> str:
    numbers = (Context(digits, rounding).create_decimal(value).normalize() for digits in range(8, 0, -1))
    return next(text for number in numbers for text in (f"{number:f}", f"{number:E}") if len(text) <= 8)
