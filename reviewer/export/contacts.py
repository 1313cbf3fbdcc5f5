"""The table of contacts as a file: TSV, CSV, or markups for 3D Slicer."""

import json
from collections.abc import Mapping
from pathlib import Path

from reviewer import atomic, wording
from reviewer.analyses.onset.contact_table import COLUMNS, ContactTable, Fact
from reviewer.analyses.state import StudyState
from reviewer.errors import ReviewerError, SettingError
from reviewer.export.overwrite import check_target
from reviewer.export.table import Cell, as_csv, cell_text, write_table

_MARKUPS = ".mrk.json"
_SCHEMA = (
    "https://raw.githubusercontent.com/slicer/slicer/master/Modules/Loadable/Markups/Resources/Schema/"
    "markups-schema-v1.0.3.json#"
)


def check_contacts_target(path: Path, state: StudyState) -> None:
    """Refuse, before any long work, a name of no known format, and markups of a study without positions."""
    if not path.name.lower().endswith((".tsv", ".csv", _MARKUPS)):
        raise SettingError(f"{path}: the name of a table of contacts must end in .tsv, .csv or {_MARKUPS}.")
    check_target(path)
    if path.name.lower().endswith(_MARKUPS) and not (state.implant.positions or state.recording.positions):
        raise _no_positions(path)


def write_contacts(path: Path, state: StudyState, table: ContactTable) -> list[str]:
    """Write the table in the format that the name's ending gives, and return warnings about what the file lacks."""
    check_contacts_target(path, state)
    if path.name.lower().endswith(_MARKUPS):
        return _write_markups(path, table)
    rows = [[_cell(row[column]) for column in COLUMNS] for row in table.rows]
    if path.name.lower().endswith(".csv"):
        atomic.write_bytes(path, as_csv([COLUMNS, *(map(cell_text, row) for row in rows)]))
    else:
        write_table(path, COLUMNS, rows)
    return []


def _write_markups(path: Path, table: ContactTable) -> list[str]:
    placed = [row for row in table.rows if row["x"] is not None]
    if not placed:
        raise _no_positions(path)
    points = [_control_point(number, row) for number, row in enumerate(placed, start=1)]
    markup = {
        "type": "Fiducial",
        "coordinateSystem": "LPS",
        "coordinateUnits": "mm",
        "locked": True,
        "controlPoints": points,
    }
    atomic.write_bytes(path, json.dumps({"@schema": _SCHEMA, "markups": [markup]}, indent=1).encode() + b"\n")
    unplaced = [str(row["channel"]) for row in table.rows if row["x"] is None]
    return [f"Left out of {path.name}, having no position: {wording.listing(unplaced)}."] if unplaced else []


def _control_point(number: int, row: Mapping[str, Fact]) -> dict[str, object]:
    """Return a contact as Slicer's point, which is selected if it leads. Slicer's files are LPS, and ours RAS."""
    right, anterior, superior = (float(row[axis] or 0.0) for axis in "xyz")
    described = [name for name in COLUMNS if name not in ("channel", *"xyz") and row[name] is not None]
    return {
        "id": str(number),
        "label": row["channel"],
        "description": "; ".join(f"{name}={cell_text(_cell(row[name]))}" for name in described),
        "position": [0.0 - right, 0.0 - anterior, superior],
        "selected": row["leads"],
        "locked": True,
        "positionStatus": "defined",
    }


def _cell(fact: Fact) -> Cell:
    if isinstance(fact, bool):
        return "true" if fact else "false"
    return "n/a" if fact is None else fact


def _no_positions(path: Path) -> ReviewerError:
    return ReviewerError(
        f"{path}: no contact has a position, so there are no markups. Set up the implant, or write .tsv or .csv."
    )
