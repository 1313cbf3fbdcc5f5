"""A review's spikes: which of them count, and where they come from."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from reviewer import spikes, wording
from reviewer.detection.detector import Subject
from reviewer.errors import ReviewerError
from reviewer.localisation import Scores
from reviewer.localisation.baseline import USUAL_SEIZURE_S
from reviewer.localisation.signals import known_mean
from reviewer.recording import Channel, Recording
from reviewer.review.events import Event, verdict_of
from reviewer.review.review import Review, Verdict
from reviewer.spans import Span

SpikeMap = Callable[[Recording, Sequence[Channel], Sequence[float]], NDArray[np.float64]]


def not_interictal(review: Review, events: Sequence[Event]) -> tuple[Span, ...]:
    """Every listed event that is not rejected, and every stretch that is marked as artefact."""
    artefacts = [
        mark for mark in review.marks if mark.type == "artefact" and mark.verdict is not Verdict.REJECTED
    ]
    seizures = [event for event in events if verdict_of(event) is not Verdict.REJECTED]
    stretches = [*(Span(s.onset_s, s.duration_s or USUAL_SEIZURE_S) for s in seizures), *artefacts]
    return tuple(sorted((Span(s.onset_s, s.duration_s) for s in stretches), key=lambda span: span.onset_s))


def trusted_times(selection: spikes.Selection) -> tuple[tuple[float, ...], str]:
    """A few dozen discharges to stand for the study, of the accepted clusters if any, and words for them."""
    accepted = [group.indices for group in selection.groups if group.verdict == "accepted"]
    indices = np.sort(np.concatenate(accepted)) if accepted else selection.counted
    times_s = tuple(selection.catalogue.time_s[spikes.evenly(indices)].tolist())
    kind = "accepted" if accepted else "unreviewed"
    return times_s, f"{len(times_s)} of {wording.count(len(indices), f'{kind} discharge')}"


def mean_map(measure: SpikeMap, subject: Subject, times_s: Sequence[float]) -> NDArray[np.float64]:
    if not times_s:
        raise ReviewerError(f"{subject.recording.name}: no spike passes the threshold outside seizures.")
    return known_mean(measure(subject.recording, subject.channels, times_s))


def pdc_scores(subject: Subject, times_s: Sequence[float], which: str) -> Scores:
    return Scores(
        mean_map(spikes.pdc_outflows, subject, times_s),
        f"Mean PDC outflow 50 ms after the peak, over {which}.",
        (),
    )
