"""3D Slicer's point lists, read as tables of contacts."""

import json
import re
from pathlib import Path
from typing import Any

from reviewer.errors import ReviewerError
from reviewer.recording.tables import TableRow, TextTable

_DESCRIBED = ("space", "shape", "label", "region")
"""The facts that our own markups carry in each point's description."""
_MILLIMETRES = {"mm": 1.0, "um": 0.001}
_FREESURFER_LABEL = re.compile(r"(ctx[-_][lr]h|Left|Right)[-_][\w&-]+")


def with_every_heading(text: str) -> str:
    """Name the two cells that end each row of Slicer 5's .fcsv. Any other text stays as it is."""
    pattern = r"^(\W*columns\s*=.*?([,;\t|])\s*\"?associatedNodeID\"?)[,;\t| ]*$"
    return re.sub(
        pattern, r"\1\2positionStatus\2autoCreated", text, count=1, flags=re.MULTILINE | re.IGNORECASE
    )


def markups_table(path: Path, text: str) -> TextTable:
    """Return the point lists of a .mrk.json as one table in RAS millimetres, whose rows are numbered by point."""
    try:
        lists = [
            one for one in json.loads(text)["markups"] if one.get("type", "Fiducial") in ("Fiducial", "Curve")
        ]
        rows = [_cells(path, one, point) for one in lists for point in one.get("controlPoints", ())]
    except (
        ValueError,
        KeyError,
        TypeError,
        AttributeError,
        IndexError,
        OverflowError,
        RecursionError,
    ) as error:
        raise ReviewerError(
            f"{path}: these are not 3D Slicer's markups. Save the point list again."
        ) from error
    if not rows:
        raise ReviewerError(f"{path}: it holds no list of points. Save the contacts as a point list.")
    numbered = tuple(TableRow(number, cells) for number, cells in enumerate(rows, start=1))
    return TextTable(path, (), ("name", "r", "a", "s", *_DESCRIBED), numbered, ",")


def _cells(path: Path, markup: dict[str, Any], point: dict[str, Any]) -> tuple[str, ...]:
    system, unit = markup.get("coordinateSystem", "LPS"), markup.get("coordinateUnits", "mm")
    unit = unit[0] if isinstance(unit, list) else unit
    if system not in ("LPS", "RAS") or unit not in _MILLIMETRES:
        raise ReviewerError(
            f"{path}: its points are in {system} {unit}. Save them in LPS or RAS millimetres."
        )
    axes = ["", "", ""]
    if point.get("positionStatus", "defined") == "defined" and point.get("position"):
        x, y, z = (float(value) * _MILLIMETRES[unit] for value in point["position"])
        axes = [repr(value + 0.0) for value in ((-x, -y, z) if system == "LPS" else (x, y, z))]
    description = str(point.get("description", "")).strip()
    facts = dict(re.findall(r"(?:^|; )(\w+)=([^;]*)", description))
    if _FREESURFER_LABEL.fullmatch(description):
        facts["label"] = description
    return (str(point.get("label", "")), *axes, *(facts.get(name, "") for name in _DESCRIBED))
