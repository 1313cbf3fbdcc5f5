"""Whether a set of positions belongs on a surface. A brain is symmetric, so a mirrored set fits just as well."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reviewer import wording
from reviewer.anatomy.cortex.surface import MIDLINE_DOUBT_MM, Surface
from reviewer.anatomy.frames import (
    Frame,
    Frames,
    Matrix,
    frame_of,
    is_no_scan,
    is_patients_space,
    is_template_space,
    transformed,
)
from reviewer.recording import labels
from reviewer.recording.model import Positions

_LEAST_REACH_MM = 12.0
_MOST_OUTSIDE_MM = 10.0
# The outer contacts of a depth electrode can lie in the skull.
_MOST_OUTSIDE_SHARE = 0.25
_LEAST_NAMED_SHARE = 0.25
"""If fewer contacts than this begin with L or R, the centre does not name its electrodes by side."""


@dataclass(frozen=True)
class Fit:
    """A set of positions moved onto a surface, and whether they may be drawn there."""

    points_mm: Mapping[str, tuple[float, float, float]]
    """The contacts by name, in the surface's coordinates."""
    usable: bool
    warnings: tuple[str, ...]
    """What is doubtful about the positions. If they are not usable, the first warning says why."""


def check_fit(positions: Positions, surface: Surface, frames: Frames | None = None) -> Fit:
    """Bring positions into a surface's coordinates, and check that they lie on it.

    Points move only where both their space and the surface's are stated, and differ by a known matrix. The ``frames``
    are those of the patient's images, if there are any.
    """
    names = [name for name, point in positions.points_mm.items() if np.isfinite(point).all()]
    if not names:
        return Fit({}, False, ("No contact has a position.",))
    frames = frames or Frames()
    frame = frame_of(positions.space)
    matrix = to_surface(frame, surface, frames) if frame else None
    if matrix is None and (refusal := _refusal(positions.space, surface, frames)):
        return Fit(positions.points_mm, False, (refusal,))
    if max(abs(value) for name in names for value in positions.points_mm[name]) < _LEAST_REACH_MM:
        huddled = (
            f"Every contact lies within {_LEAST_REACH_MM:.0f} mm of the origin. Check the positions' unit."
        )
        return Fit(positions.points_mm, False, (huddled,))
    doubts = [_assumption(positions.space, surface)] if matrix is None else []
    if frame and frame.is_template and not surface.is_template:
        doubts.append(
            f"The positions are in {positions.space}, and may be several millimetres off on this cortex."
        )
    points = np.array([positions.points_mm[name] for name in names], float)
    points = points if matrix is None else transformed(matrix, points)
    rightward = surface.rightward_mm(points)
    usable, distant = _check_distance(names, surface.height_mm(points, rightward < 0))
    crossed = check_sides(positions, names, rightward) if usable else []
    placed = {name: (x, y, z) for name, (x, y, z) in zip(names, points.tolist(), strict=True)}
    return Fit(placed, usable, (*crossed, *distant, *doubts))


def to_surface(frame: Frame, surface: Surface, frames: Frames) -> Matrix | None:
    """Return the transform from a frame to a surface's vertices, or None if nothing links them."""
    if surface.is_template:
        return frames.between(frame, Frame.FSAVERAGE)
    moved = surface.from_surface_ras
    if frame is Frame.SURFACE and moved is not None:
        return moved
    # A FreeSurfer surface that does not say where its scan was centred has stayed in surface RAS.
    stayed = moved is not None and np.array_equal(moved, np.eye(4)) and Frame.SURFACE in frames.to_scanner
    return frames.between(frame, Frame.SURFACE if stayed else Frame.SCANNER)


def _refusal(space: str | None, surface: Surface, frames: Frames) -> str:
    if is_no_scan(space) or (frame_of(space) is Frame.VOXEL and not frames.to_scanner):
        return (
            f"The positions are in {space} coordinates, and nothing says how those lie in the brain. "
            "Load a table of positions in MNI space, or in that of the patient's surface."
        )
    if frames.to_scanner and not frame_of(space) and not is_template_space(space):
        return "Nothing says how the positions lie in the MRI. Set up the implant, and choose their space."
    if surface.is_template and is_patients_space(space):
        return (
            f"The positions are in the patient's own space ({space}), and would be misplaced on the template. "
            "Add the patient's FreeSurfer folder or surface, or positions in MNI space."
        )
    if not surface.is_template and is_template_space(space):
        return (
            f"The positions are in a template's space ({space}), and would be misplaced on the patient's surface. "
            "Use the template, or load positions in the patient's own space."
        )
    return ""


def _assumption(space: str | None, surface: Surface) -> str:
    """Return the warning for positions that are drawn as they are, since no transform is known for them."""
    if is_template_space(space):
        return f"The positions are in {space}, not fsaverage, and may be several millimetres off."
    stated = f"The positions are in {space}" if space else "The positions do not name their coordinate system"
    doubt = (
        f"{stated}. They are drawn as if they were in the coordinates of {surface.name}, "
        "with x to the patient's right. Check them against the imaging."
    )
    moved = surface.from_surface_ras
    if moved is not None and (offset_mm := np.linalg.norm(moved[:3, 3])) >= 1:
        doubt += (
            f" If they are in FreeSurfer's surface RAS, they are {offset_mm:.0f} mm off: "
            "put space-fsnative in the table's name."
        )
    return doubt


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


def check_sides(positions: Positions, names: list[str], rightward: NDArray[np.float64]) -> list[str]:
    """Return warnings about contacts that lie ``rightward`` of the midline against their table or their names.

    The table's hemisphere counts before a name, in which L may also stand for lateral.
    """
    stated: dict[str, list[bool]] = {}
    named: dict[str, list[bool]] = {}
    for name, offset in zip(names, rightward, strict=True):
        electrode = (labels.electrode_and_number(name.partition("-")[0]) or (name,))[0]
        if not abs(offset) > MIDLINE_DOUBT_MM:
            continue
        if side := positions.hemispheres.get(name):
            stated.setdefault(electrode, []).append((offset > 0) == (side == "left"))
        elif (initial := name[:1].upper()) in ("L", "R"):
            named.setdefault(electrode, []).append((offset > 0) == (initial == "L"))
    warnings = []
    for crossings, claim in ((stated, "given a hemisphere by the table"), (named, "named L or R")):
        crossed = wording.listing([electrode for electrode, each in crossings.items() if np.mean(each) > 0.5])
        if not crossed:
            continue
        judged = np.concatenate(list(crossings.values()))
        if judged.mean() > 0.5 and (crossings is stated or len(judged) >= _LEAST_NAMED_SHARE * len(names)):
            warnings.append(
                f"Left and right may be swapped: most contacts {claim} lie on the other side ({crossed}). "
                "They are drawn as given. Check that x runs to the patient's right before using this picture."
            )
        else:
            warnings.append(
                f"{claim[0].upper()}{claim[1:]}, but lying on the other side: {crossed}. Check against the imaging."
            )
    return warnings
