"""The adaptive Lyapunov exponent and Teager energy in cascade (Venkataraman et al.)."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from reviewer import spans
from reviewer.analyses.seizures import detector
from reviewer.analyses.seizures.detector import Detector, Findings
from reviewer.engine import Feature, Preparation, SeparableFeature, Stage, Store, Table
from reviewer.engine.entries import MASK_ARTEFACTS, Curve, Inputs, Measure, Threshold, Timeline
from reviewer.methods import filters, lyapunov, teager, two_stage
from reviewer.review import Detection
from reviewer.settings import Number, Settings, Switch
from reviewer.spans import Span

EXPONENT_SD = Number(
    "lyapunov.sd", "ASTLmax threshold", "How far the exponent must rise for an epoch to be a candidate.",
    5.0, least=0, most=15, step=0.1, unit="SD",
)  # fmt: skip
ENERGY_SD = Number(
    "lyapunov.energy_sd", "ATE threshold", "How far Teager energy must rise around a candidate to confirm it.",
    3.0, least=0, most=15, step=0.1, unit="SD",
)  # fmt: skip
CONSECUTIVE = Number(
    "lyapunov.consecutive", "ATE epochs in a row", "For how many of the 21 epochs around a candidate it must stay up.",
    2.0, least=1, most=21, step=1,
)  # fmt: skip
WINDOW = Number(
    "lyapunov.window_min", "Lyapunov window",
    "The sliding stretch that selects the electrode and sets both thresholds.",
    60.0, least=30, most=120, step=1, unit="min",
)  # fmt: skip
HIGH_PASS = Switch(
    "lyapunov.energy_high_pass", "High-pass before ATE",
    "Take Teager energy after a 1 Hz high-pass, so that slow artefact doesn't drown it; the paper doesn't.",
    True,
)  # fmt: skip
LONGEST_LAG = Number(
    "lyapunov.longest_lag_s", "Longest lag",
    "Slow drift can make the lag so long that an epoch has no exponent; the paper sets no limit.",
    lyapunov.LONGEST_LAG_S, least=0.1, most=3, step=0.1, unit="s", zero_means="no limit",
)  # fmt: skip
ROBUST = Switch(
    "lyapunov.robust_clips", "Median and MAD in short recordings",
    "In under 30 minutes a seizure inflates its own SD out of reach; the paper uses mean and SD throughout.",
    True,
)  # fmt: skip

_EPOCH_S, _STEP_S = 30.0, 10.0
_LEAST_EPOCHS, _SHORT_EPOCHS = 9, 180


@dataclass(frozen=True)
class Dynamics(SeparableFeature):
    """Each channel's Lyapunov exponent and Teager energy, in their adaptive and their classic form."""

    version = 1
    layers = ("astlmax", "ate", "stlmax", "te")
    stage = Stage.EXPENSIVE

    energy_high_pass: bool
    longest_lag_s: float

    @property
    def method(self) -> Hashable:
        return self.energy_high_pass, self.longest_lag_s

    def sources(self, traces: int) -> NDArray[np.int64]:
        return np.arange(traces)[:, None]

    def measure(self, segment: NDArray[np.float32], sources: NDArray[np.int64]) -> NDArray[np.float32]:
        segment = segment[sources[:, 0]]
        fast = filters.high_pass(segment, 1.0, lyapunov.RATE_HZ) if self.energy_high_pass else segment
        layers = (
            lyapunov.adaptive_exponent(segment, self.longest_lag_s),
            teager.teager_energy(fast, lyapunov.first_zero_lag(fast, self.longest_lag_s)),
            lyapunov.classic_exponent(segment),
            teager.teager_energy(segment, 1),
        )
        return np.array(layers, np.float32)


def _features(inputs: Inputs, settings: Settings) -> Mapping[str, Feature]:
    preparation = Preparation(
        lyapunov.RATE_HZ,
        0.1,
        _EPOCH_S,
        _STEP_S,
        low_pass_hz=30.0,
        mask_artefacts=settings.of(MASK_ARTEFACTS),
        derivations=inputs.derivations(settings),
    )
    return {"dynamics": Dynamics(preparation, settings.of(HIGH_PASS), settings.of(LONGEST_LAG))}


