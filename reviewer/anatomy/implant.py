"""What the user says about the implant. Only the electrodes' shapes change an analysis."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from reviewer.anatomy.places import Place
from reviewer.recording.model import Positions, Shape


@dataclass(frozen=True)
class FilePlace:
    """What serves to find a file again after the study has moved."""

    relative: str
    """Its path from the recording's folder, with forward slashes."""
    digest: str


@dataclass(frozen=True)
class Implant:
    """The user's description of the implanted electrodes."""

    shapes: Mapping[str, Shape] = field(default_factory=dict)
    """The shapes by electrode's name. That of any other electrode is guessed."""
    positions: Positions | None = None
    """The positions from the user's table, which replace the recording's."""
    surface_files: tuple[str, ...] = ()
    """The files of the patient's cortex, which replaces the template."""
    onset_contacts: tuple[str, ...] = ()
    places: Mapping[str, Place] = field(default_factory=dict)
    """The reader's corrections of regions and tissues, by the channel's name."""
    mri_file: str = ""
    labels_file: str = ""
    """The parcellation, such as FreeSurfer's aparc+aseg."""
    ct_file: str = ""
    """A CT that is already registered to the MRI."""
    file_places: Mapping[str, FilePlace] = field(default_factory=dict)
    """The place of each of the files, by its path."""

    @property
    def files(self) -> list[str]:
        """The paths of its images and surfaces."""
        return [name for name in (self.mri_file, self.labels_file, self.ct_file, *self.surface_files) if name]
