"""Contacts' values, spread onto the cortex next to them."""

from collections.abc import Collection, Sequence

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

from reviewer.anatomy.cortex.surface import MIDLINE_DOUBT_MM, Surface

_SOLID_MM, _REACH_MM = 6.0, 8.5
_DEEPEST_MM = 7.0
"""How far below the hull a contact still paints. The cortex beside a deeper one is buried, and would not be seen."""
_MOST_GAP_MM = 10.0
"""How far from the nearest cortex a contact still paints. A grid bridges sulci, and the template's are wide."""
_FARTHEST_MM = 12.0
_NEIGHBOURS = 6
_LEAST_DESCENT_MM = {True: 3.0, False: 14.0}
"""How far below the hull a line of contacts must reach to be a shaft, if it is called one and if it is not."""
_MOST_BEND = 0.15


class CortexField:
    """The weights that spread contacts' values onto the vertices near them.

    ``points`` is (n, 3), and ``electrodes`` names the grid, strip or shaft of each, or is "" for a lone contact.
    ``called_depth`` has the electrodes that are taken for shafts elsewhere.

    ``shafts`` holds the contacts of each electrode that runs into the brain, from its inner end to its outer.
    ``deep`` (n,) marks the contacts that paint nothing: a shaft's, and those without visible cortex near them.
    ``is_left`` (n,) is the hemisphere that each belongs to.
    """

    def __init__(
        self,
        surface: Surface,
        points: ArrayLike,
        electrodes: Sequence[str],
        called_depth: Collection[str] = (),
    ) -> None:
        places = np.asarray(points, np.float64).reshape(-1, 3)
        if len(electrodes) != len(places):
            raise ValueError(f"There are {len(places)} points, but {len(electrodes)} electrode names.")
        known = np.asarray(np.isfinite(places).all(axis=1))
        places = np.where(known[:, None], places, 0)
        groups = np.array(
            [electrodes.index(name) if name else i for i, name in enumerate(electrodes)], np.intp
        )
        groups[~known] = -1
        self.is_left = _sides(surface.rightward_mm(places), groups, electrodes)
        heights = surface.height_mm(places, self.is_left)
        self.deep: NDArray[np.bool_] = ~(known & (heights > -_DEEPEST_MM))
        rows = {electrodes[group]: np.flatnonzero(groups == group) for group in np.unique(groups[known])}
        lines = {
            name: own[order]
            for name, own in rows.items()
            if (order := _along_line(places[own], surface.bounds[0])) is not None
        }
        sunk = [
            name
            for name, own in lines.items()
            if (heights[own] < -_LEAST_DESCENT_MM[name in called_depth]).any()
        ]
        # Among many shafts, one that skims the cortex is still a shaft.
        is_stereo = 2 * len(sunk) > len(rows)
        self.shafts = {
            name: own for name, own in lines.items() if name in sunk or (is_stereo and name in called_depth)
        }
        for own in self.shafts.values():
            self.deep[own] = True

        self._size = len(surface.vertices)
        self._vertices = np.empty(0, np.intp)
        self._contacts = np.empty((0, _NEIGHBOURS), np.intp)
        self._weights, self._opacity = np.empty((0, _NEIGHBOURS)), np.empty(0)
        for left in (True, False):
            self._cover(surface, places, groups, left=left)

    def spread(self, values: ArrayLike) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
        """Return each vertex's value and opacity, both (v,), from the contacts' (n,) values.

        Both are 0 where nothing is painted. A contact without a value leaves a hole, which its neighbours don't
        fill.
        """
        near = np.asarray(values, np.float64)[self._contacts]
        known = np.isfinite(near)
        weights, shown = self._weights * known, known[:, 0]
        sums = (np.where(known, near, 0) * weights).sum(axis=1)
        value, opacity = np.zeros((2, self._size), np.float32)
        value[self._vertices[shown]] = sums[shown] / weights.sum(axis=1)[shown]
        opacity[self._vertices[shown]] = self._opacity[shown]
        return value, opacity

    def _cover(
        self, surface: Surface, places: NDArray[np.float64], groups: NDArray[np.intp], *, left: bool
    ) -> None:
        own = np.flatnonzero((self.is_left == left) & ~self.deep)
        if not len(own):
            return
        vertices = np.flatnonzero(surface.is_left == left)
        gaps = np.zeros(len(places))
        gaps[own] = scipy.spatial.KDTree(surface.vertices[vertices]).query(places[own])[0]
        self.deep |= gaps > _MOST_GAP_MM
        if not len(own := own[~self.deep[own]]):
            return
        distances, found = scipy.spatial.KDTree(places[own]).query(
            surface.vertices[vertices], k=_NEIGHBOURS, distance_upper_bound=_FARTHEST_MM
        )
        contacts = own[np.minimum(found, len(own) - 1)]
        # Measured along the cortex, so that a contact lying above it paints as wide a patch as one touching it.
        along = np.sqrt(np.maximum(np.square(distances) - gaps[contacts] ** 2, 0))
        reached = along[:, 0] < _REACH_MM
        contacts, along = contacts[reached], along[reached]
        related = groups[contacts] == groups[contacts[:, :1]]
        weights = related * np.maximum(1 - along / _REACH_MM, 0) ** 2 / (along**2 + 1)
        opacity = np.clip((_REACH_MM - along[:, 0]) / (_REACH_MM - _SOLID_MM), 0, 1)
        self._vertices = np.concatenate([self._vertices, vertices[reached]])
        self._contacts = np.vstack([self._contacts, contacts])
        self._weights = np.vstack([self._weights, weights])
        self._opacity = np.concatenate([self._opacity, opacity])


def _along_line(places: NDArray[np.float64], centre: NDArray[np.float64]) -> NDArray[np.intp] | None:
    """Return an electrode's contacts from the inner to the outer, or None unless they lie in a line."""
    if len(places) < 3:
        return None
    _, extents, axes = np.linalg.svd(places - places.mean(axis=0), full_matrices=False)
    if extents[1] >= _MOST_BEND * extents[0]:
        return None
    order = np.argsort(places @ axes[0])
    first, last = np.linalg.norm(places[order[[0, -1]]] - centre, axis=1)
    return order if first < last else order[::-1]


def _sides(
    rightward: NDArray[np.float64], groups: NDArray[np.intp], names: Sequence[str]
) -> NDArray[np.bool_]:
    """Tell which contacts belong to the left hemisphere.

    One near the midline goes with its electrode: an interhemispheric strip strays over the midline by a millimetre,
    but faces one hemisphere all along.
    """
    is_left = rightward < 0
    for index in np.flatnonzero(np.abs(rightward) < MIDLINE_DOUBT_MM).tolist():
        usual, initial = np.median(rightward[groups == groups[index]]), names[index][:1].upper()
        is_left[index] = initial == "L" if abs(usual) < 1 and initial in ("L", "R") else usual < 0
    return is_left
