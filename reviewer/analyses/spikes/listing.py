"""A study's spikes: its catalogue, and the selection that the thresholds, verdicts and seizures make of it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from reviewer import engine, spans, wording
from reviewer.analyses.seizures import list_seizures
from reviewer.analyses.spikes.catalogue import Catalogue
from reviewer.analyses.spikes.feature import ANALYSIS
from reviewer.analyses.spikes.parameters import CLUSTERS, LIKELY, Method, P
from reviewer.analyses.spikes.selection import Selection
from reviewer.analyses.state import StudyState
from reviewer.answers import Answer, Pending, Ready
from reviewer.engine.entries import MASK_ARTEFACTS
from reviewer.review import Mark, Verdict
from reviewer.spans import Span


def list_spikes(state: StudyState) -> Answer[Selection]:
    """Return the study's spikes, which are cached until their catalogue, verdicts, thresholds or seizures change.

    Clustering is slow, so a growing recording's catalogue is of its ``steady`` analysis, and is shown until the
    next is ready.
    """
    source, settings = state.steady, state.settings
    if not source.is_done(ANALYSIS.name):
        return Pending("The search for spikes is not finished.")
    basis = (source.plan.channels, settings.of(MASK_ARTEFACTS), settings.of(CLUSTERS), Method.of(settings))
    shapes = repr(source.recording.shapes)
    catalogue = state.ask(
        "spikes",
        (source.revision(ANALYSIS.name), basis, shapes),
        lambda _: [Catalogue.of(source.inputs, source.store(ANALYSIS.name), settings)],
        most_kept=1,
        basis=(basis, shapes),
    )
    if not isinstance(catalogue, Ready):
        return catalogue
    verdicts, left_out = state.review.spikes, _left_out(state)
    key = (catalogue.value, verdicts, settings.of(P), settings.of(LIKELY), left_out)
    return state.keep("spikes", key, lambda: Ready(Selection(catalogue.value, verdicts, settings, left_out)))


def select_spikes(state: StudyState) -> tuple[Selection, list[str]]:
    """Return a finished study's spikes with warnings about what is left out, or raise if none could be sought."""
    selection = list_spikes(state).require()
    warnings = [
        *filter(None, [selection.catalogue.unsearched_note(state.recording)]),
        *state.analysis.omissions(),
    ]
    if selection.left_out:
        warnings.append(
            f"Spikes in seizures and marked artefact are left out: {wording.stretches(selection.left_out)}."
        )
    return selection, warnings


def accepted_discharges(state: StudyState) -> list[Mark]:
    """Return a mark for each discharge that the report counts as accepted, or raise if they are not known yet."""
    verdicts = state.review.spikes
    if not verdicts.accepted:
        return []
    selection = list_spikes(state).require()
    catalogue, marks = selection.catalogue, []
    accepting = [one for one in verdicts.history if one.verdict is Verdict.ACCEPTED]
    latest = np.full(len(catalogue), -1)
    for number, opinion in enumerate(accepting):
        latest[catalogue.marked(opinion.spikes)] = number
    for group in selection.groups:
        for index in (
            group.indices[np.isin(group.indices, selection.counted)].tolist() if group.accepted else ()
        ):
            opinion, is_generalised = accepting[latest[index]], bool(catalogue.generalised[index])
            marks.append(
                Mark(
                    round(float(catalogue.time_s[index]), 3),
                    0.0,
                    Verdict.ACCEPTED,
                    opinion.by,
                    opinion.at,
                    channels=()
                    if is_generalised
                    else (catalogue.channel_names[catalogue.peak_channel[index]],),
                    evidence=f"Cluster {group.title}",
                    detector=ANALYSIS.name,
                    type="spike",
                    generalised=is_generalised,
                )
            )
    return marks


def preview_spikes(state: StudyState, span: Span) -> Answer[Selection]:
    """Return the spikes of a few minutes, for a first map while the whole study is still being searched."""
    inputs, settings, verdicts, left_out = state.inputs, state.settings, state.review.spikes, _left_out(state)

    def search(control: engine.Control) -> Iterator[Selection]:
        (whole,) = ANALYSIS.features(inputs, settings).values()
        feature = replace(whole, preparation=replace(whole.preparation, only=span))
        plan = engine.make_plan(inputs.recording, inputs.channels, [feature])
        store = plan.empty_store(feature)
        for progress in engine.run(plan, workers=1, control=control):
            for result in progress.results:
                store.fill(result.first, result.output)
        yield Selection(Catalogue.of(inputs, store, settings), verdicts, settings, left_out)

    return state.ask("first spikes", (inputs, span), search)


def _left_out(state: StudyState) -> tuple[Span, ...]:
    seizures, review = list_seizures(state), state.review
    left_out = state.keep(
        "not interictal", (seizures, review.marks), lambda: review.not_interictal(seizures.events)
    )
    if state.period is None:
        return left_out
    other_days = spans.subtract(Span(0.0, state.recording.duration_s), [state.period])
    return tuple(sorted((*left_out, *other_days), key=lambda span: span.onset_s))
