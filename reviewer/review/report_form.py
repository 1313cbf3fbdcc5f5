"""What the reader has written and chosen for the report."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

DETAILS = {
    "name": "Patient",
    "code": "Patient ID",
    "birth_date": "Date of birth",
    "sex": "Sex",
    "recorded": "Recorded",
    "referrer": "Referred by",
}
"""The report's one-line facts. The file's header fills them until the reader types something else."""
SECTIONS = {
    "history": "History and medication",
    "background": "Background",
    "sleep": "Sleep",
    "activation": "Activation",
    "interictal": "Interictal findings",
    "events": "Events",
}


@dataclass(frozen=True)
class PageFigure:
    """A page of traces as the reader had it. Its samples are read again for each report."""

    time_s: float
    duration_s: float
    montage: str
    rows: tuple[tuple[str, str | None], ...]
    """Each row's channel and its reference."""
    filters_hz: tuple[float, float, float]
    """The low filter, the high filter and the notch."""
    uv_per_row: float
    """The distance between neighbouring traces. It is negative where positive is up."""
    caption: str = ""
    own: tuple[tuple[str, float, float, float], ...] = ()
    """The traces that differ from the page: each one's name, factor of gain, LF and HF."""


@dataclass(frozen=True)
class MapFigure:
    """A map with the values that it had on the screen."""

    time_s: float
    """A moment in what it shows."""
    label: str
    when: str
    parameters: str
    values: tuple[tuple[str, float | None], ...]
    """Each channel's value, which is None if the channel is bad or masked."""
    scale: tuple[float, float]
    root_scale: bool
    of_spikes: bool
    links: tuple[tuple[str, str], ...] = ()
    warnings: tuple[str, ...] = ()
    caption: str = ""

    def __post_init__(self) -> None:
        if self.scale[1] <= self.scale[0]:
            raise ValueError(f"a map's scale cannot run from {self.scale[0]:g} to {self.scale[1]:g}")


Figure = PageFigure | MapFigure


@dataclass(frozen=True)
class ReportForm:
    """The text and the figures that the reader has put into the report."""

    texts: Mapping[str, str] = field(default_factory=dict)
    """What was typed, by the keys of ``DETAILS`` and ``SECTIONS``."""
    figures: tuple[Figure, ...] = ()
    deidentified: bool = False

    def with_text(self, key: str, text: str, *, default: str = "") -> "ReportForm":
        others = {name: typed for name, typed in self.texts.items() if name != key}
        return replace(self, texts=others if text == default else {**others, key: text})

    def shifted(self, moved: Callable[[float], float]) -> "ReportForm":
        return replace(self, figures=tuple(replace(one, time_s=moved(one.time_s)) for one in self.figures))
