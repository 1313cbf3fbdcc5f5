"""The onset methods, and their rankings of the channels side by side. A new method is a line here."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np
from numpy.typing import NDArray

from reviewer import wording
from reviewer.analyses.onset import dtf_maps, energy, evolution, first_change
from reviewer.analyses.onset.onset_map import combine, ranks
from reviewer.signals.referencing import MONTAGE

ONSET_MAPS = {
    one.name: one
    for one in (
        first_change.MAP,
        evolution.MAP,
        dtf_maps.MAP,
        energy.EI_MAP,
        energy.AMPLITUDE_MAP,
    )
}
ONSET_PARAMETERS = (MONTAGE, *dict.fromkeys(p for one in ONSET_MAPS.values() for p in one.parameters))
TITLES = {name: one.title for name, one in ONSET_MAPS.items()} | {"pdc": "PDC"}
VOTERS = [name for name, one in ONSET_MAPS.items() if not one.for_comparison]
TOP = 5


def first_of_each(orders: Sequence[Sequence[str]]) -> list[str]:
    """Return each map's highest channel, then each one's second, and so on."""
    return list(dict.fromkeys(name for names in zip_longest(*orders) for name in names if name))


@dataclass(frozen=True)
class Ranking:
    """Each method's order of the channels, over one seizure or several."""

    channels: tuple[str, ...]
    scores: Mapping[str, Sequence[NDArray[np.floating]]]
    """For each method, each seizure's (channels,) scores."""
    doubted: Collection[str] = ()
    """The methods whose every map is weak or unstable."""

    def ranks(self, method: str) -> NDArray[np.float64]:
        return ranks(combine(self.scores[method]))

    def leads(self, method: str) -> NDArray[np.bool_]:
        return _leading(combine(self.scores[method]))

    def seizures_led(self, method: str) -> NDArray[np.int64]:
        """Return in how many seizures each channel is among the first five."""
        return np.asarray(np.sum([_leading(values) for values in self.scores[method]], axis=0), np.int64)

    @property
    def voters(self) -> list[str]:
        """The seizure methods that are not in doubt. PDC is not one, since spikes may arise elsewhere."""
        return [method for method in self.scores if method in VOTERS and method not in self.doubted]

    def votes(self) -> NDArray[np.int64]:
        return np.asarray(
            sum((self.leads(method) for method in self.voters), np.zeros(len(self.channels), np.int64))
        )

    def order(self) -> NDArray[np.intp]:
        """Return the channels with the most votes first, and then by the best mean rank."""
        places = [
            np.nan_to_num(self.ranks(method), nan=len(self.channels)) for method in self.voters or self.scores
        ]
        return np.lexsort((np.mean(places, axis=0), -self.votes()))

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
    """Flag the first five channels. One that only ties with the weakest leads nothing."""
    known = values[np.isfinite(values)]
    return np.asarray((ranks(values) <= TOP) & (values > known.min(initial=np.inf)))
