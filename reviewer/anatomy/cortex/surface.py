"""A cortical surface, and which side of it a point is on."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import scipy
from numpy.typing import NDArray

from reviewer.anatomy.cortex.hull import Hull

MIDLINE_DOUBT_MM = 3.0
"""Nearer to the midline than this, a position alone doesn't tell which hemisphere a contact faces."""
_FISSURE_MM = 8.0


def vertex_normals(vertices: NDArray[np.float64], faces: NDArray[np.int32]) -> NDArray[np.float64]:
    """Return the (v, 3) unit normals of a mesh, on the side from which its triangles run anticlockwise."""
    a, b, c = (vertices[corner] for corner in faces.T)
    of_faces = np.repeat(np.cross(b - a, c - a), 3, axis=0)
    sums = np.column_stack([np.bincount(faces.ravel(), n, len(vertices)) for n in of_faces.T])
    return np.asarray(sums / np.maximum(np.linalg.norm(sums, axis=1, keepdims=True), 1e-12))


@dataclass(frozen=True, eq=False)
class Surface:
    """A triangle mesh of one hemisphere or both."""

    vertices: NDArray[np.float64]
    """The (v, 3) positions of the vertices."""
    faces: NDArray[np.int32]
    """The (f, 3) vertices of each triangle, anticlockwise from outside."""
    is_left: NDArray[np.bool_]
    """Whether each of the (v,) vertices is on the left hemisphere."""
    name: str
    is_template: bool
    warnings: tuple[str, ...] = ()
    sulcal_depth: NDArray[np.float64] | None = None
    """The (v,) depths, from 0 on a crown to 1 in a fundus. If None, they are measured from the hull."""
    from_surface_ras: NDArray[np.float64] | None = None
    """The (4, 4) matrix that took FreeSurfer's surface coordinates to these vertices, if it is known."""
    _hulls: dict[bool, Hull] = field(default_factory=dict, init=False, repr=False)

    def hull(self, *, left: bool) -> Hull:
        if left not in self._hulls:
            self._hulls[left] = Hull(self.vertices[self.is_left == left])
        return self._hulls[left]

    def has(self, *, left: bool) -> bool:
        return bool((self.is_left == left).any())

    def height_mm(self, points: NDArray[np.float64], is_left: NDArray[np.bool_]) -> NDArray[np.float64]:
        """Return each point's height above its hemisphere's hull: negative inside, NaN if that one is not loaded."""
        heights = np.full(len(points), np.nan)
        for left in (True, False):
            if (own := is_left == left).any() and self.has(left=left):
                heights[own] = self.hull(left=left).height_mm(points[own])
        return heights

    def rightward_mm(self, points: NDArray[np.float64]) -> NDArray[np.float64]:
        """Return how far right of the fissure (n, 3) points are. In a patient it is neither flat nor at x = 0."""
        places, x = self._fissure
        nearest = places.query(np.nan_to_num(points[:, 1:]), k=list(range(1, min(len(x), 24) + 1)))[1]
        return np.asarray(points[:, 0] - x[nearest].mean(axis=1))

    @cached_property
    def tree(self) -> "scipy.spatial.KDTree":
        return scipy.spatial.KDTree(self.vertices)

    @cached_property
    def normals(self) -> NDArray[np.float64]:
        return vertex_normals(self.vertices, self.faces)

    @cached_property
    def lightness(self) -> NDArray[np.float64]:
        """The (v,) shares of light, up to 1. Little reaches into a sulcus, and that makes the gyri readable."""
        depth = self.sulcal_depth
        if depth is None:
            depth = np.clip(-self.height_mm(self.vertices, self.is_left) / 12, 0, 1)
        return 1 - 0.6 * depth

    @cached_property
    def bounds(self) -> tuple[NDArray[np.float64], float]:
        """The centre and radius of a sphere that holds it."""
        centre = (self.vertices.min(axis=0) + self.vertices.max(axis=0)) / 2
        return centre, float(np.linalg.norm(self.vertices - centre, axis=1).max())

    @cached_property
    def _fissure(self) -> tuple["scipy.spatial.KDTree", NDArray[np.float64]]:
        left, right = self.vertices[self.is_left], self.vertices[~self.is_left]
        if len(left) and len(right):
            left = left[:: len(left) // 10_000 + 1]
            gaps, twins = scipy.spatial.KDTree(right).query(left, distance_upper_bound=_FISSURE_MM)
            if (facing := np.isfinite(gaps)).any():
                between = (left[facing] + right[np.asarray(twins)[facing]]) / 2
                return scipy.spatial.KDTree(between[:, 1:]), between[:, 0]
        walls = [np.percentile(side[:, 0], rank) for side, rank in ((left, 99), (right, 1)) if len(side)]
        return scipy.spatial.KDTree(np.zeros((1, 2))), np.array([np.mean(walls)])
