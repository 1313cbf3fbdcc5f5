"""The segments of Rana et al. 2012, which PSI, power and the trends share, and PSI's outflow in one."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reviewer.engine.entries import MASK_ARTEFACTS, Inputs
from reviewer.engine.feature import ChannelFeature, Preparation
from reviewer.methods import psi
from reviewer.settings import Number, Settings

SEGMENT = Number(
    "psi.segment_s", "PSI segment",
    "The stretch that gives one value: automatically 20 s, or at most 10 s in a clip of under 5 minutes.",
    0.0, least=psi.SHORTEST_SEGMENT_S, most=60, step=1, unit="s", zero_means="automatic",
)  # fmt: skip
STEP = Number(
    "psi.step_s", "PSI step",
    "The time from one segment to the next, at most its length: automatically that, or a fifth in a clip.",
    0.0, least=1, most=60, step=1, unit="s", zero_means="automatic",
)  # fmt: skip

_PAPER_SEGMENT_S = 20.0
_CLIP_S, _CLIP_SEGMENT_S = 300.0, 10.0


def preparation(inputs: Inputs, settings: Settings) -> Preparation:
    """Return the segments that the settings ask for, or else the paper's, which are shortened for a clip."""
    longest_s = max(run.duration_s for run in inputs.recording.runs)
    segment_s = step_s = settings.of(SEGMENT) or _PAPER_SEGMENT_S
    if longest_s < _CLIP_S and not settings.of(SEGMENT):
        segment_s = max(min(_CLIP_SEGMENT_S, float(math.floor(longest_s))), psi.SHORTEST_SEGMENT_S)
        step_s = segment_s / 5
    return Preparation(
        psi.RATE_HZ,
        psi.HIGH_PASS_HZ,
        segment_s,
        min(settings.of(STEP) or step_s, segment_s),
        mask_artefacts=settings.of(MASK_ARTEFACTS),
        derivations=inputs.derivations(settings),
    )


@dataclass(frozen=True)
class Outflow(ChannelFeature):
    """Each channel's summed significant PSI to the others."""

    version = 1

    def measure(self, segment: NDArray[np.float32]) -> NDArray[np.float32]:
        if len(segment) < 2:
            return np.full((1, len(segment)), np.nan, np.float32)
        return psi.outflow(psi.phase_slope_index(segment))[None]
