"""Flat cuts through an MRI: the three usual planes and one along a shaft, as radiologists look at them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy
from numpy.typing import NDArray

from reviewer.anatomy.contacts import contacts_of
from reviewer.anatomy.imaging import Imaging, is_brain
from reviewer.anatomy.volume import Volume, transformed
from reviewer.recording import Channel, Kind

Vector = NDArray[np.float64]

_RIGHT, _FRONT, _TOP = np.eye(3)
_LETTERS = ("LR", "PA", "IS")
_MOST_BEND_MM = 2.5
_CORONAL_PREFERENCE = 0.25
_SAMPLED_VOXELS = 64
_MIDDLES_OF_SIDES = np.array([(1, 0.5), (1.5, 1), (1, 1.5), (0.5, 1)])


@dataclass(frozen=True, eq=False)
class Plane:
    """The directions, in RAS, that run to the right and to the bottom of a picture."""

    name: str
    across: Vector
    down: Vector

    @cached_property
    def normal(self) -> Vector:
        """The direction out of the plane, to the patient's right, front or top."""
        normal = np.cross(self.across, self.down)
        return np.asarray(normal * np.sign(normal[np.argmax(np.abs(normal))]))

    @property
    def sides(self) -> tuple[str, str]:
        """The letters of the patient's directions at the picture's left and right edges."""
        axis = int(np.argmax(np.abs(self.across)))
        low, high = _LETTERS[axis][0], _LETTERS[axis][1]
        return (low, high) if self.across[axis] > 0 else (high, low)

    def flatten(self, offsets_mm: Vector) -> Vector:
        """Return how far (..., 3) offsets reach across, down and out of the plane."""
        return offsets_mm @ np.array([self.across, self.down, self.normal]).T

    def lattice(self, middle_mm: Vector, size_mm: tuple[float, float], shape: tuple[int, int]) -> "Lattice":
        """Return the centres of the (rows, columns) pixels of a picture of this width and height."""
        steps_mm = np.c_[self.down * size_mm[1] / shape[0], self.across * size_mm[0] / shape[1]]
        return Lattice(middle_mm - steps_mm @ (np.array(shape) - 1) / 2, steps_mm, shape)


@dataclass(frozen=True, eq=False)
class Lattice:
    """Evenly spaced points in a plane."""

    first_mm: Vector
    steps_mm: Vector
    """The (3, 2) steps from one row to the next, and from one column to the next."""
    shape: tuple[int, int]

    def cut(self, volume: Volume, *, smooth: bool) -> NDArray[np.float32]:
        """Return an image's values at the points, in half the time that ``Volume.sample`` takes for any points."""
        to_voxels = np.linalg.inv(volume.affine)
        voxels: NDArray[Any] = volume.data
        values = np.empty((*self.shape, 1), np.float32)
        scipy.ndimage.affine_transform(
            voxels,
            np.c_[to_voxels[:3, :3] @ self.steps_mm, np.zeros(3)],
            transformed(to_voxels, self.first_mm).tolist(),
            values.shape,
            output=values,
            order=1 if smooth else 0,
        )
        return values[..., 0]


CORONAL = Plane("Coronal", -_RIGHT, -_TOP)
AXIAL = Plane("Axial", -_RIGHT, -_FRONT)
SAGITTAL = Plane("Sagittal", -_FRONT, -_TOP)


def plane_along(name: str, points_mm: Vector) -> Plane | None:
    """Tilt the coronal or the axial plane until it holds these contacts. It is None unless they are in a line."""
    centred = points_mm - points_mm.mean(axis=0)
    _, spreads, axes = np.linalg.svd(centred, full_matrices=False)
    spreads_mm = spreads / np.sqrt(len(points_mm))
    if len(points_mm) < 2 or spreads_mm[1] >= min(_MOST_BEND_MM, spreads_mm[0] / 3):
        return None
    shaft = axes[0]
    usual = CORONAL if abs(shaft[1]) <= abs(shaft[2]) + _CORONAL_PREFERENCE else AXIAL
    normal = _square_to(usual.normal, shaft)
    across = _square_to(usual.across, normal)
    return Plane(name, across, _square_to(_square_to(usual.down, normal), across))


def _square_to(direction: Vector, other: Vector) -> Vector:
    """Return the unit vector that is nearest to ``direction`` and at right angles to the unit vector ``other``."""
    rest = direction - (direction @ other) * other
    return np.asarray(rest / np.linalg.norm(rest))


