"""Values between the scalp's sites, on a head seen from above with the nose up."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

HEAD_RADIUS = 1.25
_REACH = 0.55
"""How far a value is drawn. A little over the 10-20 step lets a full set cover the head, but not a single site."""
_TAPER = 0.9


def scalp_field(places: ArrayLike, values: ArrayLike, size: int) -> NDArray[np.float32]:
    """Return a (size, size) picture of (n,) values at (n, 2) places, from -1.25 to 1.25 on both axes.

    Row 0 is at the nose and column 0 at the patient's left. It is NaN outside the head and far from any value. Each
    pixel is a mean with positive weights, so no peak appears that was not measured, as a spline's would.
    """
    sites, levels = np.asarray(places, np.float64).reshape(-1, 2), np.asarray(values, np.float32)
    known = np.isfinite(levels) & np.isfinite(sites).all(axis=1)
    picture = np.full((size, size), np.nan, np.float32)
    if known.any():
        covered, weights = _weights(sites[known].tobytes(), size)
        picture[covered] = np.clip(weights @ levels[known], levels[known].min(), levels[known].max())
    return picture


@lru_cache(maxsize=4)
def _weights(packed_sites: bytes, size: int) -> tuple[NDArray[np.bool_], NDArray[np.float32]]:
    sites = np.frombuffer(packed_sites).reshape(-1, 2).astype(np.float32)
    axis = (HEAD_RADIUS * ((2 * np.arange(size) + 1) / size - 1)).astype(np.float32)
    x, y = np.meshgrid(axis, -axis)
    covered = np.hypot(x, y) <= HEAD_RADIUS
    distances = np.hypot(x[covered][:, None] - sites[:, 0], y[covered][:, None] - sites[:, 1])
    near = distances.min(axis=1) <= _REACH
    covered[covered.copy()] = near
    distances = distances[near]
    weights = (np.maximum(_TAPER - distances, 0) / (distances + 1e-4)) ** 2
    return covered, weights / weights.sum(axis=1, keepdims=True)
