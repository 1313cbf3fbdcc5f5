"""What a waveform's size in each derivation says of its source.

A field has a value of 0 or more for each derivation, and NaN for one that is masked.
"""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from reviewer.methods.patterns.trains import RATE_HZ
from reviewer.methods.screening.derivations import Derivations

Field = NDArray[np.float32]

_FRONTOPOLAR, _CENTRAL, _OCCIPITAL = 0.7, 0.1, -0.7
_EYES_OVER_BACK, _OCCIPITAL_OVER_OTHERS = 2.3, 1.5
_BEYOND_AN_ELECTRODE = 0.5
_ASYMMETRY = 1.6
_LARGEST, _LEAST_A_SIDE = 3, 2
NEARBY_SOURCE, SAME_SOURCE = 0.5, 0.75
"""Two fields with this much ``likeness`` have a nearby source, or the same one."""
_LEAD_S, _LONGEST_LEAD_S, _IN_STEP, _BETTER_THAN_AT_ONCE = 0.03, 0.25, 0.4, 0.22
"""One side leads if the other repeats it this much later, this well, and this much better than it does at once."""


class Side(IntEnum):
    """The side of the head on which a pattern lies."""

    LEFT = -1
    BOTH = 0
    RIGHT = 1
    ONLY_ONE_SEEN = 2
    """Only one side of the scalp is recorded, or only implanted contacts."""
    UNKNOWN = 3
    """Too few electrodes tell the sides apart, as with one on the midline."""


@dataclass(frozen=True)
class FoundPattern:
    """Part of a pattern, as one window sees it."""

    onset_s: float
    end_s: float
    frequency_hz: float
    field: Field
    score: float
    is_plain: bool
    """Whether it is a pattern in itself. Otherwise, sleep could have made it, and it only prolongs a plain one."""


@dataclass(frozen=True)
class ScalpSites:
    """The derivations of the scalp, or those of the implants."""

    derivations: Derivations
    is_scalp: bool
    groups: NDArray[np.int64]
    """The number of each channel's grid, strip or shaft."""

    @cached_property
    def places(self) -> NDArray[np.float64]:
        """The electrodes' places, as (derivations, 2 electrodes, right and front).

        They are NaN for implants, whatever their names.
        """
        places = self.derivations.sites.places[self.derivations.electrodes]
        return places if self.is_scalp else np.full_like(places, np.nan)

    @cached_property
    def sides(self) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        """Masks of the derivations on the left of the scalp, and on the right."""
        left, right = self.derivations.hemispheres
        return left & self.is_scalp, right & self.is_scalp

    @cached_property
    def near_eyes(self) -> NDArray[np.bool_]:
        return np.asarray((self.places[:, :, 1] > _FRONTOPOLAR).any(axis=1))

    @cached_property
    def regions(self) -> list[NDArray[np.intp]]:
        """The sets of derivations that are searched together: each side and the whole scalp, or each implant."""
        own = self.groups[self.derivations.ends[:, 0]]
        members = (
            [*self.sides, np.ones(len(own), np.bool_)]
            if self.is_scalp
            else [own == n for n in np.unique(own)]
        )
        return [rows for each in members if len(rows := np.flatnonzero(each & ~self.near_eyes))]

    def is_artefact(self, field: Field, strongest: int) -> bool:
        """Return whether a field is that of the eyes, or stays on one scalp electrode.

        ``strongest`` is a derivation.
        """
        return self.is_scalp and (self._is_from_eyes(field) or self._is_one_electrode(field, strongest))

    def is_occipital(self, field: Field) -> bool:
        """Return whether a field is clearly largest at the back of the head, on both sides."""
        hindmost: NDArray[np.float64] = self.places[:, :, 1].min(axis=1)
        behind = hindmost < _OCCIPITAL
        occipital = min(_largest(field, behind & side) for side in self.sides)
        return occipital > _OCCIPITAL_OVER_OTHERS * _largest(field, hindmost > -_CENTRAL)

    def side(self, field: Field, traces: NDArray[np.float32], frequency_hz: float) -> Side:
        """Return the side that is larger or, if they are of a size, that consistently leads.

        ``traces`` is (derivations, samples), for the time of the pattern.
        """
        sizes = [np.sort(field[side & np.isfinite(field)]) for side in self.sides]
        count = min(_LARGEST, *map(len, sizes))
        if count < _LEAST_A_SIDE:
            is_one_sided = not self.is_scalp or bool(len(sizes[0])) != bool(len(sizes[1]))
            return Side.ONLY_ONE_SEEN if is_one_sided else Side.UNKNOWN
        left, right = (each[-count:].sum() for each in sizes)
        if max(left, right) > _ASYMMETRY * min(left, right):
            return Side.LEFT if left > right else Side.RIGHT
        return self._leading_side(np.isfinite(field), traces, frequency_hz)

    def _leading_side(
        self, known: NDArray[np.bool_], traces: NDArray[np.float32], frequency_hz: float
    ) -> Side:
        """Compare each derivation on the left with its mirror image, at lags of under half a cycle."""
        opposites = self.derivations.opposites
        rows = np.flatnonzero(self.sides[0] & self.sides[1][opposites] & known & known[opposites])
        steps = self.places[:, 0] - self.places[:, 1]
        same_way = np.where((steps[rows] * (-1, 1) * steps[opposites[rows]]).sum(axis=1) < 0, -1, 1)
        left, right = traces[rows].astype(float), same_way[:, None] * traces[opposites[rows]].astype(float)
        reach = int(RATE_HZ * min(_LONGEST_LEAD_S, 0.4 / frequency_hz))
        lags = np.arange(-reach, reach + 1)
        matches = np.array([np.vdot(left, np.roll(right, -lag, axis=1)) for lag in lags])
        matches /= np.linalg.norm(left) * np.linalg.norm(right) or np.inf
        lag_s = lags[matches.argmax()] / RATE_HZ
        if abs(lag_s) < _LEAD_S or matches.max() < max(_IN_STEP, matches[reach] + _BETTER_THAN_AT_ONCE):
            return Side.BOTH
        return Side.LEFT if lag_s > 0 else Side.RIGHT

    def _is_from_eyes(self, field: Field) -> bool:
        """Return whether a field is the eyes'.

        Both move together, and their field is all but gone behind the central line.
        """
        back = np.asarray((self.places[:, :, 1] < _CENTRAL).all(axis=1))
        front = min(_largest(field, side & ~back) for side in self.sides)
        return front > _EYES_OVER_BACK * _largest(field, back)

    def _is_one_electrode(self, field: Field, strongest: int) -> bool:
        electrodes = self.derivations.electrodes
        others = (~(electrodes == own).any(axis=1) & np.isfinite(field) for own in electrodes[strongest])
        return any(
            rows.any() and _largest(field, rows) < _BEYOND_AN_ELECTRODE * field[strongest] for rows in others
        )


def likeness(one: Field, other: Field) -> float:
    """Return the cosine between two fields, from 0 to 1."""
    one, other = np.nan_to_num(one), np.nan_to_num(other)
    return float(one @ other / (np.linalg.norm(one) * np.linalg.norm(other)))


def _largest(field: Field, rows: NDArray[np.bool_]) -> float:
    return float(np.fmax.reduce(field[rows], initial=0.0))
