"""Converts times that are numbers but not seconds: samples, and the days that spreadsheets count."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from functools import partial

from reviewer.errors import ReviewerError
from reviewer.importing.clocks import DAY_S, Clock
from reviewer.importing.columns import TIME_ROLES, Columns
from reviewer.importing.headings import SECONDS_PER
from reviewer.importing.target import Part
from reviewer.recording.tables import Numbers, TableRow, TextTable, key

_DAY_ZERO = datetime(1899, 12, 30)
_SERIAL_DAYS = (20_000, 80_000)
_NUMBER = re.compile(r"\d+(?:[.,](\d+))?(?:[eE]-(\d{1,2}))?")
_Rows = Sequence[tuple[TableRow, Part]]
_Cells = list[tuple[float, int, TableRow, Part]]
"""For each cell of a column of numbers: its value, its count of decimals, its row and that row's file."""


def in_seconds(table: TextTable, columns: Columns, rows: _Rows) -> list[tuple[TableRow, Part]]:
    """Return the rows with samples and spreadsheet days rewritten as seconds or clock times.

    The headings in ``columns`` are changed to match.
    """
    _follow_unit_column(table, columns, rows)
    for column in columns.having("onset"):
        if _has_no_unit(columns, column) and key(table.headings[column]) == "latency":
            _settle_latency(table, columns, rows, column)
    _spread_samples(table, columns, rows)
    _find_days(table, columns, rows)
    numbers = Numbers(table, [column for role in TIME_ROLES for column in columns.having(role)])
    rewrites: dict[int, Callable[[TableRow, Part], str]] = {}
    for column, heading in list(columns.headings.items()):
        if heading.role in ("date", "end_date"):
            rewrites[column] = partial(_days_as_date, column)
        elif heading.role in TIME_ROLES and heading.counts == "days":
            rewrites[column] = partial(_days_as_clock, column, heading.role == "duration")
        elif heading.role in TIME_ROLES and heading.counts:
            first = 1 if heading.counts == "samples1" and heading.role != "duration" else 0
            rewrites[column] = partial(_from_samples, table, numbers, column, first)
            columns.headings[column] = replace(heading, unit_s=1.0)

    def rewritten(row: TableRow, part: Part) -> TableRow:
        cells = (rewrites[c](row, part) if c in rewrites else text for c, text in enumerate(row.cells))
        return TableRow(row.line, tuple(cells))

    return [(rewritten(row, part), part) for row, part in rows] if rewrites else list(rows)


def _has_no_unit(columns: Columns, column: int) -> bool:
    heading = columns.headings[column]
    return heading.unit_s is None and not heading.counts


def _numbers(rows: _Rows, column: int) -> _Cells:
    """Return a column's filled cells as numbers, or an empty list unless all of them are plain numbers."""
    found = []
    for row, part in rows:
        if text := row.text(column):
            if not (match := _NUMBER.fullmatch(text[:40])):
                return []
            decimals = len((match[1] or "").rstrip("0")) + int(match[2] or 0)
            found.append((float(match[0].replace(",", ".")), decimals, row, part))
    return found


def _follow_unit_column(table: TextTable, columns: Columns, rows: _Rows) -> None:
    column = table.column("time unit", "unit", "units")
    if column is None or column in columns.headings:
        return
    stated = {
        key(row.text(column)): row
        for row, _ in rows
        if key(row.text(column)) in (*SECONDS_PER, "samples", "sample")
    }
    if len({SECONDS_PER.get(unit) for unit in stated}) > 1:
        raise table.fault(list(stated.values())[-1], column, "differs between rows. Use one unit.")
    for unit in stated:
        for timed in [c for role in TIME_ROLES for c in columns.having(role) if _has_no_unit(columns, c)]:
            counts = "" if unit in SECONDS_PER else "samples"
            columns.headings[timed] = replace(
                columns.headings[timed], unit_s=SECONDS_PER.get(unit), counts=counts
            )


def _settle_latency(table: TextTable, columns: Columns, rows: _Rows, column: int) -> None:
    """Decide the unit of a column called "latency".

    EEGLAB writes samples from 1 under this heading, or on request seconds.
    """
    if not (values := _numbers(rows, column)):
        return
    is_eeglab = table.column("number", "urevent") is not None
    are_whole = not any(decimals for _, decimals, _, _ in values)
    fit_as_seconds = all(part.time_axis.holds(value) for value, _, _, part in values)
    if not fit_as_seconds or (is_eeglab and are_whole):
        for timed in [c for role in TIME_ROLES for c in columns.having(role) if _has_no_unit(columns, c)]:
            columns.headings[timed] = replace(columns.headings[timed], counts="samples1")
        columns.warnings.append(
            "Latencies and durations are read as samples, counted from 1 as in EEGLAB. "
            "If they are seconds, undo this and write 'latency (s)'."
        )
    elif is_eeglab or are_whole:
        raise table.fault(
            values[0][2], column, "could be seconds or samples. Add (s) or (samples) to the times' headings."
        )
    else:
        columns.warnings.append(
            "Latencies are read as seconds. If they are samples, undo this and add (samples) to the headings."
        )


def _spread_samples(table: TextTable, columns: Columns, rows: _Rows) -> None:
    """Read ends as samples where the onsets are. A duration with no unit could be either, and is refused."""
    counts = next((columns.headings[c].counts for c in columns.having("onset")), "")
    if not counts.startswith("samples"):
        return
    for column in columns.having("end"):
        if _has_no_unit(columns, column) and _numbers(rows, column):
            columns.headings[column] = replace(columns.headings[column], counts=counts)
    for column in columns.having("duration"):
        for value, _, row, _ in _numbers(rows, column) if _has_no_unit(columns, column) else ():
            if value:
                raise table.fault(
                    row, column, "could be seconds or samples. Add (s) or (samples) to its heading."
                )


