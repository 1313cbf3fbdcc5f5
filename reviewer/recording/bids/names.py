"""Joining a sidecar's rows to a file's channels by name."""

from collections import Counter
from collections.abc import Sequence

from reviewer.recording.labels import clean_name
from reviewer.recording.tables import TableRow


def join(labels: Sequence[str], rows: Sequence[TableRow], column: int) -> dict[str, TableRow]:
    """Each label's row: by exact name, else by cleaned name, else in any case. Never one of two that fit."""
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
