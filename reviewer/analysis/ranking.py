"""Every onset method's ranking of the channels, side by side and across seizures."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reviewer import wording
from reviewer.analyses import onset as localisation
from reviewer.analyses import spikes
from reviewer.analyses.onset import Case, Scores
from reviewer.analyses.spikes.maps import PDC
from reviewer.analysis.lookup import ONSET_MAPS
from reviewer.engine import Control
from reviewer.engine.entries import Inputs
from reviewer.errors import ReviewerError
from reviewer.methods.masked import known_median
from reviewer.settings import Settings

TOP = 5
TITLES = {name: one.title for name, one in ONSET_MAPS.items()} | {"pdc": "PDC"}
VOTERS = [name for name, one in ONSET_MAPS.items() if not one.for_comparison]
UNREVIEWED = "Unreviewed spikes, which may be artefact."
NONE_ACCEPTED = "No cluster of spikes is accepted."


class Discharges(NamedTuple):
    times_s: tuple[float, ...]
    words: str
    accepted: bool
    method: spikes.Method
    why_none: str = ""


def representative_times(selection: spikes.Selection) -> Discharges:
    """Choose a few dozen focal discharges to stand for the study, of the accepted clusters if there are any."""
    times_s = tuple(selection.catalogue.time_s[spikes.evenly(selection.localising)].tolist())
    words = f"{len(times_s)} of {selection.counted_words}"
    return Discharges(
        times_s, words, selection.is_reviewed, selection.catalogue.method, selection.why_no_leader
    )


def rate_scores(selection: spikes.Selection) -> Scores:
    """Return each channel's spikes a minute, against the range of normal contacts."""
    doubts = () if selection.is_reviewed else (UNREVIEWED,)
    description = f"Of {selection.counted_words}. {selection.normal_words}".strip()
    return Scores(selection.rates(), description, doubts, normal_up_to=selection.normal_rate)


def pdc_scores(inputs: Inputs, discharges: Discharges) -> Scores:
    if discharges.why_none:
        raise ReviewerError(f"{inputs.recording.name}: {discharges.why_none}.")
    delay_ms = 1000 * discharges.method.pdc_delay_s
    description = f"Mean PDC outflow {delay_ms:g} ms after the peak, over {discharges.words}."
    return Scores(
        PDC.mean(inputs, discharges.times_s, discharges.method),
        description,
        () if discharges.accepted else (UNREVIEWED,),
    )


def score_together(
    method: str,
    cases: Sequence[Case],
    settings: Settings,
    *,
    workers: int | None = None,
    control: Control | None = None,
) -> Scores:
    each = [ONSET_MAPS[method].score(case, settings, workers=workers, control=control) for case in cases]
    if len(each) == 1:
        return each[0]
    warnings = tuple(dict.fromkeys(warning for scores in each for warning in scores.warnings))
    description = (
        f"Combined over {len(each)} seizures, each counting equally. For the first: {each[0].description}"
    )
    times_s = [scores.recruited_s for scores in each if scores.recruited_s is not None]
    recruited_s = known_median(np.array(times_s)) if times_s else None
    return Scores(
        localisation.combine([scores.values for scores in each]), description, warnings, recruited_s
    )


def first_of_each(names: Sequence[str], maps: Sequence[NDArray[np.floating]], count: int) -> list[str]:
    """Each map's highest channel, then each one's second, and so on to ``count``."""
    orders = [[n for n in np.argsort(-values)[:count] if values[n] > 0] for values in maps]
    return list(
        dict.fromkeys(names[order[place]] for place in range(count) for order in orders if place < len(order))
    )


@dataclass(frozen=True)
class Ranking:
    channels: tuple[str, ...]
    scores: Mapping[str, Sequence[NDArray[np.floating]]]
    """For each method, each seizure's (channels,) scores."""

    def ranks(self, method: str) -> NDArray[np.float64]:
        return np.asarray(localisation.ranks(localisation.combine(list(self.scores[method]))), float)

    def leads(self, method: str) -> NDArray[np.bool_]:
        return _leading(localisation.combine(list(self.scores[method])))

    def seizures_led(self, method: str) -> NDArray[np.int64]:
        """In how many seizures each channel is among the first five."""
        return np.asarray(np.sum([_leading(values) for values in self.scores[method]], axis=0), np.int64)

    @property
    def voters(self) -> list[str]:
        """The seizure methods. Spikes may arise elsewhere than seizures, so PDC only stands beside them."""
        return [method for method in self.scores if method in VOTERS]

    def votes(self) -> NDArray[np.int64]:
        return np.asarray(
            sum((self.leads(method) for method in self.voters), np.zeros(len(self.channels), np.int64))
        )

    def order(self) -> NDArray[np.intp]:
        """Most votes first, then the best mean rank."""
        ranks = [
            np.nan_to_num(self.ranks(method), nan=len(self.channels)) for method in self.voters or self.scores
        ]
        return np.lexsort((np.mean(ranks, axis=0), -self.votes()))

    def agreement(self) -> str:
        if len(self.voters) < 2:
            return ""
        votes, names = self.votes(), np.array(self.channels)
        shared = names[votes == len(self.voters)].tolist()
        firsts = {method: names[self.ranks(method) == 1].tolist() for method in self.voters}
        if len({tuple(own) for own in firsts.values()}) == 1 and (first := firsts[self.voters[0]]):
            opening = f"All {len(self.voters)} methods put {wording.listing(first)} first."
        else:
            opening = (
                "First: "
                + "; ".join(f"{wording.listing(own) or 'none'} by {TITLES[m]}" for m, own in firsts.items())
                + "."
            )
        return f"{opening} In every method’s first five: {wording.listing(shared) or 'none'}."


def _leading(values: NDArray[np.floating]) -> NDArray[np.bool_]:
    """A channel that only ties with the weakest leads nothing."""
    known = values[np.isfinite(values)]
    return np.asarray((localisation.ranks(values) <= TOP) & (values > known.min(initial=np.inf)))
