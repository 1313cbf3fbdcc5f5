"""Each accepted seizure's traces and maps, and the ranking that they add up to."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

from reviewer import spans, wording
from reviewer.analyses.contact_places import contact_places
from reviewer.analyses.maps import MapValues, Scores
from reviewer.analyses.onset.case import are_on_scalp
from reviewer.analyses.onset.leaders import Leaders, accepted_spikes, find_leaders
from reviewer.analyses.onset.onset_map import case_of
from reviewer.analyses.onset.ranking import ONSET_MAPS, TOP, Ranking, first_of_each
from reviewer.analyses.seizures.focality import may_be_focal
from reviewer.analyses.spikes import evenly
from reviewer.analyses.state import StudyState
from reviewer.answers import Answer, Ready
from reviewer.engine import Control
from reviewer.errors import ReviewerError
from reviewer.recording import Annotation, Kind
from reviewer.report.excerpt import Excerpt, at_onset, course
from reviewer.report.redaction import Redaction
from reviewer.report.seizures import NumberedSeizure, Standing
from reviewer.review import Verdict
from reviewer.review.events import USUAL_SEIZURE_S, is_generalised, leading_channels
from reviewer.review.onset_reading import group_names
from reviewer.spans import Span

MOST_WITH_FIGURES = 12
_NOTES_BEFORE_S, _NOTES_AFTER_S = 30.0, 60.0


@dataclass(frozen=True)
class SeizureFigures:
    """One seizure's traces and maps."""

    listed: NumberedSeizure
    excerpt: Answer[Excerpt]
    course: Answer[Excerpt | None]
    maps: Mapping[str, Answer[Scores]]
    """Each method's scores. There are none on the scalp or if it is not focal, since a map could show a false focus."""
    notes: Sequence[Annotation]
    """The bedside notes, and the readers' own, from shortly before the seizure until after it."""


def choose(listed: Sequence[NumberedSeizure]) -> tuple[list[NumberedSeizure], str]:
    """Return the seizures that get pages, a person's before imported ones, and a sentence if that is not all."""
    accepted = [one for one in listed if one.event.verdict is Verdict.ACCEPTED]
    chosen: list[NumberedSeizure] = []
    for status in (Standing.ACCEPTED, Standing.IMPORTED):
        own = [one for one in accepted if one.status is status]
        chosen += [own[n] for n in evenly(range(len(own)), MOST_WITH_FIGURES - len(chosen))]
    chosen.sort(key=lambda one: one.number)
    if len(chosen) == len(accepted):
        return chosen, ""
    return chosen, (
        f"Only {len(chosen)} of the {len(accepted):,} accepted or imported seizures, taken evenly through the "
        f"list, have figures and count in any ranking: numbers {_numbers(chosen)}."
    )


def rank(
    state: StudyState, chosen: Sequence[NumberedSeizure], control: Control, advance: Callable[[float], None]
) -> Leaders:
    """Map the chosen seizures that may be focal, and find their leaders."""
    cases = [state.attempt(partial(case_of, state, one.event)) for one in chosen if _is_mapped(state, one)]
    for step, leaders in enumerate(find_leaders(state, cases, accepted_spikes(state), control), start=1):
        advance(step / (len(ONSET_MAPS) + 2))
        if leaders.is_final:
            return leaders.named(contact_places(state))
    raise ReviewerError("The report was cancelled.")


def rank_groups(
    state: StudyState, chosen: Sequence[NumberedSeizure], control: Control, advance: Callable[[float], None]
) -> list[str]:
    """Return a sentence on the leaders of each of the reader's groups, unless it holds every mapped seizure."""
    focal = [one for one in chosen if _is_mapped(state, one)]
    names, sentences = group_names(one.event.reading for one in focal), []
    for done, name in enumerate(names):
        own = [one for one in focal if one.event.reading.group == name]
        if len(own) < len(focal):
            advance(done / len(names))
            leaders = rank(state, own, control, lambda _: None)
            sentences.append(f"Group “{name}” alone (no. {_numbers(own)}). {leaders.words}")
    return sentences


def make_figures(
    state: StudyState, chosen: Sequence[NumberedSeizure], leaders: Leaders, redaction: Redaction | None
) -> list[SeizureFigures]:
    maps = iter(leaders.maps)
    return [
        _figures(state, one, next(maps), leaders.stable, redaction)
        if _is_mapped(state, one)
        else _figures(state, one, {}, (), redaction)
        for one in chosen
    ]


