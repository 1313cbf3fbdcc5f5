"""How far each frequency stands out, in each second of each derivation."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from reviewer.methods.kernel import kernel
from reviewer.methods.masked import with_usable_neighbours
from reviewer.methods.screening.background import quietest_stretch, rise_over_background
from reviewer.methods.screening.derivations import Derivations
from reviewer.methods.screening.rules import Rules
from reviewer.methods.screening.spectra import BANDS_HZ, Spectra
from reviewer.methods.sharing import in_parts

_ROWS_AT_ONCE = 4


@dataclass(frozen=True)
class Evidence:
    """How far rhythms stand out. Levels are in dB, and each array has a row for each derivation."""

    rules: Rules
    derivations: Derivations
    scalp: bool
    analysed: NDArray[np.bool_]
    """A (rows, seconds) mask of what was analysed."""
    rhythm: NDArray[np.float32]
    """The (rows, seconds, bands) rise over the background, as far as it is also a peak. It is 0 if not analysed."""
    peaked: NDArray[np.bool_]
    """A (rows, seconds, bands) mask of where there is a peak, and so a frequency to speak of."""
    wave: NDArray[np.float32]
    """The (rows, seconds) ``rhythm`` at the frequencies of spike-wave, not smoothed over time."""
    spike: NDArray[np.float32]
    """The (rows, seconds) rise at the frequencies of spike-wave's spikes."""

    @cached_property
    def strongest(self) -> NDArray[np.float32]:
        """The highest ``rhythm`` in any band, as (rows, seconds)."""
        return highest(self.rhythm)


def weigh(
    spectra: Spectra,
    usable: NDArray[np.bool_],
    derivations: Derivations,
    rules: Rules,
    *,
    scalp: bool,
    overwrite: bool = False,
) -> Evidence:
    """Return the evidence of rhythms in these spectra.

    A rhythm must be both new and a peak: movement, pops and muscle are new, but raise broad bands. With
    ``overwrite``, the evidence may take the memory of the spectra's prominence.
    """
    analysed = with_usable_neighbours(usable[derivations.ends[:, 0]] & usable[derivations.ends[:, 1]])
    bands = min(
        int(np.searchsorted(BANDS_HZ, rules.scalp_top_hz if scalp else np.inf)), spectra.level.shape[2]
    )
    shape = (*analysed.shape, bands)
    rhythm = (
        spectra.prominence if overwrite and shape == spectra.prominence.shape else np.empty(shape, np.float32)
    )
    peaked = np.empty(rhythm.shape, np.bool_)
    wave, spike = np.zeros((2, *analysed.shape), np.float32)
    waves, spikes = (slice(*np.searchsorted(BANDS_HZ, hz)) for hz in (rules.wave_hz, rules.spike_hz))
    shares = np.float32(0 if scalp else rules.unpeaked_share) * (BANDS_HZ[:bands] < rules.unpeaked_top_hz)

    def weigh_rows(rows: slice) -> None:
        rise = rise_over_background(spectra.level[rows], analysed[rows], rules)
        prominence = spectra.prominence[rows].copy()
        analysed[rows] = np.isfinite(rise[..., 0])
        _stand_out(rise, prominence, rules.prominence_weight, shares, rhythm[rows], peaked[rows])
        if scalp and rise.shape[2] > spikes.start:
            as_peak = np.minimum(rise[..., waves], rules.prominence_weight * prominence[..., waves])
            wave[rows] = as_peak.max(axis=2)
            spike[rows] = rise[..., spikes].mean(axis=2)

    in_parts(len(analysed), _ROWS_AT_ONCE, weigh_rows)
    if not scalp:
        rhythm[:, : rules.unsure_start_s] *= peaked[:, : rules.unsure_start_s]
    return Evidence(rules, derivations, scalp, analysed, rhythm, peaked, wave, spike)


