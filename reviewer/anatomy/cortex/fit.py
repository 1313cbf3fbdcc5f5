"""Whether a set of positions belongs on a surface. A brain is symmetric, so a mirrored set fits just as well."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reviewer import wording
from reviewer.anatomy.cortex.surface import MIDLINE_DOUBT_MM, Surface
from reviewer.recording import labels
from reviewer.recording.model import Positions
from reviewer.recording.tables import key

# FreeSurfer's linear registration of its own template (MNI305, which fsaverage is in) to MNI152.
_FSAVERAGE_TO_MNI152 = np.array(
    [
        [0.9975, -0.0073, 0.0176, -0.0429],
        [0.0146, 1.0009, -0.0024, 1.5496],
        [-0.0130, -0.0093, 0.9971, 1.1840],
        [0.0, 0.0, 0.0, 1.0],
    ]
)
_FSAVERAGE = re.compile(r"fsaverage(\d|sym)?|mni305|mnital")
_MNI152 = re.compile(r"(mni|icbm)152.*|mni")
_OTHER_TEMPLATE = re.compile(r"(mni|icbm|ixi|talairach|fslr|nihpd|oasis|uncinfant).*")
_SURFACE_RAS = re.compile(r"fsnative|(fs)?(surface|tkr)ras|tkr")
_SCANNER = re.compile(r"t1w?|scan(ner)?ras|scanner")
_PATIENTS_OWN = re.compile(r"acpc|individual|native|other|patient|subject|ct|mri|t2w?")
_NOT_A_SCAN = re.compile(r"pixels|voxels?|.*lps|mne.*|eeglab.*|captrak|ctf|elektaneuromag|4dbti|kityokogawa")
_LEAST_REACH_MM = 12.0
_MOST_OUTSIDE_MM = 10.0
# The outer contacts of a depth electrode can lie in the skull.
_MOST_OUTSIDE_SHARE = 0.25


@dataclass(frozen=True)
class Fit:
    """A set of positions moved onto a surface, and whether they may be drawn there."""

    points_mm: Mapping[str, tuple[float, float, float]]
    """The contacts by name, in the surface's coordinates."""
    usable: bool
    warnings: tuple[str, ...]
    """What is doubtful about the positions. If they are not usable, the first warning says why."""


def check_fit(positions: Positions, surface: Surface) -> Fit:
    """Bring positions into a surface's coordinates, and check that they lie on it.

    Points move only where both their space and the surface's are stated, and differ by a known matrix.
    """
    names = [name for name, point in positions.points_mm.items() if np.isfinite(point).all()]
    if not names:
        return Fit({}, False, ("No contact has a position.",))
    if refusal := _refusal(positions.space, surface):
        return Fit(positions.points_mm, False, (refusal,))
    if max(abs(value) for name in names for value in positions.points_mm[name]) < _LEAST_REACH_MM:
        huddled = (
            f"Every contact lies within {_LEAST_REACH_MM:.0f} mm of the origin. Check the positions' unit."
        )
        return Fit(positions.points_mm, False, (huddled,))
    matrix, doubts = _conversion(positions.space, surface)
    points = np.array([positions.points_mm[name] for name in names]) @ matrix[:3, :3].T + matrix[:3, 3]
    rightward = surface.rightward_mm(points)
    usable, distant = _check_distance(names, surface.height_mm(points, rightward < 0))
    crossed = _check_sides(names, rightward) if usable else []
    placed = {name: (x, y, z) for name, (x, y, z) in zip(names, points.tolist(), strict=True)}
    return Fit(placed, usable, (*crossed, *distant, *doubts))


