"""The summary of the interictal spikes."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from reviewer import wording
from reviewer.analyses import spikes
from reviewer.analyses.onset import Scores
from reviewer.analyses.spikes import Catalogue
from reviewer.analysis import ranking
from reviewer.recording import Kind
from reviewer.report import focality
from reviewer.report.job import Job
from reviewer.review import Event, Verdict, interictal
from reviewer.review.events import may_be_focal, verdict_of

_MOST_UNREVIEWED = 3


@dataclass(frozen=True)
class Cluster:
    title: str
    """Its number, and the reader's name for it."""
    count: int
    verdict: str
    where: str
    """A sentence, or nothing where naming a place would mislead."""
    waveforms: spikes.Waveforms | str


@dataclass(frozen=True)
class SpikeSummary:
    tally: str
    notes: tuple[str, ...]
    clusters: tuple[Cluster, ...]
    rates: Scores | None
    """None where their map would mislead."""
    pdc: Scores | str
    accepted: list[str]
    """A sentence for each cluster that has accepted discharges."""
    unreviewed: list[str]


def summarise(job: Job, events: Sequence[Event]) -> SpikeSummary:
    inputs, catalogue = (
        job.analysis.inputs,
        Catalogue.of(job.analysis.inputs, job.analysis.store("spikes"), job.settings),
    )
    left_out = interictal.not_interictal(job.review, events)
    selection = spikes.Selection(catalogue, job.review.spikes, job.settings, left_out)
    shapes = partial(spikes.waveforms, inputs.recording, inputs.channels, catalogue)
    generalised = focality.only_generalised(events)
    unreviewed = sorted((g for g in selection.groups if not g.verdict), key=lambda g: -len(g.indices))
    undrawn = unreviewed[_MOST_UNREVIEWED:]
    clusters = tuple(
        Cluster(
            g.title,
            len(g.indices),
            _verdict(g),
            _where(g, placed=selection.places(g) and not (generalised and not g.accepted)),
            job.attempt(partial(shapes, g.indices)),
        )
        for g in selection.groups
        if g not in undrawn
    )
    accepted, rejected = sum(g.accepted for g in selection.groups), sum(g.rejected for g in selection.groups)
    folded = len(selection.found) - len(selection.marked)
    tally = (
        f"{wording.count(len(selection.shown), 'discharge')} detected in "
        f"{wording.count(len(selection.groups), 'cluster')}: "
        f"{accepted:,} accepted, {rejected:,} rejected and {len(selection.marked) - accepted:,} not reviewed."
        if clusters
        else "No likely discharge was found outside seizures."
    )
    notes = [
        "A verdict is given on a whole cluster, so not every discharge in it need have been seen."
        * bool(accepted or rejected),
        "Those not reviewed may be artefact or normal transients." * (len(selection.marked) > accepted),
        f"{wording.count(folded, 'sharp transient')} scored as unlikely, and left out." * bool(folded),
        f"Of the clusters not reviewed, the {_MOST_UNREVIEWED} largest are drawn." * bool(undrawn),
        "Spikes in listed events and marked artefact are left out." * bool(left_out),
        selection.within_normal,
        catalogue.unsearched_note(inputs.recording),
    ]
    rates = ranking.rate_scores(selection)
    discharges = ranking.representative_times(selection)
    pdc = (
        job.attempt(lambda: ranking.pdc_scores(inputs, discharges))
        if discharges.accepted
        else ranking.NONE_ACCEPTED
    )
    focal_seizure = any(verdict_of(e) is Verdict.ACCEPTED and may_be_focal(e) for e in events)
    mapped = (selection.is_reviewed or focal_seizure) and not generalised and not _is_widespread(job, rates)
    mapped &= not catalogue.generalised[selection.counted].all()
    sentences = [
        f"{wording.count(g.accepted, 'discharge')} accepted in cluster {g.title}, "
        + (
            "generalised."
            if g.generalised
            else f"{'largest at' if generalised else 'led by'} {wording.listing(g.contacts)}."
        )
        for g in selection.groups
        if g.accepted
    ]
    waiting = len(selection.marked) - accepted
    return SpikeSummary(
        tally,
        tuple(filter(None, notes)),
        clusters,
        rates if mapped else None,
        pdc,
        sentences,
        [wording.count(waiting, "possible discharge")] * bool(waiting),
    )


def _is_widespread(job: Job, rates: Scores) -> bool:
    """On the scalp: half of the electrodes spike at least half as often as the most active one."""
    known = rates.values[np.isfinite(rates.values)]
    on_scalp = all(channel.kind is Kind.SCALP for channel in job.analysis.inputs.channels)
    return on_scalp and len(known) > 0 and bool(np.median(known) >= known.max() / 2)


def _where(group: spikes.Group, *, placed: bool) -> str:
    if group.generalised:
        return "Generalised."
    return f"Led by {wording.listing(group.contacts)}." if placed else ""


def _verdict(group: spikes.Group) -> str:
    if group.verdict == "mixed":
        return f"Mixed: {group.accepted:,} accepted, {group.rejected:,} rejected"
    return (group.verdict or "not reviewed").capitalize()
