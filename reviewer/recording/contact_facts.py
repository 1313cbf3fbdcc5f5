"""What a table of contacts says besides coordinates: anatomical labels, hemispheres and types of electrode."""

import re
from collections.abc import Mapping
from dataclasses import replace

from reviewer.recording.electrode_shapes import electrode_type
from reviewer.recording.model import Positions
from reviewer.recording.tables import TableRow, TextTable, key

_LABELS = (
    *(
        "freesurferlabel",
        "freesurfer",
        "fslabel",
        "aparcaseg",
        "aparc",
        "desikankilliany",
        "dk",
        "dkt",
        "label",
    ),
    *("anatomicallabel", "anatlabel", "anatomy", "anat", "region", "brainregion", "indregion", "structure"),
    *("location", "destrieux", "destrieuxlabeltext", "marsatlas", "aal", "greywhite", "tissue"),
)
"""The headings of anatomical labels. In each row, the first that has a label counts."""
_NO_LABEL = re.compile(r"not (performed|calculated|in a ).*|[\d.,\s]*", re.IGNORECASE)
_SIDES = {"l": "left", "lh": "left", "left": "left", "r": "right", "rh": "right", "right": "right"}


def with_facts(positions: Positions, table: TextTable, rows: Mapping[str, TableRow], names: int) -> Positions:
    """Add what the ``rows`` say of their contacts. ``names`` is the column that names the contacts."""
    columns = [column for column in _columns(table, *_LABELS) if column != names]
    sides = _columns(table, "hemisphere", "hemi", "side")
    labels, hemispheres = {}, {}
    for name, row in rows.items():
        texts = (" ".join(row.text(column).split()) for column in columns)
        if label := next((t for t in texts if not _NO_LABEL.fullmatch(t) and key(t) != key(name)), ""):
            labels[name] = label
        if side := next(filter(None, (_SIDES.get(row.text(column).lower()) for column in sides)), ""):
            hemispheres[name] = side
    return replace(
        positions, labels=labels, hemispheres=hemispheres, electrode_types=stated_types(table, rows)
    )


def stated_types(table: TextTable, rows: Mapping[str, TableRow]) -> dict[str, str]:
    """Return what the rows say of each contact's electrode, such as ``depth`` or ``grid [4x8]``."""
    types, sizes = _columns(table, "type", "electrodetype", "shape"), _columns(table, "dimension")
    groups, stated = _columns(table, "group"), {}
    for name, row in rows.items():
        # A group is often the electrode's own name, and a shaft may be called G or S.
        grouped = [row.text(n) for n in groups if key(row.text(n)) in ("depth", "strip", "grid")]
        type_ = electrode_type(*map(row.text, types), *grouped)
        if text := " ".join(filter(None, [type_, *map(row.text, sizes)])):
            stated[name] = text
    return stated


def _columns(table: TextTable, *headings: str) -> list[int]:
    keys = list(map(key, table.headings))
    return [keys.index(heading) for heading in headings if heading in keys]
