"""The images that an implant is seen in, with its contacts in the same frame."""

import importlib.util
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reviewer.anatomy.cortex.fit import check_sides
from reviewer.anatomy.frames import (
    FSAVERAGE_TO_MNI,
    Frame,
    Frames,
    Matrix,
    frame_of,
    inverse,
    is_template_space,
    read_talairach,
    transformed,
)
from reviewer.anatomy.implant import Implant
from reviewer.anatomy.implant_files import has_changed
from reviewer.anatomy.volume import StoredGrid, Volume, load_volume
from reviewer.errors import ReviewerError
from reviewer.recording.model import Positions

_SKULL_AND_FACE = (165, 258, 259)
"""FreeSurfer's labels for the skull, the head's soft tissue and the eyes, which SAMSEG gives too."""
_LARGEST_BRAIN_ML = 2300.0
_LEAST_EVEN_SHARE = 0.5
_TEMPLATE_AFFINE = np.array([[1.0, 0, 0, -98], [0, 1, 0, -134], [0, 0, 1, -72], [0, 0, 0, 1]])
_FREESURFER_AXES = np.array([[-1.0, 0, 0], [0, 0, 1], [0, -1, 0]])
"""The directions in which the three axes of FreeSurfer's own volumes run: left, down and forward."""


@dataclass(frozen=True, eq=False)
class Imaging:
    """An MRI and what lies in it. Everything is in the MRI's own RAS millimetres."""

    mri: Volume
    labels: Volume | None
    ct: Volume | None
    points_mm: Mapping[str, NDArray[np.float64]]
    """The contacts, by their casefolded names."""
    is_template: bool
    origin: str
    """The sentence that every picture must show about the source of the image and the positions."""
    warnings: tuple[str, ...]
    to_template: Matrix | None = None
    """The 4 by 4 transform from the MRI's RAS to fsaverage, if it is known."""

    def without_face(self) -> "Imaging":
        """Return the images with all that is outside the brain blanked, or raise if that cannot be told."""
        return self if self.is_template else self._brain_only

    @cached_property
    def _brain_only(self) -> "Imaging":
        if self.labels is None:
            raise ReviewerError(
                "The MRI may show the patient’s face, so it is hidden. "
                "Add labels or a FreeSurfer folder to the implant to see the brain alone."
            )
        brain = replace(self.labels, data=_within(self.labels, self.labels))
        if np.count_nonzero(brain.data) * abs(np.linalg.det(brain.affine)) / 1000 > _LARGEST_BRAIN_ML:
            raise ReviewerError(
                "The labels cover more than a brain and may include the face, so the MRI is hidden."
            )
        mri = replace(self.mri, data=_within(self.mri, self.labels))
        ct = self.ct and replace(self.ct, data=_within(self.ct, self.labels))
        has_face = np.count_nonzero(brain.data) < np.count_nonzero(self.labels.data)
        return replace(self, mri=mri, ct=ct, labels=brain if has_face else self.labels)


@dataclass(frozen=True, eq=False)
class PatientImages:
    """The images that an implant names, and the transforms that they give."""

    mri: Volume | None
    labels: Volume | None
    ct: Volume | None
    frames: Frames


def load_images(implant: Implant) -> PatientImages:
    """Read an implant's images, and the talairach.xfm that FreeSurfer keeps beside them."""
    mri, labels, ct = (
        _load(implant, name, role)
        for name, role in (
            (implant.mri_file, "MRI"),
            (implant.labels_file, "labels"),
            (implant.ct_file, "CT"),
        )
    )
    if labels and not _is_parcellation(labels):
        raise ReviewerError(
            f"{Path(implant.labels_file).name}: it holds shades of grey, not labels. "
            "Choose a parcellation such as aparc+aseg.mgz."
        )
    grids = [volume.grid for volume in (labels, mri) if volume]
    to_scanner = {Frame.VOXEL: mri.grid.affine} if mri else {}
    if grids:
        to_scanner[Frame.SURFACE] = _surface_to_scanner(next(filter(_is_freesurfers, grids), grids[-1]))
    files = [Path(name) for name in (implant.labels_file, implant.mri_file) if name]
    transforms = [file.parent / "transforms" / "talairach.xfm" for file in files]
    if talairach := next(filter(Path.is_file, transforms), None):
        to_scanner[Frame.FSAVERAGE] = inverse(read_talairach(talairach))
    elif grids and (grids[-1].is_mni or np.allclose(grids[-1].affine, _TEMPLATE_AFFINE)):
        to_scanner[Frame.FSAVERAGE] = FSAVERAGE_TO_MNI
    return PatientImages(mri, labels, ct, Frames(to_scanner))


