"""Reads what a row's cells say besides its times: type, text, channels, confidence and verdict."""

import re
from collections.abc import Collection, Sequence

from reviewer.importing import flags, stages
from reviewer.importing.columns import ColumnsByRole
from reviewer.importing.headings import words_of
from reviewer.importing.model import ALL_CHANNELS
from reviewer.importing.vocabulary import denies_seizure, meaning, word_set
from reviewer.recording.tables import TableRow, TextTable, key
from reviewer.review.events import is_seizure_type

_EVERY_CHANNEL = frozenset(("all", "allchannels", "generalised", "generalized"))
_NO_CHANNEL = word_set(
    "term na nan none null nil unknown unk unspecified unclear undefined notspecified notapplicable "
    "any global whole diffuse multiple various tbd"
)
_STATUSES = {
    **{status: status for status in ("accepted", "rejected", "unsure", "imported", "unreviewed")},
    "accept": "accepted",
    "confirmed": "accepted",
    "reject": "rejected",
    "uncertain": "unsure",
    "notreviewed": "unreviewed",
}


def describe(table: TextTable, row: TableRow, roles: ColumnsByRole) -> tuple[str, str, str]:
    """Return a row's label, its type, and the text to show.

    The label is the text that gave the type, or "bckg" for a row that is no event.
    """
    for column in roles["stage"][:1]:
        label = row.text(column) or stages.UNSCORED
        return label, stages.stage_named(label) or meaning(label).type, label
    label, type_, text = _describe_event(table, row, roles)
    return label, _refined(table, row, roles) if type_ == "sz" else type_, text


def _refined(table: TextTable, row: TableRow, roles: ColumnsByRole) -> str:
    """Return the type of a seizure, from any further column that classifies it."""
    if any(flags.is_set(table, row, column) for column in roles["subclinical"]):
        return "subclinical"
    columns = [*roles["type"], *(c for c in roles["note"] if "type" in key(table.headings[c]))]
    named = (meaning(text).type for c in columns for text in (row.text(c), f"sz {row.text(c)}"))
    return next((type_ for type_ in named if is_seizure_type(type_) and type_ != "sz"), "sz")


def _describe_event(table: TextTable, row: TableRow, roles: ColumnsByRole) -> tuple[str, str, str]:
    label, type_, text = _describe_from_text(row, roles["type"], roles["note"])
    if not roles["flag"]:
        return label, type_, text
    said = {flags.flagged_type(table.headings[c]): flags.is_set(table, row, c) for c in roles["flag"]}
    said = {"sz" if kind == "note" else kind: is_set for kind, is_set in said.items()}
    text = text if label else ""
    if flagged := [kind for kind, is_set in said.items() if is_set]:
        kind = next(filter(is_seizure_type, flagged), flagged[0])
        if label and roles["type"] and is_seizure_type(type_) and label.lower() != "bckg":
            return label, type_, text
        return kind, kind, text or kind
    if not first_text(row, roles["type"]):
        return "bckg", "note", ""
    is_denied = is_seizure_type(type_) and "sz" in said
    return ("note", "note", f"Not a seizure: {text}") if is_denied else (label, type_, text)


def _describe_from_text(row: TableRow, types: Sequence[int], notes: Sequence[int]) -> tuple[str, str, str]:
    """Return the label, type and text to show from the type and note columns, without regard to flags."""
    codes_last = sorted(filter(row.text, types), key=lambda column: row.cells[column].isdigit())
    label = first_text(row, codes_last)
    further = [column for column in codes_last[1:] if not row.cells[column].isdigit()]
    note = "; ".join(_unguarded(row.cells[column]) for column in (*further, *filter(row.text, notes)))
    if not label:
        type_ = meaning(note).type
        is_seizure = type_ == "note" and not types and not denies_seizure(note)
        return note, "sz" if is_seizure else type_, note or ("" if types else "sz")
    type_ = meaning(label).type
    if label.lower() == type_.lower():
        return label, type_, note or type_
    return label, type_, f"{label}: {note}" if note else label


def first_text(row: TableRow, columns: Sequence[int]) -> str:
    """Return the first of these cells that is filled, or ""."""
    return _unguarded(next(filter(None, map(row.text, columns)), ""))


def _unguarded(cell: str) -> str:
    """Remove the apostrophe that keeps a spreadsheet from running a cell, or a reader from unquoting it."""
    return re.sub(r"^'(?=\s*[=+@-]|\")", "", cell)


def read_channels(
    table: TextTable, row: TableRow, columns: Sequence[int], known: Collection[str]
) -> tuple[str, ...]:
    """Return the row's channel names.

    A placeholder such as "n/a" is dropped, unless ``known`` has a channel of that name.
    """
    text = first_text(row, columns)
    if not text or key(text) in _EVERY_CHANNEL:
        return ALL_CHANNELS if text else ()
    names = re.split(":" if key(table.headings[columns[0]]) == "chnames" else "[,;]", text)
    return tuple(
        name.replace("{COLON}", ":")
        for name in map(str.strip, names)
        if name in known or (key(name) and key(name) not in _NO_CHANNEL and name not in ("0", "-1"))
    )


def read_confidence(text: str) -> float | None:
    """Return a fraction or a percentage as a number from 0 to 1, or None if the text is neither."""
    try:
        value = float(text.replace(",", ".").removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        return None
    return value if 0 <= value <= 1 else None


def read_pattern(table: TextTable, row: TableRow, label: str) -> tuple[str, float | None]:
    """Return a pattern's side and frequency, as far as its label and the columns of those names give them."""
    words = set(words_of(f"{label} {row.text(table.column('side'))}"))
    sides = [side for side in ("left", "right") if words & {side, side[0]}]
    stated = row.text(table.column("frequency_hz", "frequency")).replace(",", ".")
    number = re.fullmatch(r"(\d{1,2}(?:\.\d+)?) ?(?:hz)?", stated, re.IGNORECASE)
    return sides[0] if len(sides) == 1 else "", float(number[1]) if number else None


def read_status(table: TextTable, row: TableRow, roles: ColumnsByRole, type_: str) -> str | None:
    """Return the row's verdict as ``Entry.status`` has it, or None if it gives none.

    BIDS tables also have a status that is a quality. That matters only where a finding is other than "good".
    """
    if any(flags.is_set(table, row, column) for column in roles["rejected"]):
        return "rejected"
    for column in roles["confirmed"]:
        if not flags.is_set(table, row, column):
            return "rejected" if row.text(column) else "unsure"
    for column in filter(row.text, roles["status"]):
        if key(row.cells[column]) not in _STATUSES and (
            type_ in ("note", "artefact") or row.cells[column].casefold() in ("good", "ok")
        ):
            continue
        if key(row.cells[column]) not in _STATUSES or "?" in row.cells[column]:
            raise table.fault(
                row,
                column,
                "is not accepted, rejected, unsure or unreviewed. Correct it, or rename the column.",
            )
        return _STATUSES[key(row.cells[column])]
    return None
