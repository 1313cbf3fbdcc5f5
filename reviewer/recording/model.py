"""The plain data that a recording is made of: channels, positions, annotations and pages."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum

import numpy as np
from numpy.typing import NDArray

from reviewer.spans import Span


class Kind(StrEnum):
    """What a channel records."""

    SCALP = "scalp"
    INTRACRANIAL = "intracranial"
    ECG = "ecg"
    EMG = "emg"
    EOG = "eog"
    OTHER = "other"

    @property
    def is_brain(self) -> bool:
        return self in (Kind.SCALP, Kind.INTRACRANIAL)


@dataclass(frozen=True)
class Channel:
    """One channel of a recording. ``name`` is cleaned and unique; ``label`` is the file's text.

    ``unit`` is that of the samples as read: ``uV`` for every voltage, whatever their ``stored_unit``.
    """

    name: str
    label: str
    kind: Kind
    rate_hz: float
    unit: str
    stored_unit: str
    bad: bool
    group: str
    """This names the electrode that a sidecar assigns the channel to, if any."""
    # These three stay out of the cache's keys, since they change no sample.
    electrode: str = field(default="", repr=False)
    """This is the electrode in the channel's name, in the one spelling that all its contacts share."""
    shape: "Shape | None" = field(default=None, repr=False)
    """This is its electrode's rows and columns, where positions or a sidecar tell."""
    stated_type: str = field(default="", repr=False)
    """This is ``depth``, ``strip``, ``grid`` or ``subdural``, where positions or a sidecar tell."""


@dataclass(frozen=True)
class Correction:
    """What the user says about a channel. None leaves a fact as the file has it."""

    kind: Kind | None = None
    unit: str | None = None
    bad: bool | None = None


@dataclass(frozen=True)
class Positions:
    """The contacts' positions by name, in millimetres, in the coordinate system that ``space`` names."""

    space: str | None
    points_mm: Mapping[str, tuple[float, float, float]]
    in_other_spaces: tuple["Positions", ...] = ()
    labels: Mapping[str, str] = field(default_factory=dict)
    """The anatomical label that the table gives each contact, as it is written there."""
    hemispheres: Mapping[str, str] = field(default_factory=dict)
    """The side that the table gives each contact: ``left`` or ``right``."""
    electrode_types: Mapping[str, str] = field(default_factory=dict)
    """What the table says of each contact's electrode, such as ``depth`` or ``grid [4x8]``."""

    def renamed(self, name_of: Callable[[str], str]) -> "Positions":
        """Return the same facts under other names of the contacts."""
        return replace(
            self,
            points_mm={name_of(name): point for name, point in self.points_mm.items()},
            in_other_spaces=tuple(other.renamed(name_of) for other in self.in_other_spaces),
            labels={name_of(name): label for name, label in self.labels.items()},
            hemispheres={name_of(name): side for name, side in self.hemispheres.items()},
            electrode_types={name_of(name): text for name, text in self.electrode_types.items()},
        )


@dataclass(frozen=True)
class Shape:
    """A grid, strip or shaft, and how its contacts are numbered."""

    rows: int
    columns: int
    from_right: bool = False
    from_bottom: bool = False
    along_columns: bool = False
    order: int = 0
    """This is the electrode's place among those of the diagram."""
    centre_mm: tuple[float, float, float] | None = None
    """This is where the user dropped the electrode on the cortex, turned by ``rotation`` degrees."""
    rotation: float = 0.0
    pitch_mm: float = 10.0
    line_type: str = ""
    """This says whether a single line of contacts is a ``depth`` shaft or a ``strip``. If empty, that is guessed."""

    @property
    def size(self) -> int:
        return self.rows * self.columns

    def cell(self, number: int) -> tuple[int, int]:
        """Return the row and column of a contact, counted from the top left."""
        row, column = (
            divmod(number - 1, self.rows)[::-1] if self.along_columns else divmod(number - 1, self.columns)
        )
        return (
            self.rows - 1 - row if self.from_bottom else row,
            self.columns - 1 - column if self.from_right else column,
        )


@dataclass(frozen=True)
class Annotation(Span):
    """A note that came with the recording."""

    text: str


@dataclass(frozen=True)
class Page:
    """A stretch of samples from ``start_s`` on. ``data`` is (channels, samples), in microvolts, and NaN in gaps."""

    data: NDArray[np.float32]
    rate_hz: float
    start_s: float