@dataclass(frozen=True, eq=False)
class ChannelsInImage:
    """The implanted channels that lie in an image, and the brain's channels that do not."""

    names: tuple[str, ...]
    electrodes: tuple[str, ...]
    numbers: tuple[str, ...]
    """Each channel's contacts on its electrode, such as 3 or 3-4."""
    points_mm: Vector
    unplaced: tuple[str, ...]

    @classmethod
    def of(cls, imaging: Imaging, channels: Sequence[Channel]) -> "ChannelsInImage":
        """Place each channel on its contact, or between its two if they are on one electrode."""
        implanted = [channel for channel in channels if channel.kind is Kind.INTRACRANIAL]
        to_voxels, placed = np.linalg.inv(imaging.mri.affine), {}
        for channel, contacts in zip(implanted, contacts_of(implanted), strict=True):
            keys = [contact.name.casefold() for contact in contacts]
            related = len({(contact.electrode or contact.name).casefold() for contact in contacts}) == 1
            if related and all(key in imaging.points_mm for key in keys):
                point = np.mean([imaging.points_mm[key] for key in keys], axis=0)
                voxel = transformed(to_voxels, point) + 0.5
                if np.all((voxel >= 0) & (voxel <= imaging.mri.data.shape)):
                    number = "-".join(str(contact.number) for contact in contacts if contact.electrode)
                    placed[channel.name] = (contacts[0].electrode or channel.name, number, point)
        return cls(
            tuple(placed),
            tuple(electrode for electrode, _, _ in placed.values()),
            tuple(number for _, number, _ in placed.values()),
            np.array([point for _, _, point in placed.values()], float).reshape(-1, 3),
            tuple(one.name for one in channels if one.kind.is_brain and one.name not in placed),
        )


@dataclass(frozen=True, eq=False)
class Cut:
    """The images' values on a lattice, and the outline of one structure there."""

    mri: NDArray[np.float32]
    ct: NDArray[np.float32] | None
    outline: Vector
    """The (lines, 4) ends of short lines, each as x, y, x, y in pixels from the top left corner."""

    @classmethod
    def of(cls, imaging: Imaging, lattice: Lattice, structure: int) -> "Cut":
        """Sample the images. ``structure`` is the label to outline, or 0 for none."""
        mri = lattice.cut(imaging.mri, smooth=True)
        ct = lattice.cut(imaging.ct, smooth=True) if imaging.ct else None
        if structure and imaging.labels:
            return cls(mri, ct, _outline(lattice.cut(imaging.labels, smooth=False) == structure))
        return cls(mri, ct, np.empty((0, 4)))


def _outline(inside: NDArray[np.bool_]) -> Vector:
    """Return the lines that part a mask's inside from its outside, by marching squares."""
    corners = inside[:-1, :-1], inside[:-1, 1:], inside[1:, 1:], inside[1:, :-1]
    is_crossed = np.dstack([corners[side] != corners[(side + 1) % 4] for side in range(4)])
    rows, columns, sides = np.unravel_index(np.flatnonzero(is_crossed), is_crossed.shape)
    # Two or four sides of a square are crossed, so the crossings pair up in their order.
    return np.asarray(np.c_[columns, rows] + _MIDDLES_OF_SIDES[sides]).reshape(-1, 4)


def survey(imaging: Imaging) -> tuple[Vector, float]:
    """Return the (2, 3) corners of a box around the brain, or the head, and the intensity to be drawn white."""
    points, values = _thinned(imaging.mri)
    lit = values > 0.1 * np.percentile(values, 99.5)
    inside = lit if imaging.labels is None else is_brain(imaging.labels.sample(points))
    if not inside.any():
        inside = np.ones_like(lit)
    white = 1.15 * float(np.percentile(values[inside], 99))
    return np.array([points[inside].min(axis=0), points[inside].max(axis=0)]), white if white > 0 else 1.0


def dense_range(ct: Volume) -> tuple[float, float]:
    """Return the values between which a CT goes from clear to opaque: those of bone and metal."""
    largest = float(np.fmax.reduce(ct.data, axis=None))
    is_in_hounsfield_units = largest > 1500
    return (300.0, 2000.0) if is_in_hounsfield_units else (0.4 * largest, max(0.9 * largest, 1e-6))


def _thinned(volume: Volume) -> tuple[Vector, Vector]:
    """Return the places and the values of an even sample of the voxels."""
    cuts = tuple(slice(0, size, max(size // _SAMPLED_VOXELS, 1)) for size in volume.data.shape)
    indices = np.mgrid[cuts].reshape(3, -1).T.astype(float)
    return transformed(volume.affine, indices), np.nan_to_num(volume.data[cuts].astype(float).ravel())
