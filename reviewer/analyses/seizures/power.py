"""The global power detector, against which Rana et al. 2012 measure PSI."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from reviewer.analyses.seizures import adaptive
from reviewer.analyses.seizures.detector import Detector, Findings
from reviewer.engine import ChannelFeature, Store, psi_segments
from reviewer.engine.entries import Curve, Inputs, Measure, Threshold, Timeline
from reviewer.methods import power
from reviewer.settings import Number, Settings

D = Number(
    "power.d", "Power threshold d",
    "How many standard deviations above its baseline power must rise; lower finds more.",
    2.1, least=0, most=25, step=0.1, unit="SD",
)  # fmt: skip


@dataclass(frozen=True)
class Power(ChannelFeature):
    """Each channel's mean power in a segment."""

    version = 1

    def measure(self, segment: NDArray[np.float32]) -> NDArray[np.float32]:
        return power.power(segment)[None]


def _detect(inputs: Inputs, stores: Mapping[str, Store], settings: Settings) -> Findings:
    table = stores["power"].table()
    findings = adaptive.Total("power", "Power", D, terms=lambda n: n, least_channels=1).detect(
        table, settings
    )
    # Power has a value for every channel that is not masked, so it also tells where they are.
    masked = Curve(table.segments, np.where(table.done, len(table.channels) - table.usable, np.nan))
    return replace(findings, curves={**findings.curves, "masked": masked})


DETECTOR = Detector(
    name="power",
    title="Power",
    letter="Pw",
    timelines=(
        Timeline("power", "Power µV²", logarithmic=True, threshold=Threshold(D)),
        Timeline("masked", "Masked", title="Masked channels"),
    ),
    measures=(Measure("power", "Power, µV²"),),
    sliders=(D, adaptive.BASELINE),
    parameters=(D, *adaptive.PARAMETERS),
    features=lambda inputs, settings: {"power": Power(psi_segments.preparation(inputs, settings))},
    results=_detect,
)