def _refusal(space: str | None, surface: Surface) -> str:
    word = key(space or "")
    if _NOT_A_SCAN.fullmatch(word):
        return (
            f"The positions are in {space} coordinates, and nothing says how those lie in the brain. "
            "Load a table of positions in MNI space, or in that of the patient's surface."
        )
    if surface.is_template and any(own.fullmatch(word) for own in (_SURFACE_RAS, _SCANNER, _PATIENTS_OWN)):
        return (
            f"The positions are in the patient's own space ({space}), and would be misplaced on the template. "
            "Load the patient's surface, or positions in MNI space."
        )
    if not surface.is_template and (_FSAVERAGE.fullmatch(word) or _OTHER_TEMPLATE.fullmatch(word)):
        return (
            f"The positions are in a template's space ({space}), and would be misplaced on the patient's surface. "
            "Use the template, or load positions in the patient's own space."
        )
    return ""


def _conversion(space: str | None, surface: Surface) -> tuple[NDArray[np.float64], list[str]]:
    word, unmoved, to_surface = key(space or ""), np.eye(4), surface.from_surface_ras
    if _FSAVERAGE.fullmatch(word):
        return unmoved, []
    if _MNI152.fullmatch(word):
        return np.asarray(np.linalg.inv(_FSAVERAGE_TO_MNI152), np.float64), []
    if _OTHER_TEMPLATE.fullmatch(word):
        return unmoved, [f"The positions are in {space}, not fsaverage, and may be several millimetres off."]
    if _SURFACE_RAS.fullmatch(word) and to_surface is not None:
        return to_surface, []
    if _SCANNER.fullmatch(word):
        return unmoved, []
    stated = f"The positions are in {space}" if space else "The positions do not name their coordinate system"
    doubt = (
        f"{stated}. They are drawn as if they were in the coordinates of {surface.name}, "
        "with x to the patient's right. Check them against the imaging."
    )
    if to_surface is not None and (offset_mm := np.linalg.norm(to_surface[:3, 3])) >= 1:
        doubt += (
            f" If they are in FreeSurfer's surface RAS, they are {offset_mm:.0f} mm off: "
            "put space-fsnative in the table's name."
        )
    return unmoved, [doubt]


def _check_distance(names: list[str], heights: NDArray[np.float64]) -> tuple[bool, list[str]]:
    checked = np.isfinite(heights)
    if not checked.any():
        return False, ["Every contact lies on the side of the hemisphere that is not loaded. Load that one."]
    outside = [name for name, height in zip(names, heights, strict=True) if height > _MOST_OUTSIDE_MM]
    where = f"more than {_MOST_OUTSIDE_MM:.0f} mm outside the brain"
    if len(outside) > _MOST_OUTSIDE_SHARE * checked.sum():
        return False, [
            f"{len(outside)} of {wording.count(len(names), 'contact')} would lie {where}, so the positions are "
            "not in this surface's coordinates. Check their space and unit."
        ]
    warnings = [f"Lying {where}: {wording.listing(outside)}."] if outside else []
    if absent := [name for name, seen in zip(names, checked, strict=True) if not seen]:
        warnings.append(f"On the hemisphere that is not loaded, and not shown: {wording.listing(absent)}.")
    return True, warnings


def _check_sides(names: list[str], rightward: NDArray[np.float64]) -> list[str]:
    crossings: dict[str, list[bool]] = {}
    for name, offset in zip(names, rightward, strict=True):
        initial = name[:1].upper()
        if initial in ("L", "R") and abs(offset) > MIDLINE_DOUBT_MM:
            electrode = (labels.electrode_and_number(name.partition("-")[0]) or (name,))[0]
            crossings.setdefault(electrode, []).append((offset > 0) == (initial == "L"))
    crossed = wording.listing([electrode for electrode, each in crossings.items() if np.mean(each) > 0.5])
    if not crossed:
        return []
    if np.concatenate(list(crossings.values())).mean() > 0.5:
        return [
            f"Left and right may be swapped: most contacts named L or R lie on the other side ({crossed}). "
            "They are drawn as given. Check that x runs to the patient's right before using this picture."
        ]
    return [f"Named L or R, but lying on the other side: {crossed}. Check against the imaging."]
