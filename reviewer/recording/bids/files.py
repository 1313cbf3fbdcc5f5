"""Finding a recording's sidecars by BIDS naming and inheritance, opening them, and matching rows to channels."""

import json
import os
import time
from collections import Counter
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import combinations
from pathlib import Path
from typing import TypeVar

from reviewer.errors import ReviewerError
from reviewer.recording.labels import clean_name
from reviewer.recording.tables import TableRow, TextTable, key, read_table
from reviewer.recording.text import decode_file

_T = TypeVar("_T")
_MOST_ENTITIES = 10
_COARSEST_FILE_CLOCK_S = 3.0


def entities(path: Path) -> dict[str, str]:
    """Return the entities in a file's name: ``sub-01_run-02_ieeg.edf`` gives ``{"sub": "01", "run": "2"}``."""
    parts = (part.partition("-") for part in path.name.split("_")[:-1])
    return {name: value.lstrip("0") if name == "run" else value for name, _, value in parts}


def remembered(read: Callable[[Path], _T]) -> Callable[[Path], _T]:
    """Cache a reader's result until its file changes. The thousands of files of one study share their sidecars."""

    @lru_cache(maxsize=16)
    def at_revision(path: Path, *_revision: int) -> _T:
        return read(path)

    def current(path: Path) -> _T:
        status = path.stat()
        if time.time() - status.st_mtime < _COARSEST_FILE_CLOCK_S:  # A further change might not show.
            return read(path)
        return at_revision(path, status.st_mtime_ns, status.st_size)

    return current


def applicable(data_path: Path, ending: str) -> list[list[Path]]:
    """Return the sidecars that apply, in any space, in groups of equal rank: the nearest and most specific first."""
    own = [pair for pair in entities(data_path).items() if pair[0] != "space"][:_MOST_ENTITIES]
    groups = []
    for folder in _levels(data_path):
        try:
            listing = _listing(folder)
        except OSError:
            if folder == data_path.parent:
                raise
            continue
        for size in range(len(own), -1, -1):
            subsets = map(frozenset, combinations(own, size))
            groups.append(sorted(path for some in subsets for path in listing.get((ending, some), ())))
    return list(filter(None, groups))


def nearest(data_path: Path, ending: str) -> Path | None:
    """Return the one sidecar that applies most closely, or None. Two of equal rank are an error."""
    groups = applicable(data_path, ending)
    if groups and len(groups[0]) > 1:
        raise ReviewerError(f"{groups[0][0].name} and {groups[0][1].name} both fit this recording. Keep one.")
    return groups[0][0] if groups else None


def open_table(path: Path, *required: str) -> tuple[TextTable, list[int]]:
    """Read a table, and return it with the indices of its required columns."""
    keys = set(map(key, required))
    table = read_table(path, is_heading=lambda cell: key(cell) in keys, expected=", ".join(required))
    columns = []
    for name in required:
        if (column := table.column(name)) is None:
            raise ReviewerError(f"{path}: there is no column {name!r}. Add it.")
        columns.append(column)
    return table, columns


def open_json(path: Path) -> dict[str, object]:
    """Read a JSON sidecar, which must hold an object."""
    try:
        fields = json.loads(decode_file(path.read_bytes()))
    except (ValueError, RecursionError):
        fields = None
    if not isinstance(fields, dict):
        raise ReviewerError(f"{path}: this is not a valid JSON sidecar. Correct it.")
    return fields


def _levels(data_path: Path) -> list[Path]:
    """Return the folders from the recording's up to the data set's, and never unrelated folders above it."""
    folders = list(data_path.parents[:4])
    subject = f"sub-{entities(data_path).get('sub')}"
    depth = next((index + 2 for index, folder in enumerate(folders) if folder.name == subject), 1)
    return folders[:depth]


@remembered
def _listing(folder: Path) -> dict[tuple[str, frozenset[tuple[str, str]]], list[Path]]:
    found: dict[tuple[str, frozenset[tuple[str, str]]], list[Path]] = {}
    with os.scandir(folder) as entries:
        for path in (Path(entry) for entry in entries if entry.name.endswith((".tsv", ".json"))):
            named = frozenset(pair for pair in entities(path).items() if pair[0] != "space")
            found.setdefault((path.name.rpartition("_")[2], named), []).append(path)
    return found


def rows_by_label(labels: Sequence[str], rows: Sequence[TableRow], column: int) -> dict[str, TableRow]:
    """Match each label to a row: by exact name, else by cleaned name, else in any case.

    A label that two different rows fit gets neither.
    """
    joined: dict[str, TableRow] = {}
    for spell in (str.strip, clean_name, lambda name: clean_name(name).casefold()):
        taken = {row.line for row in joined.values()}
        free: dict[str, list[TableRow]] = {}
        for row in rows:
            if row.line not in taken:
                free.setdefault(spell(row.cells[column]), []).append(row)
        waiting = {label: spell(label) for label in labels if label not in joined}
        uses = Counter(waiting.values())
        for label, name in waiting.items():
            if uses[name] == 1 and len({row.cells for row in free.get(name, ())}) == 1:
                joined[label] = free[name][0]
    return joined
