"""How much a ridge is like a seizure: by its strength, its field and its evolution."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from reviewer.methods.kernel import kernel
from reviewer.methods.screening.evidence import Evidence
from reviewer.methods.screening.evolution import frequencies, longest_sweep, weight
from reviewer.methods.screening.findings import LEAST_SCORE, Candidate, Pattern
from reviewer.methods.screening.ridges import FLOOR_DB, ridges

_THRESHOLD_DB = 7.0
"""The excess over the floor that scores 1, at a weight of 1."""
_MOST_DB = 16.0
"""A greater excess counts no more, so that size cannot make up for brevity."""
_SPANS_S = (10, 30)
"""The least that is called an electrographic seizure, and the length of a short clinical one."""
_EARLIER_S = tuple(range(25, 61, 5))
_SCALP_FIELD_SHARE = 0.5
_INTRACRANIAL_FIELD_SHARE = 0.25
"""Less than on the scalp, since a seizure can stay under one contact."""
_FAST_HZ = 13.0
_LEADING_S = 6


def rhythms(evidence: Evidence) -> Iterator[Candidate]:
    """A candidate for each ridge of each derivation, so those of one event overlap."""
    share = _SCALP_FIELD_SHARE if evidence.scalp else _INTRACRANIAL_FIELD_SHARE
    ends = np.ascontiguousarray(evidence.derivations.ends)
    for ridge in ridges(evidence.rhythm):
        held, leading = _held(evidence.rhythm, ridge.row, ridge.first, ridge.bands, FLOOR_DB)
        level = (1 - share) * float(held[ridge.row]) + share * _field(ends, ridge.row, held)
        sweep = longest_sweep(evidence, ridge)
        score = float(level * weight(evidence, ridge, sweep) / _THRESHOLD_DB)
        if score >= LEAST_SCORE:
            start_hz, end_hz = frequencies(evidence, ridge, sweep)
            yield Candidate(
                onset_s=float(ridge.first),
                end_s=float(ridge.first + len(ridge.bands)),
                score=score,
                channels=evidence.derivations.leaders(leading),
                pattern=Pattern.FAST_ONSET if not evidence.scalp and start_hz >= _FAST_HZ else Pattern.RHYTHM,
                start_hz=start_hz,
                end_hz=end_hz,
            )


@kernel
def _held(
    rhythm: NDArray[np.float32], row: int, first: int, bands: NDArray[np.int64], floor_db: float
) -> tuple[NDArray[np.float64], NDArray[np.float32]]:
    """Along a ridge, each row's highest mean excess over each span, averaged, and its mean in the first seconds.

    A span is cut short where the signal ends.
    """
    floors = np.empty(len(bands))
    for n in range(len(bands)):
        floors[n] = max(_earlier(rhythm[row], first + n, bands[n]), floor_db)
    held, leading, sums = np.zeros(len(rhythm)), np.zeros(len(rhythm), np.float32), np.zeros(len(bands) + 1)
    for other in range(len(rhythm)):
        for n in range(len(bands)):
            sums[n + 1] = sums[n] + min(max(rhythm[other, first + n, bands[n]] - floors[n], 0.0), _MOST_DB)
            if n < _LEADING_S:
                leading[other] += rhythm[other, first + n, bands[n]] / min(len(bands), _LEADING_S)
        for span_s in _SPANS_S:
            reach, highest = min(span_s, len(bands)), 0.0
            for n in range(reach, len(sums)):
                highest = max(highest, sums[n] - sums[n - reach])
            held[other] += highest / max(min(span_s, rhythm.shape[1] - first), _SPANS_S[0]) / len(_SPANS_S)
    return held, leading


@kernel
def _earlier(plane: NDArray[np.float32], second: int, band: int) -> float:
    """How far a band already stood out half a minute to a minute before.

    A seizure arrives within seconds. The slowing of hyperventilation and of sleep builds up over minutes.
    """
    total = 0.0
    for before_s in _EARLIER_S:
        if second >= before_s:
            total += plane[second - before_s, band]
    return total / len(_EARLIER_S)


@kernel
def _field(ends: NDArray[np.int64], row: int, held: NDArray[np.float64]) -> float:
    """What is left of the rhythm without either electrode of this row. A bad electrode leaves nothing."""
    left: float = held[row]
    for electrode in ends[row]:
        rest = -1.0
        for other in range(len(ends)):
            if ends[other, 0] != electrode and ends[other, 1] != electrode:
                rest = max(rest, held[other])
        if rest >= 0:
            left = min(left, rest)
    return left
