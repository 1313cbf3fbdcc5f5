"""The reader of an Excel workbook's sheets, as tab-separated text."""

import csv
import io
import warnings
import zipfile
from collections.abc import Iterable
from contextlib import closing
from datetime import datetime, time, timedelta
from pathlib import Path
from typing import Any

from reviewer.errors import ReviewerError

_MOST_UNPACKED_BYTES = 50_000_000
_MOST_CELLS = 2_000_000


def read_sheets(path: Path, raw: bytes) -> dict[str, str]:
    """Return the text of each visible sheet by its name. A line of the text is a row of the sheet."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            if sum(member.file_size for member in archive.infolist()) > _MOST_UNPACKED_BYTES:
                raise _too_large(path)
        with (
            warnings.catch_warnings(action="ignore"),  # They are about styles and extensions.
            closing(openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)) as values,
            closing(openpyxl.load_workbook(io.BytesIO(raw), read_only=True)) as formulas,
        ):
            return {
                sheet.title: _sheet_text(path, _rows(sheet), _rows(formulas[sheet.title]))
                for sheet in values.worksheets
                if sheet.sheet_state == "visible"
            }
    except ReviewerError:
        raise
    except Exception as error:  # A damaged file can make openpyxl raise anything.
        raise ReviewerError(
            f"{path}: this is an archive or a damaged workbook. Save the sheet as CSV or as .xlsx."
        ) from error


def _too_large(path: Path) -> ReviewerError:
    return ReviewerError(
        f"{path}: the workbook is too large, with over {_MOST_CELLS:,} cells or "
        f"{_MOST_UNPACKED_BYTES // 10**6} MB unpacked. Save the sheet as CSV."
    )


def _rows(sheet: Any) -> Any:
    sheet.reset_dimensions()  # Some programs state too small a size, which would hide rows.
    return sheet.iter_rows()


def _sheet_text(path: Path, values: Iterable[Any], formulas: Iterable[Any]) -> str:
    text, cells = io.StringIO(), 0
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    for row, sources in zip(values, formulas, strict=True):
        cells += len(row) or 1
        if cells > _MOST_CELLS or text.tell() > _MOST_UNPACKED_BYTES:
            raise _too_large(path)
        writer.writerow(map(_cell_text, row, sources))
    return text.getvalue().rstrip("\t\n")


def _cell_text(cell: Any, source: Any) -> str:
    value = cell.value
    if value is None:
        # A formula that was never calculated must not pass for an empty cell.
        return str(source.value) if source.data_type == "f" and cell.data_type == "n" else ""
    if isinstance(value, datetime):
        is_date = value.time() == time() and "h" not in cell.number_format.lower()
        return value.date().isoformat() if is_date else value.isoformat(" ")
    if isinstance(value, time):
        # Excel takes a typed 1:30 for hours and minutes, whatever was meant.
        is_pair = not value.second and "s" not in cell.number_format.lower()
        return value.isoformat("minutes" if is_pair and "AM" not in cell.number_format else "auto")
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
        return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:06.3f}".removesuffix(".000")
    return " ".join(str(value).split())