def _detect(inputs: Inputs, stores: Mapping[str, Store], settings: Settings) -> Findings:
    store = stores["dynamics"]
    segments, tables = store.segments, {layer: store.table(layer) for layer in Dynamics.layers}
    length, robust = round(settings.of(WINDOW) * 60 / _STEP_S), settings.of(ROBUST)
    short = np.concatenate(
        [np.full(r.stop - r.start, r.stop - r.start < _SHORT_EPOCHS) for r in segments.runs]
    )

    def select() -> list[two_stage.ChannelChoice]:
        return [
            two_stage.select(
                tables["astlmax"].values[rows],
                tables["ate"].values[rows],
                length=length,
                least=_LEAST_EPOCHS,
                robust=robust and rows.stop - rows.start < _SHORT_EPOCHS,
            )
            for rows in segments.runs
        ]

    rule = {"exponent_sd": settings.of(EXPONENT_SD), "energy_sd": settings.of(ENERGY_SD)}
    parts = [
        two_stage.find_outliers(selection, **rule, consecutive=round(settings.of(CONSECUTIVE)))
        for selection in store.derive("selections", select, given=(length, robust))
    ]
    exponent_sd, energy_sd, channel, seizure = (
        np.concatenate([getattr(part, name) for part in parts])
        for name in ("exponent_sd", "energy_sd", "channel", "seizure")
    )
    analysed = np.isfinite(exponent_sd)

    def describe(rows: NDArray[np.intp]) -> Detection:
        known = rows[analysed[rows]]
        ordered = known[np.argsort(-exponent_sd[known])]
        peak, energy = (float(np.fmax.reduce(values[rows], initial=0)) for values in (exponent_sd, energy_sd))
        return Detection(
            *detector.extent(rows, segments),
            tuple(dict.fromkeys(store.columns[own] for own in channel[ordered]))[: detector.LEADING_CHANNELS],
            detector.confidence(peak, EXPONENT_SD.default),
            f"ASTLmax {peak:.1f} SD, ATE {energy:.1f} SD",
            short_baseline=bool(short[rows[0]]),
            delay_s=_EPOCH_S,
        )

    def excerpt(span: Span) -> Detection:
        found = describe(np.arange(len(segments))[segments.within(span)])
        return replace(found, onset_s=span.onset_s, duration_s=span.duration_s)

    curves = {
        "astlmax": Curve(segments, exponent_sd, rule["exponent_sd"]),
        "ate": Curve(segments, energy_sd, rule["energy_sd"]),
        **{layer: Curve(segments, _channel_mean(tables[layer])) for layer in ("stlmax", "te")},
    }
    needed_s = _EPOCH_S + (_LEAST_EPOCHS - 1) * _STEP_S
    return Findings(
        curves,
        tables,
        tuple(map(describe, detector.groups(np.flatnonzero(seizure), segments))),
        tuple(spans.union(segments.onsets_s[analysed], segments.ends_s[analysed])),
        f"it needs at least {needed_s:.0f} s of unbroken signal, and its selected channel must not be masked",
        excerpt,
        near_miss=lambda: detector.at_peak(curves["astlmax"], excerpt),
    )


def _channel_mean(table: Table) -> NDArray[np.float64]:
    return np.where(table.usable > 0, table.totals / np.maximum(table.usable, 1), np.nan)


DETECTOR = Detector(
    name="lyapunov",
    title="Lyapunov",
    timelines=(
        Timeline("astlmax", "ASTLmax SD", threshold=Threshold(EXPONENT_SD)),
        Timeline("ate", "ATE SD", threshold=Threshold(ENERGY_SD)),
        Timeline("stlmax", "STLmax bit/s"),
        Timeline("te", "TE µV²", logarithmic=True),
    ),
    measures=(
        Measure("astlmax", "ASTLmax, bit/s", from_zero=False),
        Measure("ate", "ATE, µV²"),
        Measure("stlmax", "STLmax, bit/s", from_zero=False),
        Measure("te", "TE, µV²"),
    ),
    sliders=(EXPONENT_SD, ENERGY_SD, CONSECUTIVE),
    parameters=(EXPONENT_SD, ENERGY_SD, CONSECUTIVE, WINDOW, HIGH_PASS, LONGEST_LAG, ROBUST, MASK_ARTEFACTS),
    features=_features,
    results=_detect,
)
