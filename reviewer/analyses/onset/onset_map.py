"""What a method declares that scores each channel as the place where one seizure starts."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from reviewer.analyses.onset.case import Case, Scores
from reviewer.engine import Control
from reviewer.engine.entries import Map
from reviewer.recording import Kind
from reviewer.settings import Settings

_ON_THE_SCALP = (
    "Made for intracranial contacts. On the scalp, even a generalised seizure shows a highest site."
)


@dataclass(frozen=True, kw_only=True)
class OnsetMap(Map):
    """Its key is ``onset.`` and its name on the command line."""

    title: str
    heading: str
    unit: str
    compute: Callable[[Case, Settings, int | None, Control | None], Scores]
    estimate: Callable[[Case, Settings, int | None, Control | None], Scores] | None = None
    """A quicker ``compute``, for trying other onsets and baselines."""
    least_top: float = 0.0
    """How far the scale must reach for chance values to stay dark."""
    is_slow: bool = False
    for_comparison: bool = False
    """It is shown beside the methods, but has no vote."""

    @property
    def name(self) -> str:
        return self.key.removeprefix("onset.")

    def score(
        self, case: Case, settings: Settings, *, workers: int | None = None, control: Control | None = None
    ) -> Scores:
        """Raises ``CancelledError`` if ``control`` cancels the work."""
        scores = self.compute(case, settings, workers, control)
        if not self.for_comparison and any(channel.kind is Kind.SCALP for channel in case.channels):
            return replace(scores, warnings=(_ON_THE_SCALP, *scores.warnings))
        return scores
