"""A user's file of contacts and their coordinates: a table, or what 3D Slicer or IntrAnat writes.

The readers turn the axes to RAS and say which space the file states. They convert no space to another.
"""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from reviewer import wording
from reviewer.anatomy.contacts import contacts_of
from reviewer.anatomy.cortex import slicer
from reviewer.anatomy.frames import Frame, frame_of
from reviewer.errors import ReviewerError, file_errors
from reviewer.recording import labels
from reviewer.recording.bids import electrodes
from reviewer.recording.contact_facts import with_facts
from reviewer.recording.model import Channel, Positions
from reviewer.recording.tables import Numbers, TableRow, TextTable, key, parse_sheets, read_sheets

_NAMES = ("name", "contact", "channel", "label", "electrode", "contactname", "channelname", "electrodename")
_SPACES = {
    **dict.fromkeys(("mni", "mni152"), "MNI"),
    **dict.fromkeys(("mni305", "fsaverage"), "fsaverage"),
    **dict.fromkeys(("scanner", "scanras", "t1prescannerbased"), "scanner"),
    **dict.fromkeys(("surface", "tkr", "tkrras"), "surface"),
    **dict.fromkeys(("vox", "voxel"), "voxel"),
}
"""The spaces by the words that name them in a heading."""
_AXIS = re.compile(rf"({'|'.join(_SPACES)})?([xyzraslpijk])({'|'.join(_SPACES)})?(mm|cm|m)?")
_SIGNS = {"xyz": (1, 1, 1), "ras": (1, 1, 1), "lps": (-1, -1, 1), "ijk": (1, 1, 1)}

_Point = tuple[float, float, float]


@dataclass(frozen=True)
class _Axes:
    """Three columns of coordinates, and what their headings say of them."""

    columns: tuple[int, ...]
    letters: str
    space: str | None
    unit: str


def read_positions(
    path: Path, *, space: str | None = None, channels: Sequence[Channel] = ()
) -> tuple[Positions, tuple[str, ...]]:
    """Read a file of contacts. Return their positions in millimetres under cleaned names, and warnings.

    ``space`` is the one that the user chose, if any: its columns come first, and voxels are not scaled. A name that
    is a contact of the ``channels`` in another spelling, such as Ap1 for A'1, takes theirs.
    """
    table = _with_points_apart(_table(path))
    names, every = _name_column(table), _axes(table)
    every.sort(key=lambda axes: [None, *_SPACES.values()].index(axes.space))
    every.sort(key=lambda axes: space is not None and frame_of(axes.space) is not frame_of(space))
    found: list[Positions] = []
    warnings: list[str] = []
    for axes in every:
        said: list[str] = []
        if positions := _read(table, names, axes, space, said):
            warnings += [] if found else said
            found.append(positions)
    if not found:
        raise ReviewerError(f"{path}: no row has all of x, y and z. Fill them in.")
    contacts = [contact.name for own in contacts_of(channels) for contact in own]
    if spelling := _spelling(found[0].points_mm, contacts):
        pairs = wording.listing([f"{name} for {contact}" for name, contact in spelling.items()], most=3)
        warnings.append(f"{path.name} is taken to write {pairs}.")
    positions = replace(found[0], in_other_spaces=tuple(other for other in found[1:] if other.space))
    return positions.renamed(lambda name: spelling.get(name, name)), tuple(warnings)


def _table(path: Path) -> TextTable:
    def is_heading(cell: str) -> bool:
        return key(cell) in _NAMES or key(cell) in _SPACES or bool(_AXIS.fullmatch(key(cell)))

    sheets = read_sheets(path)
    if sheets.get("", "").lstrip().startswith("{"):
        return slicer.markups_table(path, sheets[""])
    # IntrAnat may end with a list of what was resected.
    texts = {
        name: re.split(r"(?m)^\W*Resection Information", slicer.with_every_heading(text))[0]
        for name, text in sheets.items()
    }
    return parse_sheets(
        path, texts, is_heading, "name, x, y, z", lambda table: sum(map(is_heading, table.headings)) > 1
    )


