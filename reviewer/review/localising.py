"""One method's scores for a review's seizures or spikes, as the command and Python give them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from reviewer import spans, wording
from reviewer.analyses import onset as localisation
from reviewer.analyses.onset import Scores
from reviewer.analysis import ranking
from reviewer.engine.entries import Inputs
from reviewer.errors import ReviewerError, SettingError
from reviewer.review.events import has_unknown_onset, is_generalised
from reviewer.review.review import Review
from reviewer.review.seizures import accepted_seizures, case_of, focal_seizures
from reviewer.settings import Settings


@dataclass(frozen=True)
class ChannelScore:
    """A number is NaN where there is none."""

    channel: str
    score: float
    rank: float
    recruited_s: float


def by_rank(names: Sequence[str], scores: Scores) -> list[ChannelScore]:
    ranks = localisation.ranks(scores.values)
    times_s = np.full(len(names), np.nan) if scores.recruited_s is None else scores.recruited_s
    return [
        ChannelScore(names[n], float(scores.values[n]), float(ranks[n]), round(float(times_s[n]), 2) + 0)
        for n in np.argsort(ranks, kind="stable")
    ]


def check_call(method: str, onsets_s: Sequence[float], baseline: tuple[float, float] | None) -> None:
    if method not in ranking.TITLES:
        raise SettingError(f"There is no onset method {method!r}. There are {', '.join(ranking.TITLES)}.")
    if method == "pdc" and (onsets_s or baseline):
        raise SettingError("pdc maps interictal spikes, so it takes neither --onset nor --baseline.")
    if baseline and baseline[0] >= baseline[1]:
        raise SettingError(
            f"--baseline needs its start and then its end, not {baseline[0]:g} {baseline[1]:g}."
        )


def cases_for(
    inputs: Inputs, review: Review, onsets_s: Sequence[float], baseline: tuple[float, float] | None
) -> list[localisation.Case]:
    """Make a case at each given onset, or else of each accepted seizure. Those not focal count only if none is."""
    recording, accepted = inputs.recording, accepted_seizures(review)
    for time_s in (*onsets_s, *(baseline or ())):
        if not (math.isfinite(time_s) and 0 <= time_s <= recording.duration_s):
            raise SettingError(f"{recording.name}: {time_s:g} s is outside its {recording.duration_s:g} s.")
    seizures = [spans.Span(onset_s, 0.0) for onset_s in onsets_s] or focal_seizures(review) or accepted
    if not seizures:
        raise ReviewerError(f"{recording.name}: no seizure is accepted in its review. Give one with --onset.")
    given = spans.between(*baseline) if baseline else None
    return [case_of(inputs, review, seizure, [*accepted, *seizures], given) for seizure in seizures]


def score_seizures(
    method: str, cases: Sequence[localisation.Case], review: Review, settings: Settings, workers: int | None
) -> Scores:
    scores = ranking.score_together(method, cases, settings, workers=workers)
    warnings = []
    for mark_is, words in (
        (is_generalised, "Generalised, so that the highest channel is no focus"),
        (has_unknown_onset, "Of unknown onset, so that the highest channel need not be a focus"),
    ):
        marks = list(filter(mark_is, review.seizures))
        if mapped := [case.ictal for case in cases if any(map(case.seizure.overlaps, marks))]:
            warnings.append(f"{words}: {wording.stretches(mapped)}.")
    return replace(scores, warnings=(*warnings, *scores.warnings))
