"""Reads annotations from a table: SzCORE's, BIDS's, MNE's, a public corpus's, this program's or a person's."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import pairwise
from pathlib import Path

from reviewer import wording
from reviewer.analyses.table import TYPES
from reviewer.errors import ReviewerError
from reviewer.importing import cells, file_names
from reviewer.importing.clocks import DAY_S, TimeError, read_clock
from reviewer.importing.columns import ROLES, ColumnChoice, Columns, ColumnsByRole, find_columns
from reviewer.importing.event_line import unpack
from reviewer.importing.headings import understand
from reviewer.importing.model import ALL_CHANNELS, Contents, Entry, Item, Origin
from reviewer.importing.public_lists import read_list
from reviewer.importing.target import Part, Target
from reviewer.importing.times import Times
from reviewer.importing.units import in_seconds
from reviewer.recording.labels import clean_name
from reviewer.recording.tables import NoHeadingsError, Numbers, TableRow, TextTable, parse_sheets, read_sheets
from reviewer.review.events import PATTERN_TYPES, is_seizure_type
from reviewer.spans import Span

_EXPECTED = "headings such as onset, duration and type"
_NO_SEIZURES = tuple(name for name in TYPES if not is_seizure_type(name))
_UNLIKELY_SEIZURE_S = 1800


def open_table(path: Path) -> TextTable:
    """Return the table in a text file, a workbook or a public corpus's list."""
    sheets = read_sheets(path)
    if "" in sheets and (listed := read_list(path, sheets[""])):
        return listed
    try:
        return parse_sheets(path, sheets, lambda cell: understand(cell) is not None, _EXPECTED, _has_onsets)
    except NoHeadingsError:  # The user may yet say what the columns are.
        return parse_sheets(path, sheets, lambda cell: not re.search(r"\d", cell), _EXPECTED, _has_onsets)


def _has_onsets(table: TextTable) -> bool:
    return any(found and found.role == "onset" for found in map(understand, table.headings))


def read_rows(table: TextTable, target: Target, choices: Mapping[str, ColumnChoice]) -> Contents:
    """Return the annotations in those rows that belong to ``target``."""
    columns = find_columns(table, target, choices)
    roles = {role: columns.having(role) for role in ROLES}
    if not roles["onset"]:
        raise ReviewerError(
            f"{table.path}: none of the columns ({wording.listing(table.headings)}) gives onsets. "
            "Call that one 'onset', with times in seconds or on the clock."
        )
    if columns.doubt:
        raise ReviewerError(columns.doubt)
    rows = in_seconds(table, columns, _own_rows(table, columns, target))
    times = Times(table, columns.headings, roles, target.whole.time_axis)
    # Our own exports list each event once, and may list one inside another.
    is_ours = bool(roles["status"]) and table.column("source") is not None
    contents = Contents(
        warnings=columns.warnings,
        may_repeat_seizures=not is_ours,
        are_windows=bool(roles["flag"]) or any("version" in line for line in table.title),
        may_begin_early=table.column("onset") is not None and table.column("duration") is not None,
    )
    if not target.files[1:] or all(part is target.whole for _, part in rows):
        own = replace(table, rows=tuple(row for row, _ in rows))
        contents.origin = _stated_origin(own, next(iter(roles["origin"]), None))
        contents.duration_s = _stated_length(own, times.numbers, roles["length"])
    _read_items(table, rows, roles, times, target, contents)
    if times.used_the_clock:  # Those times are on the recording's axis already.
        contents.origin = None
    contents.warnings += [*times.warnings, *_plausibility_warnings(table, columns, contents.items, target)]
    return contents


def _own_rows(table: TextTable, columns: Columns, target: Target) -> list[tuple[TableRow, Part]]:
    if files := columns.having("file"):
        return file_names.rows_of_files(table, files[0], target, columns.warnings)
    has_origin = any(row.text(column) for column in columns.having("origin")[:1] for row in table.rows[:1])
    is_dated = has_origin or columns.having("onset")[1:] or any("orig_time" in line for line in table.title)
    part = target.whole if is_dated else file_names.part_named_by(table, target, columns.warnings)
    return [(row, part) for row in table.rows]


