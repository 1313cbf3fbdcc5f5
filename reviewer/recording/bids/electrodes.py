"""The reader of contacts' positions in ``electrodes.tsv`` and its ``coordsystem.json``."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from reviewer import wording
from reviewer.errors import ReviewerError
from reviewer.recording.bids import files
from reviewer.recording.contact_facts import stated_types, with_facts
from reviewer.recording.labels import clean_name, sites
from reviewer.recording.model import Positions
from reviewer.recording.tables import Numbers

_Point = tuple[float, float, float]
_MILLIMETRES = {"mm": 1.0, "cm": 10.0, "m": 1000.0}
_PATIENTS_OWN_SPACES = ("", "acpc", "t1w", "scanras", "individual", "native")
# How far the outermost contact can be from an origin in the head or at a corner of its scan.
_LEAST_REACH_MM, _MOST_REACH_MM = 5.0, 500.0
# No implant lies wholly within 12 mm of the origin, and no brain reaches 12 cm from its middle.
_MOST_REACH_CM = 12.0


def read_positions(data_path: Path, labels: Sequence[str], warnings: list[str]) -> Positions | None:
    """Return the contacts' positions, if any. The patient's own space comes first, since distances are true in it."""
    found: list[Positions] = []
    for path in sorted(next(iter(files.applicable(data_path, "electrodes.tsv")), []), key=_is_template):
        try:
            found += filter(None, [_read(data_path, path, labels, [] if found else warnings)])
        except ReviewerError as error:
            warnings.append(f"{error} Its positions are not used.")
    return replace(found[0], in_other_spaces=tuple(found[1:])) if found else None


def _read(data_path: Path, path: Path, labels: Sequence[str], warnings: list[str]) -> Positions | None:
    table, (name, *axes) = files.open_table(path, "name", "x", "y", "z")
    numbers = Numbers(table, axes)
    points: dict[int, _Point] = {}
    for row in table.rows:
        x, y, z = (numbers.read(row, axis) for axis in axes)
        if x is not None and y is not None and z is not None and any((x, y, z)):
            points[row.line] = (x, y, z)
    if not points:
        return None
    space, unit = _coordinate_system(data_path, path)
    reach = max(abs(value) for point in points.values() for value in point)
    scale = millimetres_per_unit(path, unit, reach, warnings)
    joined = files.rows_by_label(labels, table.rows, name)
    pairs = (pair for pair in sites([clean_name(label) for label in labels]) if len(pair) == 2)
    joined |= files.rows_by_label([contact for pair in pairs for contact in pair], table.rows, name)
    # A contact recorded against a common reference, as in "G1-A1", is where its channel is.
    own = zip(labels, sites([clean_name(label) for label in labels]), strict=True)
    alone = {label: site[0] for label, site in own if len(site) == 1 and label not in joined}
    by_contact = files.rows_by_label(list(alone.values()), table.rows, name)
    joined |= {label: by_contact[contact] for label, contact in alone.items() if contact in by_contact}
    used = {row.cells for row in joined.values()}
    if unused := [row.cells[name] for row in table.rows if row.line in points and row.cells not in used]:
        warnings.append(
            f"{path.name} places {wording.listing(unused)}, "
            "which could not be matched to a channel of the recording."
        )
    scaled = {line: (x * scale, y * scale, z * scale) for line, (x, y, z) in points.items()}
    placed = {label: scaled[row.line] for label, row in joined.items() if row.line in scaled}
    rows = {label: joined[label] for label in placed}
    return with_facts(Positions(space, placed), table, rows, name) if placed else None


def read_electrode_types(data_path: Path, labels: Sequence[str]) -> dict[str, str]:
    """Return what ``electrodes.tsv`` says of each channel's electrode. It may say that without any position."""
    types: dict[str, str] = {}
    for path in next(iter(files.applicable(data_path, "electrodes.tsv")), []):
        with suppress(ReviewerError):  # Reading its positions reports the fault.
            table, (name,) = files.open_table(path, "name")
            types = stated_types(table, files.rows_by_label(labels, table.rows, name)) | types
    return types


def _coordinate_system(data_path: Path, electrodes: Path) -> tuple[str | None, str]:
    space = files.entities(electrodes).get("space")
    candidates = (path for group in files.applicable(data_path, "coordsystem.json") for path in group)
    path = next((path for path in candidates if files.entities(path).get("space") == space), None)
    return declared_system(path, space)


def declared_system(path: Path | None, space: str | None) -> tuple[str | None, str]:
    """Return the space and the unit that a ``coordsystem.json`` declares. ``space`` is the one in the table's name."""
    fields = files.open_json(path) if path else {}
    system, unit = (
        fields.get(f"iEEGCoordinate{name}") or fields.get(f"EEGCoordinate{name}")
        for name in ("System", "Units")
    )
    named = isinstance(system, str) and system != "n/a" and not (system == "Other" and space)
    return str(system) if named else space, str(unit or "").strip().lower()


def millimetres_per_unit(path: Path, unit: str, reach: float, warnings: list[str]) -> float:
    """Return the factor that turns a table's coordinates into millimetres.

    The declared unit holds if the largest coordinate, ``reach``, then fits a head. Otherwise its size tells the
    unit.
    """
    if unit == "pixels":
        raise ReviewerError(f"{path}: the positions are pixels of a picture, not places in the head.")
    for candidate in (unit, "mm" if reach >= _MOST_REACH_CM else "cm", "m"):
        if _LEAST_REACH_MM <= reach * _MILLIMETRES.get(candidate, 0) <= _MOST_REACH_MM:
            if candidate != unit:
                stated = f"are declared in {unit}" if unit in _MILLIMETRES else "have no known unit"
                taken = {"mm": "millimetres", "cm": "centimetres", "m": "metres"}[candidate]
                warnings.append(
                    f"The positions in {path.name} {stated}. By their size they are taken as {taken}."
                )
            return _MILLIMETRES[candidate]
    raise ReviewerError(f"{path}: coordinates of up to {reach:g} {unit or 'units'} do not fit a head.")


def _is_template(path: Path) -> bool:
    return files.entities(path).get("space", "").lower() not in _PATIENTS_OWN_SPACES
