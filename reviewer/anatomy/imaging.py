"""The images that an implant is seen in, with its contacts in the same frame."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from reviewer.anatomy.implant import Implant
from reviewer.anatomy.volume import Volume, load_volume
from reviewer.errors import ReviewerError
from reviewer.recording.model import Positions


@dataclass(frozen=True, eq=False)
class Imaging:
    """An MRI and what lies in it. Everything is in the MRI's own RAS millimetres."""

    mri: Volume
    labels: Volume | None
    ct: Volume | None
    points_mm: Mapping[str, NDArray[np.float64]]
    """The contacts, by their casefolded names."""
    is_template: bool
    origin: str
    """The sentence that every picture must show about the source of the image and the positions."""
    warnings: tuple[str, ...]

    def without_face(self) -> "Imaging":
        """Return the images with all that is outside the brain blanked, or raise if that cannot be told."""
        if self.is_template:
            return self
        if self.labels is None:
            raise ReviewerError("Without labels the face cannot be removed, so the MRI is not shown.")
        return replace(self, mri=replace(self.mri, data=self.mri.data * (self.labels.data != 0)), ct=None)


def load_imaging(implant: Implant, recorded: Positions | None) -> Imaging:
    """Read the patient's images or, for positions in a template's space, the template MRI. It raises if neither fits."""
    positions = implant.positions or recorded
    if positions is None:
        raise ReviewerError("No contact has a position.")
    from nilearn.datasets import MNI152_FILE_PATH

    labels, ct = (
        load_volume(Path(name)) if name else None for name in (implant.labels_file, implant.ct_file)
    )
    points = {name.casefold(): np.array(point) for name, point in positions.points_mm.items()}
    origin = "The patient’s MRI." if implant.mri_file else "Template MRI, not the patient’s."
    mri = load_volume(Path(implant.mri_file or MNI152_FILE_PATH))
    return Imaging(mri, labels, ct, points, not implant.mri_file, origin, ())
