"""The settings of spike analysis."""

from dataclasses import dataclass

from reviewer.methods import pdc
from reviewer.settings import Number, Parameter, Settings, Switch, Value
from reviewer.signals.referencing import MONTAGE

P = Number(
    "spikes.p", "Spike threshold", "How many times its channel's quiet level a spike's nonlinear energy must reach.",
    20.0, least=8.0, most=200.0, step=1.0,
)  # fmt: skip
CLUSTERS = Number(
    "spikes.clusters", "Spike clusters", "How many groups the likely discharges are sorted into.",
    0.0, least=1.0, most=20.0, step=1.0, zero_means="automatic",
)  # fmt: skip
LIKELY = Number(
    "spikes.likely", "Spike likeness needed",
    "How like a spike a discharge must look to be shown, from 0 to 1; lower it to unfold the unlikely ones.",
    0.5, least=0, most=0.95, step=0.05,
)  # fmt: skip
RATE = Number(
    "spikes.rate_hz", "Spike sampling rate", "The signal is resampled to this; the paper works at 1,000.",
    250.0, least=250, most=1000, step=250, unit="Hz",
)  # fmt: skip
CROSSING = Number(
    "spikes.crossing_p", "Search after crossing",
    "As the paper does, take only the largest energy in the 0.2 s after it crosses this many quiet levels.",
    0.0, least=P.least, most=P.most, step=1, zero_means="every peak",
)  # fmt: skip
SIDE_FLOOR = Switch(
    "spikes.side_floor", "Floor under the quiet level",
    "Keep the quiet level near that of the 5 s before or after, so that a suppression makes no spikes of background.",
    True,
)  # fmt: skip
GATHER = Switch(
    "spikes.gather", "Gather channels",
    "Make one discharge of the spikes within 70 ms; the paper classifies each channel's.", True,
)  # fmt: skip
LEVEL = Switch(
    "spikes.level_shapes", "Level and smooth shapes",
    "Take a waveform's first 50 ms as its zero, and smooth MTR curves to compare them.", True,
)  # fmt: skip
SCORE = Switch(
    "spikes.score", "Sort by score and place",
    "Cluster by place too, set unlikely discharges and normal rates apart, and let blunt but likely ones pass.",
    True,
)  # fmt: skip
PDC_RIDGE = Number(
    "spikes.pdc_ridge", "PDC ridge", "The penalty on the model, in median variances; the paper has none to speak of.",
    pdc.RIDGE, least=0.001, most=3000, step=0.001,
)  # fmt: skip
PDC_DELAY = Number(
    "spikes.pdc_delay_ms", "PDC after the peak", "When PDC is read; the paper reads it at the spike.",
    50.0, least=0, most=200, step=10, unit="ms",
)  # fmt: skip

PARAMETERS: tuple[Parameter[Value], ...] = (
    P, LIKELY, CLUSTERS, RATE, CROSSING, SIDE_FLOOR, GATHER, LEVEL, SCORE, PDC_RIDGE, PDC_DELAY,
)  # fmt: skip


@dataclass(frozen=True)
class Search:
    """The settings that change what the pass over the samples finds."""

    rate_hz: int = round(RATE.default)
    crossing_p: float = CROSSING.default
    side_floor: bool = SIDE_FLOOR.default
    gather: bool = GATHER.default
    level: bool = LEVEL.default
    montage: str = MONTAGE.default


@dataclass(frozen=True)
class Method:
    """All the settings that depart from the paper."""

    search: Search = Search()
    score: bool = SCORE.default
    pdc_ridge: float = PDC_RIDGE.default
    pdc_delay_s: float = PDC_DELAY.default / 1000

    @classmethod
    def of(cls, settings: Settings) -> "Method":
        rate_hz = round(RATE.step * round(settings.of(RATE) / RATE.step))
        floor, gather, level = map(settings.of, (SIDE_FLOOR, GATHER, LEVEL))
        search = Search(rate_hz, settings.of(CROSSING), floor, gather, level, settings.of(MONTAGE))
        return cls(search, settings.of(SCORE), settings.of(PDC_RIDGE), settings.of(PDC_DELAY) / 1000)


USUAL = Method()
