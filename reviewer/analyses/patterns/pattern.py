"""A stretch of one pattern, and the words for it."""

from collections.abc import Sequence
from dataclasses import dataclass

from reviewer import spans, wording
from reviewer.review import Detection
from reviewer.spans import Span

TITLES = {
    "lpd": "Lateralised periodic discharges (LPD)",
    "gpd": "Generalised periodic discharges (GPD)",
    "lrda": "Lateralised rhythmic delta (LRDA)",
    "grda": "Generalised rhythmic delta (GRDA)",
}
SIDELESS_TITLES = {"pd": "Periodic discharges, side unknown", "rda": "Rhythmic delta, side unknown"}


@dataclass(frozen=True)
class PatternEvent(Detection):
    """A pattern as a row of the event list, where it takes a verdict."""

    pattern: str = ""

    @property
    def type(self) -> str:  # type: ignore[override]
        return self.pattern


@dataclass(frozen=True)
class Pattern(Span):
    """A stretch of periodic discharges or of rhythmic delta."""

    pattern: str
    """A key of ``TITLES``, or ``pd`` or ``rda`` where the electrodes cannot tell lateralised from generalised."""
    frequency_hz: float
    channels: tuple[str, ...]
    """The channels in which it is largest, largest first. A generalised one has none."""
    side: str = ""
    """``left`` or ``right``, where both sides of the scalp could be compared and one is larger or leads."""

    @property
    def name(self) -> str:
        return f"{self.pattern.upper()} {self.side}".strip()

    @property
    def event(self) -> PatternEvent:
        return PatternEvent(
            self.onset_s,
            self.duration_s,
            self.channels,
            confidence=1.0,
            evidence=f"{self.name}, {self.frequency_hz:.1f} Hz",
            side=self.side,
            frequency_hz=self.frequency_hz,
            pattern=self.pattern,
        )


def covered_s(stretches: Sequence[Span]) -> float:
    """Return the time in any of these stretches, which must be in order of onset."""
    whole = spans.between(stretches[0].onset_s, max(one.end_s for one in stretches))
    return whole.duration_s - sum(hole.duration_s for hole in spans.subtract(whole, stretches))


def summaries(patterns: Sequence[Pattern]) -> list[str]:
    """Describe each pattern and side, the longest first, as in ``LPD left, 1.0 Hz, largest on T7: 12 min``."""
    groups: dict[str, list[Pattern]] = {}
    for one in patterns:
        groups.setdefault(one.name, []).append(one)
    return [_summary(group) for group in sorted(groups.values(), key=covered_s, reverse=True)]


def extent(stretches: Sequence[Span]) -> str:
    times = f" in {len(stretches):,} stretches" if len(stretches) > 1 else ""
    return wording.duration(covered_s(stretches)) + times


def _summary(group: Sequence[Pattern]) -> str:
    rates = dict.fromkeys(f"{pick(one.frequency_hz for one in group):.1f}" for pick in (min, max))
    leaders = dict.fromkeys(
        name for one in sorted(group, key=lambda p: -p.duration_s) for name in one.channels[:2]
    )
    place = f", largest on {wording.listing(list(leaders), most=4)}" if leaders else ""
    return f"{group[0].name}, {' to '.join(rates)} Hz{place}: {extent(group)}"
