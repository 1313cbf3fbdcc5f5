"""Tables as TSV and CSV, spelt so that a spreadsheet reads their times and their text rightly."""

import csv
import io
import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from pathlib import Path

from reviewer import atomic, engine
from reviewer.export.overwrite import check_target

Cell = str | float


def write_table(path: Path, headings: Sequence[str], rows: Iterable[Sequence[Cell]]) -> None:
    _write_tsv(path, (map(cell_text, row) for row in chain([headings], rows)))


def write_features(path: Path, table: engine.Table) -> None:
    """Write a measure's value for each segment and channel. A masked or missing value is n/a."""

    def rows() -> Iterator[list[str]]:
        yield ["onset", "duration", *map(as_text, table.channels)]
        duration = seconds(table.segments.length_s)
        for onset_s, values in zip(table.segments.onsets_s, table.values, strict=True):
            cells = (f"{value:.7g}" if math.isfinite(value) else "n/a" for value in values.tolist())
            yield [seconds(onset_s), duration, *cells]

    _write_tsv(path, rows())


def seconds(value: float) -> str:
    """Spell a time to the microsecond, since a spike's time is that of a sample."""
    text = f"{value:.6f}"
    return text[:-4] + text[-4:].rstrip("0")


def as_text(cell: str) -> str:
    """Put an apostrophe before a cell that a spreadsheet would run as a formula."""
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) else cell


def as_csv(rows: Iterable[Iterable[object]]) -> bytes:
    """Return CSV with a byte-order mark, without which Excel reads accents in the local code page."""
    table = io.StringIO()
    csv.writer(table).writerows(rows)
    return table.getvalue().encode("utf-8-sig", errors="replace")


def _write_tsv(path: Path, rows: Iterable[Iterable[str]]) -> None:
    """Write a row at a time, since a week's table is many times larger as text."""
    check_target(path, writes=[".tsv"])
    with (
        atomic.replacing(path) as scratch,
        scratch.open("w", encoding="utf-8", errors="replace", newline="") as file,
    ):
        csv.writer(file, delimiter="\t", lineterminator="\n").writerows(rows)


def cell_text(cell: Cell) -> str:
    """Spell a cell for a table. A number that is not finite is n/a."""
    if isinstance(cell, str):
        return as_text(cell)
    return f"{round(float(cell), 6):.15g}" if math.isfinite(cell) else "n/a"
