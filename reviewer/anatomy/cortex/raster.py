"""The compiled loops that draw a surface. Pixel (row, column) has its centre at x = column + 0.5, y = row + 0.5."""

import math

import numpy as np
from numpy.typing import NDArray

from reviewer.methods.kernel import kernel

# The light is above and to the left of the eye; the gloss lies halfway between the two.
_LIGHT = (-0.30, 0.42, 0.856)
_GLOSS = (-0.156, 0.218, 0.963)
# Nearly grey, so that no colour of a map can be taken for tissue.
_TISSUE = (236.0, 229.0, 224.0)


@kernel
def transform(
    points: NDArray[np.float64], matrix: NDArray[np.float64], shift: NDArray[np.float64]
) -> NDArray[np.float64]:
    """Return ``points @ matrix.T + shift`` without BLAS, whose threads would compete with the analysis."""
    moved = np.empty((len(points), 3))
    for index in range(len(points)):
        x, y, z = points[index, 0], points[index, 1], points[index, 2]
        for axis in range(3):
            moved[index, axis] = matrix[axis, 0] * x + matrix[axis, 1] * y + matrix[axis, 2] * z + shift[axis]
    return moved


@kernel
def rasterise(
    screen: NDArray[np.float64],
    faces: NDArray[np.int32],
    nearness: NDArray[np.float32],
    corners: NDArray[np.int32],
    weights: NDArray[np.float32],
) -> None:
    """For each pixel, fill in the nearest triangle's ``corners`` and their ``weights``, both (h, w, 3).

    ``screen`` is (v, 3): x, y, and millimetres towards the eye. ``nearness`` (h, w) starts at minus infinity.
    """
    height, width = nearness.shape
    for face in range(len(faces)):
        a, b, c = faces[face, 0], faces[face, 1], faces[face, 2]
        ax, ay, bx, by = screen[a, 0], screen[a, 1], screen[b, 0], screen[b, 1]
        cx, cy = screen[c, 0], screen[c, 1]
        area = (bx - ax) * (cy - ay) - (cx - ax) * (by - ay)
        if abs(area) < 1e-9:
            continue
        inverse = 1 / area
        left, right = math.ceil(min(ax, bx, cx) - 0.5), math.floor(max(ax, bx, cx) - 0.5)
        top, bottom = math.ceil(min(ay, by, cy) - 0.5), math.floor(max(ay, by, cy) - 0.5)
        for row in range(max(top, 0), min(bottom + 1, height)):
            for column in range(max(left, 0), min(right + 1, width)):
                dx, dy = column + 0.5 - ax, row + 0.5 - ay
                of_b = (dx * (cy - ay) - dy * (cx - ax)) * inverse
                of_c = (dy * (bx - ax) - dx * (by - ay)) * inverse
                of_a = 1 - of_b - of_c
                if min(of_a, of_b, of_c) < -1e-7:
                    continue
                near = of_a * screen[a, 2] + of_b * screen[b, 2] + of_c * screen[c, 2]
                if near > nearness[row, column]:
                    nearness[row, column] = near
                    corners[row, column, 0], weights[row, column, 0] = a, of_a
                    corners[row, column, 1], weights[row, column, 1] = b, of_b
                    corners[row, column, 2], weights[row, column, 2] = c, of_c


@kernel
def shade(
    nearness: NDArray[np.float32],
    corners: NDArray[np.int32],
    weights: NDArray[np.float32],
    normals: NDArray[np.float64],
    lightness: NDArray[np.float64],
    image: NDArray[np.uint8],
) -> None:
    """Light the bare surface into ``image``, (h, w, 4). ``normals`` are along the camera's axes."""
    for row in range(nearness.shape[0]):
        for column in range(nearness.shape[1]):
            if nearness[row, column] == -np.inf:
                continue
            x = y = z = open_sky = 0.0
            for corner in range(3):
                vertex, weight = corners[row, column, corner], weights[row, column, corner]
                x += weight * normals[vertex, 0]
                y += weight * normals[vertex, 1]
                z += weight * normals[vertex, 2]
                open_sky += weight * lightness[vertex]
            inverse = 1 / math.sqrt(x * x + y * y + z * z + 1e-12)
            diffuse = max((x * _LIGHT[0] + y * _LIGHT[1] + z * _LIGHT[2]) * inverse, 0.0)
            gloss = max((x * _GLOSS[0] + y * _GLOSS[1] + z * _GLOSS[2]) * inverse, 0.0) ** 32
            light = open_sky * (0.3 + 0.66 * diffuse + 0.08 * gloss)
            for band in range(3):
                image[row, column, band] = min(_TISSUE[band] * light, 255.0)
            image[row, column, 3] = 255


@kernel
def blend(
    corners: NDArray[np.int32],
    weights: NDArray[np.float32],
    rgba: NDArray[np.uint8],
    image: NDArray[np.uint8],
) -> None:
    """Lay the vertices' colours, (v, 4), over the shaded ``image``. Colour makes a see-through pixel more opaque."""
    for row in range(image.shape[0]):
        for column in range(image.shape[1]):
            if not image[row, column, 3]:
                continue
            a, b, c = corners[row, column, 0], corners[row, column, 1], corners[row, column, 2]
            if not (rgba[a, 3] or rgba[b, 3] or rgba[c, 3]):
                continue
            of_a = weights[row, column, 0] * rgba[a, 3] / 255
            of_b = weights[row, column, 1] * rgba[b, 3] / 255
            of_c = weights[row, column, 2] * rgba[c, 3] / 255
            # Enough shading to keep the folds, and so little that a colour can still be read off its bar.
            light = 0.66 + 0.34 * min(image[row, column, 0] / 210, 1.0)
            bare = (1 - of_a - of_b - of_c) * image[row, column, 3] / 255
            opacity = of_a + of_b + of_c + bare
            image[row, column, 3] = min(255 * opacity + 0.5, 255.0)
            for band in range(3):
                heat = of_a * rgba[a, band] + of_b * rgba[b, band] + of_c * rgba[c, band]
                mixed = (light * heat + bare * image[row, column, band]) / opacity
                image[row, column, band] = min(max(mixed + 0.5, 0.0), 255.0)
