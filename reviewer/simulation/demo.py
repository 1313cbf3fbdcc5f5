"""The demos: simulated recordings that are written once and kept in the cache folder."""

import json
from collections.abc import Callable
from pathlib import Path

from reviewer import atomic, folders
from reviewer.errors import SettingError, file_errors
from reviewer.simulation import VERSION, is_simulated, write_edf
from reviewer.simulation.electrodes import SpatialContact
from reviewer.simulation.patients import DEPTH_SPACE, depth_patient, grid_patient, scalp_patient
from reviewer.simulation.truth import Truth

# The depth demo is named as in BIDS, so that the table of positions beside it is found.
_SUBJECT = "sub-simulated"
_FILES = {
    "grid": "simulated-demo.edf",
    "depth": f"{_SUBJECT}_task-depth_ieeg.edf",
    "scalp": "simulated-scalp-demo.edf",
}


def demo_path(progress: Callable[[float], None] | None = None, *, patient: str = "grid") -> Path:
    """Return the path of a demo recording, writing it first if it is not there."""
    if patient not in _FILES:
        raise SettingError(f"patient is {patient!r}, but must be one of {', '.join(_FILES)}.")
    path = folders.cache_folder() / f"demo-{VERSION}" / _FILES[patient]
    scenario, truth = {"grid": grid_patient, "depth": depth_patient, "scalp": scalp_patient}[patient]()
    if not is_simulated(path):
        with file_errors(path.parent, "cannot be created"):
            folders.make_private(path.parent)
        write_edf(scenario, path, progress=progress, truth=truth)
    if patient == "depth":
        _write_positions(path.parent, truth)
    return path


def _write_positions(folder: Path, truth: Truth) -> None:
    """Write the contacts' places and anatomical labels as a localisation tool would, unless they are there."""
    rows = [("name", "x", "y", "z", "size", "type", "hemisphere", "anatomical_label")]
    rows += [
        (one.name, str(one.x_mm), str(one.y_mm), str(one.z_mm), "5", "depth", one.name[0], one.label)
        for one in truth.contacts
        if isinstance(one, SpatialContact)
    ]
    system = {"iEEGCoordinateSystem": DEPTH_SPACE, "iEEGCoordinateUnits": "mm"}
    for ending, text in (
        ("electrodes.tsv", "".join("\t".join(row) + "\n" for row in rows)),
        ("coordsystem.json", json.dumps(system)),
    ):
        if not (path := folder / f"{_SUBJECT}_space-{DEPTH_SPACE}_{ending}").exists():
            atomic.write_bytes(path, text.encode())