def _with_points_apart(table: TextTable) -> TextTable:
    """Give a point that is in one cell under its space's name, as IntrAnat writes it, three columns of its own."""
    bracketed = re.compile(r"[\[(](.*)[\])]")
    columns = [
        column
        for column, heading in enumerate(table.headings)
        if key(heading) in _SPACES and any(bracketed.fullmatch(row.cells[column]) for row in table.rows)
    ]
    if not columns:
        return table

    def apart(row: TableRow, column: int) -> list[str]:
        if not row.text(column) or row.text(column).lower().startswith("not "):
            return ["", "", ""]
        inside = bracketed.fullmatch(row.cells[column])
        parts = re.split(r"\s*[,;]\s*|\s+", inside[1].strip()) if inside else []
        if len(parts) != 3:
            raise table.fault(row, column, "is not a point. Write one such as [25.0, -21.0, -14.0].")
        return parts

    # The pairs that follow the contacts only repeat their midpoints.
    names = _name_column(table)
    single = [row for row in table.rows if len(labels.contacts(labels.clean_name(row.cells[names]))) < 2]
    rows = [
        TableRow(row.line, (*row.cells, *(part for column in columns for part in apart(row, column))))
        for row in single or table.rows
    ]
    headings = [f"{table.headings[column]} {axis} (mm)" for column in columns for axis in "xyz"]
    return replace(table, headings=(*table.headings, *headings), rows=tuple(rows), separator=",")


def _name_column(table: TextTable) -> int:
    """Return the column that names the contacts. One called "label" may hold either names or anatomy."""
    columns = [column for name in _NAMES if (column := table.column(name)) is not None]
    if not columns:
        raise ReviewerError(f"{table.path}: there is no column 'name'. Add it.")

    def names_contacts(column: int) -> bool:
        names = {labels.clean_name(row.cells[column]) for row in table.rows}
        return 2 * sum(bool(labels.contacts(name)) for name in names) > len(table.rows)

    return next(filter(names_contacts, columns), columns[0])


def _axes(table: TextTable) -> list[_Axes]:
    """Return every three columns of coordinates, in the table's order."""
    by_space: dict[str | None, dict[str, tuple[int, str]]] = {}
    for column, heading in enumerate(table.headings):
        if found := _AXIS.fullmatch(key(heading)):
            own = by_space.setdefault(_SPACES.get(found[1] or found[3]), {})
            if own.setdefault(found[2], (column, found[4] or ""))[0] != column:
                raise ReviewerError(
                    f"{table.path}: two columns are called {found[2]!r}. Rename or delete one."
                )
    every = []
    for space, own in by_space.items():
        if letters := next((letters for letters in _SIGNS if own.keys() >= set(letters)), None):
            if len(units := {own[letter][1] for letter in letters} - {""}) > 1:
                raise ReviewerError(
                    f"{table.path}: x, y and z are in different units. Give them all in millimetres."
                )
            columns = tuple(own[letter][0] for letter in letters)
            every.append(
                _Axes(columns, letters, "voxel" if letters == "ijk" else space, next(iter(units), ""))
            )
    if not every:
        lacking = next(letter for letter in "xyz" if letter not in by_space.get(None, {}))
        raise ReviewerError(
            f"{table.path}: there is no column {lacking!r}. Name the axes x, y, z, or r, a, s, or l, p, s."
        )
    return every


def _read(
    table: TextTable, names: int, axes: _Axes, chosen: str | None, warnings: list[str]
) -> Positions | None:
    path, system = table.path, _declared_axes(table)
    rows, points = _points(table, names, axes.columns, warnings)
    if not points:
        return None
    space, unit = _coordinate_system(path)
    space = axes.space or _space_column(table, rows.values()) or space
    if Frame.VOXEL in (frame_of(chosen), frame_of(space)):
        scale = 1.0
    else:
        is_slicers = system or axes.letters != "xyz"
        reach = max(abs(value) for point in points.values() for value in point)
        unit = axes.unit or ("mm" if is_slicers else unit)
        scale = electrodes.millimetres_per_unit(path, unit, reach, warnings)
    letters = system if system and axes.letters == "xyz" else axes.letters
    if letters == "lps":
        warnings.append(f"{path.name} declares LPS coordinates, which were converted to RAS.")
    right, front, up = (sign * scale for sign in _SIGNS[letters])
    scaled = {name: (x * right + 0.0, y * front + 0.0, z * up) for name, (x, y, z) in points.items()}
    return with_facts(Positions(space, scaled), table, rows, names)


