"""Which contacts lead across seizures and methods, and whether that survives another onset or baseline."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from reviewer import spans, wording
from reviewer.analyses.onset import CancelledError, Case
from reviewer.analysis.lookup import ONSET_MAPS
from reviewer.analysis.ranking import NONE_ACCEPTED, TITLES, TOP, VOTERS, Discharges, Ranking, pdc_scores
from reviewer.engine import Control
from reviewer.engine.entries import Inputs
from reviewer.errors import ReviewerError
from reviewer.recording import Kind
from reviewer.settings import Settings
from reviewer.spans import Span

SHIFT_S, _BASELINE_SHIFT_S = 2.0, 5.0
_TRIED_S = 30.0
"""Of each seizure. What comes later hardly counts in any method's score."""
_ON_THE_SCALP = (
    "No leader is named on the scalp. The methods were made for intracranial contacts, and here can put the wrong "
    "side first. Read the side from the traces."
)

SeizureScores = Mapping[str, NDArray[np.floating]]
"""One seizure's, by method. It lacks those that could not map it."""


@dataclass(frozen=True)
class Leaders:
    ranking: Ranking
    words: str
    notes: tuple[str, ...] = ()
    leaders: tuple[str, ...] = ()
    """Empty unless they are stable."""


def ranking_of(names: tuple[str, ...], seizures: Sequence[SeizureScores]) -> Ranking:
    each = {method: [own[method] for own in seizures if method in own] for method in ONSET_MAPS}
    return Ranking(names, {method: scores for method, scores in each.items() if scores})


def shifted(case: Case) -> dict[str, Case]:
    """The case as another reader might have marked it. A baseline that cannot move is shortened."""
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


def conclude(
    names: tuple[str, ...],
    cases: Sequence[Case],
    seizures: Sequence[SeizureScores],
    settings: Settings,
    *,
    workers: int | None,
    control: Control,
) -> Leaders:
    """``seizures`` are the scores of the ``cases`` as they are marked.

    A contact leads if it is near the top for most methods, in most seizures, and after each shift.
    """
    if _is_on_the_scalp(cases):
        return Leaders(Ranking(names, {}), _ON_THE_SCALP)
    ranking, near = ranking_of(names, seizures), int(np.clip(len(names) // 3, 1, TOP))
    if len(ranking.voters) < 2:
        return Leaders(
            ranking, "No stable leader: fewer than two methods gave a map, so none confirms another."
        )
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
        return Leaders(
            ranking, f"No stable leader: the methods or the seizures disagree. At best, {support(order[0])}."
        )
    lost: dict[int, str] = {}
    for shift, moved in shifted_rankings(names, cases, seizures, settings, workers=workers, control=control):
        lost |= {n: shift for n in agreed if n not in lost and not _is_near_the_top(moved, near)[n]}
    stable = [n for n in agreed if n not in lost]
    if not stable:
        return Leaders(ranking, f"No stable leader: {support(agreed[0])}, but not with {lost[agreed[0]]}.")
    leaders = tuple(names[n] for n in stable)
    words = (
        f"Leading: {', '.join(leaders)}. {support(stable[0])}. That survives moving the onset by up to "
        f"{SHIFT_S:g} s either way, and moving the baseline."
    )
    return Leaders(ranking, words, leaders=leaders)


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


def answers(
    inputs: Inputs,
    cases: Sequence[Case] | str,
    discharges: Discharges | None,
    settings: Settings,
    *,
    workers: int | None,
    control: Control,
) -> Iterator[Leaders]:
    """A provisional one after each method, the slowest last, and then the final one.

    ``cases`` may be words for why there is no seizure.
    """
    beside, notes = {}, {f"PDC is left out. {NONE_ACCEPTED}": None}
    if discharges and discharges.accepted:
        try:
            beside = {"pdc": [pdc_scores(inputs, discharges).values]}
            notes = {f"PDC is of {discharges.words}, not of seizures, and has no vote.": None}
        except ReviewerError as error:
            notes = {f"PDC is left out. {error}": None}

    def whole(answer: Leaders) -> Leaders:
        return replace(
            answer, ranking=Ranking(inputs.names, {**answer.ranking.scores, **beside}), notes=tuple(notes)
        )

    if isinstance(cases, str):
        yield whole(Leaders(Ranking(inputs.names, {}), cases))
        return
    if _is_on_the_scalp(cases):
        yield whole(Leaders(Ranking(inputs.names, {}), _ON_THE_SCALP))
        return
    seizures: list[dict[str, NDArray[np.floating]]] = [{} for _ in cases]
    for entry in sorted(ONSET_MAPS.values(), key=lambda entry: entry.is_slow):
        for case, own in zip(cases, seizures, strict=True):
            try:
                scores = entry.score(case, settings, workers=workers, control=control)
            except CancelledError:
                return
            except ReviewerError as error:
                notes[
                    f"{TITLES[entry.name]} could not map the seizure at {case.seizure.onset_s:.0f} s. {error}"
                ] = None
            else:
                own[entry.name] = scores.values
                notes |= dict.fromkeys(f"{entry.title}: {warning}" for warning in scores.warnings)
        yield whole(Leaders(ranking_of(inputs.names, seizures), "Provisional: still computing."))
    with suppress(CancelledError):
        yield whole(conclude(inputs.names, cases, seizures, settings, workers=workers, control=control))


def _is_on_the_scalp(cases: Sequence[Case]) -> bool:
    return bool(cases) and all(channel.kind is Kind.SCALP for channel in cases[0].channels)


def _is_near_the_top(ranking: Ranking, near: int) -> NDArray[np.bool_]:
    flags = np.zeros(len(ranking.channels), bool)
    if ranking.voters:
        flags[ranking.order()[:near]] = True
    return flags & (ranking.votes() > 0)
