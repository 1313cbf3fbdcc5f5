"""Reading one FreeSurfer or GIfTI surface file."""

import gzip
import os
import re
import struct
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reviewer.errors import ReviewerError, file_errors

_MOST_BYTES = 200 << 20
_FREESURFER = b"\xff\xff\xfe"
# The directions of a volume's three axes in FreeSurfer's surface coordinates, whatever they were in the scanner.
_SURFACE_AXES = np.array([[-1.0, 0, 0], [0, 0, -1], [0, 1, 0]])


@dataclass(frozen=True)
class Mesh:
    """The triangles of one file, and what it says about their coordinates."""

    path: Path
    vertices: NDArray[np.float64]
    faces: NDArray[np.int32]
    coordinates: str
    structure: str = ""
    """What the file itself says that it holds, such as ``CortexLeft Inflated``."""
    from_surface_ras: NDArray[np.float64] | None = None
    warning: str = ""

    @property
    def named_left(self) -> bool | None:
        """Whether the file's name or structure calls it the left hemisphere.

        It is None if they name neither or both.
        """
        words = set(re.split(r"[\W_]+", f"{self.path.name} {self.structure}".lower()))
        left, right = words & {"lh", "l", "left", "cortexleft"}, words & {"rh", "r", "right", "cortexright"}
        return None if bool(left) == bool(right) else bool(left)


def read_mesh(path: Path) -> Mesh:
    with file_errors(path, "cannot be read"):
        if path.stat().st_size > _MOST_BYTES:
            raise ReviewerError(f"{path}: the file is over {_MOST_BYTES >> 20} MB, too large for a surface.")
        with path.open("rb") as file:
            is_freesurfer = file.read(3) == _FREESURFER
    try:
        mesh = _freesurfer(path) if is_freesurfer else _gifti(path)
    except ReviewerError:
        raise
    except Exception as error:  # nibabel passes on whatever its parsers raise.
        raise ReviewerError(
            f"{path}: this is not a FreeSurfer or GIfTI surface, or it is damaged. Choose one such as lh.pial."
        ) from error
    shaped = mesh.vertices.shape[1:] == mesh.faces.shape[1:] == (3,) and len(mesh.faces)
    if not shaped or mesh.faces.min() < 0 or mesh.faces.max() >= len(mesh.vertices):
        raise ReviewerError(f"{path}: its triangles do not match its vertices. Export it again.")
    if not np.isfinite(mesh.vertices).all():
        raise ReviewerError(f"{path}: some of its vertices are not numbers. Export it again.")
    return mesh


def open_gifti(path: Path) -> Any:
    import nibabel.gifti

    stored = path.read_bytes()
    image: Any = nibabel.gifti.GiftiImage
    return image.from_bytes(gzip.decompress(stored) if stored.startswith(b"\x1f\x8b") else stored)


def _freesurfer(path: Path) -> Mesh:
    import nibabel.freesurfer

    vertices, faces = nibabel.freesurfer.read_geometry(path)[:2]
    faces, (in_scanner, volume) = faces.astype(np.int32), _footer(path)
    if volume is None and in_scanner:
        return Mesh(path, vertices, faces, "scanner RAS")
    if volume is None:
        warning = (
            f"{path.name} does not say where its scan was centred (c_ras), so it stays in FreeSurfer's surface "
            "coordinates. Contacts in scanner coordinates would be shifted against it."
        )
        return Mesh(path, vertices, faces, "FreeSurfer surface RAS", "", np.eye(4), warning)
    matrix = np.eye(4)
    matrix[:3, :3] = volume[:3].T @ _SURFACE_AXES
    matrix[:3, 3] = volume[3]
    if not in_scanner:
        vertices = vertices @ matrix[:3, :3].T + matrix[:3, 3]
    return Mesh(path, vertices, faces, "scanner RAS", "", matrix)


def _footer(path: Path) -> tuple[bool, NDArray[np.float64] | None]:
    """Return whether the vertices are in scanner coordinates, and the scan's three axes and centre as (4, 3).

    The footer is read here because nibabel drops all of it from a file in scanner coordinates.
    """
    with path.open("rb") as file:
        file.readline()
        file.readline()
        file.seek(12 * sum(struct.unpack(">2i", file.read(8))), os.SEEK_CUR)
        footer = file.read(8192)
    rows = [re.search(rb"%bras\s*=(.*)" % axis, footer) for axis in (b"x", b"y", b"z", b"c")]
    valid = re.search(rb"valid\s*=\s*1", footer) and all(rows)
    volume = np.array([row[1].split() for row in rows if row], float) if valid else None
    return footer.startswith(struct.pack(">2i", 2, 1)), volume


def _gifti(path: Path) -> Mesh:
    image = open_gifti(path)
    points, triangles = (image.get_arrays_from_intent(intent) for intent in ("pointset", "triangle"))
    if not points or not triangles:
        raise ReviewerError(f"{path}: this GIfTI file holds values, not a surface. Choose the pial surface.")
    facts = {**image.meta, **points[0].meta}
    structure = " ".join(facts.get(key, "") for key in ("AnatomicalStructurePrimary", "GeometricType"))
    offset_mm = np.linalg.norm([float(facts.get(f"VolGeomC_{axis}", 0)) for axis in "RAS"])
    # Converters keep this note whether or not they have applied it, so applying it could shift twice.
    warning = (
        f"{path.name} is drawn as stored. FreeSurfer's surface and scanner coordinates differ by {offset_mm:.0f} mm "
        "for this scan (c_ras): check that the contacts are in the same ones as the file."
    )
    vertices, faces = np.asarray(points[0].data, np.float64), np.asarray(triangles[0].data, np.int32)
    return Mesh(
        path, vertices, faces, "coordinates as stored", structure, None, warning if offset_mm >= 1 else ""
    )
