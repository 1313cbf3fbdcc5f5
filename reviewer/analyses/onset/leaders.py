"""Which contacts lead across seizures and methods. Only maps that are neither weak nor unstable have a vote."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from reviewer import wording
from reviewer.analyses.contact_places import ContactPlaces, contact_places
from reviewer.analyses.maps import MapRequest, Scores
from reviewer.analyses.onset import dtf_maps
from reviewer.analyses.onset.case import Case, are_on_scalp
from reviewer.analyses.onset.onset_map import OnsetMap, case_of, combine, requested_seizures, trusted
from reviewer.analyses.onset.ranking import ONSET_MAPS, ONSET_PARAMETERS, TITLES, TOP, Ranking
from reviewer.analyses.seizures import focality, list_seizures
from reviewer.analyses.spikes import list_spikes
from reviewer.analyses.spikes.maps import PDC, Examples
from reviewer.analyses.state import StudyState
from reviewer.anatomy.places import by_region
from reviewer.answers import Answer, Pending, Ready, Unavailable
from reviewer.engine import Control
from reviewer.engine.entries import Inputs
from reviewer.methods.first_change import BRIGHT
from reviewer.review import Verdict

_MOST_LIKELY = 5
_FIRST_PAGE = ("first", "psi", "dtf")
_PROVISIONAL = "Provisional: still computing."
_NO_MAP = "No accepted seizure has a map, so no seizure method ranks the contacts."
_ON_THE_SCALP = (
    "No leader is named on the scalp. The methods were made for intracranial contacts, and here can put the wrong "
    "side first. Read the side from the traces."
)

SeizureMaps = Mapping[str, Answer[Scores]]
"""One seizure's scores by method."""


@dataclass(frozen=True)
class Leaders:
    """The answer to "which contacts lead?", with the maps that it rests on."""

    ranking: Ranking
    words: str
    stable: tuple[str, ...]
    """The leading contacts, if the maps that have a vote agree on any."""
    maps: Sequence[SeizureMaps]
    pdc: Answer[Scores]
    """The accepted spikes' scores, which stand beside the seizures' and have no vote."""

    @property
    def is_final(self) -> bool:
        return self.words != _PROVISIONAL

    @property
    def start_s(self) -> float | None:
        """The time of the first change, if these are the leaders of one seizure and that is not in doubt."""
        found = [scores for own in self.maps for answer in own.values() if (scores := answer.value)]
        return next(
            (s.start_s for s in found if len(self.maps) == 1 and s.start_s is not None and not s.doubt), None
        )

    def named(self, places: ContactPlaces) -> "Leaders":
        """Return the leaders with their places in the sentence, as in "Leading: left hippocampus, LAH1-2"."""
        plain, named = _leading(", ".join(self.stable)), _leading(by_region(self.stable, places.by_channel))
        return self if named == plain else replace(self, words=self.words.replace(plain, named, 1))

    @property
    def pdc_note(self) -> str:
        if isinstance(self.pdc, Ready):
            return f"PDC is of spikes, and has no vote. {self.pdc.value.description}"
        return f"PDC is left out. {self.pdc.words}"


def ask_leaders(state: StudyState, request: MapRequest) -> Answer[Leaders]:
    """Return the leaders of the selected event or of the accepted seizures. They grow by a method at a time."""
    answer, places = _ask_unnamed(state, request), contact_places(state)
    return state.keep(
        "named leaders", (answer, places), lambda: answer.then(lambda found: Ready(found.named(places)))
    )


def _ask_unnamed(state: StudyState, request: MapRequest) -> Answer[Leaders]:
    seizures, spikes = requested_seizures(state, request), accepted_spikes(state)
    if not isinstance(seizures, Ready) and not isinstance(spikes, Ready):
        return seizures
    cases = [state.attempt(partial(case_of, state, seizure)) for seizure in seizures.value or ()]
    if len(cases) == 1:  # Its maps are those that are shown, so nothing is computed twice.
        maps = _ask_each(state, cases[0])
        pdc = spikes.then(
            lambda own: state.ask("pdc", (state.inputs, own), lambda _: [own.pdc_scores(state.inputs)])
        )
        key = [(answer.value and id(answer.value), answer.words) for answer in (*maps.values(), pdc)]
        return state.keep(
            "leaders", (cases[0].value, key), lambda: Ready(conclude(state.inputs, [maps], pdc))
        )
    parameters = (state.settings[parameter.key] for parameter in ONSET_PARAMETERS)
    asked = (
        *state.inputs.channels,
        *(answer.value or answer.words for answer in (*cases, spikes)),
        *parameters,
    )
    leaders = state.ask("leaders", asked, partial(find_leaders, state, cases, spikes))
    return leaders if cases else leaders.then(lambda only_pdc: Ready(replace(only_pdc, words=seizures.words)))


def ask_likely_maps(state: StudyState) -> None:
    """Ask for the maps that Localise would show of the likeliest seizures, the likeliest first.

    Those are the accepted ones and then the strongest, if they may be focal and are not rejected.
    """
    listed = focality.classified(state, list_seizures(state).events)
    likely = [one for one in listed if one.verdict is not Verdict.REJECTED and focality.may_be_focal(one)]
    likely.sort(key=lambda one: (one.verdict is not Verdict.ACCEPTED, -(one.confidence or 0)))
    for event in likely[:_MOST_LIKELY]:
        PDC.summary(state, MapRequest(event=event))
        if case := state.attempt(partial(case_of, state, event)).value:
            for method in ONSET_MAPS.values():
                if method is not dtf_maps.MAP:
                    method.ask(state, (case,))
            dtf_maps.ask_flow(state, case)  # DTF's map follows from this at once.


