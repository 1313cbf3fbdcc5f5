"""The spikes' part of the report, and their table."""

import numpy as np
from numpy.typing import NDArray

from reviewer import wording
from reviewer.analyses.kind import ExportTable, MapRow, Paragraph, Section, WaveformRow
from reviewer.analyses.maps import MapValues, Scores
from reviewer.analyses.seizures import focality, list_seizures
from reviewer.analyses.spikes.by_sleep import bouts_of, rates_in_words, stages_in_words
from reviewer.analyses.spikes.listing import list_spikes, select_spikes
from reviewer.analyses.spikes.maps import rate_scores
from reviewer.analyses.spikes.parameters import PARAMETERS
from reviewer.analyses.spikes.selection import Group, Selection
from reviewer.analyses.spikes.shapes import waveforms
from reviewer.analyses.state import StudyState
from reviewer.answers import Ready
from reviewer.recording import Kind
from reviewer.review import Verdict

_HEADING = "interictal spikes"
_MOST_UNREVIEWED = 3
_EXAMPLES = "The mean (bold) of up to 36 discharges (faint), each on its leading contact, negative up."


def table(state: StudyState) -> ExportTable:
    selection, warnings = select_spikes(state)
    return ExportTable(
        ("onset", "channel", "amplitude_uv", "cluster", "epileptiform", "generalised"),
        ((*row[:5], str(row.generalised).lower()) for row in selection.rows()),
        warnings,
        f"the spikes of {wording.count(len(selection.found), 'discharge')}",
        f"Likely or accepted: {len(selection.marked):,}.",
    )


def section(state: StudyState) -> Section:
    answer = state.attempt(list_spikes(state).require)
    if not isinstance(answer, Ready):
        warning = Paragraph(f"Spikes were not analysed. {answer.words}", is_warning=True)
        return Section(_HEADING, [warning], parameters=PARAMETERS, has_figures=True)
    selection = answer.value
    generalised = focality.only_generalised(focality.classified(state, list_seizures(state).events))
    unreviewed = sorted(
        (group for group in selection.groups if not group.verdict), key=lambda g: -len(g.indices)
    )
    undrawn = unreviewed[_MOST_UNREVIEWED:]
    blocks: list[Paragraph | WaveformRow | MapRow] = [
        Paragraph(_tally(state, selection, all_drawn=not undrawn))
    ]
    by_sleep = rates_in_words(selection, bouts_of(state)) if len(selection.counted) else ""
    if by_sleep:
        blocks.append(Paragraph(f"{by_sleep} {stages_in_words(selection, bouts_of(state))}".rstrip()))
    if selection.groups:
        blocks.append(Paragraph(_EXAMPLES, is_caption=True))
        blocks += [
            _cluster(
                state,
                selection,
                group,
                placed=selection.places(group) and (group.accepted > 0 or not generalised),
            )
            for group in selection.groups
            if group not in undrawn
        ]
        rates = rate_scores(selection)
        is_vouched_for = selection.is_reviewed or focality.focal_seizures(state)
        has_no_focus = generalised or selection.catalogue.generalised[selection.counted].all()
        if is_vouched_for and not has_no_focus and not _is_widespread(state, rates):
            blocks.append(MapRow("Spike rate", MapValues.of(state.inputs, rates, "Spikes a minute")))
    accepted = [
        _accepted(group, of_generalised_seizures=generalised) for group in selection.groups if group.accepted
    ]
    if accepted and by_sleep:
        accepted.append(by_sleep)
    waiting = len(selection.marked) - sum(group.accepted for group in selection.groups)
    doubt = wording.count(waiting, "possible discharge") if waiting else ""
    return Section(_HEADING, blocks, accepted, doubt, PARAMETERS, has_figures=True)


def _tally(state: StudyState, selection: Selection, *, all_drawn: bool) -> str:
    accepted, rejected = sum(g.accepted for g in selection.groups), sum(g.rejected for g in selection.groups)
    waiting, folded = len(selection.marked) - accepted, len(selection.found) - len(selection.marked)
    tally = (
        f"{wording.count(len(selection.shown), 'discharge')} detected in "
        f"{wording.count(len(selection.groups), 'cluster')}: "
        f"{accepted:,} accepted, {rejected:,} rejected and {waiting:,} not reviewed."
    )
    sentences = [tally if selection.groups else "No likely discharge was found outside seizures."]
    if accepted or rejected:
        sentences.append(
            "A verdict is given on a whole cluster, so not every discharge in it need have been seen."
        )
    if waiting:
        sentences.append("Those not reviewed may be artefact or normal transients.")
    if folded:
        sentences.append(f"{wording.count(folded, 'sharp transient')} scored as unlikely, and left out.")
    if not all_drawn:
        sentences.append(f"Of the clusters not reviewed, the {_MOST_UNREVIEWED} largest are drawn.")
    if selection.left_out:
        sentences.append("Spikes in listed events and marked artefact are left out.")
    sentences += filter(None, [selection.within_normal, selection.catalogue.unsearched_note(state.recording)])
    return " ".join(sentences)


def _cluster(state: StudyState, selection: Selection, group: Group, *, placed: bool) -> WaveformRow:
    """Describe a cluster. Its contacts are named only if it is ``placed``, since they could mislead."""

    def examples() -> tuple[NDArray[np.float64], NDArray[np.float32]]:
        shapes = waveforms(state.recording, state.inputs.channels, selection.catalogue, group.indices)
        return shapes.times_s, shapes.traces

    words = f"{(group.verdict or 'not reviewed').capitalize()}."
    if group.verdict == "mixed":
        words = f"Mixed: {group.accepted:,} accepted, {group.rejected:,} rejected."
    if group.disputed:
        words = f"The readers disagree on {group.disputed:,}, which do not count as accepted."
    if group.generalised:
        words += " Generalised."
    elif placed:
        words += f" Led by {wording.listing(group.contacts)}."
    if group.verdict is not Verdict.REJECTED and len(selection.groups) > 1:
        words = f"{words} {rates_in_words(selection, bouts_of(state), group.indices)}".rstrip()
    title = f"Cluster {group.title}: {wording.count(len(group.indices), 'discharge')}"
    return WaveformRow(title, words, state.attempt(examples))


def _accepted(group: Group, *, of_generalised_seizures: bool) -> str:
    place = f"{'largest at' if of_generalised_seizures else 'led by'} {wording.listing(group.contacts)}"
    count = wording.count(group.accepted, "discharge")
    return f"{count} accepted in cluster {group.title}, {'generalised' if group.generalised else place}."


def _is_widespread(state: StudyState, rates: Scores) -> bool:
    """Tell whether half of the scalp's electrodes spike at least half as often as the most active one."""
    known = rates.values[np.isfinite(rates.values)]
    on_scalp = all(channel.kind is Kind.SCALP for channel in state.inputs.channels)
    return on_scalp and len(known) > 0 and bool(np.median(known) >= known.max() / 2)
