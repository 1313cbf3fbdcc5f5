"""A kind of finding that the program has never heard of: five seconds in which a channel swings widely."""

from dataclasses import dataclass

import numpy as np

from reviewer.analyses.kind import FindingKind, Paragraph, Section
from reviewer.engine import ChannelFeature, Preparation
from reviewer.engine.entries import Curve, Measure, Results, StudyAnalysis, Timeline
from reviewer.review import Detection
from reviewer.review.events import list_events
from reviewer.settings import Number

LEAST = Number("toy.least", "Least swing", "How far a channel must swing.", 100.0, least=1, most=900, step=1)


@dataclass(frozen=True)
class Swing(ChannelFeature):
    version = 1

    def measure(self, segment):
        return np.ptp(segment, axis=1)[None]


class WideSwing(Detection):
    type = "swing"


def results(inputs, stores, settings):
    swings = stores["swing"].table()
    return Results({"swing": Curve(swings.segments, swings.totals)}, {"swing": swings})


def events(state):
    swings = state.results("toy").tables["swing"]
    found = [
        WideSwing(float(swings.segments.onsets_s[row]), 5.0, (swings.channels[column],), 0.5, "A wide swing")
        for row, column in np.argwhere(swings.values > state.settings.of(LEAST))
    ]
    return list_events([mark for mark in state.review.marks if mark.type == WideSwing.type], found)


KIND = FindingKind(
    title="Swings",
    analyses=(
        StudyAnalysis(
            name="toy",
            title="Toy",
            features=lambda inputs, settings: {"swing": Swing(Preparation(100, 1, 5, 5))},
            results=results,
            timelines=(Timeline("swing", "Swing"),),
            measures=(Measure("swing", "Swing, µV"),),
            parameters=(LEAST,),
        ),
    ),
    types={WideSwing.type: "Wide swing"},
    events=events,
    section=lambda state: Section("wide swings", [Paragraph(f"There are {len(events(state))} wide swings.")]),
)
