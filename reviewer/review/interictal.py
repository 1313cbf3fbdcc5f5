"""The stretches of a review in which no spike counts."""

from collections.abc import Sequence

from reviewer import wording
from reviewer.analyses.onset.baseline import USUAL_SEIZURE_S
from reviewer.analyses.spikes import Catalogue, Selection
from reviewer.analysis.study import Analysis
from reviewer.review.events import Event, list_events, verdict_of
from reviewer.review.review import Review, Verdict
from reviewer.settings import Settings
from reviewer.spans import Span


def not_interictal(review: Review, events: Sequence[Event]) -> tuple[Span, ...]:
    """Every listed event that is not rejected, and every stretch that is marked as artefact."""
    artefacts = [
        mark for mark in review.marks if mark.type == "artefact" and mark.verdict is not Verdict.REJECTED
    ]
    seizures = [event for event in events if verdict_of(event) is not Verdict.REJECTED]
    stretches = [*(Span(s.onset_s, s.duration_s or USUAL_SEIZURE_S) for s in seizures), *artefacts]
    return tuple(sorted((Span(s.onset_s, s.duration_s) for s in stretches), key=lambda span: span.onset_s))


def select_spikes(analysis: Analysis, review: Review, settings: Settings) -> tuple[Selection, list[str]]:
    """From a finished analysis, with warnings about what is left out."""
    catalogue = Catalogue.of(analysis.inputs, analysis.store("spikes"), settings)
    left_out = not_interictal(review, list_events(review.seizures, analysis.listed(settings)))
    warnings = [
        catalogue.unsearched_note(analysis.recording),
        analysis.stimulation_note(),
        *analysis.channels_left_out(),
        f"Spikes in seizures and marked artefact are left out: {wording.stretches(left_out)}."
        * bool(left_out),
    ]
    return Selection(catalogue, review.spikes, settings, left_out), list(filter(None, warnings))
