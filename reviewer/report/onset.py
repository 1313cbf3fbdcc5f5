"""Each accepted seizure's traces and maps, and the ranking that they add up to."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

from reviewer import wording
from reviewer.analyses import spikes
from reviewer.analyses.onset import Scores
from reviewer.analysis import ranking
from reviewer.analysis.leaders import Leaders, conclude, ranking_of
from reviewer.analysis.lookup import ONSET_MAPS
from reviewer.recording import Kind
from reviewer.report.excerpt import Excerpt, at_onset, course
from reviewer.report.job import Job
from reviewer.report.seizures import NumberedSeizure, Standing
from reviewer.review import Verdict
from reviewer.review.events import is_generalised, leading_channels, may_be_focal, verdict_of
from reviewer.review.seizures import accepted_seizures, case_of

MOST_WITH_FIGURES = 12


@dataclass(frozen=True)
class SeizureFigures:
    """A string stands for a part that could not be made, and says why."""

    listed: NumberedSeizure
    excerpt: Excerpt | str
    course: Excerpt | str | None
    maps: Mapping[str, Scores | str]
    """Empty for a seizure that is not focal, in which a map would show a focus that is not there."""


def choose(listed: Sequence[NumberedSeizure]) -> tuple[list[NumberedSeizure], str]:
    """Those that get pages, a person's before imported ones, and words if that is not all."""
    accepted = [one for one in listed if verdict_of(one.event) is Verdict.ACCEPTED]
    chosen: list[NumberedSeizure] = []
    for status in (Standing.ACCEPTED, Standing.IMPORTED):
        own = [one for one in accepted if one.status is status]
        chosen += [own[n] for n in spikes.evenly(range(len(own)), MOST_WITH_FIGURES - len(chosen))]
    chosen.sort(key=lambda one: one.number)
    words = (
        f"Only {len(chosen)} of the {len(accepted):,} accepted or imported seizures, taken evenly through the "
        f"list, have figures and count in any ranking: numbers {_numbers(chosen)}."
    )
    return chosen, words * (len(chosen) < len(accepted))


def make_figures(job: Job, listed: NumberedSeizure) -> SeizureFigures:
    inputs, event = job.analysis.inputs, listed.event

    def score(method: str) -> Scores:
        case = case_of(inputs, job.review, event, accepted_seizures(job.review))
        return ONSET_MAPS[method].score(case, job.settings, workers=job.workers, control=job.control)

    methods = ONSET_MAPS if may_be_focal(event) else ()
    maps = {method: job.attempt(partial(score, method)) for method in methods}
    scored = {method: [one.values] for method, one in maps.items() if not isinstance(one, str)}
    leading = [name for name in leading_channels(event) if name in inputs.names]
    borrowed = not leading and bool(scored)
    if borrowed:
        leading = [inputs.names[n] for n in ranking.Ranking(inputs.names, scored).order()[: ranking.TOP]]
    highest = ranking.first_of_each(inputs.names, [values for (values,) in scored.values()], 3)
    traces = job.attempt(lambda: at_onset(inputs.recording, job.review, event, leading, highest))
    whole = job.attempt(lambda: course(inputs.recording, job.review, event, leading, highest))
    if borrowed and not isinstance(traces, str):
        caption = f"{traces.caption} The event names no channel, so the leading ones are the maps’."
        traces = replace(traces, caption=caption)
    return SeizureFigures(listed, traces, whole, maps)


def rank(
    job: Job, listed: Sequence[NumberedSeizure], figures: Sequence[SeizureFigures], pdc: Scores | str
) -> Leaders:
    """With notes on what it rests on. A method counts for the seizures that it could map."""
    inputs, kept = job.analysis.inputs, [one.listed for one in figures] or listed
    if kept and all(is_generalised(one.event) for one in kept):
        return Leaders(
            ranking.Ranking(inputs.names, {}), "The seizures are generalised, so no contact is ranked."
        )
    seizures = [one for one in figures if one.maps]
    numbers = _numbers([one.listed for one in seizures])
    notes = [
        f"The seizure methods were run on {wording.count(len(seizures), 'seizure')}: no. {numbers}."
    ] * bool(seizures)
    if generalised := [one.listed for one in figures if not one.maps]:
        notes.append(f"Not focal, and so left out: no. {_numbers(generalised)}.")
    if any(channel.kind is Kind.SCALP for channel in inputs.channels):
        notes.append("At the scalp, eye movement, muscle and the reference can put a site first.")
    if imported := [one.listed for one in seizures if one.listed.status is Standing.IMPORTED]:
        notes.append(f"Imported, and not confirmed here: no. {_numbers(imported)}.")
    for method in ONSET_MAPS:
        title = ONSET_MAPS[method].title
        each = [(one.listed, one.maps[method]) for one in seizures]
        if failed := [seizure for seizure, one in each if isinstance(one, str)]:
            notes.append(f"{title} could not map no. {_numbers(failed)}; the reason is with the maps.")
        if warned := [seizure for seizure, one in each if not isinstance(one, str) and one.warnings]:
            notes.append(f"{title} has warnings for no. {_numbers(warned)}; they are with the maps.")
    answer = _conclude(
        job, [one for one in seizures if any(isinstance(m, Scores) for m in one.maps.values())]
    )
    if isinstance(pdc, str):
        return replace(answer, notes=(*notes, f"PDC is left out. {pdc}"))
    both = ranking.Ranking(inputs.names, {**answer.ranking.scores, "pdc": [pdc.values]})
    return replace(
        answer, ranking=both, notes=(*notes, f"PDC is of spikes, and has no vote. {pdc.description}")
    )


def _conclude(job: Job, mapped: Sequence[SeizureFigures]) -> Leaders:
    inputs, accepted = job.analysis.inputs, accepted_seizures(job.review)
    if not mapped:
        return Leaders(
            ranking.Ranking(inputs.names, {}),
            "No accepted seizure has a map, so no seizure method ranks the contacts.",
        )
    cases = [case_of(inputs, job.review, one.listed.event, accepted) for one in mapped]
    scores = [{name: m.values for name, m in one.maps.items() if isinstance(m, Scores)} for one in mapped]
    answer = job.attempt(
        lambda: conclude(inputs.names, cases, scores, job.settings, workers=job.workers, control=job.control)
    )
    return Leaders(ranking_of(inputs.names, scores), answer) if isinstance(answer, str) else answer


def _numbers(listed: Sequence[NumberedSeizure]) -> str:
    return ", ".join(str(one.number) for one in listed)
