"""The parser of a header's patient field."""

import re
from dataclasses import dataclass
from datetime import date

_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_EDF_PLUS = re.compile(r"(\S+) +([MFX]) +(X|\d\d-[A-Z]{3}-\d{4}) +(\S.*)", re.IGNORECASE)
_PLACEHOLDER = re.compile(
    r"(?:no|not|n/a|^na$|none|null|unknown|unnamed|unspecified|specified|available|given|anon(?:ym[a-z]*)?|removed|redacted"
    r"|de.?identified|patient|subject|test|default|(?:first|last|sur|family)?name|first|last|id|x|0|[\W_])*",
    re.IGNORECASE,
)
_LONGEST_PLACEHOLDER = 40


@dataclass(frozen=True)
class Patient:
    """Who a header says the patient is. Whatever it does not say is empty."""

    name: str = ""
    code: str = ""
    birth_date: str = ""
    sex: str = ""


def parse_patient(field: str) -> Patient:
    """Split a patient field into EDF+'s subfields.

    Any other text is kept whole, since its parts cannot be told apart.
    """
    field = field.strip()
    if not (found := _EDF_PLUS.fullmatch(field)):
        if set(field.upper().split()) <= {"X"}:
            return Patient()
        return Patient(code=field) if re.fullmatch(r"\S*\d\S*", field) else Patient(name=field)
    code, sex, born, rest = ("" if part.upper() == "X" else part for part in found.groups())
    # Many writers put spaces in the name, and further subfields are key=value.
    name = " ".join(word for word in rest.split() if word != "X" and "=" not in word)
    return Patient(
        name.replace("_", " "), code, _iso(born), {"M": "Male", "F": "Female"}.get(sex.upper(), "")
    )


def is_placeholder(text: str) -> bool:
    """Tell whether a name or an ID is one that a machine writes for want of any, as ``No_Name`` is."""
    return len(text) <= _LONGEST_PLACEHOLDER and bool(_PLACEHOLDER.fullmatch(text))


def _iso(text: str) -> str:
    try:
        day, month, year = text.split("-")
        return date(int(year), _MONTHS.index(month.upper()) + 1, int(day)).isoformat()
    except ValueError:
        return text