def _from_samples(
    table: TextTable, numbers: Numbers, column: int, first: int, row: TableRow, part: Part
) -> str:
    if (number := numbers.read(row, column)) is None:
        return row.cells[column]
    if part.rate_hz is None:
        raise table.fault(
            row,
            column,
            "counts samples, which needs a recording with one sampling rate and no pause. "
            "Give the times in seconds.",
        )
    return f"{(number - first) / part.rate_hz:.9f}"


def _find_days(table: TextTable, columns: Columns, rows: _Rows) -> None:
    """Find the columns that count a spreadsheet's days.

    A time that has lost its format there is a fraction of a day, after the date's number.
    """
    found: list[int] = []
    for role in TIME_ROLES:
        for column in columns.having(role):
            values = _numbers(rows, column) if _has_no_unit(columns, column) else []
            if not any(value for value, _, _, _ in values):
                continue
            onsets = columns.having("onset")
            after_days = any(columns.headings[c].counts == "days" for c in onsets)
            if role == "onset":
                are_days = _onsets_are_days(table, columns, column, values)
            elif role == "end":
                are_days = after_days
            else:
                after_clocks = not any(_numbers(rows, c) for c in onsets)
                is_small = all(value < 0.1 for value, _, _, _ in values)
                are_days = is_small and (after_days or (after_clocks and _are_whole_seconds(values, 5)))
            if are_days:
                found.append(column)
                first = columns.headings[onsets[0]]
                elapsed = columns.headings[column].elapsed or (role == "end" and first.elapsed)
                columns.headings[column] = replace(columns.headings[column], counts="days", elapsed=elapsed)
    if found:
        columns.warnings.append(
            f"The numbers under {', '.join(repr(table.headings[c]) for c in found)} are read as a spreadsheet's "
            "fractions of a day. If they are seconds, undo this and add (s) to the headings."
        )


def _are_whole_seconds(values: _Cells, least_decimals: int) -> bool:
    decimals = max(decimals for _, decimals, _, _ in values)
    slack_s = max(0.51 * DAY_S * 10.0**-decimals, 1e-3)
    return decimals >= least_decimals and all(
        abs(value * DAY_S - round(value * DAY_S)) <= slack_s for value, _, _, _ in values
    )


def _onsets_are_days(table: TextTable, columns: Columns, column: int, values: _Cells) -> bool:
    decimals = max(decimals for _, decimals, _, _ in values)
    doubt = table.fault(
        values[0][2],
        column,
        "could be seconds or a spreadsheet's fraction of a day. "
        "Format the column as a time, or add (s) to its heading.",
    )
    if all(_SERIAL_DAYS[0] < value < _SERIAL_DAYS[1] for value, _, _, _ in values):
        return _are_dates(values, decimals, doubt)
    if not all(value < 1 for value, _, _, _ in values) or decimals < 3:
        return False
    on_the_clock = all(
        part.time_axis.start
        and any(map(part.time_axis.holds, part.time_axis.readings(Clock(value * DAY_S, 1, "", False, False))))
        for value, _, _, part in values
    )
    since_start = all(part.time_axis.holds(value * DAY_S) for value, _, _, part in values)
    if _are_whole_seconds(values, 5) and (on_the_clock or since_start):
        if not on_the_clock:
            columns.headings[column] = replace(columns.headings[column], elapsed=True)
        return True
    if _are_whole_seconds(values, 7) or (on_the_clock and decimals >= 5 and values[1:]):
        raise doubt
    if on_the_clock or since_start:
        columns.warnings.append(
            "All onsets lie in the first second. If they are a spreadsheet's fractions of a day, "
            "undo this and format them as times."
        )
    return False


def _are_dates(values: _Cells, decimals: int, doubt: ReviewerError) -> bool:
    fit = all(
        part.time_axis.start
        and part.time_axis.holds(
            (_DAY_ZERO + timedelta(value) - part.time_axis.start).total_seconds(), early_s=1
        )
        for value, _, _, part in values
    )
    if not fit or (all(part.time_axis.holds(value) for value, _, _, part in values) and decimals < 4):
        return False
    if decimals < 5:  # Coarser than a second.
        raise doubt
    return True


def _days_as_clock(column: int, is_length: bool, row: TableRow, part: Part) -> str:
    text = row.cells[column]
    if not (values := _numbers([(row, part)], column)) or values[0][0] > _SERIAL_DAYS[1]:
        return text
    days, decimals = values[0][:2]
    seconds = round(days * DAY_S, 2 if decimals > 7 else 0)
    if is_length:
        return f"{seconds:.2f}"
    if days > _SERIAL_DAYS[0]:
        return (_DAY_ZERO + timedelta(seconds=seconds)).isoformat(" ")
    return f"{seconds // 3600:02.0f}:{seconds // 60 % 60:02.0f}:{seconds % 60:05.2f}".removesuffix(".00")


def _days_as_date(column: int, row: TableRow, _part: Part) -> str:
    text = row.cells[column]
    is_serial = re.fullmatch(r"[2-7]\d{4}", text)
    return (_DAY_ZERO + timedelta(int(text))).date().isoformat() if is_serial else text
