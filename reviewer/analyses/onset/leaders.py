"""Which contacts lead across seizures and methods, and whether that survives another onset or baseline."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from reviewer import spans, wording
from reviewer.analyses.maps import MapRequest, Scores
from reviewer.analyses.onset.case import Case
from reviewer.analyses.onset.onset_map import OnsetMap, case_of, requested_seizures
from reviewer.analyses.onset.ranking import ONSET_MAPS, ONSET_PARAMETERS, TOP, VOTERS, Ranking
from reviewer.analyses.onset.signals import CancelledError
from reviewer.analyses.spikes import list_spikes
from reviewer.analyses.spikes.maps import Examples
from reviewer.analyses.state import StudyState
from reviewer.answers import Answer, Ready, Unavailable
from reviewer.engine import Control
from reviewer.errors import ReviewerError
from reviewer.recording import Kind
from reviewer.settings import Settings
from reviewer.spans import Span

_PROVISIONAL = "Provisional: still computing."
_NO_MAP = "No accepted seizure has a map, so no seizure method ranks the contacts."
SHIFT_S, _BASELINE_SHIFT_S = 2.0, 5.0
_TRIED_S = 30.0
"""How much of each seizure is scored again. What comes later hardly counts in any method's score."""
_ON_THE_SCALP = (
    "No leader is named on the scalp. The methods were made for intracranial contacts, and here can put the wrong "
    "side first. Read the side from the traces."
)

SeizureScores = Mapping[str, NDArray[np.floating]]
"""One seizure's scores by method. It lacks the methods that could not map it."""


@dataclass(frozen=True)
class Leaders:
    """The answer to "which contacts lead?", with the maps that it rests on."""

    ranking: Ranking
    words: str
    stable: tuple[str, ...]
    """The leading contacts, if there are any that survive another onset and baseline."""
    maps: Sequence[Mapping[str, Answer[Scores]]]
    """Each seizure's scores by method."""
    pdc: Answer[Scores]
    """The accepted spikes' scores, which stand beside the seizures' and have no vote."""

    @property
    def is_final(self) -> bool:
        return self.words != _PROVISIONAL

    @property
    def pdc_note(self) -> str:
        if isinstance(self.pdc, Ready):
            return f"PDC is of spikes, and has no vote. {self.pdc.value.description}"
        return f"PDC is left out. {self.pdc.words}"


def ask_leaders(state: StudyState, request: MapRequest) -> Answer[Leaders]:
    """Return the leaders of the selected event or of the accepted seizures. They grow by a method at a time."""
    seizures, spikes = requested_seizures(state, request), accepted_spikes(state)
    if not isinstance(seizures, Ready) and not isinstance(spikes, Ready):
        return seizures
    cases = [state.attempt(partial(case_of, state, seizure)) for seizure in seizures.value or ()]
    parameters = (state.settings[parameter.key] for parameter in ONSET_PARAMETERS)
    key = (
        *state.inputs.channels,
        *(answer.value or answer.words for answer in (*cases, spikes)),
        *parameters,
    )
    leaders = state.ask("leaders", key, partial(find_leaders, state, cases, spikes))
    return leaders if cases else leaders.then(lambda only_pdc: Ready(replace(only_pdc, words=seizures.words)))


def accepted_spikes(state: StudyState) -> Answer[Examples]:
    """Return the discharges whose PDC stands beside the seizures' ranking."""
    answer = list_spikes(state)
    if isinstance(answer, Unavailable):
        return state.attempt(answer.require)
    if not isinstance(answer, Ready) or not answer.value.is_reviewed:
        return Unavailable("No cluster of spikes is accepted.")
    return state.attempt(partial(Examples.localising, state.recording, answer.value))


def find_leaders(
    state: StudyState, cases: Sequence[Answer[Case]], spikes: Answer[Examples], control: Control
) -> Iterator[Leaders]:
    """Yield provisional leaders after each method, the slowest last, and then the final ones."""
    names, settings, workers = state.inputs.names, state.settings, state.workers
    pdc = spikes.then(lambda examples: state.attempt(partial(examples.pdc_scores, state.inputs)))
    beside = {"pdc": [pdc.value.values]} if isinstance(pdc, Ready) else {}
    maps: list[dict[str, Answer[Scores]]] = [{} for _ in cases]

    def leaders(ranking: Ranking, words: str, stable: tuple[str, ...] = ()) -> Leaders:
        in_order = [{name: own[name] for name in ONSET_MAPS if name in own} for own in maps]
        return Leaders(Ranking(names, {**ranking.scores, **beside}), words, stable, in_order, pdc)

    def score(method: OnsetMap, case: Case) -> Answer[Scores]:
        return state.attempt(lambda: method.score(case, settings, workers=workers, control=control))

    on_scalp = all(channel.kind is Kind.SCALP for channel in state.inputs.channels)
    for method in sorted(ONSET_MAPS.values(), key=lambda method: method.is_slow):
        for case, own in zip(cases, maps, strict=True):
            own[method.name] = case.then(partial(score, method))
            if control.cancelled:
                return
        scored = [
            {name: one.value.values for name, one in own.items() if isinstance(one, Ready)} for own in maps
        ]
        yield leaders(ranking_of(names, [] if on_scalp else scored), _PROVISIONAL)
    mapped = [(case.require(), own) for case, own in zip(cases, scored, strict=True) if own]
    if not mapped:
        yield leaders(Ranking(names, {}), _NO_MAP)
    elif on_scalp:
        yield leaders(Ranking(names, {}), _ON_THE_SCALP)
    else:
        kept, seizures = zip(*mapped, strict=True)
        with suppress(CancelledError):
            yield leaders(
                ranking_of(names, seizures), *_conclude(names, kept, seizures, settings, workers, control)
            )


