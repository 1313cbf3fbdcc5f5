"""What an onset method declares, and which seizures it is asked about."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from reviewer import wording
from reviewer.analyses.maps import Map, MapRequest, MapValues, Scores
from reviewer.analyses.onset.baseline import automatic_baseline
from reviewer.analyses.onset.case import SHIFTS_S, Case, are_on_scalp
from reviewer.analyses.seizures import focality
from reviewer.analyses.state import StudyState
from reviewer.anatomy import electrode_of
from reviewer.answers import Answer, Ready, Unavailable
from reviewer.engine import Control
from reviewer.engine.entries import Inputs
from reviewer.errors import ReviewerError
from reviewer.methods.first_change import BRIGHT, SCORED_S, WINDOW_S
from reviewer.methods.masked import known_mean, known_median
from reviewer.recording import Kind
from reviewer.settings import Settings
from reviewer.signals.referencing import MONTAGE
from reviewer.spans import Span

WITHHELD = Unavailable("This seizure is generalised or of unknown onset, so it has no onset map.")

WEAK, UNSTABLE, UNTESTED = "Weak", "Unstable", "Untested"

_NEAR_S = 180.0
_MOST_TIMED = 2
_LONGEST_LINE = 18
_LEAST_BASELINE_S = 2 * SCORED_S
_LEAST_CONTRAST = 1.5
_DOUBTS = {
    WEAK: "Weak: it is no stronger here than at other moments, so its order means nothing.",
    UNSTABLE: f"Unstable: with the onset {SHIFTS_S[1]:g} s earlier or later, other contacts lead.",
    UNTESTED: "Untested: the baseline is too short to tell this from other moments.",
}
_ON_THE_SCALP = "Untested: on the scalp, this method can put the wrong side first."
_PARTLY_ON_THE_SCALP = (
    "Made for intracranial contacts. On the scalp, even a generalised seizure shows a highest site."
)


@dataclass(frozen=True, kw_only=True)
class OnsetMap(Map):
    """A method that scores each channel as the place where a seizure starts. Its key is ``onset.`` and its name."""

    scopes = ("This event", "Accepted seizures")

    title: str
    heading: str
    unit: str
    compute: Callable[[Case, Settings, int | None, Control | None], Scores]
    least_top: float = 0.0
    """How far the scale must reach for chance values to stay dark."""
    is_slow: bool = False
    for_comparison: bool = False
    """Whether it is only shown beside the methods, and has no vote."""

    @property
    def name(self) -> str:
        return self.key.removeprefix("onset.")

    def score(
        self, case: Case, settings: Settings, *, workers: int | None = None, control: Control | None = None
    ) -> Scores:
        """Score one seizure, or raise ``CancelledError`` if ``control`` cancels the work."""
        return self._judged(self.compute(case, settings, workers, control), case)

    def _judged(self, scores: Scores, case: Case) -> Scores:
        """Return the scores with a doubt if they are no stronger than at other moments, or don't survive a shift."""
        warnings, doubt = scores.warnings, ""
        if not self.for_comparison and are_on_scalp(case.channels):
            return replace(scores, warnings=(_ON_THE_SCALP, *warnings), doubt=UNTESTED)
        if self.uses_baseline and case.baseline.duration_s < _LEAST_BASELINE_S:
            doubt = UNTESTED
        elif not scores.contrast >= _LEAST_CONTRAST:
            doubt = WEAK
        elif not all(_is_alike(scores.values, moved) for moved in scores.shifted):
            doubt = UNSTABLE
        if doubt:
            warnings = (_DOUBTS[doubt], *warnings)
        if not self.for_comparison and any(channel.kind is Kind.SCALP for channel in case.channels):
            warnings = (_PARTLY_ON_THE_SCALP, *warnings)
        return replace(scores, warnings=warnings, doubt=doubt)

    def score_together(
        self,
        cases: Sequence[Case],
        settings: Settings,
        *,
        workers: int | None = None,
        control: Control | None = None,
    ) -> Scores:
        """Score several seizures, each of which counts equally. One whose map is in doubt counts only if all are."""
        every = [self.score(case, settings, workers=workers, control=control) for case in cases]
        if len(every) == 1:
            return every[0]
        each = trusted(every)
        times_s = [scores.recruited_s for scores in each if scores.recruited_s is not None]
        warnings = [warning for scores in each for warning in scores.warnings]
        if left_out := len(every) - len(each):
            warnings.append(f"Left out, being in doubt: {wording.count(left_out, 'seizure')}.")
        return Scores(
            combine([scores.values for scores in each]),
            f"Combined over {wording.count(len(each), 'seizure')}, each counting equally. "
            f"For the first: {each[0].description}",
            tuple(dict.fromkeys(warnings)),
            known_median(np.array(times_s)) if times_s else None,
            doubt=each[0].doubt,
        )

    def values(self, state: StudyState, request: MapRequest) -> Answer[MapValues]:
        if not isinstance(cases := requested_cases(state, request), Ready):
            return cases
        when = f"The event at {wording.clock(cases.value[0].seizure.onset_s, state.recording.start)}"
        if request.second_scope:
            when = wording.count(len(cases.value), "accepted seizure")
            if request.group:
                when += f" of “{request.group}”"
        if not isinstance(scores := self.ask(state, cases.value), Ready):
            return scores
        if not request.second_scope:
            when = _timing(state.inputs, scores.value, cases.value[0]) or when
        return Ready(MapValues.of(state.inputs, scores.value, self.label, when, self.least_top))

    def ask(self, state: StudyState, cases: tuple[Case, ...]) -> Answer[Scores]:
        return state.ask(
            self.key,
            (cases, *(state.settings[parameter.key] for parameter in (MONTAGE, *self.parameters))),
            lambda control: [
                self.score_together(cases, state.settings, workers=state.workers, control=control)
            ],
        )


