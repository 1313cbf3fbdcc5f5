"""The segments and the adaptive threshold that PSI and global power share (Rana et al. 2012)."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from reviewer import spans
from reviewer.analyses.seizures.detector import LEADING_CHANNELS, Findings, at_peak, confidence
from reviewer.engine import Table
from reviewer.engine.entries import MASK_ARTEFACTS, Curve
from reviewer.engine.psi_segments import SEGMENT, STEP
from reviewer.methods import adaptive_threshold
from reviewer.review import Detection
from reviewer.settings import Number, Settings, Switch
from reviewer.spans import Span

BASELINE = Number(
    "psi.baseline_min", "PSI baseline", "How much of the recent recording sets the thresholds of PSI and power.",
    30.0, least=2, most=120, step=1, unit="min",
)  # fmt: skip
LOOK_AHEAD = Switch(
    "psi.look_ahead", "Judge PSI's start against what follows",
    "Where there is too little history, fill the baseline with what comes next; the paper uses history only.",
    True,
)  # fmt: skip
PROLONGED = Number(
    "psi.prolonged_min", "Longest PSI detection",
    "After this long a detection is flagged as prolonged and the baseline is rebuilt; the paper never does.",
    10.0, least=2, most=240, step=1, unit="min", zero_means="no limit",
)  # fmt: skip
PARAMETERS = (BASELINE, SEGMENT, STEP, LOOK_AHEAD, PROLONGED, MASK_ARTEFACTS)

_LEAST_BASELINE_S, _LEAST_BASELINE_SEGMENTS = 60.0, 5
_SHORT_BASELINE_SHARE = 2 / 3


@dataclass(frozen=True)
class Total:
    """How a feature's channels add up to one value for the threshold."""

    key: str
    name: str
    threshold: Number
    terms: Callable[[NDArray[np.int64]], NDArray[np.int64]]
    """The number of terms in the sum over so many channels. A sum with masked channels is scaled up by it."""
    least_channels: int
    sd_floor: float = 0.0

    def detect(self, table: Table, settings: Settings) -> Findings:
        """Find the segments in which the channels' total rises above its adaptive threshold."""
        segments = table.segments
        least = max(math.ceil(_LEAST_BASELINE_S / segments.step_s), _LEAST_BASELINE_SEGMENTS)
        rule = adaptive_threshold.Rule(
            deviations=settings.of(self.threshold),
            baseline=max(round(settings.of(BASELINE) * 60 / segments.step_s), least),
            least_baseline=least,
            look_ahead=settings.of(LOOK_AHEAD),
            longest_detection=math.ceil(settings.of(PROLONGED) * 60 / segments.step_s),
            sd_floor=self.sd_floor,
        )
        values = np.concatenate([self._totals(table, rows) for rows in segments.runs])
        baselines = adaptive_threshold.Baselines.join(
            [
                adaptive_threshold.follow(values[r], segments.onsets_s[r], segments.length_s, rule)
                for r in segments.runs
            ]
        )
        thresholds = baselines.mean + rule.deviations * baselines.sd
        curve = Curve(segments, values, thresholds, baselines.mean, baselines.sd)
        evidence = _Evidence(
            self,
            table,
            deviations=curve.strengths,
            short=baselines.size < _SHORT_BASELINE_SHARE * rule.baseline,
            prolonged=baselines.prolonged,
        )
        analysed = np.isfinite(baselines.mean)
        return Findings(
            {self.key: curve},
            {self.key: table},
            evidence.detections(np.flatnonzero(baselines.above)),
            tuple(spans.union(segments.onsets_s[analysed], segments.ends_s[analysed])),
            self._skip_reason(table, values, analysed, least),
            evidence.excerpt,
            near_miss=lambda: at_peak(Curve(segments, evidence.deviations), evidence.excerpt),
        )

    def _totals(self, table: Table, rows: slice) -> NDArray[np.float64]:
        usable = table.usable[rows]
        usual = np.median(usable[usable > 0]) if usable.any() else 0
        enough = usable >= max(self.least_channels, usual / 2)
        scale = self.terms(np.array(len(table.channels))) / np.maximum(self.terms(usable), 1)
        return np.where(enough, table.totals[rows] * scale, np.nan)

    def _skip_reason(
        self, table: Table, values: NDArray[np.float64], analysed: NDArray[np.bool_], least: int
    ) -> str:
        if len(table.channels) < self.least_channels:
            return f"it needs {self.least_channels} or more EEG channels, and there are {len(table.channels)}"
        segments = table.segments
        needed_s = (least - 1) * segments.step_s + 2 * segments.length_s
        causes = {
            "the signal is flat or clipped": np.isnan(values).any(),
            f"its threshold needs at least {needed_s:.0f} s of unbroken signal, most of it background": (
                any(rows.start == rows.stop for rows in segments.runs)
                or (np.isfinite(values) & ~analysed).any()
            ),
        }
        return ", or ".join(cause for cause, holds in causes.items() if holds)


@dataclass(frozen=True)
class _Evidence:
    """What is known of each segment, from which those above the threshold are made into detections."""

    total: Total
    table: Table
    deviations: NDArray[np.float64]
    short: NDArray[np.bool_]
    prolonged: NDArray[np.bool_]

    def detections(self, rows: NDArray[np.intp]) -> tuple[Detection, ...]:
        if not len(rows):
            return ()
        onsets_s = self.table.segments.onsets_s[rows]
        apart = np.diff(onsets_s) > self.table.segments.length_s + 1e-6
        return self._describe(rows, np.flatnonzero(np.r_[True, apart | self.prolonged[rows[:-1]]]))

    def excerpt(self, span: Span) -> Detection:
        rows = self.table.segments.within(span)
        (detection,) = self._describe(np.arange(rows.start, rows.stop), np.zeros(1, np.intp))
        return replace(detection, onset_s=span.onset_s, duration_s=span.duration_s)

    def _describe(self, rows: NDArray[np.intp], firsts: NDArray[np.intp]) -> tuple[Detection, ...]:
        """Return one detection for each group of ``rows`` that begins at one of ``firsts``."""
        segments, names = self.table.segments, self.table.channels
        onsets_s = segments.onsets_s[rows[firsts]]
        ends_s = segments.onsets_s[rows[np.r_[firsts[1:], len(rows)] - 1]] + segments.length_s
        ends_s[:-1] = np.minimum(ends_s[:-1], onsets_s[1:])
        strengths = np.add.reduceat(np.fmax(self.table.values[rows], 0), firsts)
        leaders = np.argsort(-strengths, axis=1)[:, :LEADING_CHANNELS]
        active = np.count_nonzero(strengths, axis=1)
        peaks = np.fmax(np.fmax.reduceat(self.deviations[rows], firsts), 0)
        columns = (
            onsets_s,
            ends_s - onsets_s,
            leaders,
            active,
            peaks,
            np.logical_or.reduceat(self.prolonged[rows], firsts),
            np.logical_or.reduceat(self.short[rows], firsts),
        )
        return tuple(
            Detection(
                onset_s,
                duration_s,
                tuple([names[channel] for channel in order[:count]]),
                confidence(peak, self.total.threshold.default),
                f"{self.total.name} {peak:.1f} SD",
                prolonged,
                short,
                segments.length_s,
            )
            for onset_s, duration_s, order, count, peak, prolonged, short in zip(
                *(column.tolist() for column in columns), strict=True
            )
        )