def load_imaging(implant: Implant, recorded: Positions | None) -> Imaging:
    """Read the patient's images or, for positions in a template's space, the template MRI. Raise if neither fits."""
    images = load_images(implant)
    given = implant.positions or recorded
    if given is None:
        raise ReviewerError("No contact has a position. Choose Set up the implant in the Map menu.")
    every = sorted((given, *given.in_other_spaces), key=lambda each: is_template_space(each.space))
    if images.mri or images.labels:
        for positions in every:
            frame = frame_of(positions.space)
            if frame and (matrix := images.frames.between(frame, Frame.SCANNER)) is not None:
                return _on_patient(images, positions, matrix)
    for positions in every:
        if is_template_space(positions.space):
            return _on_template(positions, instead=bool(images.mri or images.labels))
    stated = f"The positions are in {given.space}" if given.space else "The positions do not name their space"
    needed = (
        "say how they lie in the MRI" if images.mri else "add the patient’s MRI, or positions in MNI space"
    )
    raise ReviewerError(f"{stated}. Choose Set up the implant in the Map menu, and {needed}.")


def template_mri() -> Volume:
    """Load the MNI152 brain from nilearn's package, which takes seconds to import and so is only located."""
    package = importlib.util.find_spec("nilearn")
    if package is None or not package.submodule_search_locations:
        raise ReviewerError("The template MRI comes with nilearn, which is missing. Install it.")
    folder = Path(package.submodule_search_locations[0], "datasets", "data")
    return load_volume(folder / "mni_icbm152_t1_tal_nlin_sym_09a_converted.nii.gz")


def is_brain(labels: NDArray[Any]) -> NDArray[np.bool_]:
    """Tell which of a parcellation's values stand for something inside the skull."""
    return np.asarray((labels != 0) & ~np.isin(labels, _SKULL_AND_FACE))


def _on_patient(images: PatientImages, positions: Positions, matrix: Matrix) -> Imaging:
    labels, to_template = images.labels, images.frames.between(Frame.SCANNER, Frame.FSAVERAGE)
    origin, mri, warnings = "The patient’s MRI.", images.mri, []
    if mri is None:
        assert labels is not None
        shades = (np.arange(256) * 37 % 120 + 100).astype(np.uint8)
        mri = replace(labels, data=shades[labels.data.astype(np.uint8)] * (labels.data != 0))
        origin = "The labels in shades of grey, since there is no MRI."
    names, points = _placed(positions, matrix)
    is_normalised = to_template is not None and np.allclose(to_template, inverse(FSAVERAGE_TO_MNI))
    if is_normalised and images.mri:
        origin = "The given MRI, in MNI space."
    if is_template_space(positions.space) and not is_normalised:
        warnings.append(
            f"The positions are in {positions.space}, and are brought into this MRI by a linear transform. "
            "They and their labels may be several millimetres off."
        )
    if to_template is not None:
        rightward = transformed(to_template, points)[:, 0]
    else:
        # Nothing gives the midline, and the head may be tilted, so only contacts well to one side are judged.
        rightward = points[:, 0] - _centre_mm(labels or mri)[0]
        rightward[np.abs(rightward) < 12] = 0
    warnings[:0] = check_sides(positions, names, rightward)
    return Imaging(
        mri, labels, images.ct, _by_name(names, points), False, origin, tuple(warnings), to_template
    )


