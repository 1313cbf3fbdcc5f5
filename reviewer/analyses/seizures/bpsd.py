"""Bivariate phase-space divergence: channels become predictable from each other (Schachinger et al.)."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from reviewer import spans
from reviewer.analyses.seizures import detector
from reviewer.analyses.seizures.detector import Detector, Findings
from reviewer.engine import Feature, Preparation, SeparableFeature, Stage, Store, Table
from reviewer.engine.entries import MASK_ARTEFACTS, Curve, Inputs, Measure, Threshold, Timeline
from reviewer.methods import bpsd, running_minimum
from reviewer.review import Detection
from reviewer.settings import Number, Settings, Switch
from reviewer.spans import Span

MARGIN = Number(
    "bpsd.margin", "BPSD margin", "How far BPSD must fall below its baseline's minimum; the paper has 0.",
    3.0, least=0, most=15, step=0.1, unit="SD",
)  # fmt: skip
PAIRS = Number(
    "bpsd.pairs", "BPSD pairs", "How many pairs of neighbours must fall together; the paper judges each alone.",
    2.0, least=1, most=10, step=1,
)  # fmt: skip
BASELINE = Number(
    "bpsd.baseline_min", "BPSD baseline", "The recent stretch whose minimum is the threshold.",
    20.0, least=2, most=60, step=1, unit="min",
)  # fmt: skip
LOOK_AHEAD = Switch(
    "bpsd.look_ahead", "Judge BPSD's start against what follows",
    "Until there are two minutes of history, use what comes next; the paper uses history only.",
    True,
)  # fmt: skip
ONE_STEP = Switch(
    "bpsd.one_step", "BPSD over one sample",
    "Take the paper's first derivative, not the slope over the embedding's span; it tends to rise in seizures.",
    False,
)  # fmt: skip
ALL_PAIRS = Switch(
    "bpsd.all_pairs", "BPSD of all pairs",
    "Also pair contacts that are no neighbours, as the paper does. The time grows with the square of their number.",
    False,
)  # fmt: skip

WINDOW_S = 5.0
_LEAST_WINDOWS, _PROLONGED_WINDOWS = 24, 120


@dataclass(frozen=True)
class Divergence(SeparableFeature):
    """The BPSD of each of some pairs of channels."""

    version = 1
    stage = Stage.EXPENSIVE

    pairs: tuple[tuple[int, int], ...]
    span: int

    @classmethod
    def of(
        cls, inputs: Inputs, pairs: Sequence[tuple[int, int]], settings: Settings, only: Span | None = None
    ) -> "Divergence":
        preparation = Preparation(
            bpsd.RATE_HZ,
            0.5,
            WINDOW_S,
            WINDOW_S,
            notches_hz=(50.0, 60.0),
            mask_artefacts=settings.of(MASK_ARTEFACTS),
            only=only,
            derivations=inputs.derivations(settings),
        )
        return cls(preparation, tuple(pairs), 1 if settings.of(ONE_STEP) else bpsd.EMBEDDING_SPAN)

    def columns(self, channels: Sequence[str]) -> Sequence[str]:
        return [f"{channels[a]} / {channels[b]}" for a, b in self.pairs]

    @property
    def method(self) -> Hashable:
        return self.span

    def sources(self, traces: int) -> NDArray[np.int64]:
        return np.array(self.pairs, np.int64).reshape(-1, 2)

    def measure(self, segment: NDArray[np.float32], sources: NDArray[np.int64]) -> NDArray[np.float32]:
        return bpsd.divergence(segment, sources, span=self.span)[None]


def channel_means(
    values: NDArray[np.float32], pairs: Sequence[tuple[int, int]], channels: int
) -> NDArray[np.float32]:
    """Return each channel's mean over its pairs, as (windows, channels) from (windows, pairs)."""
    members = np.zeros((len(pairs), channels), np.float32)
    members[np.arange(len(pairs))[:, None], np.array(pairs, int).reshape(-1, 2)] = 1
    with np.errstate(invalid="ignore"):
        return np.asarray(np.nan_to_num(values) @ members / (np.isfinite(values) @ members), np.float32)


