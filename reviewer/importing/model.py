"""The types for what an annotation file holds."""

from dataclasses import dataclass, field
from datetime import datetime

from reviewer.spans import Span

ALL_CHANNELS = ("all",)
"""Files give this as the channels of a generalised seizure."""


@dataclass(frozen=True)
class Entry(Span):
    """One annotation, with the type that its text was understood to have."""

    type: str
    """One of the types that a mark can have, or any of SzCORE's subtypes of ``sz``."""
    text: str
    channels: tuple[str, ...] = ()
    confidence: float | None = None
    status: str | None = None
    """The file's verdict, if any: ``accepted``, ``rejected``, ``unsure``, ``imported`` or ``unreviewed``."""
    side: str = ""
    """A pattern's side, which is ``left``, ``right`` or nothing."""
    frequency_hz: float | None = None

    @property
    def frequency_text(self) -> str:
        return "" if self.frequency_hz is None else f"{self.frequency_hz:.2f}"


@dataclass(frozen=True)
class Imported:
    """A file's entries on the recording's time axis, and the warnings for the user."""

    entries: tuple[Entry, ...]
    warnings: tuple[str, ...]
    duration_s: float | None
    """The recording's length, where the file states it."""


@dataclass(frozen=True)
class Item:
    """An entry as the file has it, before it is shifted or paired."""

    entry: Entry
    label: str
    """The text that gave it its type."""
    line: int | None = None


@dataclass(frozen=True)
class Origin:
    """The moment that a file counts its seconds from."""

    readings: tuple[datetime, ...]
    """The moments that it could be. There are two where day and month could be swapped."""
    step_s: float = 0.0
    """The step to which it may have been cut, such as whole seconds or minutes."""


@dataclass
class Contents:
    """What a format's reader found in a file, in the file's own times."""

    items: list[Item] = field(default_factory=list)
    origin: Origin | None = None
    duration_s: float | None = None
    warnings: list[str] = field(default_factory=list)
    may_repeat_seizures: bool = False
    """Whether one seizure may have a row for each channel."""
    are_windows: bool = False
    """Whether the rows label consecutive stretches, so that a seizure may take several."""
    may_begin_early: bool = False
    """Whether an onset may be negative, as in BIDS."""
