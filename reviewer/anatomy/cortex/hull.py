"""A hemisphere's smooth outer hull: the surface that bridges the sulci, as the dura and a subdural grid do."""

import numpy as np
import scipy
from numpy.typing import NDArray

_VOXEL_MM = 2.0
_BALL_MM = 12.0
_MARGIN_MM = _BALL_MM + 3 * _VOXEL_MM


class Hull:
    """The space that a ball rolled over the (v, 3) vertices cannot enter, held as a volume of heights above it."""

    def __init__(self, vertices: NDArray[np.float64]) -> None:
        self._corner = vertices.min(axis=0) - _MARGIN_MM
        cells = np.rint((vertices - self._corner) / _VOXEL_MM).astype(np.intp)
        empty = np.ones(cells.max(axis=0) + round(_MARGIN_MM / _VOXEL_MM) + 1, bool)
        empty[tuple(cells.T)] = False
        away = np.asarray(scipy.ndimage.distance_transform_edt(empty, sampling=_VOXEL_MM))
        regions = np.asarray(scipy.ndimage.label(away > _BALL_MM)[0])
        swollen = regions != regions[0, 0, 0]
        within = np.asarray(scipy.ndimage.distance_transform_edt(swollen, sampling=_VOXEL_MM))
        self._heights = scipy.ndimage.gaussian_filter(np.where(swollen, _BALL_MM + 1 - within, away), 1.5)
        # Voxels and smoothing shift the level a little, so it is set on the crowns of the gyri.
        self._heights -= np.percentile(self.height_mm(vertices), 95)

    def height_mm(self, points: NDArray[np.float64]) -> NDArray[np.float64]:
        """Return the (n,) heights of (n, 3) points, negative inside. Beyond about 15 mm, a height is a lower bound."""
        cells = (points - self._corner) / _VOXEL_MM
        return np.asarray(scipy.ndimage.map_coordinates(self._heights, cells.T, order=1, mode="nearest"))

    def outward(self, points: NDArray[np.float64]) -> NDArray[np.float64]:
        """Return the (n, 3) outward unit normals at these points."""
        steps = _VOXEL_MM * np.vstack([np.eye(3), -np.eye(3)])
        around = self.height_mm((points[:, None] + steps).reshape(-1, 3)).reshape(-1, 6)
        slope = around[:, :3] - around[:, 3:]
        return np.asarray(slope / np.maximum(np.linalg.norm(slope, axis=1, keepdims=True), 1e-9))

    def settle(self, points: NDArray[np.float64], *, steps: int = 1) -> NDArray[np.float64]:
        """Move points onto the hull. One step does for those already near it."""
        for _ in range(steps):
            points = points - self.height_mm(points)[:, None] * self.outward(points)
        return points
