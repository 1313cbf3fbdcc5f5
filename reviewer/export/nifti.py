"""A map as a NIfTI image on the MRI's own grid, for a planning program to lay over that MRI."""

import gzip
from collections.abc import Mapping
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reviewer import atomic, wording
from reviewer.analyses.maps import MapValues
from reviewer.analyses.state import StudyState
from reviewer.anatomy.frames import inverse, transformed
from reviewer.anatomy.imaging import Imaging
from reviewer.anatomy.planes import ChannelsInImage
from reviewer.anatomy.volume import StoredGrid
from reviewer.errors import ReviewerError
from reviewer.export.overwrite import check_target

RADIUS_MM = 3.0
"""A channel's value fills a ball of this radius, as far as no other channel is nearer."""
_SCANNER_CODE, _MNI_CODE = 1, 4


def check_nifti_target(path: Path, state: StudyState) -> None:
    """Refuse a name that is not a NIfTI's, and any of the implant's own images."""
    check_target(path)
    if not path.name.lower().endswith((".nii", ".nii.gz")):
        raise ReviewerError(f"{path}: a NIfTI's name ends in .nii or .nii.gz.")
    if path.exists() and any(Path(name).exists() and path.samefile(name) for name in state.implant.files):
        raise ReviewerError(f"{path}: the implant's images are never overwritten. Choose another name.")


def write_nifti(path: Path, state: StudyState, imaging: Imaging, shown: MapValues) -> list[str]:
    """Write the map's values around their channels, with 0 elsewhere and none of the MRI. Return warnings."""
    import nibabel

    check_nifti_target(path, state)
    placed = ChannelsInImage.of(imaging, state.recording.channels)
    known = {name: value for name, value in shown.values.items() if np.isfinite(value)}
    points = {
        name: point for name, point in zip(placed.names, placed.points_mm, strict=True) if name in known
    }
    if not points:
        raise ReviewerError(
            f"{path}: no channel that has a value lies in the MRI, so there is nothing to write."
        )
    grid = imaging.mri.grid
    nifti: Any = nibabel.Nifti1Image
    image = nifti(_painted(grid, points, known), grid.affine)
    code = _MNI_CODE if imaging.is_template or grid.is_mni else _SCANNER_CODE
    image.set_sform(grid.affine, code)
    image.header.set_qform(grid.affine, code)
    if not np.allclose(image.header.get_qform(), grid.affine, atol=1e-3):  # A qform cannot hold a shear.
        image.header["qform_code"] = 0
    image.header.set_xyzt_units("mm")
    image.header["cal_min"], image.header["cal_max"] = shown.scale.low, shown.scale.top
    notes = ["Simulated" if state.simulated else "", shown.doubt, shown.label]
    image.header["descrip"] = "; ".join(filter(None, notes)).encode("ascii", "replace")[:79]
    with atomic.replacing(path) as scratch, scratch.open("wb") as file:
        is_packed = path.suffix.lower() == ".gz"
        with gzip.GzipFile("", "wb", 3, file, mtime=0) if is_packed else nullcontext(file) as stream:
            image.to_stream(stream)

    warnings = list(imaging.warnings)
    if imaging.is_template:
        warnings.append("The image is in the space of the MNI152 template, not of the patient’s MRI.")
    if shown.doubt:
        warnings.append(f"The image holds a map that is in doubt ({shown.doubt}), and will not look muted.")
    if absent := [name for name in shown.values if name not in points]:
        warnings.append(f"The image leaves out {wording.listing(absent)}, for want of a value or a place.")
    return warnings


def _painted(
    grid: StoredGrid, points_mm: Mapping[str, NDArray[np.float64]], values: Mapping[str, float]
) -> NDArray[np.float32]:
    """Give each voxel near a channel the nearest one's value. A voxel that channels lie in gets their largest."""
    to_voxels, last = inverse(grid.affine), np.array(grid.shape) - 1
    reach = np.ceil(RADIUS_MM * np.linalg.norm(to_voxels[:3, :3], axis=1)).astype(int)
    around = np.argwhere(np.ones(2 * reach + 1)) - reach
    claims = []
    for name, point in points_mm.items():
        own = np.clip(np.rint(transformed(to_voxels, point)).astype(int), 0, last)
        voxels = own + around
        apart_mm = np.linalg.norm(transformed(grid.affine, voxels.astype(float)) - point, axis=1)
        apart_mm[~around.any(axis=1)] = 0
        near = (apart_mm <= RADIUS_MM) & ((voxels >= 0) & (voxels <= last)).all(axis=1)
        claims.append((voxels[near], apart_mm[near], np.full(near.sum(), values[name])))
    voxels, apart_mm, claimed = (np.concatenate(column) for column in zip(*claims, strict=True))
    order = np.lexsort((-np.abs(claimed), apart_mm))
    winners = order[np.unique(voxels[order], axis=0, return_index=True)[1]]
    data = np.zeros(grid.shape, np.float32, order="F")
    data[tuple(voxels[winners].T)] = claimed[winners]
    return data