def _on_template(positions: Positions, *, instead: bool) -> Imaging:
    frame = frame_of(positions.space)
    names, points = _placed(positions, FSAVERAGE_TO_MNI if frame is Frame.FSAVERAGE else np.eye(4))
    warnings = check_sides(positions, names, points[:, 0])
    if frame is None:
        warnings.append(
            f"The positions are in {positions.space}, not MNI152, and may be several millimetres off."
        )
    if instead:
        warnings.append(
            "The patient’s images are not used, since no talairach.xfm links them to these positions."
        )
    origin, to_template = "Template MRI, not the patient’s.", inverse(FSAVERAGE_TO_MNI)
    return Imaging(
        template_mri(), None, None, _by_name(names, points), True, origin, tuple(warnings), to_template
    )


def _placed(positions: Positions, matrix: Matrix) -> tuple[list[str], NDArray[np.float64]]:
    known = {name: point for name, point in positions.points_mm.items() if np.isfinite(point).all()}
    return list(known), transformed(matrix, np.array(list(known.values()), float).reshape(-1, 3))


def _by_name(names: list[str], points: NDArray[np.float64]) -> dict[str, NDArray[np.float64]]:
    return {name.casefold(): point for name, point in zip(names, points, strict=True)}


def _load(implant: Implant, name: str, role: str) -> Volume | None:
    """Read an image. An error leaves out its folders, which may name the patient and would show on a map."""
    if not name:
        return None
    path = Path(name)
    try:
        volume = load_volume(path)
    except ReviewerError as error:
        if isinstance(error.__cause__, FileNotFoundError):
            raise ReviewerError(
                f"{path.name}: the file of the {role} is missing. "
                "Put it back, or set up the implant with its new place."
            ) from error
        raise ReviewerError(str(error).replace(name, path.name)) from error
    if has_changed(implant, name):
        raise ReviewerError(
            f"{path.name}: the file of the {role} has been replaced since the implant was set up. "
            "Set up the implant again to check and use it."
        )
    return volume


def _is_parcellation(volume: Volume) -> bool:
    """Tell labels from an image by their whole numbers, which mostly equal their neighbours'."""
    rows = volume.data[:, ::4, ::4]
    inside = rows[1:] != 0
    even = np.count_nonzero((rows[1:] == rows[:-1]) & inside)
    return volume.data.dtype.kind != "f" and bool(even >= _LEAST_EVEN_SHARE * np.count_nonzero(inside))


def _directions(grid: StoredGrid) -> NDArray[np.float64]:
    return np.asarray(grid.affine[:3, :3] / np.linalg.norm(grid.affine[:3, :3], axis=0))


def _is_freesurfers(grid: StoredGrid) -> bool:
    return len(set(grid.shape)) == 1 and bool(
        ((_directions(grid) * _FREESURFER_AXES).sum(axis=0) > 0.8).all()
    )


def _surface_to_scanner(grid: StoredGrid) -> Matrix:
    """Return the transform from surface RAS. FreeSurfer keeps a scan's centre when it puts it on a grid of its own."""
    matrix = np.eye(4)
    if _is_freesurfers(grid):
        matrix[:3, :3] = _directions(grid) @ _FREESURFER_AXES.T
    matrix[:3, 3] = transformed(grid.affine, np.array(grid.shape) / 2)
    return matrix


def _centre_mm(volume: Volume) -> NDArray[np.float64]:
    coarse: NDArray[Any] = volume.data[::4, ::4, ::4]
    filled = coarse > min(coarse.mean(), 0.1 * coarse.max()) if not _is_parcellation(volume) else coarse != 0
    return transformed(volume.affine, 4 * np.argwhere(filled).mean(axis=0))


def _within(image: Volume, labels: Volume) -> NDArray[np.generic]:
    """Return an image's voxels with 0 wherever the labels, which may have another grid, show no brain."""
    shape = image.data.shape
    kept = np.zeros(shape, image.data.dtype, order="F")
    same_grid = shape == labels.data.shape and np.allclose(image.affine, labels.affine, atol=1e-3)
    plane = transformed(image.affine, np.moveaxis(np.indices((*shape[:2], 1), float)[..., 0], 0, -1))
    for k in range(shape[2]):
        brain = is_brain(labels.data[..., k] if same_grid else labels.sample(plane + k * image.affine[:3, 2]))
        kept[..., k][brain] = image.data[..., k][brain]
    return kept
