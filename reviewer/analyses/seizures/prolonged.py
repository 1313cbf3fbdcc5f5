"""Following a long event to its end, and telling a long seizure from a change of state.

Within minutes a seizure has become its own background, and no longer stands out from it. From there on it is
followed by what needs no background: it goes on while its channels stay large, and rhythmic or spiky.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice, takewhile

import numpy as np

from reviewer.analyses.seizures.screening import Candidate
from reviewer.engine import Store
from reviewer.methods.masked import known_median
from reviewer.methods.screening import Rules


def follow(candidates: Sequence[Candidate], store: Store, rules: Rules) -> list[Candidate]:
    """Return the candidates, each with its true end if it went on after the screening lost it."""
    followed = [_followed(candidate, store, rules) for candidate in candidates]
    for n, (seen, whole) in enumerate(zip(candidates, followed, strict=True)):
        within = takewhile(whole.overlaps, islice(candidates, n + 1, None)) if whole is not seen else ()
        if seizure := next((later for later in within if arises_from(later, whole, rules)), None):
            followed[n] = replace(whole, duration_s=seizure.onset_s - whole.onset_s)
    return followed


def without_states(candidates: Sequence[Candidate], rules: Rules) -> list[Candidate]:
    """Halve the score of the rhythms that are a cortex's own, so that they are possible at most.

    Waking and falling asleep bring new rhythms too, but a seizure is either plain or ends within minutes. A rhythm
    that once lasted without being plain is also the cortex's own whenever it returns to the same contacts.
    """

    def is_doubtful(one: Candidate) -> bool:
        return one.rhythm_hz is not None and one.score < rules.state_score

    states: dict[str, set[float]] = {}
    for one in filter(is_doubtful, candidates):
        if one.rhythm_hz and one.duration_s > rules.state_s:
            for name in one.channels:
                states.setdefault(name, set()).add(one.rhythm_hz)

    def discounted(one: Candidate) -> Candidate:
        own_hz = one.rhythm_hz or 0.0
        known_hz = states.get(one.channels[0], ()) if is_doubtful(one) else ()
        if not any(max(own_hz, hz) <= rules.same_frequency * min(own_hz, hz) for hz in known_hz):
            return one
        how = "lasts" if one.duration_s > rules.state_s else "returns"
        evidence = f"{one.evidence}; it {how} as a normal rhythm does"
        return replace(one, score=one.score / rules.state_score, evidence=evidence)

    return list(map(discounted, candidates))


def arises_from(seizure: Candidate, pattern: Candidate, rules: Rules) -> bool:
    """Tell whether a seizure is a new event, which a much weaker pattern that has lasted minutes must not swallow."""
    return (
        seizure.onset_s - pattern.onset_s > rules.prolonged_s
        and seizure.score > rules.new_event_ratio * pattern.score
    )


def _followed(candidate: Candidate, store: Store, rules: Rules) -> Candidate:
    if candidate.duration_s < rules.followed_from_s:
        return candidate
    segments, own = store.segments, store.segments.within(candidate)
    run = next(rows for rows in segments.runs if rows.start <= own.start < rows.stop)
    channels = [store.columns.index(name) for name in candidate.channels]
    size, patterned = (store.table(layer).values[run, channels] for layer in ("size", "patterned"))
    onsets_s = segments.onsets_s[run]
    ends_s = onsets_s + segments.length_s

    seen = (onsets_s >= candidate.onset_s) & (ends_s <= candidate.end_s)
    during = known_median(size[seen])
    before = known_median(
        size[(onsets_s >= candidate.onset_s - rules.prolonged_s) & (ends_s <= candidate.onset_s)]
    )
    rise_db = np.where(np.isnan(before), np.inf, during - before)
    holds = (rise_db >= rules.least_rise_db) & (size >= during - np.minimum(rise_db / 2, rules.most_fall_db))
    holds &= patterned >= np.fmax(
        rules.patterned_share * known_median(patterned[seen]), rules.least_patterned
    )
    goes_on = 2 * holds.sum(axis=1) >= max((rise_db >= rules.least_rise_db).sum(), 1)

    reached_s = np.r_[candidate.end_s, ends_s[goes_on & (ends_s > candidate.end_s)]]
    lapses = np.diff(reached_s, append=np.inf) > rules.lapse_s + segments.length_s
    duration_s = float(reached_s[lapses.argmax()]) - candidate.onset_s
    is_longer = duration_s > max(rules.prolonged_s, candidate.duration_s + rules.lapse_s)
    return replace(candidate, duration_s=duration_s) if is_longer else candidate
