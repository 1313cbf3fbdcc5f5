"""How times and text are spelt in a table, so that a spreadsheet reads them rightly."""

import csv
import io
from collections.abc import Iterable


def seconds(value: float) -> str:
    """To the microsecond, since a spike's time is that of a sample."""
    text = f"{value:.6f}"
    return text[:-4] + text[-4:].rstrip("0")


def as_text(cell: str) -> str:
    """An apostrophe keeps a spreadsheet from running a cell as a formula."""
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) else cell


def as_csv(rows: Iterable[Iterable[object]]) -> bytes:
    """With a byte-order mark, without which Excel reads accents in the local code page."""
    table = io.StringIO()
    csv.writer(table).writerows(rows)
    return table.getvalue().encode("utf-8-sig", errors="replace")
