"""Recognises and reads columns of yes and no."""

import re
from collections.abc import Collection

from reviewer.importing.headings import words_of
from reviewer.importing.vocabulary import meaning, word_set
from reviewer.recording.tables import TableRow, TextTable

_ANSWERS = {
    **dict.fromkeys(word_set("1 yes y true t x + ✓ ✔ ja j oui si sí wahr vrai"), True),
    **dict.fromkeys(["0", "no", "n", "false", "f", "nein", "non", "nee", "falsch", "faux"], False),
}
_FILLERS = word_set("is has a flag label class binary present detected event yes y n 0 1")
_CONFIRMING = word_set("confirmed accepted verified validated valid real true include included keep")
_SEIZURE = word_set("sz szr seiz seizure seizures ictal anfall crise") | {"epileptic seizure"}
_REJECTING = frozenset(("rejected", "exclude", "excluded", "deleted", "false positive", "false alarm", "fp"))


def answer(text: str) -> bool | None:
    """Return True for a yes, False for a no, and None for any other text."""
    return _ANSWERS.get(re.sub(r"[.,]0+$", "", text.casefold()))


def are_answers(values: Collection[str]) -> bool:
    """Return whether there are values, and each is a yes or a no."""
    return bool(values) and all(answer(value) is not None for value in values)


def flagged_type(heading: str) -> str:
    """Return the type that a heading asks about.

    ``is_seizure`` gives ``sz``, and ``Spike?`` gives ``spike``. Other headings give ``note``.
    """
    words = ["sz"] if asks_for_seizure(heading) else _subject(heading)
    return meaning(words[0]).type if len(words) == 1 else "note"


def asks_for_seizure(heading: str) -> bool:
    """Return whether the heading asks if a row is a seizure at all.

    "GTC" and "subclinical" do not, since a no under them still leaves a seizure.
    """
    return " ".join(_subject(heading)) in _SEIZURE


def verdict_role(heading: str) -> str | None:
    """Return "confirmed" or "rejected" if a yes under this heading gives that verdict, and otherwise None."""
    subject = " ".join(word for word in _subject(heading) if word not in ("seizure", "positive"))
    if " ".join(_subject(heading)) in _REJECTING:
        return "rejected"
    return "confirmed" if subject in _CONFIRMING else None


def is_set(table: TextTable, row: TableRow, column: int) -> bool:
    """Return whether the cell says yes. An empty cell is a no, and anything else is an error."""
    if (said := answer(row.text(column) or "no")) is None:
        raise table.fault(row, column, "is neither yes nor no. Write 1 or 0.")
    return said


def _subject(heading: str) -> list[str]:
    words = words_of(re.sub(r"\(.*\)|yes\W*no", " ", heading, flags=re.IGNORECASE))
    return [word for word in words if word not in _FILLERS]
