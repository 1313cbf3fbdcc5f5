"""A surface as one camera sees it, without perspective. Pixels count from the top left corner."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from reviewer.anatomy.cortex import raster
from reviewer.anatomy.cortex.camera import Camera
from reviewer.anatomy.cortex.structures import Structure
from reviewer.anatomy.cortex.surface import MIDLINE_DOUBT_MM, Surface

_FILL = 0.96
_GLASS_OPACITY = 84
"""The opacity, of 255, of a see-through surface."""
_DIRECTIONS = {
    "Left": (-1, 0, 0),
    "Right": (1, 0, 0),
    "Front": (0, 1, 0),
    "Back": (0, -1, 0),
    "Top": (0, 0, 1),
}
# Just under the 0.707 of a diagonal view, so that some word always tells the way round.
_LEAST_IN_PLANE = 0.7


class Projection:
    """A shaded picture of a surface, which is made once for a camera and painted for every frame."""

    def __init__(
        self, surface: Surface, camera: Camera, width: int, height: int, *, see_through: bool = False
    ) -> None:
        self.surface, self.camera = surface, camera
        self.width, self.height = max(width, 1), max(height, 1)
        self._axes = camera.axes()
        self._centre, radius = surface.bounds
        # One scale for every direction, so that the brain does not swell and shrink as it turns.
        self.pixels_per_mm = _FILL * camera.zoom * min(self.width, self.height) / (2 * radius)

        faces = surface.faces
        if camera.hemisphere != "both":
            faces = faces[surface.is_left[faces[:, 0]] == (camera.hemisphere == "left")]
        shape = (self.height, self.width)
        self._nearness = np.full(shape, -np.inf, np.float32)
        self._corners, self._weights = np.zeros((*shape, 3), np.int32), np.zeros((*shape, 3), np.float32)
        self._bare = np.zeros((*shape, 4), np.uint8)
        raster.rasterise(
            self._on_screen(surface.vertices), faces, self._nearness, self._corners, self._weights
        )
        normals = raster.transform(surface.normals, self._axes, np.zeros(3))
        raster.shade(self._nearness, self._corners, self._weights, normals, surface.lightness, self._bare)
        if see_through:
            self._bare[..., 3] &= _GLASS_OPACITY

    def locate(
        self, points: ArrayLike, is_left: ArrayLike | None = None
    ) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Return the (n, 2) pixels of (n, 3) points, and how many millimetres (n,) behind the surface they lie.

        A point of a hemisphere that is not drawn gets NaN and infinity, or it would seem to lie on the other.
        ``is_left``, as a ``CortexField`` has it, settles the points at the midline, which otherwise count for both.
        """
        places = np.asarray(points, np.float64).reshape(-1, 3)
        screen = self._on_screen(places)
        xy = screen[:, :2]
        inside = ((xy >= 0) & (xy < (self.width, self.height))).all(axis=1)
        columns, rows = xy[inside].astype(np.intp).T
        behind = np.zeros(len(places))
        behind[inside] = np.maximum(self._nearness[rows, columns] - screen[inside, 2], 0)
        for left, other in ((True, "right"), (False, "left")):
            if len(places) and (self.camera.hemisphere == other or not self.surface.has(left=left)):
                if is_left is None:
                    absent = self.surface.rightward_mm(places) * (-1 if left else 1) > MIDLINE_DOUBT_MM
                else:
                    absent = np.asarray(is_left) == left
                xy[absent], behind[absent] = np.nan, np.inf
        return xy, behind

    def pick(self, x: float, y: float) -> NDArray[np.float64] | None:
        """Return the (3,) vertex that is seen at a pixel. Unlike a point between vertices, it has a certain side."""
        if not (0 <= x < self.width and 0 <= y < self.height and self._bare[int(y), int(x), 3]):
            return None
        pixel = int(y), int(x)
        return np.array(self.surface.vertices[self._corners[pixel][self._weights[pixel].argmax()]])

    def paint(self, rgba_per_vertex: NDArray[np.uint8] | None = None) -> NDArray[np.uint8]:
        """Return a new (height, width, 4) RGBA image, clear around the brain. Colours are (v, 4), not premultiplied."""
        image = self._bare.copy()
        if rgba_per_vertex is not None:
            if rgba_per_vertex.shape != (expected := (len(self.surface.vertices), 4)):
                raise ValueError(f"Expected colours of shape {expected}, but got {rgba_per_vertex.shape}.")
            raster.blend(self._corners, self._weights, np.ascontiguousarray(rgba_per_vertex, np.uint8), image)
        return image

    def inset(self, structure: Structure) -> tuple[NDArray[np.uint8], int, int]:
        """Return a shaded RGBA image of a structure in the brain, and the column and row of its top left corner."""
        screen = self._on_screen(structure.vertices)
        corner = np.floor(screen[:, :2].min(axis=0))
        screen[:, :2] -= corner
        width, height = (screen[:, :2].max(axis=0) + 1).astype(int).tolist()
        nearness, image = (
            np.full((height, width), -np.inf, np.float32),
            np.zeros((height, width, 4), np.uint8),
        )
        corners, weights = np.zeros((height, width, 3), np.int32), np.zeros((height, width, 3), np.float32)
        raster.rasterise(screen, structure.faces, nearness, corners, weights)
        normals = raster.transform(structure.normals, self._axes, np.zeros(3))
        raster.shade(nearness, corners, weights, normals, np.ones(len(screen)), image)
        image[..., :3] = image[..., :3] * (np.array(structure.colour) / 255)
        return image, int(corner[0]), int(corner[1])

    def compass(self) -> list[tuple[str, float, float]]:
        """Return the patient's directions that lie near the screen's plane, as unit steps to the right and down."""
        words = []
        for word, direction in _DIRECTIONS.items():
            right, up, _ = self._axes @ direction
            if (length := math.hypot(right, up)) >= _LEAST_IN_PLANE:
                words.append((word, float(right / length), float(-up / length)))
        return words

    def _on_screen(self, points: NDArray[np.float64]) -> NDArray[np.float64]:
        matrix = self._axes * np.array([[self.pixels_per_mm], [-self.pixels_per_mm], [1]])
        shift = np.array([self.width / 2, self.height / 2, 0]) - matrix @ self._centre
        return raster.transform(np.ascontiguousarray(points), matrix, shift)


def project(
    surface: Surface, camera: Camera, width: int, height: int, *, see_through: bool = False
) -> Projection:
    return Projection(surface, camera, width, height, see_through=see_through)
