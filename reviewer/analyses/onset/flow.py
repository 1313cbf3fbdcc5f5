"""A seizure's DTF outflow, and all that follows from it without refitting."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from reviewer.analyses.onset.model import Model
from reviewer.analyses.onset.parameters import P_THRESHOLD, TWO_SIDED, M
from reviewer.engine import Table
from reviewer.methods import p_estimate
from reviewer.methods.masked import known_median, looking_ahead
from reviewer.settings import Settings
from reviewer.spans import Span

SCORED_S = 2.5
"""How long after its start the outflow is scored. Other regions join within 3 or 4 s."""

_CLEAR_OF_CHANCE = 2.0
_LASTING_S = 5.0
"""The rise must hold for most of this long, which a burst of spikes does not."""
_TIE_BREAK = 1e-6


@dataclass(frozen=True, eq=False)
class Flow:
    """A seizure's DTF outflow, compared with the baseline's.

    A row's time is the middle of its window. Arrays are (windows, channels), NaN where masked.
    """

    final: bool
    model: Model
    akaike: Mapping[str, NDArray[np.float64]]
    """Akaike's criterion for the orders from 1 up, by the band of each model."""
    warnings: tuple[str, ...]
    outflow: Table
    """The mean over the bands of each channel's mean DTF to the others."""
    outliers: NDArray[np.float32]
    rise: NDArray[np.float32]
    """How far the outflow is above the baseline's."""
    risen: NDArray[np.bool_]
    """Whether the outflow is clearly above the baseline's, which a one-sided P requires."""
    chance: NDArray[np.float64]
    """Each channel's highest clear rise in the baseline, as a median over as long as is scored."""
    onset_s: float
    searched: Span
    """The span in which recruitment is sought, from a little before the onset to the seizure's end."""

    @property
    def order(self) -> int:
        return self.model.order

    @property
    def times_s(self) -> NDArray[np.float64]:
        return self.outflow.segments.onsets_s + self.outflow.segments.length_s / 2

    def p_estimate(self, settings: Settings) -> Table:
        """Return the share of outliers among the M windows centred on each row. It passes 0.5 as a change happens."""
        segments = self.outflow.segments
        flags = self.outliers if settings.of(TWO_SIDED) else self.outliers * self.risen
        m = max(round(settings.of(M) * self.model.step_s / segments.step_s), 1)
        values = np.concatenate([p_estimate.share(flags[rows], m) for rows in segments.runs])
        return replace(self.outflow, values=values)

    def recruitment(self, settings: Settings) -> NDArray[np.float64]:
        """Return each channel's seconds from the onset until P first reaches the threshold, or NaN for never.

        It is negative where P is already there at the onset. A rise that has ended by then is not the seizure's.
        """
        reached = self.p_estimate(settings).values[self._rows] >= np.float32(settings.of(P_THRESHOLD))
        delays_s = self.times_s[self._rows] - self.onset_s
        leading = slice(0, int(delays_s.searchsorted(0)) + 1)
        reached[leading] = np.logical_and.accumulate(reached[leading][::-1])[::-1]
        return np.where(reached.any(axis=0), delays_s[reached.argmax(axis=0)], np.nan)

    def start_s(self, settings: Settings, near: Span) -> float:
        """Return the first time in ``near`` at which a contact is recruited with an outflow well clear of chance.

        If there is none, return the marked onset.
        """
        recruited = self.p_estimate(settings).values >= np.float32(settings.of(P_THRESHOLD))
        if not settings.of(TWO_SIDED):
            least = _CLEAR_OF_CHANCE * np.fmax.reduce(self.chance, initial=0)
            rise, step_s = self.clear_rise, self.outflow.segments.step_s
            held = looking_ahead(rise, round(SCORED_S / step_s)).min(axis=0)
            lasting = known_median(looking_ahead(rise, round(_LASTING_S / step_s)))
            recruited &= (held > least) & (lasting > least)
        found_s = self.times_s[
            recruited.any(axis=1) & (self.times_s >= near.onset_s) & (self.times_s <= near.end_s)
        ]
        return float(found_s[0]) if len(found_s) else self.onset_s

    def scores(self, settings: Settings, start_s: float) -> NDArray[np.float64]:
        """Return each channel's P times its rise in outflow, averaged over the few seconds from ``start_s``.

        P alone is 1 on every recruited contact, so it says when but not how strongly. Two-sided, the score is P
        alone, as published. Contacts that P leaves equal are ordered by their rise.
        """
        rows = self.scored(start_s)
        p, rise = self.p_estimate(settings).values[rows], self.rise[rows].astype(np.float64)
        evidence = p if settings.of(TWO_SIDED) else p * np.maximum(rise, 0)
        # Masked windows count as no evidence. Otherwise a contact masked at the onset would be scored on
        # the later windows alone, when more are involved.
        totals = np.nansum(evidence + _TIE_BREAK * (1 + rise), axis=0)
        return np.where(np.isfinite(p).any(axis=0), totals / (rows.sum() or 1), np.nan)

    def scored(self, start_s: float) -> NDArray[np.bool_]:
        return (self.times_s >= start_s) & (self.times_s <= start_s + SCORED_S)

    @property
    def clear_rise(self) -> NDArray[np.float32]:
        return self.rise * self.risen

    @property
    def _rows(self) -> NDArray[np.bool_]:
        return (self.times_s >= self.searched.onset_s) & (self.times_s <= self.searched.end_s)
