"""From the combined detector's candidates, in order of onset, to its events."""

from collections.abc import Sequence
from dataclasses import replace

from reviewer import spans
from reviewer.analyses.seizures.prolonged import arises_from
from reviewer.analyses.seizures.screening import Candidate
from reviewer.methods.screening import Rules

_FIRM_SCORE = 1.0
"""What is listed at the default sensitivity."""


def events_of(candidates: Sequence[Candidate], rules: Rules) -> list[Candidate]:
    """What is weak is listed beside the firm events, and never moves, joins or renames them.

    Or a higher sensitivity would turn three absences in hyperventilation into one long focal event.
    """
    absences = spans.Index([one for one in candidates if one.spike_wave and one.generalised])

    def is_firm(one: Candidate) -> bool:
        within = () if one.generalised else absences.overlapping(one)
        return one.score >= _FIRM_SCORE and all(other.score <= one.score for other in within)

    firm = joined([one for one in candidates if is_firm(one)], rules)
    index, beside = spans.Index(firm), []
    for weak in joined([one for one in candidates if not is_firm(one)], rules):
        near = index.overlapping(spans.between(weak.onset_s - rules.gap_s, weak.end_s + rules.gap_s))
        least_s = rules.gap_s if weak.score >= _FIRM_SCORE else rules.fringe_s
        pieces = [piece for piece in spans.subtract(weak, near) if not near or piece.duration_s > least_s]
        beside += [replace(weak, onset_s=piece.onset_s, duration_s=piece.duration_s) for piece in pieces]
    return sorted([*firm, *beside], key=lambda one: one.onset_s)


def joined(candidates: Sequence[Candidate], rules: Rules) -> list[Candidate]:
    """Close candidates are one event, which began as the first did and has the strongest one's score."""
    events: list[Candidate] = []
    for candidate in candidates:
        if events and _continues(events[-1], candidate, rules):
            first = events[-1]
            duration_s = max(first.end_s, candidate.end_s) - first.onset_s
            events[-1] = replace(first, duration_s=duration_s, score=max(first.score, candidate.score))
        else:
            events.append(candidate)
    return events


def _continues(event: Candidate, candidate: Candidate, rules: Rules) -> bool:
    # An absence starts abruptly. Slowing before it, as in hyperventilation, must not be given as its onset.
    abrupt = (candidate.spike_wave and not event.spike_wave) or arises_from(candidate, event, rules)
    return candidate.onset_s < event.end_s + (-1e-6 if abrupt else rules.gap_s)
