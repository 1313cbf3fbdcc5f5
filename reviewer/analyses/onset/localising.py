"""One method's scores for a review's seizures or spikes, as the command and Python give them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from reviewer import spans, wording
from reviewer.analyses import seizures, spikes
from reviewer.analyses.kind import FindingKind, with_needs
from reviewer.analyses.maps import Scores
from reviewer.analyses.onset.case import Case
from reviewer.analyses.onset.onset_map import UNTESTED, case_of, ranks
from reviewer.analyses.onset.ranking import ONSET_MAPS, TITLES
from reviewer.analyses.seizures import focality
from reviewer.analyses.spikes.maps import Examples
from reviewer.analyses.state import StudyState
from reviewer.errors import ReviewerError, SettingError
from reviewer.review.events import is_generalised


@dataclass(frozen=True)
class ChannelScore:
    """A channel's place in a method's ranking. A number is NaN where there is none."""

    channel: str
    score: float
    rank: float
    recruited_s: float
    doubt: str = "none"
    """It is "weak", "unstable" or "untested" if the whole map is, and the ranks then mean nothing."""


@dataclass(frozen=True)
class Localising:
    """A call for one method's scores. Without onsets it is about the review's accepted seizures."""

    method: str
    onsets_s: Sequence[float] = ()
    baseline_s: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        if self.method not in TITLES:
            raise SettingError(f"There is no onset method {self.method!r}. There are {', '.join(TITLES)}.")
        if self.is_of_spikes and (self.onsets_s or self.baseline_s):
            raise SettingError("pdc maps interictal spikes, so it takes neither --onset nor --baseline.")
        if self.baseline_s and self.baseline_s[0] >= self.baseline_s[1]:
            start_s, end_s = self.baseline_s
            raise SettingError(f"--baseline needs its start and then its end, not {start_s:g} {end_s:g}.")

    @property
    def is_of_spikes(self) -> bool:
        return self.method not in ONSET_MAPS

    @property
    def kinds(self) -> tuple[FindingKind, ...]:
        """The kinds of finding that the study must be opened with."""
        return with_needs([spikes.KIND if self.is_of_spikes else seizures.KIND])

    def needs_analysis(self, state: StudyState) -> bool:
        """Tell whether the whole study must be analysed first."""
        return self.is_of_spikes or focality.needs_detections(state)

    def cases(self, state: StudyState) -> list[Case]:
        """Return a case at each onset, or else of each accepted seizure. Those not focal count only if none is."""
        recording = state.recording
        for time_s in (*self.onsets_s, *(self.baseline_s or ())):
            if not (math.isfinite(time_s) and 0 <= time_s <= recording.duration_s):
                raise SettingError(
                    f"{recording.name}: {time_s:g} s is outside its {recording.duration_s:g} s."
                )
        given = [spans.Span(onset_s, 0.0) for onset_s in self.onsets_s]
        chosen = given or focality.focal_seizures(state) or state.review.accepted_seizures
        if not chosen:
            raise ReviewerError(
                f"{recording.name}: no seizure is accepted in its review. Give one with --onset."
            )
        baseline = spans.between(*self.baseline_s) if self.baseline_s else None
        return [case_of(state, seizure, given, baseline) for seizure in chosen]

    def scores(self, state: StudyState, warn: Callable[[Sequence[str]], None]) -> Scores:
        """Return the scores. ``warn`` is first told what the search for spikes left out."""
        if self.is_of_spikes:
            selection, notes = spikes.select_spikes(state)
            warn(notes)
            return Examples.localising(state.recording, selection).pdc_scores(state.inputs)
        cases, warnings = self.cases(state), state.analysis.channels_left_out()
        scores = ONSET_MAPS[self.method].score_together(cases, state.settings, workers=state.workers)
        marks = focality.classified(state, state.review.seizures)
        for applies, words in (
            (is_generalised, "Generalised, so that the highest channel is no focus"),
            (focality.has_unknown_onset, "Of unknown onset, so that the highest channel need not be a focus"),
        ):
            if mapped := [
                case.ictal for case in cases if any(map(case.seizure.overlaps, filter(applies, marks)))
            ]:
                warnings.append(f"{words}: {wording.stretches(mapped)}.")
                scores = replace(scores, doubt=scores.doubt or UNTESTED)
        return replace(scores, warnings=(*warnings, *scores.warnings))


def by_rank(names: Sequence[str], scores: Scores) -> list[ChannelScore]:
    places = ranks(scores.values)
    times_s = np.full(len(names), np.nan) if scores.recruited_s is None else scores.recruited_s
    doubt = scores.doubt.lower() or "none"
    return [
        ChannelScore(
            names[n], float(scores.values[n]), float(places[n]), round(float(times_s[n]), 2) + 0, doubt
        )
        for n in np.argsort(places, kind="stable")
    ]