def _ask_each(state: StudyState, case: Answer[Case]) -> SeizureMaps:
    """Ask for one seizure's maps. The others wait until those on Localise's first page show something."""
    maps = {name: case.then(partial(_ask_one, state, ONSET_MAPS[name])) for name in _FIRST_PAGE}
    must_wait = any(isinstance(answer, Pending) for answer in maps.values())
    return {
        name: maps.get(name) or (Pending() if must_wait else case.then(partial(_ask_one, state, method)))
        for name, method in ONSET_MAPS.items()
    }


def _ask_one(state: StudyState, method: OnsetMap, case: Case) -> Answer[Scores]:
    return method.ask(state, (case,))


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
    pdc = spikes.then(lambda examples: state.attempt(partial(examples.pdc_scores, state.inputs)))
    maps: list[dict[str, Answer[Scores]]] = [dict.fromkeys(ONSET_MAPS, Pending()) for _ in cases]

    def score(method: OnsetMap, case: Case) -> Answer[Scores]:
        return state.attempt(
            lambda: method.score(case, state.settings, workers=state.workers, control=control)
        )

    for method in sorted(ONSET_MAPS.values(), key=lambda method: method.is_slow):
        for case, own in zip(cases, maps, strict=True):
            own[method.name] = case.then(partial(score, method))
            if control.cancelled:
                return
        yield conclude(state.inputs, [dict(own) for own in maps], pdc)


def conclude(inputs: Inputs, maps: Sequence[SeizureMaps], pdc: Answer[Scores]) -> Leaders:
    """Draw the answer from each seizure's maps."""
    on_scalp = are_on_scalp(inputs.channels)
    ranking = _ranking_of(inputs.names, [] if on_scalp else maps)
    mapped = [own for own in maps if any(answer.value for answer in own.values())]
    answers = [pdc, *(answer for own in maps for answer in own.values())]
    stable: tuple[str, ...] = ()
    if any(isinstance(answer, Pending) or (answer.value and answer.value.provisional) for answer in answers):
        words = _PROVISIONAL
    elif not mapped:
        words = _NO_MAP
    elif on_scalp:
        words = _ON_THE_SCALP
    else:
        words, stable = _vote(ranking, [_ranking_of(inputs.names, [own]) for own in mapped])
    if isinstance(pdc, Ready):
        ranking = replace(ranking, scores={**ranking.scores, "pdc": [pdc.value.values]})
    return Leaders(ranking, words, stable, maps, pdc)


def _ranking_of(names: tuple[str, ...], maps: Sequence[SeizureMaps]) -> Ranking:
    each = {name: trusted([scores for own in maps if (scores := own[name].value)]) for name in ONSET_MAPS}
    return Ranking(
        names,
        {name: [scores.values for scores in own] for name, own in each.items() if own},
        {name for name, own in each.items() if own and own[0].doubt},
    )


def _has_changed_first(seizure: Ranking) -> NDArray[np.bool_]:
    """Flag the contacts that are bright on a trusted First change map, or all if there is none."""
    if "first" not in seizure.voters:
        return np.ones(len(seizure.channels), bool)
    return np.asarray(combine(seizure.scores["first"]) >= BRIGHT)


def _vote(ranking: Ranking, seizures: Sequence[Ranking]) -> tuple[str, tuple[str, ...]]:
    """Return the answer in words, and the leaders: the contacts near the top for most methods, in most seizures."""
    names, voters = ranking.channels, ranking.voters
    if len(voters) < 2:
        reason = f"only {TITLES[voters[0]]}" if voters else "no map"
        return f"No stable leader: {reason} can be trusted here, so nothing is confirmed.", ()
    near = int(np.clip(len(names) // 3, 1, TOP))
    votes = np.sum([ranking.leads(method) & (ranking.ranks(method) <= near) for method in voters], axis=0)
    led = np.zeros(len(names), int)
    for own in (own for own in seizures if own.voters):
        first = own.order()[:near]
        led[first] += ((own.votes() > 0) & _has_changed_first(own))[first]
    order = ranking.order()[:near]
    agreed = [
        n for n in order if votes[n] >= 2 and 2 * votes[n] >= len(voters) and 2 * led[n] > len(seizures)
    ]
    best = (agreed or order)[0]
    support = (
        f"{names[best]} is in the first {near} for {votes[best]} of the {len(voters)} maps that have a vote "
        f"({', '.join(TITLES[method] for method in voters)})"
    )
    if len(seizures) > 1:
        support += f", and in {led[best]} of {wording.count(len(seizures), 'seizure')}"
    if not agreed:
        return f"No stable leader: the maps disagree. At best, {support}.", ()
    leaders = tuple(names[n] for n in agreed)
    return f"{_leading(', '.join(leaders))} {support}.", leaders


def _leading(contacts: str) -> str:
    return f"Leading: {contacts}."
