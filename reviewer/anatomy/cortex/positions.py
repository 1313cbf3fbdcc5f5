"""A user's table of contacts and their coordinates."""

import re
from pathlib import Path

from reviewer import wording
from reviewer.errors import ReviewerError, file_errors
from reviewer.recording.bids import electrodes
from reviewer.recording.labels import clean_name
from reviewer.recording.model import Positions
from reviewer.recording.tables import Numbers, TextTable, key, read_table

_NAMES = ("name", "contact", "label", "channel", "electrode")
_UNITS = ("", "mm", "cm", "m")
_HEADINGS = {*_NAMES, *(axis + unit for axis in "xyz" for unit in _UNITS)}


def read_positions(path: Path) -> tuple[Positions, tuple[str, ...]]:
    """Read a table of contacts. Return their positions in millimetres under cleaned names, and warnings."""
    table = read_table(path, is_heading=lambda cell: key(cell) in _HEADINGS, expected="name, x, y, z")
    axes = [_column(table, *(axis + unit for unit in _UNITS)) for axis in "xyz"]
    warnings: list[str] = []
    points = _points(table, _column(table, *_NAMES), axes, warnings)
    space, unit = _coordinate_system(path)
    units = {key(table.headings[axis])[1:] for axis in axes} - {""}
    if len(units) > 1:
        raise ReviewerError(f"{path}: x, y and z are in different units. Give them all in millimetres.")
    reach = max(abs(value) for point in points.values() for value in point)
    scale = electrodes.millimetres_per_unit(path, next(iter(units), unit), reach, warnings)
    scaled = {name: (x * scale, y * scale, z * scale) for name, (x, y, z) in points.items()}
    if _is_lps(table):
        scaled = {name: (-x, -y, z) for name, (x, y, z) in scaled.items()}
        warnings.append(f"{path.name} declares LPS coordinates, which were converted to RAS.")
    return Positions(space, scaled), tuple(warnings)


def _is_lps(table: TextTable) -> bool:
    """Tell whether a table declares LPS, as 3D Slicer has since 4.11, by a word or a number above the headings."""
    stated = re.search(r"CoordinateSystem\s*[=:]\s*\"?(\w+)", "\n".join(table.title), re.IGNORECASE)
    system = stated[1].upper() if stated else "RAS"
    if system not in ("RAS", "0", "LPS", "1"):
        raise ReviewerError(
            f"{table.path}: its coordinate system is {system}, not RAS or LPS. Save it in one of those."
        )
    return system in ("LPS", "1")


def _column(table: TextTable, *names: str) -> int:
    if (column := table.column(*names)) is None:
        raise ReviewerError(f"{table.path}: there is no column {names[0]!r}. Add it.")
    return column


def _points(
    table: TextTable, names: int, axes: list[int], warnings: list[str]
) -> dict[str, tuple[float, float, float]]:
    numbers = Numbers(table, axes)
    points: dict[str, tuple[float, float, float]] = {}
    unplaced = []
    for row in table.rows:
        name = clean_name(row.cells[names])
        x, y, z = (numbers.read(row, axis) for axis in axes)
        # Programs write three zeros for a contact that was not located.
        if x is None or y is None or z is None or not any((x, y, z)):
            unplaced.append(name or f"row {row.line}")
        elif not name or name.isdecimal():
            raise table.fault(row, names, "does not name a contact. Write its channel's name, such as LA1.")
        elif points.setdefault(name, (x, y, z)) != (x, y, z):
            raise table.fault(row, names, "already has another position. Keep one of the rows.")
    if not points:
        raise ReviewerError(f"{table.path}: no row has all of x, y and z. Fill them in.")
    if unplaced:
        warnings.append(f"{table.path.name} gives no position for {wording.listing(unplaced)}.")
    return points


def _coordinate_system(path: Path) -> tuple[str | None, str]:
    named = re.search(r"(?<![a-z])space-([a-z\d]+)", path.name, re.IGNORECASE)
    space = named[1] if named else None
    twin = path.with_name(f"{path.stem.removesuffix('_electrodes')}_coordsystem.json")
    sidecar = next(filter(Path.is_file, (twin, path.with_name("coordsystem.json"))), None)
    with file_errors(sidecar, "cannot be read"):
        declared, unit = electrodes.declared_system(sidecar, space)
    # A folder's one sidecar may describe another table in it.
    return (space, "") if space and sidecar != twin and declared != space else (declared, unit)
