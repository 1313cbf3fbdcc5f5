"""The spikes of a few minutes, for a first map while the whole study is still being searched."""

from dataclasses import replace

from reviewer import engine
from reviewer.analyses.spikes.catalogue import Catalogue
from reviewer.analyses.spikes.feature import ANALYSIS
from reviewer.engine.entries import Inputs
from reviewer.settings import Settings
from reviewer.spans import Span


def catalogue_of(inputs: Inputs, settings: Settings, span: Span, control: engine.Control) -> Catalogue:
    (whole,) = ANALYSIS.features(inputs, settings).values()
    feature = replace(whole, preparation=replace(whole.preparation, only=span))
    plan = engine.make_plan(inputs.recording, inputs.channels, [feature])
    store = plan.empty_stores()[feature]
    for progress in engine.run(plan, workers=1, control=control):
        for result in progress.results:
            store.fill(result.first, result.output)
    return Catalogue.of(inputs, store, settings)
