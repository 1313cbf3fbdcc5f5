"""A schematic grid or strip, laid on the brain as a silicone sheet would lie."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from reviewer.anatomy.cortex.hull import Hull
from reviewer.anatomy.cortex.surface import Surface
from reviewer.errors import ReviewerError

_STEP_MM = 2.0
_ROUNDS = 80
_OFF_MIDLINE_MM = 1.5
_LEVEL = 0.85
"""Where the normal is this near the vertical, "up" means little, and the front takes its place."""


def lay_on_cortex(
    surface: Surface,
    centre: ArrayLike,
    rows: int,
    columns: int,
    *,
    pitch_mm: float = 10.0,
    rotation: float = 0.0,
) -> NDArray[np.float64]:
    """Return a grid's contacts as (rows, columns, 3), on the hull of the hemisphere nearest to ``centre``.

    Seen from outside, row 0 is uppermost and column 0 leftmost; on top and underneath, row 0 is foremost.
    ``rotation`` turns it clockwise from there, in degrees.
    """
    if rows < 1 or columns < 1 or not 0 < pitch_mm <= 50:
        raise ReviewerError(
            f"An electrode needs a row, a column and a pitch of up to 50 mm, not {rows} × {columns} at {pitch_mm:g} mm."
        )
    middle = np.asarray(centre, np.float64).reshape(1, 3)
    gap, vertex = surface.tree.query(middle[0])
    left = bool(surface.is_left[vertex])
    hull = surface.hull(left=left)
    middle = hull.settle(middle if gap < 10 else surface.vertices[vertex][None], steps=8)

    normal = hull.outward(middle)[0]
    right = np.cross((0, 1, 0) if abs(normal[2]) > _LEVEL else (0, 0, 1), normal)
    right /= np.linalg.norm(right)
    row, column = np.indices((rows, columns)).reshape(2, -1)
    flat = pitch_mm * ((column - (columns - 1) / 2) - 1j * (row - (rows - 1) / 2))
    flat *= np.exp(-1j * math.radians(rotation))
    offsets = np.outer(flat.real, right) + np.outer(flat.imag, np.cross(normal, right))

    sheet = _even_out(hull, _walk(hull, middle, offsets).reshape(rows, columns, 3), pitch_mm).reshape(-1, 3)
    # The hemispheres touch, and a sheet between them must clearly belong to the one it was dropped on.
    side = -1 if left else 1
    sheet[:, 0] += side * np.maximum(_OFF_MIDLINE_MM - side * surface.rightward_mm(sheet), 0)
    return sheet.reshape(rows, columns, 3)


def _walk(hull: Hull, start: NDArray[np.float64], offsets: NDArray[np.float64]) -> NDArray[np.float64]:
    """Go straight ahead over the hull, in each offset's direction and for its length."""
    lengths = np.linalg.norm(offsets, axis=1, keepdims=True)
    steps = math.ceil(lengths.max() / _STEP_MM)
    points, heading = np.repeat(start, len(offsets), axis=0), offsets
    for _ in range(steps):
        normals = hull.outward(points)
        heading = heading - normals * (heading * normals).sum(axis=1, keepdims=True)
        heading /= np.maximum(np.linalg.norm(heading, axis=1, keepdims=True), 1e-9)
        points = hull.settle(points + heading * lengths / steps)
    return points


def _even_out(hull: Hull, sheet: NDArray[np.float64], pitch_mm: float) -> NDArray[np.float64]:
    """Restore the pitch where curvature crowds the contacts. Like cloth, the sheet gives in its angles only."""
    for _ in range(_ROUNDS):
        for lines in (sheet, sheet.swapaxes(0, 1)):
            links = np.diff(lines, axis=0)
            pull = (
                0.4 * links * (1 - pitch_mm / np.maximum(np.linalg.norm(links, axis=2, keepdims=True), 1e-9))
            )
            lines[:-1] += pull
            lines[1:] -= pull
        sheet = hull.settle(sheet.reshape(-1, 3)).reshape(sheet.shape)
    return sheet
