"""The hippocampus and the amygdala as meshes, made from a parcellation's voxels."""

from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import NDArray

from reviewer.anatomy.cortex.surface import vertex_normals
from reviewer.anatomy.volume import Volume, transformed

# Pale and warm, so that neither can be taken for a colour of a map. The numbers are FreeSurfer's, left and right.
_STRUCTURES = {"Hippocampus": ((17, 53), (240, 170, 120)), "Amygdala": ((18, 54), (225, 150, 205))}
_SMOOTHING_STEPS = 10
_LONGEST_MM = 80.0


@dataclass(frozen=True, eq=False)
class Structure:
    """The closed mesh of one side's hippocampus or amygdala."""

    name: str
    is_left: bool
    colour: tuple[int, int, int]
    vertices: NDArray[np.float64]
    faces: NDArray[np.int32]
    normals: NDArray[np.float64]


def mesial_structures(labels: Volume, to_surface: NDArray[np.float64]) -> tuple[Structure, ...]:
    """Return the structures that FreeSurfer's labels hold, moved by a (4, 4) matrix from the image to the cortex."""
    matrix, found = to_surface @ labels.affine, []
    for name, (numbers, colour) in _STRUCTURES.items():
        for number, is_left in zip(numbers, (True, False), strict=True):
            if not len(voxels := np.argwhere(labels.data == number)):
                continue
            corners, faces = _skin(voxels)
            vertices = _smoothed(transformed(matrix, corners), faces)
            if np.ptp(vertices, axis=0).max() <= _LONGEST_MM:
                faces = np.ascontiguousarray(faces if np.linalg.det(matrix) > 0 else faces[:, ::-1])
                found.append(
                    Structure(name, is_left, colour, vertices, faces, vertex_normals(vertices, faces))
                )
    return tuple(found)


def _skin(voxels: NDArray[np.intp]) -> tuple[NDArray[np.float64], NDArray[np.int32]]:
    """Return the corners and the outward triangles of the exposed sides of these (n, 3) voxels."""
    origin = voxels.min(axis=0) - 1
    cells = voxels - origin
    filled = np.zeros(cells.max(axis=0) + 2, bool)
    filled[tuple(cells.T)] = True
    squares = []
    for axis in range(3):
        out, across, up = np.roll(np.eye(3, dtype=np.intp), -axis, axis=0)
        for sign in (1, -1):
            exposed = cells[~filled[tuple((cells + sign * out).T)]]
            square = np.array([-across - up, across - up, across + up, up - across])[::sign]
            squares.append(2 * exposed[:, None] + sign * out + square)
    doubled, index = np.unique(np.concatenate(squares).reshape(-1, 3), axis=0, return_inverse=True)
    quads = index.reshape(-1, 4).astype(np.int32)
    return doubled / 2 + origin, np.vstack([quads[:, [0, 1, 2]], quads[:, [0, 2, 3]]])


def _smoothed(vertices: NDArray[np.float64], faces: NDArray[np.int32]) -> NDArray[np.float64]:
    """Round off the voxels' steps. Each step inwards is followed by one outwards, which keeps the size (Taubin)."""
    edges = (faces.ravel(), np.roll(faces, 1, axis=1).ravel())
    links = scipy.sparse.csr_array((np.ones(faces.size), edges), shape=(len(vertices), len(vertices)))
    counts = np.bincount(faces.ravel())[:, None]
    for share in (0.8, -0.6) * _SMOOTHING_STEPS:
        vertices = vertices + share * (np.asarray(links @ vertices) / counts - vertices)
    return vertices
