"""What PSI shows besides its summary: who leads whom at a moment, and the outflow around the onset."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from reviewer.analyses.maps import MapRequest, MeasureMap, strongest_links
from reviewer.analyses.onset.case import Case
from reviewer.analyses.onset.evolution import Evolution, psi_evolution, psi_links
from reviewer.analyses.seizures import psi
from reviewer.analyses.state import StudyState
from reviewer.answers import Answer
from reviewer.engine.psi_segments import SEGMENT
from reviewer.signals.referencing import MONTAGE

SIGNIFICANT = 2.0


def ask_pairs(
    state: StudyState, time_s: float, segment_s: float, *, topic: str
) -> Answer[NDArray[np.float32]]:
    """Return the normalised PSI of the segment around a time, as (from, to)."""
    inputs = state.inputs_up_to(time_s)
    return state.ask(
        topic,
        (inputs, time_s, segment_s, state.settings.of(MONTAGE)),
        lambda _: [psi_links(inputs.recording, inputs.channels, time_s, state.settings, segment_s)],
    )


def ask_evolution(state: StudyState, cases: Sequence[Case]) -> Answer[Evolution]:
    """Return the mean outflow around the onsets of these seizures."""
    onsets_s, segment_s = tuple(case.seizure.onset_s for case in cases), state.settings.of(SEGMENT)
    inputs = state.inputs_up_to(max(case.seizure.end_s for case in cases))
    return state.ask(
        "evolution",
        (inputs, onsets_s, segment_s, state.settings.of(MONTAGE)),
        lambda control: [
            psi_evolution(
                inputs.recording,
                inputs.channels,
                onsets_s,
                state.settings,
                workers=state.workers,
                control=control,
            )
        ],
    )


class OutflowMap(MeasureMap):
    """The map of the PSI detector's outflow, which can also draw its links."""

    def links(self, state: StudyState, request: MapRequest) -> list[tuple[str, str]]:
        segments = state.results(self.analysis.name).tables[self.key].segments
        middle_s = float(segments.onsets_s[segments.at(request.cursor_s)]) + segments.length_s / 2
        pairs = ask_pairs(state, middle_s, segments.length_s, topic="links")
        return strongest_links(pairs.value, state.inputs.names, SIGNIFICANT)


PSI_OUTFLOW = OutflowMap.of(psi.DETECTOR, *psi.DETECTOR.measures)
