"""The frames that positions can be in, and the transforms between them. All but voxels are RAS millimetres."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from reviewer.errors import ReviewerError, file_errors
from reviewer.recording.tables import key

Matrix = NDArray[np.float64]


class Frame(StrEnum):
    """A coordinate system that positions can be converted from. The values are stored, and are those of --space."""

    SCANNER = "scanner"
    SURFACE = "surface"
    """FreeSurfer's surface RAS, or tkrRAS, whose origin is the middle of the image."""
    VOXEL = "voxel"
    """Indices from 0 along the MRI file's axes, as they are stored."""
    MNI = "mni"
    FSAVERAGE = "fsaverage"

    @property
    def is_template(self) -> bool:
        return self in (Frame.MNI, Frame.FSAVERAGE)

    @property
    def words(self) -> str:
        return _WORDS[self]


_WORDS = {
    Frame.SCANNER: "the scanner’s RAS",
    Frame.SURFACE: "FreeSurfer’s surface RAS",
    Frame.VOXEL: "the MRI’s voxels",
    Frame.MNI: "MNI152 space",
    Frame.FSAVERAGE: "fsaverage (MNI305) space",
}
_SPELLINGS = {
    Frame.SCANNER: r"t1w?|scan(ner)?ras|scanner",
    Frame.SURFACE: r"fsnative|(fs)?(surface|tkr)ras|tkr|surface",
    Frame.VOXEL: r"voxels?",
    Frame.MNI: r"(mni|icbm)152.*|mni",
    Frame.FSAVERAGE: r"fsaverage(\d|sym)?|mni305|mnital",
}
_ANY_TEMPLATE = re.compile(r"(fsaverage|mni|icbm|ixi|talairach|fslr|nihpd|oasis|uncinfant).*")
_PATIENTS_OWN = re.compile(r"acpc|individual|native|other|patient|subject|ct|mri|t2w?")
_NOT_A_SCAN = re.compile(r"pixels|.*lps|mne.*|eeglab.*|captrak|ctf|elektaneuromag|4dbti|kityokogawa")

FSAVERAGE_TO_MNI = np.array(
    [
        [0.9975, -0.0073, 0.0176, -0.0429],
        [0.0146, 1.0009, -0.0024, 1.5496],
        [-0.0130, -0.0093, 0.9971, 1.1840],
        [0.0, 0.0, 0.0, 1.0],
    ]
)
"""FreeSurfer's linear registration of its own template (MNI305, which fsaverage is in) to MNI152."""


@dataclass(frozen=True, eq=False)
class Frames:
    """The transforms that one patient's files give. Without any, only the two templates' frames are linked."""

    to_scanner: Mapping[Frame, Matrix] = field(default_factory=dict)

    def between(self, source: Frame, target: Frame) -> Matrix | None:
        """Return the 4 by 4 transform from one frame to another, or None if nothing links them."""
        if source is target:
            return np.eye(4)
        if source.is_template and target.is_template:
            return FSAVERAGE_TO_MNI if target is Frame.MNI else inverse(FSAVERAGE_TO_MNI)
        known = {**self.to_scanner, Frame.SCANNER: np.eye(4)}
        if Frame.FSAVERAGE in known:
            known[Frame.MNI] = known[Frame.FSAVERAGE] @ inverse(FSAVERAGE_TO_MNI)
        return inverse(known[target]) @ known[source] if source in known and target in known else None


def frame_of(space: str | None) -> Frame | None:
    """Return the frame that a space's name stands for, or None if it stands for none exactly."""
    word = key(space or "")
    return next((frame for frame, spelling in _SPELLINGS.items() if re.fullmatch(spelling, word)), None)


def is_template_space(space: str | None) -> bool:
    return bool(_ANY_TEMPLATE.fullmatch(key(space or "")))


def is_patients_space(space: str | None) -> bool:
    """Tell whether a space is that of some image of the patient, though it may not say which."""
    frame = frame_of(space)
    return not frame.is_template if frame else bool(_PATIENTS_OWN.fullmatch(key(space or "")))


def is_no_scan(space: str | None) -> bool:
    """Tell whether a space is that of a photograph or a digitiser, which no image shares."""
    return bool(_NOT_A_SCAN.fullmatch(key(space or "")))


def transformed(matrix: NDArray[np.floating], points: NDArray[np.floating]) -> NDArray[np.float64]:
    """Apply a 4 by 4 transform to (..., 3) points."""
    return np.asarray(points @ matrix[:3, :3].T + matrix[:3, 3], np.float64)


def inverse(matrix: Matrix) -> Matrix:
    return np.asarray(np.linalg.inv(matrix), np.float64)


def read_talairach(path: Path) -> Matrix:
    """Read FreeSurfer's talairach.xfm, the linear transform from the scanner's RAS to fsaverage."""
    with file_errors(path, "cannot be read"):
        found = re.search(r"Linear_Transform\s*=([^;]*)", path.read_text("latin-1"))
    try:
        matrix = np.vstack([np.array(found[1].split() if found else [], float).reshape(3, 4), [0, 0, 0, 1]])
    except ValueError as error:
        raise ReviewerError(f"{path}: it holds no linear transform of 3 by 4 numbers.") from error
    # An infant's brain has a third of the template's volume. A negative determinant would swap the sides.
    if not np.isfinite(matrix).all() or not 0.2 < np.linalg.det(matrix) < 8:
        raise ReviewerError(f"{path}: it mirrors or distorts the brain. Repeat FreeSurfer's Talairach step.")
    return matrix