def _read_items(
    table: TextTable,
    rows: Sequence[tuple[TableRow, Part]],
    roles: ColumnsByRole,
    times: Times,
    target: Target,
    contents: Contents,
) -> None:
    unread, untimed = [], []
    known = frozenset(target.channels)
    window_s = _window_s(rows, roles, times)
    for row, part in rows:
        label, type_, text = cells.describe(table, row, roles)
        if label.lower() == "bckg":
            continue
        if row.cells[roles["onset"][0]].lower() == "n/a" and not any(map(row.text, roles["onset"])):
            untimed.append(f"{text[:60]!r} in row {row.line}")
            continue
        span = _span(row, part, roles, times, contents)
        if part is not target.whole and target.files[1:]:
            if not part.time_axis.holds(max(span.onset_s, 0.0) if contents.may_begin_early else span.onset_s):
                raise table.fault(
                    row,
                    roles["onset"][0],
                    f"lies outside its file, {Path(part.path or '').name}. Count from that file's start, in seconds.",
                )
            span = Span(round(span.onset_s + part.onset_s, 7), span.duration_s)
        if packed := unpack(span, label):
            contents.items.append(Item(packed, packed.type, row.line))
            contents.may_repeat_seizures = False
            continue
        stated = cells.first_text(row, roles["confidence"])
        if (confidence := cells.read_confidence(stated)) is None and stated:
            unread.append(str(row.line))
        channels = cells.read_channels(table, row, roles["channels"], known)
        status = cells.read_status(table, row, roles, type_)
        entry = Entry(span.onset_s, span.duration_s or window_s, type_, text, channels, confidence, status)
        if type_ in PATTERN_TYPES:
            side, frequency_hz = cells.read_pattern(table, row, label)
            entry = replace(entry, side=side, frequency_hz=frequency_hz)
        contents.items.append(Item(entry, label, row.line))
    if untimed:
        contents.warnings.append(f"Left out, since the onset is n/a: {wording.listing(untimed)}.")
    if unread:
        contents.warnings.append(
            f"The confidence in row {wording.listing(unread)} is not 0 to 1, and is left out."
        )


def _window_s(rows: Sequence[tuple[TableRow, Part]], roles: ColumnsByRole, times: Times) -> float:
    """Return the step of a table that says yes or no at regular times, and 0 for any other table."""
    if not roles["flag"] or roles["duration"] or roles["end"] or len(rows) < 4:
        return 0.0
    onsets = [
        (times.span(row, part.time_axis).onset_s, part) for row, part in rows if row.text(roles["onset"][0])
    ]
    steps = [later - first for (first, one), (later, other) in pairwise(onsets) if one is other]
    return round(steps[0], 7) if steps and 0 < max(steps) < 1.02 * min(steps) <= 62 else 0.0


def _span(row: TableRow, part: Part, roles: ColumnsByRole, times: Times, contents: Contents) -> Span:
    """Return a row's span within its file.

    Siena's clock times go by the recording's clock, or failing that by the start that the list gives.
    """
    axis, text = part.time_axis, cells.first_text(row, roles["file_start"])
    listed = read_clock(text, pair_unit_s=60.0) if ":" in text else None
    if listed is None or not re.search(r"\d[.:]\d\d[.:]\d", row.cells[roles["onset"][0]]):
        return times.span(row, axis)
    midnight = (axis.start or datetime(2000, 1, 1)).replace(hour=0, minute=0, second=0, microsecond=0)
    start = midnight + timedelta(seconds=listed.seconds % DAY_S)
    by_list = replace(axis, start=start, duration_s=axis.duration_s or DAY_S - 1)
    if axis.start is None:
        return times.span(row, by_list)
    if abs((axis.start - start).total_seconds()) < 1:
        return times.span(row, axis)
    try:
        span, followed = times.span(row, axis), "recording's"
    except ReviewerError:
        span, followed = times.span(row, by_list), "list's"
    contents.warnings.append(
        f"Row {row.line}: the list starts the file at {text}, but its header says {axis.start:%H:%M:%S}. "
        f"The {followed} start is used. Check the mark against the traces."
    )
    return span


