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
CLASSIFICATION, IMPRESSION, ADDENDUM = "classification", "impression", "addendum"
TEXTS = SECTIONS | {CLASSIFICATION: "Classification", IMPRESSION: "Impression", ADDENDUM: "Addendum"}
"""The title of everything that is written for a report."""
CLASSIFICATIONS = (
    "Normal",
    "Normal, with a benign variant",
    "Abnormal, not epileptiform",
    "Abnormal, epileptiform",
    "Abnormal, with seizures",
    "Of uncertain significance",
    "Technically inadequate",
)


def text_key(key: str, day: int) -> str:
    """Return where a text is stored. Each day's report has its own, but all share the patient and the history.

    Day 0 is the whole study.
    """
    return f"day {day}/{key}" if day and key in TEXTS and key != "history" else key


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
class Signature:
    """A signed report, or a signed addendum to one. Its pages are a PDF in the review's folder."""

    by: str
    at: str
    day: int
    """The day of the study that it covers, or 0 for all of it."""
    file: str
    sha256: str
    findings: Mapping[str, tuple[str, str]]
    """All that people had said by then, each as a digest and in words. The next addendum lists what differs."""


@dataclass(frozen=True)
class ReportForm:
    """The text and the figures that the reader has put into the report."""

    texts: Mapping[str, str] = field(default_factory=dict)
    """What was typed, by the keys of ``DETAILS`` and by ``text_key``."""
    figures: tuple[Figure, ...] = ()
    deidentified: bool = False
    appendix: bool = True
    blanked_words: Mapping[str, bool] = field(default_factory=dict)
    """Whether to blank each word that may be the patient's name or a finding, as far as the reader has decided."""
    signatures: tuple[Signature, ...] = ()
    """The signatures in the order in which they were given. None is ever removed."""
    timelines: tuple[str, ...] = ()
    """The keys of the timelines that the report prints."""

    def signed(self, day: int) -> list[Signature]:
        """Return the signature of a day's report, and then those of its addenda."""
        return [one for one in self.signatures if one.day == day]

    def with_text(self, key: str, text: str, *, default: str = "") -> "ReportForm":
        others = {name: typed for name, typed in self.texts.items() if name != key}
        return replace(self, texts=others if text == default else {**others, key: text})

    def shifted(self, moved: Callable[[float], float]) -> "ReportForm":
        return replace(self, figures=tuple(replace(one, time_s=moved(one.time_s)) for one in self.figures))
