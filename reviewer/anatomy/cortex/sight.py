"""Which contacts a camera shows, and the standard view that shows some of them best."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from reviewer.anatomy.cortex.camera import VIEWS, Camera, best_view
from reviewer.anatomy.cortex.field import CortexField
from reviewer.anatomy.cortex.projection import Projection
from reviewer.anatomy.cortex.surface import Surface

HIDDEN_MM = 12.0
"""A contact that is further than this behind the surface is hidden by it, unless it is seen through it."""
_SIDEWAYS = 0.7
_TRIAL_PX = 160
_CROWDED_MM = 3.0


def shows_side(camera: Camera, *, left: bool) -> bool:
    """Tell whether a hemisphere's contents are shown. From the side, the far one's would seem to be in the near one."""
    if camera.hemisphere != "both":
        return (camera.hemisphere == "left") == left
    rightwards = math.sin(math.radians(camera.azimuth)) * math.cos(math.radians(camera.elevation))
    return abs(rightwards) <= _SIDEWAYS or left != (rightwards > 0)


def in_sight(camera: Camera, field: CortexField, behind_mm: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Flag the contacts that are drawn, given how far (n,) each lies behind the surface."""
    on_shown_side = np.where(field.is_left, shows_side(camera, left=True), shows_side(camera, left=False))
    return np.asarray(on_shown_side & np.isfinite(behind_mm) & (field.deep | (behind_mm < HIDDEN_MM)))


def clearest_view(
    surface: Surface, field: CortexField, points_mm: NDArray[np.float64], wanted: Sequence[int] = ()
) -> str:
    """Return the name of the standard view that has most of the ``wanted`` contacts in sight.

    Of those, it is the one that faces the implant or, if it is mostly of shafts, that tells most contacts apart.
    """
    facing = best_view(points_mm)
    is_stereo = 2 * sum(map(len, field.shafts.values())) > len(points_mm)
    if not (len(wanted) or is_stereo):
        return facing
    chosen = np.array(wanted, np.intp)
    # From below and from the front the patient's left is on the right, as it is on the slices of an MRI.
    preferred = ("Bottom", "Front") if is_stereo else (facing, best_view(points_mm[chosen]))

    def merit(name: str) -> tuple[float, ...]:
        projection = Projection(surface, VIEWS[name], _TRIAL_PX, _TRIAL_PX)
        places, behind_mm = projection.locate(points_mm, field.is_left)
        seen = in_sight(VIEWS[name], field, behind_mm)
        apart = seen.copy()
        gaps_px = np.linalg.norm(places[seen, None] - places[seen], axis=-1)
        apart[seen] = (gaps_px < _CROWDED_MM * projection.pixels_per_mm).sum(axis=1) == 1
        clear = (apart[chosen].sum(), apart.sum()) if is_stereo else ()
        return seen[chosen].sum(), *clear, *(name == one for one in preferred), seen.sum()

    return max((name for name in VIEWS if not (is_stereo and name in ("Top", "Back"))), key=merit)
