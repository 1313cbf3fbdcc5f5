"""What a table states about its recording: the start and the length."""

import re
from collections.abc import Sequence

from reviewer.errors import ReviewerError
from reviewer.importing.clocks import TimeError, read_clock
from reviewer.importing.model import Origin
from reviewer.recording.tables import Numbers, TableRow, TextTable


def stated_length(table: TextTable, numbers: Numbers, columns: Sequence[int]) -> float | None:
    for column in columns:
        if row := _common_row(table, column):
            if (length_s := numbers.read(row, column)) is None or length_s <= 0:
                raise table.fault(row, column, "is not a length in seconds. Correct it.")
            return length_s
    tusz = re.search(r'^"?#\s*duration\s*=\s*(\d+(?:\.\d+)?) sec', "\n".join(table.title), re.MULTILINE)
    return float(tusz[1]) if tusz else None


def stated_origin(table: TextTable, column: int | None) -> Origin | None:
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
    """A row with the value that the whole column shares."""
    filled = [row for row in table.rows if row.text(column)]
    for row in filled:
        if row.cells[column] != filled[0].cells[column]:
            raise table.fault(
                row, column, f"differs from row {filled[0].line}. Keep one recording to a file."
            )
    return filled[0] if filled else None
