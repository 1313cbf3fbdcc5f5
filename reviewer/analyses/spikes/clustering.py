"""Sorting discharges by shape and place, with no randomness and whatever the threshold."""

from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from reviewer import anatomy
from reviewer.analyses.spikes.parameters import P
from reviewer.engine.entries import Inputs
from reviewer.methods import ward

_MOST_EXAMPLES, _ENOUGH_EXAMPLES = 1500, 60
_SLOT_S = 3.0
_PIECES, _MOST_AUTOMATIC = 24, 12
SCALP_RADIUS, _CONTACT_PITCH = 2.0, 0.3
"""The scale of places, in distances between MTR curves. Like shapes part at about two electrodes or four contacts."""
_APART_SDS = 4.0
"""How far apart distinct clusters are. The halves of a normal cloud are 2.7 of their SDs apart, a uniform one's 3.5."""
_LEAST_SD, _MOST_SD = 0.2, 0.35
"""The limits of a cluster's spread.

The first keeps a few chance look-alikes from being a shape, and the second parts a continuum of unlike ones.
"""


def contact_places(inputs: Inputs) -> NDArray[np.float32]:
    """Return (channels, 3): the place across and down its electrode, and a third that keeps electrodes from mixing."""
    shapes = {**anatomy.guess_shapes(inputs.recording.channels), **inputs.recording.shapes}
    places, electrodes = np.zeros((len(inputs.channels), 3), np.float32), list(shapes)
    for place, (contact, *_) in zip(places, anatomy.contacts_of(inputs.channels), strict=True):
        if contact.electrode in shapes:
            place[:2] = _CONTACT_PITCH * np.array(shapes[contact.electrode].cell(contact.number))
            place[2] = SCALP_RADIUS * (1 + electrodes.index(contact.electrode))
    return places


def clusters(
    points: NDArray[np.float32], times_s: NDArray[np.float64], strengths: NDArray[np.float32], count: int
) -> NDArray[np.int16]:
    """Return each discharge's cluster, numbered from 1 for the most numerous at the default threshold.

    ``points`` is (discharges, dimensions). With a ``count`` of 0, the number of clusters is chosen automatically.
    """
    if len(points) < 2:
        return np.ones(len(points), np.int16)
    clear = strengths >= P.default
    examples = points[_examples(times_s, clear, count)].astype(float)
    pieces = _ward(examples, count) if count else _joined(_ward(examples, _PIECES))
    centres = np.array([piece.mean(axis=0) for piece in pieces], np.float32)
    closeness = points @ centres.T
    closeness -= (centres**2).sum(axis=1) / 2
    nearest = closeness.argmax(axis=1)
    sizes = [np.bincount(chosen, minlength=len(centres)) for chosen in (nearest, nearest[clear])]
    numbers = np.argsort(np.lexsort((-sizes[0], -sizes[1]))) + 1
    return np.asarray(numbers.astype(np.int16)[nearest])


def _examples(times_s: NDArray[np.float64], clear: NDArray[np.bool_], count: int) -> NDArray[np.int64]:
    """Choose the discharges to learn shapes from: clear ones spread in time, so that noise and seizures set none."""
    chosen = np.flatnonzero(clear) if clear.sum() >= max(count, 2) else np.arange(len(clear))
    spread = chosen[np.diff(times_s[chosen] // _SLOT_S, prepend=-1) > 0]
    chosen = spread if len(spread) >= _ENOUGH_EXAMPLES else chosen
    if len(chosen) > _MOST_EXAMPLES:
        # Steps of the golden ratio are even, yet can't fall in step with shapes that take turns.
        places = np.arange(_MOST_EXAMPLES) * (5**0.5 - 1) / 2 % 1
        chosen = chosen[np.unique((places * len(chosen)).astype(np.int64))]
    return chosen


def _ward(examples: NDArray[np.float64], count: int) -> list[NDArray[np.float64]]:
    # These are slow to import, and only needed once there are spikes.
    from scipy.cluster import hierarchy
    from scipy.spatial.distance import cdist

    labels = hierarchy.fcluster(ward.linkage(cdist(examples, examples)), count, "maxclust")
    return [examples[labels == label] for label in np.unique(labels)]


def _joined(pieces: list[NDArray[np.float64]]) -> list[NDArray[np.float64]]:
    """Join the two least distinct pieces until all are distinct. Unlike a silhouette, this keeps a rare shape."""
    left, known = dict(enumerate(pieces)), dict[tuple[int, int], float]()
    while len(left) > 1:
        known |= {
            (a, b): _sds_apart(left[a], left[b]) for a, b in combinations(left, 2) if (a, b) not in known
        }
        sds, (a, b) = min((sds, pair) for pair, sds in known.items())
        if sds >= _APART_SDS and len(left) <= _MOST_AUTOMATIC:
            break
        left[a] = np.vstack([left[a], left.pop(b)])
        known = {pair: sds for pair, sds in known.items() if a not in pair and b not in pair}
    return list(left.values())


def _sds_apart(one: NDArray[np.float64], other: NDArray[np.float64]) -> float:
    """Return the distance between two pieces' centres, over their spread along that line."""
    line = one.mean(axis=0) - other.mean(axis=0)
    distance = float(np.linalg.norm(line))
    spread = np.sqrt(((one @ line).var() + (other @ line).var()) / 2) / (distance or 1)
    return distance / min(max(float(spread), _LEAST_SD), _MOST_SD)