def _plausibility_warnings(
    table: TextTable, columns: Columns, items: Sequence[Item], target: Target
) -> list[str]:
    warnings = []
    if items and not any(map(columns.having, ("type", "flag", "stage"))):
        warnings.append("The table has no column for the type, so its rows are taken as seizures.")
        if others := [str(item.line) for item in items if item.entry.type in _NO_SEIZURES]:
            warnings.append(f"Row {wording.listing(others)}: the comment says otherwise, and is followed.")
    elif untyped := [str(item.line) for item in items if not item.label]:
        warnings.append(f"Row {wording.listing(untyped)}: no type is given, so it is kept as a note.")
    unknown = [text for column, text in enumerate(table.headings) if text and column not in columns.headings]
    if unknown and not (columns.having("duration") or columns.having("end")):
        warnings.append(f"No column gives a duration or an end. Not used: {wording.listing(unknown)}.")
    lengths_s = [item.entry.duration_s for item in items if is_seizure_type(item.entry.type)]
    onset = columns.headings[columns.having("onset")[0]]
    if min(lengths_s, default=0) > _UNLIKELY_SEIZURE_S and not onset.unit_s:
        warnings.append(
            f"Every seizure lasts over {wording.duration(_UNLIKELY_SEIZURE_S)}. If the times are samples or "
            "milliseconds, undo this and add (samples) or (ms) to their headings."
        )
    own = {contact.casefold() for name in target.channels for contact in (name, *name.split("-"))}
    names = dict.fromkeys(name for item in items for name in item.entry.channels if (name,) != ALL_CHANNELS)
    strange = [
        repr(name[:40])
        for name in names
        if name.casefold() not in own
        and not own & {(clean := clean_name(name).casefold()), *clean.split("-")}
    ]
    if own and strange:
        warnings.append(f"The recording has no channel called {wording.listing(strange)}.")
    return warnings


def _stated_length(table: TextTable, numbers: Numbers, columns: Sequence[int]) -> float | None:
    """Return the recording's length in seconds, if the table states it."""
    for column in columns:
        if row := _common_row(table, column):
            if (length_s := numbers.read(row, column)) is None or length_s <= 0:
                raise table.fault(row, column, "is not a length in seconds. Correct it.")
            return length_s
    tusz = re.search(r'^"?#\s*duration\s*=\s*(\d+(?:\.\d+)?) sec', "\n".join(table.title), re.MULTILINE)
    return float(tusz[1]) if tusz else None


def _stated_origin(table: TextTable, column: int | None) -> Origin | None:
    """Return the moment that the table's times count from, if it states one."""
    for number, line in enumerate(table.title, start=1):
        if stated := re.match(r'"?#\s*orig_time\s*:(.*)', line, re.IGNORECASE):
            text = stated[1].strip(' \t,;"')
            try:
                return None if text == "None" else _read_origin(text, exact=True)
            except TimeError as error:
                raise ReviewerError(f"{table.path}, row {number}: orig_time {text!r} {error}") from error
    if column is None or (row := _common_row(table, column)) is None:
        return None
    try:
        return _read_origin(row.cells[column], exact=False)
    except TimeError as error:
        raise table.fault(row, column, str(error)) from error


def _read_origin(text: str, *, exact: bool) -> Origin:
    clock = read_clock(text)
    if clock is None or not clock.day:
        raise TimeError("is not a date with a time. Write it as 2021-03-02 10:20:30.")
    return Origin(clock.moments(), 0.0 if exact and clock.step_s <= 1 else clock.step_s)


def _common_row(table: TextTable, column: int) -> TableRow | None:
    """Return a row with the value that the whole column must share, or None if the column is empty."""
    filled = [row for row in table.rows if row.text(column)]
    for row in filled:
        if row.cells[column] != filled[0].cells[column]:
            raise table.fault(
                row, column, f"differs from row {filled[0].line}. Keep one recording to a file."
            )
    return filled[0] if filled else None
