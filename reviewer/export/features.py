"""A measure's value for each segment and channel, as TSV."""

import math
from collections.abc import Iterator
from pathlib import Path

from reviewer import engine
from reviewer.export.cells import as_text, seconds
from reviewer.export.table import write_tsv


def write_features(path: Path, table: engine.Table) -> None:
    """Masked or missing values are n/a."""
    write_tsv(path, _rows(table))


def _rows(table: engine.Table) -> Iterator[list[str]]:
    yield ["onset", "duration", *map(as_text, table.channels)]
    duration = seconds(table.segments.length_s)
    for onset_s, values in zip(table.segments.onsets_s, table.values, strict=True):
        cells = (f"{value:.7g}" if math.isfinite(value) else "n/a" for value in values.tolist())
        yield [seconds(onset_s), duration, *cells]