def _declared_axes(table: TextTable) -> str:
    """Return ``ras`` or ``lps`` if a word or a number above the headings says so, as in 3D Slicer's .fcsv."""
    stated = re.search(r"CoordinateSystem\s*[=:]\s*\"?(\w+)", "\n".join(table.title), re.IGNORECASE)
    if not stated:
        return ""
    if (system := stated[1].upper()) not in ("RAS", "0", "LPS", "1"):
        raise ReviewerError(
            f"{table.path}: its coordinate system is {system}, not RAS or LPS. Save it in one of those."
        )
    return "lps" if system in ("LPS", "1") else "ras"


def _space_column(table: TextTable, rows: Collection[TableRow]) -> str | None:
    column = table.column("space")
    if len(spaces := sorted({row.text(column) for row in rows} - {""})) > 1:
        raise ReviewerError(
            f"{table.path}: its rows are in {wording.listing(spaces)}. Give them all in one space."
        )
    return next(iter(spaces), None)


def _points(
    table: TextTable, names: int, axes: tuple[int, ...], warnings: list[str]
) -> tuple[dict[str, TableRow], dict[str, _Point]]:
    numbers, shaft = Numbers(table, axes), table.column("electrode")
    # Slicer keeps the coordinates of a point that was skipped or taken back.
    status, defined = table.column("positionStatus"), table.column("defined")
    rows: dict[str, TableRow] = {}
    points: dict[str, _Point] = {}
    unplaced = []
    for row in table.rows:
        name = labels.clean_name(row.cells[names])
        if name.isdecimal() and shaft != names and row.text(shaft)[-1:].strip("0123456789"):
            name = labels.clean_name(row.text(shaft) + name)
        x, y, z = (numbers.read(row, axis) for axis in axes)
        is_withdrawn = row.text(status) in ("0", "1", "3") or row.text(defined).lower() in ("0", "false")
        # Programs write three zeros for a contact that was not located.
        if x is None or y is None or z is None or not any((x, y, z)) or is_withdrawn:
            unplaced.append(name or f"row {row.line}")
        elif not name or name.isdecimal():
            raise table.fault(row, names, "does not name a contact. Write its channel's name, such as LA1.")
        elif points.setdefault(name, (x, y, z)) != (x, y, z):
            raise table.fault(row, names, "already has another position. Keep one of the rows.")
        else:
            rows.setdefault(name, row)
    if unplaced:
        warnings.append(f"{table.path.name} gives no position for {wording.listing(unplaced)}.")
    return rows, points


def _spelling(points: Mapping[str, _Point], contacts: Collection[str]) -> dict[str, str]:
    """Match names to contacts that differ only in separators, zeros and the sign for a prime, if that is certain."""

    def loosely(name: str) -> tuple[str, int] | None:
        if not (part := labels.electrode_and_number(name)):
            return None
        # IntrAnat writes names in capitals, and a prime as a small p.
        primed = re.sub(r"(?<=[A-Z])p$|[’′]", "'", part[0])
        return re.sub(r"[\s_.-]", "", primed).casefold(), part[1]

    by_loose: dict[object, list[str]] = {}
    for contact in dict.fromkeys(contacts):
        by_loose.setdefault(loosely(contact), []).append(contact)
    exact, given = {name.casefold() for name in contacts}, Counter(name.casefold() for name in points)
    spelling = {}
    for name in points:
        own = by_loose.get(loose, []) if (loose := loosely(name)) else []
        is_taken = name.casefold() in exact and given[name.casefold()] == 1  # Hp1 may stand beside HP1.
        if len(own) == 1 and own[0].casefold() not in given and not is_taken:
            spelling[name] = own[0]
    return spelling if len(set(spelling.values())) == len(spelling) else {}


def _coordinate_system(path: Path) -> tuple[str | None, str]:
    named = re.search(r"(?<![a-z])space-([a-z\d]+)", path.name, re.IGNORECASE)
    space = named[1] if named else None
    twin = path.with_name(f"{path.stem.removesuffix('_electrodes')}_coordsystem.json")
    sidecar = next(filter(Path.is_file, (twin, path.with_name("coordsystem.json"))), None)
    with file_errors(sidecar, "cannot be read"):
        declared, unit = electrodes.declared_system(sidecar, space)
    # A folder's one sidecar may describe another table in it.
    return (space, "") if space and sidecar != twin and declared != space else (declared, unit)
