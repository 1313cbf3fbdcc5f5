"""A cluster, or several that were merged, as the clinician sees it at one threshold."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from reviewer.analyses.spikes.catalogue import Catalogue
from reviewer.analyses.spikes.verdicts import Verdict


@dataclass(frozen=True, eq=False)
class Group:
    number: int
    indices: NDArray[np.int64]
    """Its discharges that pass the threshold and are neither dropped nor in a seizure. Never empty."""
    accepted: int
    rejected: int
    """How many of those have each verdict."""
    name: str
    """What the reader calls it, or nothing."""
    _catalogue: Catalogue = field(repr=False)

    @property
    def verdict(self) -> Verdict | Literal["mixed"] | None:
        """It is mixed if a merger, a new clustering or more analysis has joined unlike verdicts."""
        if self.accepted == len(self.indices):
            return "accepted"
        if self.rejected == len(self.indices):
            return "rejected"
        return "mixed" if self.accepted or self.rejected else None

    @property
    def look_alike(self) -> str | None:
        """What its discharges look like, if they are unlikely ones."""
        return self._catalogue.look_alikes.get(self.number)

    @property
    def title(self) -> str:
        """Its number, with the reader's name for it."""
        return f"{self.number} ({self.name})" if self.name else str(self.number)

    @cached_property
    def generalised(self) -> bool:
        return bool(self._catalogue.generalised[self.indices].mean() > 0.5)

    @cached_property
    def contacts(self) -> tuple[str, ...]:
        """Those that lead its discharges or, on the scalp, at which they peak, the most frequent first.

        A generalised cluster has none.
        """
        if self.generalised:
            return ()
        counts = np.bincount(self._catalogue.peak_channel[self.indices])
        return tuple(
            self._catalogue.channel_names[n] for n in np.argsort(-counts, kind="stable") if counts[n]
        )
