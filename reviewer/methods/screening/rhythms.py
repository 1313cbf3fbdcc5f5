"""How much a ridge is like a seizure: by its strength, its field and its evolution."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from reviewer.methods.kernel import kernel
from reviewer.methods.screening.evidence import Evidence
from reviewer.methods.screening.evolution import Field, frequencies, longest_sweep, weight
from reviewer.methods.screening.results import LEAST_SCORE, Episode, IctalPattern
from reviewer.methods.screening.ridges import Ridge, ridges


def rhythms(evidence: Evidence, *, scored_s: int | None = None) -> Iterator[Episode]:
    """Yield an episode for each ridge of each derivation, so those of one event overlap.

    With ``scored_s``, only so much of each ridge's start counts towards its score.
    """
    rules = evidence.rules
    count = max(int(rules.scalp_field_share * len(evidence.rhythm)), 1)
    for whole in ridges(evidence.rhythm, rules):
        ridge = Ridge(whole.row, whole.first, whole.bands[:scored_s])
        if not evidence.scalp and ridge.first + len(ridge.bands) <= rules.unsure_start_s:
            continue  # A seizure often begins by flattening the background, which then seems to have risen.
        held, leading, excess = _sustained_excess(
            evidence.rhythm,
            evidence.strongest[ridge.row],
            ridge.row,
            ridge.first,
            ridge.bands,
            (rules.floor_db, rules.most_db),
            rules.spans_s,
            rules.earlier_s,
            rules.leading_s,
        )
        strength = _strength(evidence, ridge.row, held, count)
        if strength * rules.evolving_weight < LEAST_SCORE:
            continue
        field = Field(np.argsort(-held)[:count], _bilateral(evidence, held))
        sweep = longest_sweep(evidence, ridge, field, excess)
        score = strength * weight(evidence, ridge, field, sweep)
        if score >= LEAST_SCORE:
            start_hz, end_hz = frequencies(evidence, ridge, sweep)
            is_fast = not evidence.scalp and start_hz >= rules.fast_hz
            yield Episode(
                onset_s=float(ridge.first),
                end_s=float(whole.first + len(whole.bands)),
                score=score,
                channels=evidence.derivations.leaders(leading),
                pattern=IctalPattern.FAST_ONSET if is_fast else IctalPattern.RHYTHM,
                start_hz=start_hz,
                end_hz=end_hz,
            )


def _bilateral(evidence: Evidence, held: NDArray[np.float64]) -> float:
    weaker, stronger = sorted(held[side].max(initial=0) for side in evidence.derivations.hemispheres)
    return float(np.interp(weaker / max(stronger, 1e-9), evidence.rules.bilateral_shares, (0, 1)))


def _strength(evidence: Evidence, row: int, held: NDArray[np.float64], count: int) -> float:
    """Return a ridge's score before it is weighted.

    On the scalp, a rhythm with no field is a bad electrode, and counts for nothing.
    """
    rules, own, electrodes = evidence.rules, float(held[row]), evidence.derivations.electrodes
    if evidence.scalp:
        field = _field_strength(electrodes, row, held, count)
        return math.sqrt(own * field) / rules.scalp_threshold_db
    field = _field_strength(electrodes, row, held, 1)
    return (own + rules.intracranial_field_weight * (field - own)) / rules.intracranial_threshold_db


@kernel
def _sustained_excess(
    rhythm: NDArray[np.float32],
    strongest: NDArray[np.float32],
    row: int,
    first: int,
    bands: NDArray[np.int64],
    limits_db: tuple[float, float],
    spans_s: tuple[int, int],
    earlier_s: tuple[int, int],
    leading_s: int,
) -> tuple[NDArray[np.float64], NDArray[np.float32], NDArray[np.float64]]:
    """Return each row's highest mean excess along a ridge, averaged over the spans, and its mean in the first seconds.

    Last is the ridge's own excess in each second. A span is cut short where the signal ends.
    """
    floor_db, most_db = limits_db
    floors, excess = np.empty(len(bands)), np.empty(len(bands))
    for n in range(len(bands)):
        floors[n] = max(_earlier_strength(strongest, first + n, earlier_s), floor_db)
        excess[n] = max(rhythm[row, first + n, bands[n]] - floors[n], 0.0)
    held, leading, sums = np.zeros(len(rhythm)), np.zeros(len(rhythm), np.float32), np.zeros(len(bands) + 1)
    for other in range(len(rhythm)):
        for n in range(len(bands)):
            sums[n + 1] = sums[n] + min(max(rhythm[other, first + n, bands[n]] - floors[n], 0.0), most_db)
            if n < leading_s:
                leading[other] += rhythm[other, first + n, bands[n]] / min(len(bands), leading_s)
        for span_s in spans_s:
            reach, highest = min(span_s, len(bands)), 0.0
            for n in range(reach, len(sums)):
                highest = max(highest, sums[n] - sums[n - reach])
            held[other] += highest / max(min(span_s, rhythm.shape[1] - first), spans_s[0]) / len(spans_s)
    return held, leading, excess


@kernel
def _earlier_strength(strongest: NDArray[np.float32], second: int, earlier_s: tuple[int, int]) -> float:
    """Return how far any rhythm already stood out half a minute to a minute before.

    A seizure arrives within seconds. The slowing of hyperventilation and of sleep builds up over minutes.
    """
    total, moments_s = 0.0, range(earlier_s[0], earlier_s[1] + 1, 5)
    for before_s in moments_s:
        if second >= before_s:
            total += strongest[second - before_s]
    return total / len(moments_s)


@kernel
def _field_strength(electrodes: NDArray[np.int64], row: int, held: NDArray[np.float64], count: int) -> float:
    """Return the mean of the best ``count`` rows without either electrode of this one.

    A bad electrode leaves nothing.
    """
    left: float = held[row]
    for electrode in electrodes[row]:
        best, found = np.zeros(count + 1), 0
        for other in range(len(held)):
            if electrodes[other, 0] != electrode and electrodes[other, 1] != electrode:
                place, found = found, min(found + 1, count)
                while place and best[place - 1] < held[other]:  # numba's own sort takes seconds to compile.
                    best[place], place = best[place - 1], place - 1
                best[place] = held[other]
        total = 0.0
        for n in range(found):
            total += best[n]
        if found:
            left = min(left, total / found)
    return left
