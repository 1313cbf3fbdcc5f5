"""Who read what, how far the readers agree, and what they have not settled."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from reviewer import wording
from reviewer.analyses.state import StudyState
from reviewer.analyses.table import TYPES
from reviewer.report.facts import Fact
from reviewer.review import Mark, Verdict
from reviewer.review.events import PATTERN_TYPES
from reviewer.review.opinions import Opinion, in_force, last_words
from reviewer.review.readers import agreements, unsettled
from reviewer.review.spikes import SpikeSet


def who_read_what(state: StudyState, *, dated: bool) -> list[Fact]:
    """Say who gave the verdicts in the state's period, and when."""
    review = replace(state.review, marks=tuple(filter(state.covers, state.review.marks)))
    patterns = [mark for mark in review.marks if mark.type in PATTERN_TYPES]
    on_spikes: dict[str, list[str]] = {}
    for one in review.spikes.history:
        if one.verdict and spike_counts(state, one.spikes):
            on_spikes.setdefault(one.by, []).append(one.at)
    settlers = [one.by for mark in review.marks for one in in_force(mark.history) if one.settles]
    facts = {
        "Seizure verdicts": _verdicts(review.seizures, dated=dated) or "None",
        "Pattern verdicts": _verdicts(patterns, dated=dated),
        "Spike verdicts": "; ".join(f"by {by}{_days(at, dated=dated)}" for by, at in on_spikes.items()),
        "Agreement": " ".join(one.words for one in agreements(review)),
        "Settled": "; ".join(
            f"{wording.count(settlers.count(by), 'event')} by {by}" for by in dict.fromkeys(settlers)
        ),
    }
    return [(label, words) for label, words in facts.items() if words]


def disagreements(state: StudyState) -> list[str]:
    """Return a sentence on each disagreement in the state's period that nobody has settled."""
    sentences = [
        f"{state.clock(mark.onset_s)}: {'; '.join(_stand(mark, one) for one in in_force(mark.history))}."
        for mark in filter(state.covers, unsettled(state.review))
    ]
    if counts := spike_counts(state, state.review.spikes.disputed):
        spikes = wording.count(sum(counts.values()), "spike")
        sentences.append(
            f"{spikes} on {wording.listing(list(counts))}: one reader accepts what another rejects."
        )
    return sentences


def spike_counts(state: StudyState, spikes: SpikeSet) -> dict[str, int]:
    """Count each channel's spikes in the state's period."""
    period = state.period
    ends_ms = (1000 * period.onset_s, 1000 * period.end_s) if period else (-np.inf, np.inf)
    counts = {name: int(np.ptp(times.searchsorted(ends_ms))) for name, times in spikes.times_ms.items()}
    return {name: count for name, count in counts.items() if count}


def _verdicts(marks: Iterable[Mark], *, dated: bool) -> str:
    times: dict[str, list[str]] = {}
    for mark in marks:
        for one in last_words(mark.history).values():
            times.setdefault(one.by if one.is_imported else f"by {one.by}", []).append(one.at)
    return "; ".join(
        f"{wording.count(len(at), 'verdict')} {whose}{_days(at, dated=dated)}" for whose, at in times.items()
    )


def _days(times: Iterable[str], *, dated: bool) -> str:
    days = sorted(at[:10] for at in times if at)
    return f", {' to '.join(dict.fromkeys([days[0], days[-1]]))}" if days and dated else ""


def _stand(mark: Mark, opinion: Opinion) -> str:
    if opinion.verdict is not Verdict.ACCEPTED:
        return f"{opinion.by} {'rejects it' if opinion.verdict is Verdict.REJECTED else 'is unsure'}"
    account = opinion.account or mark.account
    contacts = ", ".join(account.reading.onset_contacts)
    details = [TYPES.get(account.type, account.type), account.side, contacts and f"onset at {contacts}"]
    return f"{opinion.by} accepts it ({', '.join(filter(None, details))})"
