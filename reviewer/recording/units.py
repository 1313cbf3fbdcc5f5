"""The units of voltage, as exporters spell them."""

import unicodedata
from functools import cache

MICROVOLT = "uV"
_MICROVOLTS = {"v": 1e6, "mv": 1e3, "uv": 1.0, "nv": 1e-3}
VOLTAGES = {"nV": 1e-3, "µV": 1.0, "mV": 1e3, "V": 1e6}
_PREFIXES = {"micro": "u", "milli": "m", "nano": "n", "\N{GREEK SMALL LETTER MU}": "u"}
# The micro sign of Shift JIS and of the DOS code pages, as it looks when read as Windows-1252.
_MISREAD_MICRO = ("ƒÊ", "\x83Ê", "æ")


@cache
def microvolts_per(unit: str) -> float | None:
    """Return how many microvolts one ``unit`` is, or None if it is not a voltage."""
    for misread in _MISREAD_MICRO:
        unit = unit.replace(misread, "u")
    spelling = unicodedata.normalize("NFKC", unit).lower().replace(" ", "")
    for long, short in _PREFIXES.items():
        spelling = spelling.replace(long, short)
    return _MICROVOLTS.get(spelling.removesuffix("s").replace("volt", "v"))


def spelling(unit: str) -> str:
    """Return a unit of voltage as it is usually written, and any other unit as it is."""
    return next((usual for usual, size in VOLTAGES.items() if size == microvolts_per(unit)), unit)


def is_blank(unit: str) -> bool:
    """Tell whether a file's text for a unit says that there is none."""
    return unit.strip().lower() in ("", "n/a", "na", "?", "-", "none", "unknown")