def against_the_quietest(spectra: Spectra, usual: Evidence) -> Evidence:
    """Weigh the evidence again, for a rhythm that fills the time from which the usual background is taken.

    The background is now the quietest stretch or, if that is lower, the same place on the other side of the
    head. Only a peak counts, and on the scalp only below alpha, which is absent when the EEG is quietest.
    The result may take the memory of the spectra's prominence.
    """
    rules = usual.rules
    bands = int(np.searchsorted(BANDS_HZ, rules.alpha_from_hz)) if usual.scalp else usual.rhythm.shape[2]
    level, opposites = spectra.level[..., : usual.rhythm.shape[2]], usual.derivations.opposites
    quietest = quietest_stretch(level, usual.analysed)
    rhythm = (
        spectra.prominence if usual.rhythm.shape == spectra.prominence.shape else np.empty_like(usual.rhythm)
    )
    peaked = np.zeros_like(usual.peaked)
    unpeaked_shares = np.zeros(min(bands, level.shape[2]), np.float32)

    def weigh_rows(rows: slice) -> None:
        rise = level[rows] - quietest[rows, None] - rules.quietest_margin_db
        excess = np.where(usual.analysed[opposites[rows], :, None], level[rows] - level[opposites[rows]], 0)
        rise = np.maximum(rise, np.float32(rules.other_side_share) * excess)
        rise[~usual.analysed[rows]] = np.nan
        prominence = spectra.prominence[rows].copy()
        rhythm[rows] = 0
        _stand_out(rise, prominence, rules.prominence_weight, unpeaked_shares, rhythm[rows], peaked[rows])

    in_parts(len(level), _ROWS_AT_ONCE, weigh_rows)
    return replace(usual, rhythm=rhythm, peaked=peaked)


@kernel
def highest(rhythm: NDArray[np.float32]) -> NDArray[np.float32]:
    """Return the maximum over the bands of (rows, seconds, bands).

    No value is negative, so their bits sort as they do, and a maximum of integers vectorises.
    """
    bits, tops = rhythm.view(np.int32), np.empty(rhythm.shape[:2], np.int32)
    for row in range(len(bits)):
        for second in range(bits.shape[1]):
            best = np.int32(0)
            for band in range(bits.shape[2]):
                best = max(best, bits[row, second, band])
            tops[row, second] = best
    return tops.view(np.float32)


@kernel
def _stand_out(
    rise: NDArray[np.float32],
    prominence: NDArray[np.float32],
    prominence_weight: float,
    unpeaked_shares: NDArray[np.float32],
    rhythm: NDArray[np.float32],
    peaked: NDArray[np.bool_],
) -> None:
    """Fill ``rhythm`` and ``peaked`` from means over three seconds, in the bands that have a share.

    All but the shares are (rows, seconds, bands). It leaves ``rise`` at 0 where it was NaN.
    """
    rows, seconds, _ = rise.shape
    zero, third, weight = np.float32(0), np.float32(1 / 3), np.float32(prominence_weight / 3)
    for row in range(rows):
        up, peak = rise[row], prominence[row]
        analysed = np.isfinite(up[:, 0])
        for now in range(seconds):
            if not analysed[now]:
                up[now] = zero
        for now in range(seconds):
            before, after = np.uint64(max(now - 1, 0)), np.uint64(min(now + 1, seconds - 1))
            counts = np.float32(analysed[now])
            counts_before, counts_after = np.float32(analysed[before]), np.float32(analysed[after])
            for band in range(len(unpeaked_shares)):
                risen = third * (up[before, band] + up[now, band] + up[after, band])
                prominent = weight * (
                    counts_before * peak[before, band]
                    + counts * peak[now, band]
                    + counts_after * peak[after, band]
                )
                unpeaked = unpeaked_shares[band] * risen
                rhythm[row, now, band] = counts * max(min(risen, max(prominent, unpeaked)), zero)
                peaked[row, now, band] = prominent > unpeaked