def ranking_of(names: tuple[str, ...], seizures: Sequence[SeizureScores]) -> Ranking:
    each = {method: [own[method] for own in seizures if method in own] for method in ONSET_MAPS}
    return Ranking(names, {method: scores for method, scores in each.items() if scores})


def shifted(case: Case) -> dict[str, Case]:
    """Return the case as another reader might have marked it. A baseline that cannot move is shortened."""
    onset_s, baseline, end_s = case.seizure.onset_s, case.baseline, case.ictal.end_s
    step_s = min(_BASELINE_SHIFT_S, baseline.duration_s / 4)

    def moved(by_s: float) -> Case:
        return replace(
            case, seizure=Span(onset_s + by_s, float(np.clip(end_s - onset_s - by_s, 0, _TRIED_S)))
        )

    earlier = spans.between(max(baseline.onset_s - step_s, 0.0), baseline.end_s - step_s)
    room_s = onset_s - baseline.end_s if baseline.onset_s < onset_s else onset_s
    return {
        "the onset earlier": moved(-min(SHIFT_S, room_s)),
        "the onset later": moved(SHIFT_S),
        "the baseline earlier": replace(moved(0.0), baseline=earlier),
    }


def _conclude(
    names: tuple[str, ...],
    cases: Sequence[Case],
    seizures: Sequence[SeizureScores],
    settings: Settings,
    workers: int | None,
    control: Control,
) -> tuple[str, tuple[str, ...]]:
    """Return the answer in words, and the stable leaders. ``seizures`` are the scores of the ``cases`` as marked.

    A contact leads if it is near the top for most methods, in most seizures, and after each shift.
    """
    ranking, near = ranking_of(names, seizures), int(np.clip(len(names) // 3, 1, TOP))
    if len(ranking.voters) < 2:
        return "No stable leader: fewer than two methods gave a map, so none confirms another.", ()
    order = ranking.order()[:near]
    methods = np.sum([ranking.leads(m) & (ranking.ranks(m) <= near) for m in ranking.voters], axis=0)
    led = np.sum([_is_near_the_top(ranking_of(names, [own]), near) for own in seizures], axis=0)
    agreed = [n for n in order if 2 * methods[n] > len(ranking.voters) and 2 * led[n] > len(seizures)]

    def support(n: int) -> str:
        return (
            f"{names[n]} is in the first {near} for {methods[n]} of {len(ranking.voters)} methods, "
            f"and in {led[n]} of {wording.count(len(seizures), 'seizure')}"
        )

    if not agreed:
        return f"No stable leader: the methods or the seizures disagree. At best, {support(order[0])}.", ()
    lost: dict[int, str] = {}
    for shift, moved in shifted_rankings(names, cases, seizures, settings, workers=workers, control=control):
        lost |= {n: shift for n in agreed if n not in lost and not _is_near_the_top(moved, near)[n]}
    stable = [n for n in agreed if n not in lost]
    if not stable:
        return f"No stable leader: {support(agreed[0])}, but not with {lost[agreed[0]]}.", ()
    leaders = tuple(names[n] for n in stable)
    words = (
        f"Leading: {', '.join(leaders)}. {support(stable[0])}. That survives moving the onset by up to "
        f"{SHIFT_S:g} s either way, and moving the baseline."
    )
    return words, leaders


def shifted_rankings(
    names: tuple[str, ...],
    cases: Sequence[Case],
    seizures: Sequence[SeizureScores],
    settings: Settings,
    *,
    workers: int | None,
    control: Control,
) -> Iterator[tuple[str, Ranking]]:
    for shift in shifted(cases[0]):
        moved: list[dict[str, NDArray[np.floating]]] = [{} for _ in cases]
        for case, marked, scores in zip(cases, seizures, moved, strict=True):
            for entry in (ONSET_MAPS[method] for method in VOTERS if method in marked):
                with suppress(ReviewerError):
                    compute = entry.estimate or entry.compute
                    scores[entry.name] = compute(shifted(case)[shift], settings, workers, control).values
                if control.cancelled:
                    raise CancelledError
        yield shift, ranking_of(names, moved)


def _is_near_the_top(ranking: Ranking, near: int) -> NDArray[np.bool_]:
    flags = np.zeros(len(ranking.channels), bool)
    if ranking.voters:
        flags[ranking.order()[:near]] = True
    return flags & (ranking.votes() > 0)
