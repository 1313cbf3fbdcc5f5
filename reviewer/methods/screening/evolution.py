"""Measures how far a rhythm's frequency moves, as a seizure's does.

Normal rhythms and mechanical artefacts keep theirs, or wander about it. Ridges are short and many, so lists serve
here: numpy's means and medians would hold the GIL far longer.
"""

from itertools import accumulate, groupby, pairwise
from statistics import fmean, median
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reviewer.methods.screening.evidence import Evidence
from reviewer.methods.screening.ridges import Ridge
from reviewer.methods.screening.spectra import BANDS_HZ

_FUNDAMENTAL_BANDS = {n: np.abs(BANDS_HZ[:, None] - BANDS_HZ / n).argmin(axis=0) for n in (3, 2)}
"""For each band, the one whose third or second harmonic it is."""


class Field(NamedTuple):
    """The rows in which a ridge's rhythm is strongest, and from 0 to 1 how alike it is on the two sides."""

    rows: NDArray[np.intp]
    bilateral: float


class Sweep(NamedTuple):
    """A change of frequency in one direction. ``last`` indexes the seconds of the ridge in which it ends."""

    bands: float
    last: NDArray[np.int64]


def longest_sweep(evidence: Evidence, ridge: Ridge, field: Field, excess: NDArray[np.float64]) -> Sweep:
    """Return the furthest that the means of five clearly rhythmic seconds move without turning back.

    Only the 40 s with the most ``excess`` are followed, since any rhythm wanders far if it is given minutes.
    """
    rules = evidence.rules
    (clear,) = (evidence.peaked[ridge.row, ridge.seconds, ridge.bands] & (excess > 0)).nonzero()
    if len(excess) > rules.followed_s:
        first = int(np.convolve(excess, np.ones(rules.followed_s), "valid").argmax())
        clear = clear[(first <= clear) & (clear < first + rules.followed_s)]
    longest = Sweep(0.0, np.arange(len(ridge.bands))[-rules.piece_s :])
    if len(clear) < rules.piece_s:
        return longest
    # A leap may be from one normal rhythm to another, as from beta to alpha. In gamma there is none.
    gamma = int(BANDS_HZ.searchsorted(rules.gamma_from_hz))
    steps = (b - a if abs(b - a) <= 1 or a > b >= gamma else 0 for a, b in pairwise(ridge.bands.tolist()))
    drift = np.array([0, *accumulate(steps)])[clear].tolist()
    count = max(len(clear) // rules.piece_s, 2)
    edges = [*(int(piece * (len(clear) / count)) for piece in range(count)), len(clear)]
    changes = [b - a for a, b in pairwise(fmean(drift[first:stop]) for first, stop in pairwise(edges))]
    moving = (piece for piece, change in enumerate(changes) if change)
    for _, run in groupby(moving, lambda piece: changes[piece] > 0):
        pieces = list(run)
        bands = abs(sum(changes[piece] for piece in pieces))
        if bands > longest.bands:
            start, end = (clear[edges[piece] : edges[piece + 1]] for piece in (pieces[0], pieces[-1] + 1))
            bands *= _displacement(evidence, ridge, field, start, end)
            if bands > longest.bands:
                longest = Sweep(bands, end)
    return longest


def _displacement(
    evidence: Evidence, ridge: Ridge, field: Field, start: NDArray[np.int64], end: NDArray[np.int64]
) -> float:
    """Return how far the later frequency took the earlier one's place, from 0 to 1.

    A ridge may also cross between two rhythms that go on side by side, as in hyperventilation. Among the
    many rows of a bilateral rhythm some do so by chance, so there its whole field counts too.
    """
    rules, rhythm = evidence.rules, evidence.rhythm
    rows = np.r_[ridge.row, field.rows][:, None]
    contrasts_db = []
    for now, other in ((start, end), (end, start)):
        seconds, elsewhere = ridge.first + now, ridge.bands[other[len(other) // 2]]
        contrasts = rhythm[rows, seconds, ridge.bands[now]] - rhythm[rows, seconds, elsewhere]
        own, *others = contrasts.mean(axis=1).tolist()
        contrasts_db.append(own + field.bilateral * rules.displaced_field_share * (fmean(others) - own))
    return float(np.interp(min(contrasts_db), rules.displaced_db, (0, 1)))


def weight(evidence: Evidence, ridge: Ridge, field: Field, sweep: Sweep) -> float:
    """Return the factor for a ridge's score: from 0.2 for steady alpha to 1.4 for a rhythm that moves far one way."""
    rules, hz = evidence.rules, BANDS_HZ[ridge.bands]
    steady = np.interp(hz, rules.steady_hz, rules.steady_weights) * (
        1 + field.bilateral * (rules.bilateral_weight - 1)
    )
    if not evidence.scalp:
        if np.mean((rules.beta_hz[0] <= hz) & (hz <= rules.beta_hz[1])) > 0.8:
            steady *= rules.beta_weight
        steady[~evidence.peaked[ridge.row, ridge.seconds, ridge.bands] & (hz >= rules.broad_from_hz)] = 1
    return float(
        np.interp(sweep.bands, rules.evolution_bands, (fmean(steady.tolist()), rules.evolving_weight))
    )


def frequencies(evidence: Evidence, ridge: Ridge, sweep: Sweep) -> tuple[float, float]:
    """Return the frequency in Hz over the ridge's first seconds, and where its sweep ends."""
    first = slice(evidence.rules.piece_s)
    return (
        _fundamental_hz(evidence, ridge.row, ridge.seconds[first], ridge.bands[first]),
        _fundamental_hz(evidence, ridge.row, ridge.seconds[sweep.last], ridge.bands[sweep.last]),
    )


def _fundamental_hz(
    evidence: Evidence, row: int, seconds: NDArray[np.int64], bands: NDArray[np.int64]
) -> float:
    """Return the ridge's frequency, or a third or half of it if there is a clear peak there too."""
    rules = evidence.rules
    least = max(
        rules.floor_db, rules.fundamental_share * fmean(evidence.rhythm[row, seconds, bands].tolist())
    )
    hz: float = median(BANDS_HZ[bands].tolist())
    for harmonic, fundamentals in _FUNDAMENTAL_BANDS.items():
        if hz / harmonic >= rules.slowest_fundamental_hz:
            cells = (row, seconds, fundamentals[bands])
            if fmean((evidence.rhythm[cells] * evidence.peaked[cells]).tolist()) >= least:
                return hz / harmonic
    return hz
