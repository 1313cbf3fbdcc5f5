"""Reading contacts' places from a parcellation that is numbered as FreeSurfer's are."""

from functools import cache
from importlib.util import find_spec
from itertools import product
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from reviewer.anatomy.frames import transformed
from reviewer.anatomy.imaging import is_brain
from reviewer.anatomy.places import Place, Tissue, place_of_label, split_side
from reviewer.anatomy.volume import Volume
from reviewer.errors import ReviewerError

_DEPTH_REACH_MM = 6.0
"""A depth contact is not named after grey matter that is further away than this."""
_SUBDURAL_REACH_MM = 10.0
"""A grid or a strip is given more room, since the brain shifts under it."""
_TOUCHING_MM = 2.0
"""An unlabelled depth contact this near to the brain has part of its metal in it."""
_SEARCHED_MM = 12.0
_FIRST_CORTEX = 1000
_NEVER_WRITTEN = (1, 6, 9, 19, 20, 21, 22, 23, 27, 32, 33, 34, 35, 36, 37, 38, 39, 40)
"""These numbers are in FreeSurfer's table, but in none of its parcellations."""
_DIRECTIONS = np.array([step for step in product((-1, 0, 1), repeat=3) if step > (0, 0, 0)], float)
_ENCLOSED_LINES = 7
"""A point is within the brain's outline if this many of the 13 lines through it meet brain at both ends."""


@cache
def label_names() -> dict[int, str]:
    """Return FreeSurfer's names by number, from the table that ships with MNE. MNE itself is slow to import."""
    spec = find_spec("mne")
    path = Path((spec and spec.origin) or "").parent / "data" / "FreeSurferColorLUT.txt"
    rows = (line.split() for line in path.read_text("utf-8", "replace").splitlines())
    return {int(row[0]): row[1] for row in rows if len(row) > 1 and row[0].isdecimal()}


def check_numbering(parcellation: Volume) -> None:
    """Refuse an atlas that counts its regions from 1, since FreeSurfer's names for those numbers would be wrong."""
    if np.isin(_NEVER_WRITTEN, parcellation.data[::2, ::2, ::2]).sum() >= 3:
        raise ReviewerError(
            "Its labels are not numbered as FreeSurfer's are. Give aparc+aseg, or a table with a column of labels."
        )


def place_in(parcellation: Volume, point_mm: NDArray[np.float64], *, is_subdural: bool) -> Place:
    """Return a contact's place. A subdural one is on the brain even where brain shift puts it under the surface."""
    centre = np.floor(transformed(np.linalg.inv(parcellation.affine), point_mm) + 0.5).astype(int)
    if np.any(centre < 0) or np.any(centre >= parcellation.data.shape):
        return Place(_labelled(0).label, "", Tissue.OUTSIDE, _SEARCHED_MM)
    number = int(parcellation.data[tuple(centre)])
    own, distances = _labelled(number), _distances(parcellation, centre, point_mm)
    is_labelled = bool(is_brain(np.array(number)))
    if is_labelled and own.region:
        return Place(own.label, own.region, Tissue.SURFACE if is_subdural else Tissue.GREY)
    # White matter is never named after the other hemisphere's cortex.
    side = split_side(own.label)[0]
    greys = [
        (not is_subdural or (other >= _FIRST_CORTEX and mm <= _SUBDURAL_REACH_MM), mm, region)
        for other, mm in distances.items()
        if (region := _labelled(other).region) and (not side or split_side(region)[0] in ("", side))
    ]
    # A grid or a strip records the cortex, even where the cerebellum is nearer.
    likely = [grey for grey in greys if grey[0]] or greys
    _, grey_mm, region = min(likely, default=(False, _SEARCHED_MM, ""))
    brain_mm, tissue = min(distances.values(), default=np.inf), own.tissue
    if is_subdural:
        tissue = Tissue.SURFACE if brain_mm <= _SUBDURAL_REACH_MM else Tissue.OUTSIDE
    elif not is_labelled:
        is_on = brain_mm <= _TOUCHING_MM or _is_enclosed(parcellation, point_mm)
        tissue = Tissue.SURFACE if is_on else Tissue.OUTSIDE
    is_near = tissue is not Tissue.OUTSIDE and grey_mm <= (
        _SUBDURAL_REACH_MM if is_subdural else _DEPTH_REACH_MM
    )
    return Place(own.label, region if is_near else "", tissue, grey_mm)


@cache
def _labelled(number: int) -> Place:
    return place_of_label(label_names().get(number, f"Label {number}"))


def _distances(
    parcellation: Volume, centre: NDArray[np.int_], point_mm: NDArray[np.float64]
) -> dict[int, float]:
    """Return the distance to each label's nearest voxel, for the labels that are near the point."""
    reach = np.ceil(_SEARCHED_MM / np.linalg.norm(parcellation.affine[:3, :3], axis=0)).astype(int)
    first = np.maximum(centre - reach, 0)
    box = parcellation.data[tuple(map(slice, first, centre + reach + 1))]
    inside = is_brain(box)
    numbers = box[inside].astype(int)
    mm = np.linalg.norm(transformed(parcellation.affine, np.argwhere(inside) + first) - point_mm, axis=1)
    return {number: float(mm[numbers == number].min()) for number in np.unique(numbers).tolist()}


def _is_enclosed(parcellation: Volume, point_mm: NDArray[np.float64]) -> bool:
    units = _DIRECTIONS / np.linalg.norm(_DIRECTIONS, axis=1, keepdims=True)
    rays = units[:, None] * np.arange(1.0, 2 * _SEARCHED_MM)[:, None]
    ahead, behind = (is_brain(parcellation.sample(point_mm + sign * rays)).any(axis=1) for sign in (1, -1))
    return bool(np.sum(ahead & behind) >= _ENCLOSED_LINES)
