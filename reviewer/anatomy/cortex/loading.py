"""The template's surface and a patient's own, with left and right checked."""

import importlib.util
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import scipy
from numpy.typing import NDArray

from reviewer.anatomy.cortex.mesh_files import Mesh, open_gifti, read_mesh
from reviewer.anatomy.cortex.surface import Surface
from reviewer.errors import ReviewerError

_NOT_ANATOMY = re.compile(r"infl|spher|flat", re.IGNORECASE)
_LEAST_LENGTH_MM, _MOST_LENGTH_MM = 60.0, 260.0
# A hemisphere is about 0.4 times as wide as it is long, and a whole brain 0.8.
_WIDEST_HEMISPHERE = 0.62
_LEAST_SEPARATION_MM = 20.0
_SAME_BRAIN_MM = 3.5
"""Surfaces this close are of one brain. It is a little more than lies between the white and pial surfaces."""


@cache
def template_surface() -> Surface:
    """Load FreeSurfer's fsaverage5 from nilearn's package, which takes seconds to import and so is only located."""
    package = importlib.util.find_spec("nilearn")
    if package is None or not package.submodule_search_locations:
        raise ReviewerError("The template cortex comes with nilearn, which is missing. Install it.")
    folder = Path(package.submodule_search_locations[0], "datasets", "data", "fsaverage5")
    surface = _load([folder / f"pial_{side}.gii.gz" for side in ("left", "right")])
    sulci = [open_gifti(folder / f"sulc_{side}.gii.gz").darrays[0].data for side in ("left", "right")]
    depth = np.clip((np.concatenate(sulci).astype(np.float64) + 0.7) / 1.5, 0, 1)
    return replace(surface, name="fsaverage template", is_template=True, warnings=(), sulcal_depth=depth)


def load_surface(paths: Sequence[Path]) -> Surface:
    """Load a surface from one file with one hemisphere or both, or from a file for each."""
    surface = _load(paths)
    return replace(surface, is_template=True) if _is_fsaverage(surface) else surface


def _is_fsaverage(surface: Surface) -> bool:
    """Tell fsaverage by its vertices, whatever the files' names. Each resolution begins with the coarser ones'."""
    template = template_surface()
    for left in np.unique(surface.is_left):
        own, known = (each.vertices[each.is_left == left] for each in (surface, template))
        count = min(len(own), len(known))
        if np.median(np.linalg.norm(own[:count] - known[:count], axis=1)) > _SAME_BRAIN_MM:
            return False
    return True


def _load(paths: Sequence[Path]) -> Surface:
    if len(paths) not in (1, 2):
        raise ReviewerError(
            f"Choose one or two surface files, such as lh.pial and rh.pial, not {len(paths)}."
        )
    meshes = [_anatomical(read_mesh(path)) for path in paths]
    warnings = [mesh.warning for mesh in meshes if mesh.warning]
    is_left = _sides_of_pair(*meshes) if len(meshes) == 2 else _sides_of_one(meshes[0], warnings)
    if is_left.all() or not is_left.any():
        warnings.append(f"Only the {'left' if is_left[0] else 'right'} hemisphere is loaded.")
    faces = [_wound_outwards(mesh) + index * len(meshes[0].vertices) for index, mesh in enumerate(meshes)]
    return Surface(
        np.vstack([mesh.vertices for mesh in meshes]),
        np.ascontiguousarray(np.vstack(faces), np.int32),
        is_left,
        f"{' and '.join(path.name for path in paths)} ({meshes[0].coordinates})",
        is_template=all(re.fullmatch(r"fsaverage\d?", p.absolute().parent.parent.name) for p in paths),
        warnings=tuple(warnings),
        from_surface_ras=meshes[0].from_surface_ras,
    )


def _anatomical(mesh: Mesh) -> Mesh:
    if _NOT_ANATOMY.search(f"{mesh.path.name} {mesh.structure}"):
        raise ReviewerError(
            f"{mesh.path}: contacts have no true place on an inflated, spherical or flat surface. Choose the pial one."
        )
    length = np.ptp(mesh.vertices, axis=0).max()
    if not _LEAST_LENGTH_MM <= length <= _MOST_LENGTH_MM:
        raise ReviewerError(f"{mesh.path}: it is {length:.3g} long, which is no cortex in millimetres.")
    return mesh


def _sides_of_pair(first: Mesh, second: Mesh) -> NDArray[np.bool_]:
    both = f"{first.path} and {second.path.name}"
    matrices = [np.eye(4) if m.from_surface_ras is None else m.from_surface_ras for m in (first, second)]
    if first.coordinates != second.coordinates or not np.allclose(matrices[0], matrices[1], atol=0.1):
        raise ReviewerError(f"{both} are not in the same coordinates. Choose two files of one kind and scan.")
    apart = second.vertices[:, 0].mean() - first.vertices[:, 0].mean()
    if abs(apart) < _LEAST_SEPARATION_MM:
        raise ReviewerError(f"{both} do not lie side by side. Choose one left and one right pial surface.")
    for mesh, left in ((first, apart > 0), (second, apart < 0)):
        _require_named_side(mesh, left=bool(left))
    return np.repeat([apart > 0, apart < 0], [len(first.vertices), len(second.vertices)])


def _sides_of_one(mesh: Mesh, warnings: list[str]) -> NDArray[np.bool_]:
    x = mesh.vertices[:, 0]
    if np.ptp(x) > _WIDEST_HEMISPHERE * np.ptp(mesh.vertices, axis=0).max():
        warnings.append(
            f"{mesh.path.name} holds both hemispheres. Its x is taken to run to the patient's right."
        )
        edges = (mesh.faces.ravel(), np.roll(mesh.faces, 1, axis=1).ravel())
        links = scipy.sparse.coo_array((np.ones(mesh.faces.size), edges), shape=(len(x), len(x)))
        _, part = scipy.sparse.csgraph.connected_components(links, directed=False)
        sizes = np.bincount(part)
        place = x if sizes.max() > 0.7 * len(x) else (np.bincount(part, x) / sizes)[part]
        return np.asarray(place < (x.min() + x.max()) / 2)
    # FreeSurfer's own coordinates are centred on the head, which the scanner's need not be.
    left = bool(x.mean() < (0 if mesh.from_surface_ras is None else mesh.from_surface_ras[0, 3]))
    _require_named_side(mesh, left=left)
    if mesh.named_left is None:
        warnings.append(f"{mesh.path.name} does not name its side, so that is taken from where it lies.")
    return np.full(len(x), left)


def _require_named_side(mesh: Mesh, *, left: bool) -> None:
    if mesh.named_left not in (None, left):
        named, found = ("right", "left") if left else ("left", "right")
        raise ReviewerError(
            f"{mesh.path} is named as the {named} hemisphere, but lies on the {found}. It may be mirrored. "
            "Export both hemispheres with x to the patient's right (RAS)."
        )


def _wound_outwards(mesh: Mesh) -> NDArray[np.int32]:
    a, b, c = (mesh.vertices - mesh.vertices.mean(axis=0))[mesh.faces.T]
    return mesh.faces if np.sum(a * np.cross(b, c)) > 0 else mesh.faces[:, ::-1]
