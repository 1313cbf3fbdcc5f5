"""The reader of tables as Excel or a person saves them, which gives the same result as for clean ones."""

import csv
import io
import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from reviewer.errors import ReviewerError, file_errors
from reviewer.recording import workbooks
from reviewer.recording.text import decode_file

_MOST_BYTES = 50_000_000
_MOST_ROWS = 500_000
_MOST_CELLS = 10_000_000
_MOST_TITLE_LINES = 100
_MISSING = frozenset(("", "n/a", "na", "#n/a", "nan", "null", "none", "-", "–", "\N{EM DASH}"))
_TO_PLAIN_TEXT: dict[int, str | None] = {
    **dict.fromkeys(map(ord, "\ufeff\u200b\x1a")),
    **dict.fromkeys(map(ord, "\xa0\u202f"), " "),
    # The full-width letters, digits, point and colon of East Asian keyboards.
    **{code + 0xFEE0: chr(code) for code in range(128) if chr(code).isalnum() or chr(code) in ".:-"},
}
_VALUE = re.compile(r"[+-]?\d[\d\s.,:/-]*")
_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([ '’.,])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?", re.ASCII)
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)


class NoHeadingsError(ReviewerError):
    """No row of the file names its columns."""


def key(heading: str) -> str:
    """Return a heading in the form that is compared: ``Trial Type``, ``trial_type`` and ``trialType`` are one."""
    return re.sub(r"[\W_]", "", heading.casefold())


@dataclass(frozen=True, slots=True)
class TableRow:
    """One row of a table, with its line number in the file."""

    line: int
    cells: tuple[str, ...]
    """There are as many cells as the table has headings."""

    def text(self, column: int | None) -> str:
        """Return a cell's text. It is empty where the column is absent, or the cell says that it has no value."""
        return "" if column is None or self.cells[column].lower() in _MISSING else self.cells[column]


@dataclass(frozen=True)
class TextTable:
    """A table of text cells under named columns."""

    path: Path
    title: tuple[str, ...]
    """These are the lines above the headings."""
    headings: tuple[str, ...]
    rows: tuple[TableRow, ...]
    separator: str

    def column(self, *names: str) -> int | None:
        """Return the index of the column with the first of these names that the table has, or None."""
        for name in names:
            found = [index for index, heading in enumerate(self.headings) if key(heading) == key(name)]
            if len(found) > 1:
                raise ReviewerError(f"{self.path}: two columns are called {name!r}. Rename or delete one.")
            if found:
                return found[0]
        return None

    def fault(self, row: TableRow, column: int, problem: str) -> ReviewerError:
        """Return an error about one cell. ``problem`` continues a sentence about the cell, and ends with the fix."""
        return ReviewerError(
            f"{self.path}, row {row.line}: {self.headings[column]} {row.cells[column][:60]!r} {problem}"
        )


class Numbers:
    """The reader of a table's numeric columns. Together they tell whether the comma in ``1,234`` marks decimals."""

    def __init__(self, table: TextTable, columns: Iterable[int | None]) -> None:
        self._table, self._columns = table, tuple(columns)

    def read(self, row: TableRow, column: int | None) -> float | None:
        """Return the number in a cell, or None if it has no value. Raise if it holds anything else."""
        if column is None or not row.text(column):
            return None
        number = self.parse(row.cells[column], row, column)
        if number is None:
            raise self._table.fault(row, column, "is not a number. Write one such as 12.5.")
        return number

    def parse(self, text: str, row: TableRow, column: int) -> float | None:
        """Return ``text``, which is the cell or a part of it, as a number, or None if it is no number."""
        text = " ".join(text.replace("−", "-").removeprefix("'").split())
        if (either := _AMBIGUOUS.fullmatch(text)) and not self._marks_decimals(either[1]):
            whole, fraction = text.split(either[1])
            raise self._table.fault(
                row,
                column,
                f"could mean {whole}{fraction} or a little over {whole}. Write {whole}{fraction} or {text}0.",
            )
        if not _PLAIN.fullmatch(text):
            if not (grouped := _GROUPED.fullmatch(text)):
                return None
            text = text.replace(grouped[1], "")
        number = float(text.replace(",", "."))
        return number if math.isfinite(number) else None

    def _marks_decimals(self, mark: str) -> bool:
        # Semicolons come from the countries where a point groups thousands.
        if mark == "." and self._table.separator != ";":
            return self._decimal_marks != {","}
        return self._decimal_marks == {mark}

    @cached_property
    def _decimal_marks(self) -> set[str]:
        cells = (row.text(column) for row in self._table.rows for column in self._columns)
        telling = (cell for cell in cells if _PLAIN.fullmatch(cell) and not _AMBIGUOUS.fullmatch(cell))
        return {mark for cell in telling for mark in ".," if mark in cell}


def read_table(path: Path, *, is_heading: Callable[[str], bool], expected: str) -> TextTable:
    """Read a table from a text file or a workbook.

    The headings are the row with most cells that ``is_heading`` knows. ``expected`` names them to users.
    """
    return parse_sheets(
        path, read_sheets(path), is_heading, expected, lambda table: sum(map(is_heading, table.headings)) > 1
    )


def parse_sheets(
    path: Path,
    sheets: Mapping[str, str],
    is_heading: Callable[[str], bool],
    expected: str,
    is_wanted: Callable[[TextTable], bool],
) -> TextTable:
    """Return the one table among the sheets. ``is_wanted`` tells it from a cover sheet or a legend."""
    tables = {}
    for name, text in sheets.items():
        if table := _parse(path, text, is_heading, "\t" if name else "\t;,|"):
            tables[name] = table
    if not tables:
        raise NoHeadingsError(f"{path}: no row names the columns. Add one with {expected}.")
    wanted = [name for name, table in tables.items() if table.rows and is_wanted(table)]
    if wanted[1:]:
        raise ReviewerError(
            f"{path}: the sheets {', '.join(map(repr, wanted))} could each be meant. "
            "Hide the others, or save one as CSV."
        )
    return tables[(wanted or list(tables))[0]]


def _parse(path: Path, text: str, is_heading: Callable[[str], bool], separators: str) -> TextTable | None:
    lines = text.split("\n")
    stated = re.fullmatch(r'"?sep=(.)"?[,;\t ]*', lines[0], re.IGNORECASE)
    found = _find_headings(lines, stated[1] if stated else separators, is_heading)
    if found is None:
        return None
    first, separator = found
    if max(text.count(separator), len(lines) * lines[first].rstrip(separator).count(separator)) > _MOST_CELLS:
        raise ReviewerError(f"{path}: the table is too large, with over {_MOST_CELLS:,} cells. Split it.")
    (_, headings), *records = _split(path, lines, first, separator)
    while not headings[-1]:
        headings.pop()
    rows, width = [], len(headings)
    for line, cells in records:
        is_comment = bool(cells) and cells[0].startswith(("# ", "##")) and not any(map(_VALUE.match, cells))
        if not any(cells) or is_comment or cells[:width] == headings:
            continue
        if any(cells[width:]):
            raise ReviewerError(
                f"{path}, row {line}: {next(filter(None, cells[width:]))[:60]!r} lies beyond the last column. "
                f"Give its column a name, or put quotes around any cell that contains {separator!r}."
            )
        rows.append(TableRow(line, (*cells[:width], *[""] * (width - len(cells)))))
    if rows and _is_total(rows[-1]):
        rows.pop()
    return TextTable(path, tuple(lines[:first]), tuple(headings), tuple(rows), separator)


def _is_total(row: TableRow) -> bool:
    first, *others = filter(None, row.cells)
    return key(first) in ("total", "totals", "grandtotal") and all(map(_VALUE.fullmatch, others))


def read_sheets(path: Path) -> dict[str, str]:
    """Return the text of each sheet of a workbook by its name, or of any other file under an empty name."""
    with file_errors(path, "cannot be read"), path.open("rb") as file:
        raw = file.read(_MOST_BYTES + 1)
    if len(raw) > _MOST_BYTES:
        raise ReviewerError(
            f"{path}: the file is over {_MOST_BYTES // 10**6} MB, too large for a table. Split it."
        )
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        raise ReviewerError(f"{path}: this is an old or locked workbook. Save the sheet as CSV or as .xlsx.")
    is_workbook = raw.startswith(b"PK\x03\x04")
    sheets = workbooks.read_sheets(path, raw) if is_workbook else {"": _plain_text(path, raw)}
    if any(text.count("\n") > _MOST_ROWS + 1 for text in sheets.values()):
        raise ReviewerError(f"{path}: the table has more than {_MOST_ROWS:,} rows. Split it.")
    return {name: text.translate(_TO_PLAIN_TEXT) for name, text in sheets.items()} if is_workbook else sheets


def _plain_text(path: Path, raw: bytes) -> str:
    text = decode_file(raw).translate(_TO_PLAIN_TEXT)
    # Fixed-width exports pad their cells with NULs.
    text = re.sub(r'(?<=[^\0\n])\0{1,256}(?=[\t;,"\n])', "", text.rstrip("\0"))
    if "\0" in text:
        raise ReviewerError(f"{path}: this is not a table in plain text. Save it as CSV.")
    if not text.strip():
        raise ReviewerError(f"{path}: the file is empty.")
    return text


def _find_headings(
    lines: Sequence[str], separators: str, is_heading: Callable[[str], bool]
) -> tuple[int, str] | None:
    best, found = (0, 0), None
    for index, line in enumerate(lines[:_MOST_TITLE_LINES]):
        for separator in separators:
            cells = next(csv.reader([line[:20_000]], delimiter=separator, skipinitialspace=True), [])
            cells = [cell.strip() for cell in cells if cell.strip()]
            if any(map(_VALUE.fullmatch, cells)):
                if best[0] > 1:  # The values have begun, and later headings must not hide them.
                    return found
            elif (score := (sum(map(is_heading, cells)), len(cells)))[0] and (
                score[0] > best[0] or (found and found[0] == index and score > best)
            ):
                best, found = score, (index, separator)
    return found


def _split(path: Path, lines: Sequence[str], first: int, separator: str) -> list[tuple[int, list[str]]]:
    body = "\n".join(lines[first:]) + "\n"

    def records(*, quoted: bool = True, strict: bool = False) -> list[tuple[int, list[str]]]:
        reader = csv.reader(
            io.StringIO(body),
            delimiter=separator,
            skipinitialspace=True,
            quoting=csv.QUOTE_MINIMAL if quoted else csv.QUOTE_NONE,
            strict=strict,
        )
        found, line = [], first + 1
        try:
            for cells in reader:
                found.append((line, [cell.strip() for cell in cells]))
                line = first + reader.line_num + 1
        except csv.Error as error:
            raise ReviewerError(
                f"{path}, row {line}: a quotation mark is not closed, or a cell is too long. Correct the row."
            ) from error
        return found

    found = records()
    # A stray quotation mark would swallow the rows after it without a sign.
    long_cells = [cell for _, cells in found for cell in cells if "\n" in cell]
    if separator == "\t" and any("\t" in cell for cell in long_cells):
        return records(quoted=False)
    return records(strict=True) if long_cells else found
