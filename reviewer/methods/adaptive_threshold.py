"""A threshold that follows the recent baseline (Rana et al. 2012, eqs. 9 to 12)."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from reviewer.methods.kernel import kernel
from reviewer.methods.masked import MAD_TO_SD

_RELATIVE_SD_FLOOR = 1e-3


@dataclass(frozen=True)
class Rule:
    """The settings of an adaptive threshold. All lengths count segments."""

    deviations: float
    """The SDs by which the threshold lies above the baseline's mean: the paper's c or d."""
    baseline: int
    """The number of segments in a baseline: the paper's L."""
    least_baseline: int
    look_ahead: bool = True
    """Whether to fill the baseline with what follows, where history is short."""
    longest_detection: int = 0
    """After this many segments above the threshold, the baseline is rebuilt. At 0 it never is."""
    sd_floor: float = 0.0


@dataclass(frozen=True)
class Baselines:
    """Each segment's baseline, and whether the segment is above its threshold.

    Each array is (segments,). ``mean`` and ``sd`` are NaN where a segment could not be analysed.
    """

    mean: NDArray[np.float64]
    sd: NDArray[np.float64]
    size: NDArray[np.int64]
    above: NDArray[np.bool_]
    prolonged: NDArray[np.bool_]
    """True on the last segment of a detection that was ended for its length."""

    @classmethod
    def join(cls, parts: Sequence["Baselines"]) -> "Baselines":
        """Concatenate the baselines of consecutive stretches."""
        return cls(*(np.concatenate([getattr(part, f.name) for part in parts]) for f in fields(cls)))


def follow(
    values: NDArray[np.float64], onsets_s: NDArray[np.float64], segment_s: float, rule: Rule
) -> Baselines:
    """Compare each segment with the latest ones that were not themselves above the threshold.

    NaN is neither analysed nor part of a baseline. Nor does a baseline hold a segment that overlaps the one
    being analysed, so overlapping segments don't raise the threshold as a seizure begins.
    """
    count = len(values)
    mean, sd = np.full((2, count), np.nan)
    size, above, prolonged = np.zeros(count, np.int64), np.zeros(count, bool), np.zeros(count, bool)
    valid = np.flatnonzero(np.isfinite(values))
    while len(valid):
        seed = valid[: rule.baseline + 1] if rule.look_ahead else valid[:0]
        seed = seed[_quiet(values[seed], rule)]
        done = _detect(
            values, onsets_s, valid, seed, segment_s - 1e-6,
            float(rule.deviations), rule.baseline, max(rule.least_baseline, 2), rule.longest_detection,
            float(rule.sd_floor), mean, sd, size, above, prolonged,
        )  # fmt: skip
        valid = valid[done:]
    return Baselines(mean, sd, size, above, prolonged)


def _quiet(values: NDArray[np.float64], rule: Rule) -> NDArray[np.bool_]:
    """Return which values lie under the threshold that they themselves set.

    The set grows from a robust core, so that a seizure among them can't hide by inflating the SD.
    """
    if len(values) < 3:
        return np.ones(len(values), bool)
    ordered = np.sort(values)
    median = ordered[len(values) // 2]
    spread = MAD_TO_SD * np.sort(np.abs(ordered - median))[len(values) // 2]
    limit, kept = median + rule.deviations * max(spread, rule.sd_floor), 0
    while (under := int(ordered.searchsorted(limit, side="right"))) > kept:
        kept, core = under, ordered[:under]
        limit = core.mean() + rule.deviations * max(core.std(ddof=1), rule.sd_floor)
    return np.asarray(values <= ordered[kept - 1])


@kernel
def _detect(
    values: NDArray[np.float64], onsets_s: NDArray[np.float64], valid: NDArray[np.intp],
    seed: NDArray[np.intp], apart_s: float,
    deviations: float, length: int, least: int, longest: int, sd_floor: float,
    mean: NDArray[np.float64], sd: NDArray[np.float64], size: NDArray[np.int64],
    above: NDArray[np.bool_], prolonged: NDArray[np.bool_],
) -> int:  # fmt: skip
    """Go through the ``valid`` segments until a detection lasts too long. Returns how many were analysed."""
    # Running sums of values and squares make each baseline two subtractions.
    history = np.empty(len(valid), np.int64)
    past, future = np.empty((len(valid) + 1, 2)), np.empty((len(seed) + 1, 2))
    past[0, 0] = past[0, 1] = future[0, 0] = future[0, 1] = 0.0
    for n in range(len(seed)):
        future[n + 1, 0] = future[n, 0] + values[seed[n]]
        future[n + 1, 1] = future[n, 1] + values[seed[n]] ** 2

    quiet = ended = ahead = streak = 0
    for n in range(len(valid)):
        k = valid[n]
        while ended < quiet and onsets_s[k] - onsets_s[history[ended]] >= apart_s:
            ended += 1
        while ahead < len(seed) and onsets_s[seed[ahead]] - onsets_s[k] < apart_s:
            ahead += 1
        back = min(ended, length)
        forth = min(len(seed) - ahead, length - back)
        size[k] = back + forth
        if size[k] >= least:
            total = past[ended, 0] - past[ended - back, 0] + future[ahead + forth, 0] - future[ahead, 0]
            squares = past[ended, 1] - past[ended - back, 1] + future[ahead + forth, 1] - future[ahead, 1]
            mean[k] = total / size[k]
            variance = max(squares - total * mean[k], 0.0) / (size[k] - 1)
            sd[k] = max(np.sqrt(variance), sd_floor, _RELATIVE_SD_FLOOR * abs(mean[k]))
            above[k] = values[k] > mean[k] + deviations * sd[k]
        if above[k]:
            streak += 1
            if streak == longest:
                prolonged[k] = True
                return n + 1
        else:
            streak = 0
            history[quiet] = k
            past[quiet + 1, 0] = past[quiet, 0] + values[k]
            past[quiet + 1, 1] = past[quiet, 1] + values[k] ** 2
            quiet += 1
    return len(valid)