def with_notes(
    state: StudyState, listed: Sequence[NumberedSeizure], figures: Sequence[SeizureFigures], leaders: Leaders
) -> tuple[Leaders, list[str]]:
    """Return the leaders as the report gives them, and notes on what they rest on."""
    kept = [one.listed for one in figures] or listed
    if kept and all(is_generalised(one.event) for one in kept):
        words = "The seizures are generalised, so no contact is ranked."
        return replace(leaders, ranking=Ranking(state.inputs.names, {}), words=words), []
    notes, seizures = [], [one for one in figures if one.maps]
    if seizures:
        numbers = _numbers([one.listed for one in seizures])
        notes.append(
            f"The seizure methods were run on {wording.count(len(seizures), 'seizure')}: no. {numbers}."
        )
    if not_focal := [one.listed for one in figures if not may_be_focal(one.listed.event)]:
        notes.append(f"Not focal, and so left out: no. {_numbers(not_focal)}.")
    if any(channel.kind is Kind.SCALP for channel in state.inputs.channels):
        notes.append("At the scalp, eye movement, muscle and the reference can put a site first.")
    if imported := [one.listed for one in seizures if one.listed.status is Standing.IMPORTED]:
        notes.append(f"Imported, and not confirmed here: no. {_numbers(imported)}.")
    for name, method in ONSET_MAPS.items():
        each = [(one.listed, one.maps[name].value) for one in seizures]
        if failed := [seizure for seizure, scores in each if scores is None]:
            notes.append(f"{method.title} could not map no. {_numbers(failed)}; the reason is with the maps.")
        if warned := [seizure for seizure, scores in each if scores and scores.warnings]:
            notes.append(f"{method.title} has warnings for no. {_numbers(warned)}; they are with the maps.")
    return leaders, [*notes, leaders.pdc_note]


def _is_mapped(state: StudyState, listed: NumberedSeizure) -> bool:
    return may_be_focal(listed.event) and not are_on_scalp(state.inputs.channels)


def _figures(
    state: StudyState,
    listed: NumberedSeizure,
    maps: Mapping[str, Answer[Scores]],
    stable: Sequence[str],
    redaction: Redaction | None,
) -> SeizureFigures:
    inputs, event = state.inputs, listed.event
    scored = {method: one.value for method, one in maps.items() if isinstance(one, Ready)}
    leading = [name for name in leading_channels(event) if name in inputs.names]
    remark = ""
    if scored and not leading:
        order = Ranking(inputs.names, {method: [one.values] for method, one in scored.items()}).order()
        leading = [inputs.names[n] for n in order[:TOP]]
        remark = " The event names no channel, so the leading ones are the maps’."
    highest = first_of_each([MapValues.of(inputs, one, "").highest(3) for one in scored.values()])
    own = [*event.reading.onset_contacts, *event.reading.spread_contacts]
    highest = list(dict.fromkeys([*(name for name in own if name in inputs.names), *highest]))
    named = [name for name in (*own, *leading, *stable) if name in inputs.names]
    traces = state.attempt(lambda: at_onset(state, event, leading, highest, named))
    return SeizureFigures(
        listed,
        traces.then(lambda excerpt: Ready(replace(excerpt, caption=excerpt.caption + remark))),
        state.attempt(lambda: course(state, event, leading, highest, named)),
        maps,
        _notes_around(state, event, redaction),
    )


def _notes_around(state: StudyState, seizure: Span, redaction: Redaction | None) -> list[Annotation]:
    end_s = seizure.onset_s + (seizure.duration_s or USUAL_SEIZURE_S) + _NOTES_AFTER_S
    around = spans.between(seizure.onset_s - _NOTES_BEFORE_S, end_s)
    clean = redaction.of_free_text if redaction else str
    bedside = [
        replace(one, text=clean(one.text))
        for one in state.recording.annotations
        if around.onset_s <= one.onset_s <= around.end_s
    ]
    own = [
        Annotation(mark.onset_s, mark.duration_s, mark.note)
        for mark in state.review.marks
        if mark.type == "note" and mark.verdict is not Verdict.REJECTED and mark.overlaps(around)
    ]
    # A bedside note that was imported as a mark is there twice.
    once = {(round(one.onset_s, 1), one.text.strip()): one for one in (*own, *bedside) if one.text.strip()}
    return sorted(once.values(), key=lambda one: one.onset_s)


def _numbers(listed: Sequence[NumberedSeizure]) -> str:
    return ", ".join(str(one.number) for one in listed)
