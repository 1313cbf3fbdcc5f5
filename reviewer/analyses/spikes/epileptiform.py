"""How epileptiform a discharge is: the IFCN's six criteria, against the look-alikes that a reader knows.

Each is graded from 0 to 1. The grades are what is stored, so that the score can always be explained.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reviewer import wording
from reviewer.methods.scalp_field import Fields, Spread
from reviewer.methods.wave_shape import Shapes, Values


class Extent(IntEnum):
    """Where a discharge was seen, which decides how it is judged."""

    CONTACT = 0
    """The discharge is inside the skull."""
    TRACE = 1
    """The discharge is on the scalp, where too few electrodes show its field."""
    FOCAL = 2
    GENERALISED = 3
    """The discharge takes in both sides of the scalp alike, and has no focus."""


class Sign(NamedTuple):
    """A sign for or against a discharge. Its weights are what a full grade adds to twice the log odds."""

    words: str
    on_scalp: float
    on_contact: float = 0.0


CRITERIA = {
    "pointed": Sign("a pointed wave", 8.0, 6.0),
    "duration": Sign("a duration unlike the background’s", 5.5, 6.0),
    "asymmetry": Sign("asymmetry", 0.2),
    "slow_wave": Sign("a slow wave after it", 0.3, 1.5),
    "disturbed": Sign("a disturbed background", 0.8, 6.0),
    "field": Sign("a field that makes sense", 5.6),
}
LOOK_ALIKES = {
    "blink": Sign("a blink", -9.0),
    "gaze": Sign("an eye movement", -3.0),
    "muscle": Sign("muscle", -6.0),
    "heart": Sign("the heartbeat", -4.0),
    "pop": Sign("an electrode’s pop", -4.0, -22.0),
    "reference": Sign("a moving reference", -5.0),
    "rhythm": Sign("alpha or a spindle", -3.0, -10.0),
    "vertex": Sign("a vertex wave", -3.5),
    "positive": Sign("a positive transient", -1.6),
}
STORED = CRITERIA | LOOK_ALIKES | {"burst": Sign("spikes and slow waves over the whole head", 14.0)}
SIGNS = STORED | {"frequent": Sign("more like it on its contact than normal cortex gives", 0.0, 7.5)}
"""The last sign is graded from the contact's other detections, and so is not stored with a discharge."""
LIKELY = 0.5
CONVINCING = 0.6
"""From this score a blunt scalp wave passes the threshold by its contrast, whatever its energy."""

_EVEN_ODDS_ON_SCALP, _EVEN_ODDS_ON_CONTACT = 14.45, 8.7
_MET, _SUSPECTED = 0.5, 0.3
_UNJUDGED_FIELD = 0.6
_WEIGHTS = np.array([(sign.on_scalp, sign.on_contact) for sign in SIGNS.values()], np.float32).T


def grade_trace(shapes: Shapes) -> dict[str, Values]:
    """Grade the signs that a single trace can show."""
    lopsided = np.abs(np.log(np.maximum(shapes.fall, 1) / np.maximum(shapes.rise, 1), dtype=np.float32))
    return {
        "pointed": _all(_ramp(shapes.shorter_flank, 0.35, 0.55), _ramp(shapes.width_ms, 150, 120)),
        "duration": _log_ramp(shapes.over_neighbours, 2, 10),
        "asymmetry": _ramp(lopsided, 0.1, 0.5),
        "slow_wave": _ramp(shapes.slow_wave, 1, 2),
        "disturbed": _ramp(shapes.over_background, 2, 3.6),
        "field": np.full_like(shapes.size, _UNJUDGED_FIELD),
        "muscle": np.maximum(_ramp(shapes.roughness, 0.02, 0.1), _ramp(shapes.width_ms, 24, 16)),
        "pop": _ramp(shapes.steepness_ratio, 2, 4),
        "rhythm": _all(_ramp(shapes.over_neighbours, 3, 2), _ramp(shapes.width_ms, 76, 60)),
    }


def grade_contact(shapes: Shapes, strengths: Values, is_alone: NDArray[np.bool_]) -> dict[str, Values]:
    """Grade spikes inside the skull, where normal waves are sharp too and a spike must tower over them.

    A spike may rise far more steeply than it falls, so that is a pop only on one contact alone, or if it is a step.
    """
    return grade_trace(shapes) | {
        "pointed": _log_ramp(strengths, 20, 160),
        "disturbed": _log_ramp(shapes.over_background, 2, 10),
        "pop": np.where(
            is_alone, _ramp(shapes.steepness_ratio, 1.9, 2.9), _ramp(shapes.steepness_ratio, 4, 7)
        ),
        "rhythm": _ramp(shapes.flanked, 0.45, 0.8),
    }


def is_generalised(spread: Spread) -> NDArray[np.bool_]:
    """Tell which discharges rise over most of both sides, with neither side twice the other."""
    return (
        (spread.sharp >= 2.5)
        & (spread.evenness >= 0.3)
        & (spread.sharp_asymmetry <= 2)
        & (spread.asymmetry <= 1.35)
    )