def _timing(inputs: Inputs, scores: Scores, case: Case) -> str:
    """Say when the first electrodes join in, or the contacts of a grid, for a method that finds a start."""
    if scores.start_s is None or scores.recruited_s is None or scores.doubt:
        return ""
    later_s = case.seizure.onset_s + scores.recruited_s - scores.start_s
    is_bright = scores.values >= BRIGHT * np.nanmax(scores.values)
    firsts = [row for row in np.argsort(-scores.values) if is_bright[row] and later_s[row] <= SCORED_S]
    # What changes faintly at the same moment is a far field, and no spread.
    others = [row for row in np.argsort(later_s) if later_s[row] > WINDOW_S and row not in firsts]
    names = [electrode_of(channel) or channel.name for channel in inputs.channels]
    if len(set(names)) == 1 or any(names.count(names[row]) > _LONGEST_LINE for row in firsts):
        names = list(inputs.names)
    starts = dict.fromkeys((names[row] for row in firsts), 0.0)
    opening = f"{wording.listing(list(starts), most=_MOST_TIMED)} first"
    for row in others:
        starts.setdefault(names[row], later_s[row])
    spread = [f"{name} +{after_s:.1f} s" for name, after_s in starts.items() if after_s]
    return ", ".join([opening, *spread[:_MOST_TIMED]]) if firsts else ""


def trusted(each: Sequence[Scores]) -> Sequence[Scores]:
    """Return the seizures' scores that are not in doubt, or all of them if all are."""
    return [scores for scores in each if not scores.doubt] or each


def _is_alike(values: NDArray[np.float64], other: NDArray[np.float64]) -> bool:
    """Tell whether each map's highest contact is still bright in the other."""
    first, second = np.nan_to_num([combine([values]), combine([other])])
    return bool(min(first[second.argmax()], second[first.argmax()]) >= BRIGHT)


def combine(each: Sequence[NDArray[np.floating]]) -> NDArray[np.float64]:
    """Return the mean over seizures of (channels,) scores, each first scaled to run from 0 to 1.

    A channel is scored on the seizures in which it has a value. A seizure whose scores are all equal gives 0.
    """
    if not len(each):
        raise ReviewerError("There is no seizure to rank the channels by.")
    values = np.array(each, np.float64)
    values -= np.fmin.reduce(values, axis=1, keepdims=True)
    tops = np.fmax.reduce(values, axis=1, keepdims=True)
    return known_mean(values / np.where(tops > 0, tops, 1))


def ranks(values: NDArray[np.floating]) -> NDArray[np.float64]:
    """Return each value's place, from 1 for the highest. Equal values share the best of theirs, and NaN stays NaN.

    The lowest share the last place, so that contacts with no score at all do not come second.
    """
    values = np.asarray(values)
    places = 1.0 + (values[None] > values[:, None]).sum(axis=1)
    places[values == np.fmin.reduce(values, initial=np.nan)] = np.isfinite(values).sum()
    return np.where(np.isnan(values), np.nan, places)


def is_withheld(state: StudyState, request: MapRequest) -> bool:
    """Tell whether the selected event gets no map. A map shows a focus even where the seizure has none."""
    if request.event is None or any(map(request.event.overlaps, request.insisted_on)):
        return False
    return not focality.may_be_focal(*focality.classified(state, [request.event]))


def requested_seizures(state: StudyState, request: MapRequest) -> Answer[Sequence[Span]]:
    """Return the selected event or, for the second scope, the accepted seizures that may be focal."""
    if request.second_scope:
        if seizures := focality.focal_seizures(state, request.group):
            return Ready(seizures)
        if request.group:
            return Unavailable(f"No accepted seizure of “{request.group}” may be focal.")
        return Unavailable("No seizure is accepted yet, other than those of generalised or unknown onset.")
    if request.event is None:
        return Unavailable("No event is selected. Press N, or mark one with M.")
    return WITHHELD if is_withheld(state, request) else Ready([request.event])


def requested_cases(state: StudyState, request: MapRequest) -> Answer[tuple[Case, ...]]:
    return requested_seizures(state, request).then(
        lambda seizures: state.attempt(lambda: tuple(case_of(state, seizure) for seizure in seizures))
    )


def case_of(
    state: StudyState, seizure: Span, others: Sequence[Span] = (), baseline: Span | None = None
) -> Case:
    """Return a seizure with the baseline that is given, or that the user dragged, or else an automatic one.

    An automatic baseline keeps clear of the accepted seizures, and of the ``others``.
    """
    seizure = Span(seizure.onset_s, seizure.duration_s)
    others = [Span(one.onset_s, one.duration_s) for one in (*state.review.accepted_seizures, *others)]
    others = [other for other in others if not other.overlaps(seizure)]
    baseline = baseline or state.review.baseline_for(seizure)
    inputs = state.inputs_up_to(max(seizure.end_s, (baseline or seizure).end_s))
    baseline = baseline or automatic_baseline(inputs.recording, seizure.onset_s, others)
    # A verdict on a distant seizure must not make this another case, whose maps are computed anew.
    near = (Span(seizure.onset_s - _NEAR_S, 2 * _NEAR_S), baseline)
    kept = tuple(other for other in others if any(map(other.overlaps, near)))
    return Case(inputs.recording, inputs.channels, seizure, baseline, kept)