def _detect(inputs: Inputs, stores: Mapping[str, Store], settings: Settings) -> Findings:
    store = stores["divergence"]
    segments, values = store.segments, store.table().values
    pairs = store.derive("pairs", lambda: _pairs(inputs, settings))
    smoothed = store.derive(
        "smoothed", lambda: [running_minimum.smooth(values[rows].T) for rows in segments.runs]
    )
    baseline, margin = round(settings.of(BASELINE) * 60 / WINDOW_S), settings.of(MARGIN)
    rule = {"baseline": baseline, "least": _LEAST_WINDOWS, "longest": _PROLONGED_WINDOWS}
    depths = np.hstack(
        [
            running_minimum.depths(s, margin=margin, look_ahead=settings.of(LOOK_AHEAD), **rule)
            for s in smoothed
        ]
    )
    deciding = running_minimum.nth_largest(depths, min(round(settings.of(PAIRS)), len(pairs)))
    analysed = np.isfinite(deciding)
    run_starts = np.concatenate([np.full(rows.stop - rows.start, rows.start) for rows in segments.runs])

    def describe(rows: NDArray[np.intp]) -> Detection:
        peaks = np.fmax.reduce(depths[:, rows], axis=1, initial=0)
        deepest = [pair for pair in np.argsort(-peaks)[: detector.LEADING_CHANNELS] if peaks[pair] > margin]
        names = dict.fromkeys(
            name for pair in deepest for name in sorted(inputs.channels[c].name for c in pairs[pair])
        )
        peak = float(np.fmax.reduce(deciding[rows], initial=0))
        return Detection(
            *detector.extent(rows, segments),
            tuple(names)[: detector.LEADING_CHANNELS],
            detector.confidence(peak, MARGIN.default),
            f"BPSD {peak:.1f} SD under its minimum",
            prolonged=len(rows) >= _PROLONGED_WINDOWS,
            short_baseline=bool(rows[0] - run_starts[rows[0]] < baseline * 2 / 3),
            delay_s=WINDOW_S,
        )

    def excerpt(span: Span) -> Detection:
        found = describe(np.arange(len(segments))[segments.within(span)])
        return replace(found, onset_s=span.onset_s, duration_s=span.duration_s)

    table = store.derive(
        "channels",
        lambda: Table(segments, inputs.names, channel_means(values, pairs, len(inputs.channels)), store.done),
    )
    # A window is first analysed with the seven before it, which the smoothing holds.
    reach_s = (running_minimum.SMOOTHING - 3) * WINDOW_S
    onsets_s = np.maximum(segments.onsets_s - reach_s, segments.onsets_s[run_starts])
    needed_s = (_LEAST_WINDOWS + 2 * running_minimum.SMOOTHING - 3) * WINDOW_S
    curve = Curve(segments, deciding.astype(float), margin)
    return Findings(
        {"bpsd": curve},
        {"bpsd": table},
        tuple(map(describe, detector.groups(np.flatnonzero(deciding > margin), segments))),
        tuple(spans.union(onsets_s[analysed], segments.ends_s[analysed])),
        f"it needs at least {needed_s:.0f} s of unbroken, unmasked signal"
        if pairs
        else "no two channels are neighbours",
        excerpt,
        near_miss=lambda: detector.at_peak(curve, excerpt),
    )


def _pairs(inputs: Inputs, settings: Settings) -> tuple[tuple[int, int], ...]:
    return (
        tuple(combinations(range(len(inputs.channels)), 2)) if settings.of(ALL_PAIRS) else inputs.neighbours
    )


def _features(inputs: Inputs, settings: Settings) -> Mapping[str, Feature]:
    return {"divergence": Divergence.of(inputs, _pairs(inputs, settings), settings)}


DETECTOR = Detector(
    name="bpsd",
    title="BPSD",
    timelines=(Timeline("bpsd", "BPSD fall SD", threshold=Threshold(MARGIN)),),
    measures=(Measure("bpsd", "BPSD to neighbours, 1/s", from_zero=False),),
    sliders=(MARGIN, PAIRS, BASELINE),
    parameters=(MARGIN, PAIRS, BASELINE, LOOK_AHEAD, ONE_STEP, ALL_PAIRS, MASK_ARTEFACTS),
    features=_features,
    results=_detect,
)