def grade_scalp(
    shapes: Shapes, fields: Fields, spread: Spread, signs: Values, centres: Values
) -> dict[str, Values]:
    """Grade discharges on the scalp by their waveforms and their fields.

    ``centres`` is (discharges, 2): where each one's field is centred, with Cz at 0 and T8 at (1, 0).
    """
    own, positive = grade_trace(shapes), (signs > 0).astype(np.float32)
    at_the_eyes = np.maximum(
        _ramp(fields.at_poles, 0.45, 0.7), _ramp(fields.blink + 0.15 * positive, 0.3, 0.5)
    )
    again = _ramp(shapes.repeated, 0.5, 0.75)
    return own | {
        "field": _ramp(fields.smoothness, 0.2, 0.6),
        "blink": _all(
            at_the_eyes,
            _ramp(fields.behind_poles, 0.6, 0.45),
            np.maximum(positive, _ramp(shapes.width_ms, 40, 60)),
        ),
        "gaze": _all(_ramp(fields.gaze, 0.3, 0.6), _ramp(fields.sideways, 0.5, 0.7)),
        "heart": _all(_ramp(shapes.width_ms, 52, 40), _ramp(fields.sideways, 0.6, 0.75), again),
        "pop": np.maximum(own["pop"], _ramp(fields.loneliness, 0.3, 0.95)),
        "reference": _ramp(fields.one_sided, 0.55, 0.85),
        "vertex": _all(_ramp(np.hypot(*centres.T), 0.32, 0.2), _ramp(shapes.width_ms, 28, 44), 1 - positive),
        "positive": positive,
        # The spikes of a burst are each other's background, and as brief as muscle, so it is judged whole.
        "burst": is_generalised(spread)
        * _all(
            _ramp(spread.sharp, 2.5, 4),
            _ramp(spread.slow, 1.8, 3),
            _ramp(spread.evenness, 0.28, 0.35),
            _ramp(spread.graininess, 0.95, 0.8),
            _ramp(spread.hiss, 0.55, 0.35),
            _ramp(spread.sharp_share, 0.15, 0.25),
        ),
    }


def as_rows(grades: dict[str, Values]) -> Values:
    """Return (discharges, stored signs), with 0 for those that were not graded."""
    return np.column_stack([grades.get(name, np.zeros_like(grades["pointed"])) for name in STORED])


def from_bytes(grades: NDArray[np.uint8]) -> Values:
    """Return grades from 0 to 1, from the bytes in which they are stored."""
    return np.asarray(grades / np.float32(255), np.float32)


def scores(grades: Values, places: NDArray[np.uint8]) -> Values:
    """Score (discharges, signs) from 0 to 1, in hundredths. Signs that are left off the end count for nothing."""
    on_scalp, on_contact = _WEIGHTS[:, : grades.shape[1]] @ grades.T
    odds = np.where(
        places == Extent.CONTACT, on_contact - _EVEN_ODDS_ON_CONTACT, on_scalp - _EVEN_ODDS_ON_SCALP
    )
    return np.asarray(np.round(1 / (1 + np.exp(-odds / 2)), 2), np.float32)


def look_alikes(grades: Values, places: NDArray[np.uint8]) -> NDArray[np.intp]:
    """Return the place in ``LOOK_ALIKES`` of the one that weighs most on each, or their number for none."""
    columns = slice(len(CRITERIA), len(CRITERIA) + len(LOOK_ALIKES))
    own, weights = grades[:, columns], _WEIGHTS[(places == Extent.CONTACT).astype(np.intp), columns]
    against = np.where(own >= _SUSPECTED, -own * weights, 0)
    return np.asarray(np.c_[against, np.full(len(grades), 1e-6)].argmax(axis=1))


def explain(grades: Values, place: Extent) -> str:
    """Give the reasons for one discharge's score. A likely one is never said to look like something else."""
    own = dict(zip(SIGNS, grades.tolist(), strict=True))
    weights = dict(zip(SIGNS, _WEIGHTS[int(place is Extent.CONTACT)].tolist(), strict=True))
    judged = [name for name in CRITERIA if weights[name] and (place is not Extent.TRACE or name != "field")]
    met = [
        name
        for name in (*judged, "burst", "frequent")
        if own[name] >= (_MET if name in judged else _SUSPECTED)
    ]
    lacking = [name for name in judged if name not in met]
    if scores(grades[None], np.array([place], np.uint8))[0] >= LIKELY:
        parts = {"It has": met or [max(own, key=lambda name: own[name] * weights[name])]}
    else:
        doubts = [name for name in LOOK_ALIKES if weights[name] and own[name] >= _SUSPECTED]
        weakest = max(judged, key=lambda name: (1 - own[name]) * weights[name])
        parts = {
            "It looks like": sorted(doubts, key=lambda name: own[name] * weights[name]),
            "It lacks": lacking,
            "It has too little of": [] if doubts or lacking else [weakest],
        }
    said = [
        f"{start} {wording.listing([SIGNS[name].words for name in names], most=9)}."
        for start, names in parts.items()
        if names
    ]
    if place is Extent.TRACE:
        said.append("Too few electrodes show its field.")
    return " ".join(said)


def _log_ramp(values: NDArray[np.floating], none: float, full: float) -> Values:
    return _ramp(np.log(np.maximum(values, 1)), np.log(none), np.log(full))


def _ramp(values: NDArray[np.floating], none: float, full: float) -> Values:
    return np.asarray(np.clip((values - none) / (full - none), 0, 1), np.float32)


def _all(*grades: Values) -> Values:
    return np.asarray(np.min(grades, axis=0))
