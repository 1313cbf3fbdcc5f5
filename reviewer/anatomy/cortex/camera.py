"""Where the brain is seen from. It is always seen as an object in the hand, never as a radiologist's slice."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

_MIDLINE_MM = 8.0


@dataclass(frozen=True)
class Camera:
    """A direction of view, in degrees. Azimuth 0 faces the patient and 90 the right ear; elevation 90 is overhead."""

    azimuth: float
    elevation: float
    zoom: float = 1.0
    hemisphere: Literal["both", "left", "right"] = "both"

    def turned(self, dx_degrees: float, dy_degrees: float) -> "Camera":
        """Return the camera after a drag to the right (``dx``) and downwards (``dy``), which the near side follows."""
        elevation = min(max(self.elevation + dy_degrees, -90.0), 90.0)
        return replace(self, azimuth=(self.azimuth + dx_degrees) % 360, elevation=elevation)

    def axes(self) -> NDArray[np.float64]:
        """Return three rows: the screen's right, its up, and towards the eye. A cross product cannot make a mirror."""
        azimuth, elevation = math.radians(self.azimuth), math.radians(self.elevation)
        level = math.cos(elevation)
        eye = np.array([math.sin(azimuth) * level, math.cos(azimuth) * level, math.sin(elevation)])
        right = np.array([-math.cos(azimuth), math.sin(azimuth), 0.0])
        return np.array([right, np.cross(eye, right), eye])


VIEWS: dict[str, Camera] = {
    "Left": Camera(270, 0),
    "Right": Camera(90, 0),
    "Top": Camera(180, 90),
    "Bottom": Camera(0, -90),
    "Front": Camera(0, 0),
    "Back": Camera(180, 0),
    "Left medial": Camera(90, 0, hemisphere="left"),
    "Right medial": Camera(270, 0, hemisphere="right"),
}


def best_view(points: ArrayLike) -> str:
    """Return the name of the view that faces most of these (n, 3) contacts, and keeps two implanted sides apart."""
    places = np.asarray(points, np.float64).reshape(-1, 3)
    places = places[np.isfinite(places).all(axis=1)]
    if not len(places):
        return "Left"
    x, _, z = places.T
    if min(np.mean(x < -_MIDLINE_MM), np.mean(x > _MIDLINE_MM)) > 0.2:
        return "Bottom" if np.median(z) < 0 else "Top"
    side = "Right" if np.median(x) > 0 else "Left"
    if np.mean(np.abs(x) < _MIDLINE_MM) > 0.6:
        return f"{side} medial"
    if np.median(np.abs(x)) < 40 and not -25 < np.median(z) < 55:
        return "Bottom" if np.median(z) < 0 else "Top"
    return side
