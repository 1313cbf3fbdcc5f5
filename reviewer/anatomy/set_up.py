"""Setting up an implant: all that is checked before its positions and images are kept."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reviewer import wording
from reviewer.anatomy import cortex
from reviewer.anatomy.contact_positions import Located, locate
from reviewer.anatomy.contacts import contacts_of
from reviewer.anatomy.frames import Frame, frame_of, is_patients_space, is_template_space, transformed
from reviewer.anatomy.imaging import Imaging, PatientImages, is_brain, load_images, load_imaging, template_mri
from reviewer.anatomy.implant import Implant
from reviewer.anatomy.implant_files import with_file_places
from reviewer.anatomy.volume import Volume
from reviewer.errors import ReviewerError
from reviewer.recording import Recording
from reviewer.recording.model import Positions

_TOUCHING_MM, _NEAR_MM = 3.0, 10.0
_LEAST_NEAR_SHARE, _CLEAR_SHARE, _CLEARLY_MORE_SHARE = 0.5, 0.75, 0.15
_LEAST_BRAIN_ML = 400.0
"""Labels with less than this mark only some structures, and do not tell where the brain ends."""
_LEAST_ON_TISSUE_SHARE, _LEAST_EXPLAINED_SHARE = 0.6, 0.3
_AIR_HU, _BRAIN_HU, _LEAST_SOFT_SHARE = -500, (-100, 300), 0.85
_DIRECTIONS = np.array([np.divide(way, np.linalg.norm(way) or 1) for way in product((-1, 0, 1), repeat=3)])


@dataclass(frozen=True)
class Landing:
    """Where the contacts would lie if their positions were in one frame."""

    contacts: int
    in_brain: int
    near_brain: int

    @property
    def words(self) -> str:
        return f"{self.in_brain} of {self.contacts} in or on the brain"


@dataclass(frozen=True, eq=False)
class Proposal:
    """An implant as it would be kept, and what the user should see first."""

    implant: Implant
    landings: Mapping[Frame, Landing] = field(default_factory=dict)
    """The landing in each frame that can be tried."""
    question: str = ""
    """Why the positions' space must be chosen. While there is a question, nothing may be kept."""
    summary: str = ""
    warnings: tuple[str, ...] = ()
    imaging: Imaging | None = None
    located: Located | None = None


def propose(recording: Recording, draft: Implant, table: Path | None, space: Frame | None) -> Proposal:
    """Check the files that ``draft`` names, and a new ``table`` of positions, and raise if any cannot be used.

    ``space`` is the user's word for the frame of the table, or without one for that of the positions at hand.
    """
    draft = replace(draft, file_places={})
    images = load_images(draft)
    warnings = _check_alignment(draft, images)
    positions = draft.positions or recording.positions
    if table:
        positions, remarks = cortex.read_positions(table, space=space, channels=recording.channels)
        warnings += [*remarks, *_check_names(table, positions, recording)]
    landings: dict[Frame, Landing] = {}
    if positions:
        subject = table.name if table else recording.name
        if space and (own := _of_frame(positions, space)):
            positions = own
        landings = _landings(positions, images)
        stated = frame_of(positions.space)
        if space and stated not in (None, space):
            warnings.append(
                f"The positions were given as {positions.space}, and are taken as {space} instead."
            )
        if space is None and _is_in_doubt(positions, images):
            if (space := _only_fit(landings)) is None:
                return Proposal(draft, landings, _question(subject, positions), warnings=tuple(warnings))
            taken = f"The positions are taken to be in {space.words}, since no other space fits the brain."
            proposal = propose(recording, draft, table, space)
            return replace(proposal, warnings=(taken, *proposal.warnings))
        if space and space is not stated:
            positions = replace(positions, space=space.value)
        if frame := frame_of(positions.space):
            if objection := _objection(frame, landings, images):
                return Proposal(draft, landings, f"{subject}: {objection}", warnings=tuple(warnings))
            warnings += _better_frames(frame, landings)
        if frame is Frame.VOXEL:
            positions = _from_voxels(positions, images)
        if table or positions != recording.positions:
            draft = replace(draft, positions=positions)
    elif space:
        raise ReviewerError(
            f"{recording.name}: there are no positions for a space to be of. Add their table."
        )
    located = locate(recording.channels, draft, recording.positions)
    try:
        imaging = load_imaging(draft, recording.positions)
    except ReviewerError:  # The summary and the cortex's warnings say what is lacking.
        imaging = None
    warnings += [*(imaging.warnings if imaging else ()), *located.warnings]
    implant = with_file_places(draft, recording.path.absolute().parent if recording.path else None)
    summary = _summary(positions, images, located)
    return Proposal(implant, landings, "", summary, tuple(dict.fromkeys(warnings)), imaging, located)


def _check_names(table: Path, positions: Positions, recording: Recording) -> list[str]:
    contacts = {one.name.casefold() for each in contacts_of(recording.channels) for one in each}
    contacts |= {channel.name.casefold() for channel in recording.channels}
    strangers = [name for name in positions.points_mm if name.casefold() not in contacts]
    if len(strangers) == len(positions.points_mm):
        raise ReviewerError(
            f"{table}: none of its names ({wording.listing(strangers)}) is a contact of this recording."
        )
    return [f"{table.name}: the recording has no {wording.listing(strangers)}."] if strangers else []


def _of_frame(positions: Positions, frame: Frame) -> Positions | None:
    """Return the positions with those in this frame first, if they are given in it as well."""
    every = (replace(positions, in_other_spaces=()), *positions.in_other_spaces)
    own = next((each for each in every if frame_of(each.space) is frame), None)
    return own and replace(own, in_other_spaces=tuple(each for each in every if each is not own))


def _is_in_doubt(positions: Positions, images: PatientImages) -> bool:
    """Tell whether no stated space is of use. One such as ACPC does not say which of the patient's images it is of."""
    spaces = [each.space for each in (positions, *positions.in_other_spaces)]
    if any(frame_of(space) or is_template_space(space) for space in spaces):
        return False
    return bool(images.mri or images.labels) or not any(map(is_patients_space, spaces))


def _question(subject: str, positions: Positions) -> str:
    if positions.space:
        return f"{subject}: the positions are in {positions.space}, which does not say how they lie in the brain."
    return f"{subject}: nothing says which space the positions are in."


def _landings(positions: Positions, images: PatientImages) -> dict[Frame, Landing]:
    """Try every frame: on the patient's brain if a transform leads there, and a template's frame else on its own."""
    points = np.array([point for point in positions.points_mm.values() if np.isfinite(point).all()])
    own, landings = _brain(images), {}
    for frame in Frame if len(points) else ():
        if own and (matrix := images.frames.between(frame, Frame.SCANNER)) is not None:
            brain = own
        elif (matrix := images.frames.between(frame, Frame.MNI)) is not None:
            brain = _tissue(template_mri())
        else:
            continue
        touching, near = (
            brain.sample(transformed(matrix, points)[:, None] + reach_mm * _DIRECTIONS).any(axis=1)
            for reach_mm in (_TOUCHING_MM, _NEAR_MM)
        )
        landings[frame] = Landing(len(points), int(touching.sum()), int((touching | near).sum()))
    return landings


def _only_fit(landings: Mapping[Frame, Landing]) -> Frame | None:
    """Return the one frame that puts the contacts in the brain, if the patient's could be tried and no other might."""
    possible = [
        frame for frame, one in landings.items() if one.near_brain >= _LEAST_NEAR_SHARE * one.contacts
    ]
    if Frame.SCANNER not in landings or len(possible) != 1:
        return None
    landing = landings[possible[0]]
    return possible[0] if landing.in_brain >= _CLEAR_SHARE * landing.contacts else None


def _objection(frame: Frame, landings: Mapping[Frame, Landing], images: PatientImages) -> str:
    if frame is Frame.VOXEL and not images.mri:
        return "positions in voxels need the MRI that they count in."
    if (one := landings.get(frame)) and one.near_brain < _LEAST_NEAR_SHARE * one.contacts:
        return (
            f"in {frame.words}, {one.contacts - one.near_brain} of {wording.count(one.contacts, 'contact')} "
            f"would lie more than {_NEAR_MM:.0f} mm outside the brain."
        )
    return ""


def _better_frames(frame: Frame, landings: Mapping[Frame, Landing]) -> list[str]:
    """Warn if another of the patient's own frames puts clearly more contacts in the brain."""
    if frame.is_template or not (chosen := landings.get(frame)):
        return []
    return [
        f"In {frame.words} there are {chosen.words}, but in {other.words} {one.in_brain}. Check the space."
        for other, one in landings.items()
        if not other.is_template and one.in_brain - chosen.in_brain > _CLEARLY_MORE_SHARE * one.contacts
    ]


def _from_voxels(positions: Positions, images: PatientImages) -> Positions:
    points = transformed(images.frames.to_scanner[Frame.VOXEL], np.array(list(positions.points_mm.values())))
    moved = {name: (x, y, z) for name, (x, y, z) in zip(positions.points_mm, points.tolist(), strict=True)}
    return replace(positions, space=Frame.SCANNER.value, points_mm=moved)


def _summary(positions: Positions | None, images: PatientImages, located: Located) -> str:
    if positions is None:
        return "No contact has a position yet."
    frame = frame_of(positions.space)
    words = f"{wording.count(len(positions.points_mm), 'contact')} in {frame.words if frame else positions.space}."
    sentences = [words]
    if frame in (Frame.SCANNER, Frame.SURFACE) and Frame.SURFACE in images.frames.to_scanner:
        other = Frame.SURFACE if frame is Frame.SCANNER else Frame.SCANNER
        apart_mm = np.linalg.norm(images.frames.to_scanner[Frame.SURFACE][:3, 3])
        if apart_mm >= 1:
            sentences.append(f"In {other.words} they would lie {apart_mm:.0f} mm away.")
    if located.channels:
        sentences.append(located.origin)
    if images.mri and not images.labels:
        sentences.append("Without labels, the MRI is hidden wherever the patient’s name is.")
    return " ".join(sentences)


def _check_alignment(implant: Implant, images: PatientImages) -> list[str]:
    """Refuse labels or a CT that plainly do not lie on the MRI, and warn of those that seem not to."""
    mri, labels, ct, warnings = images.mri, images.labels, images.ct, []
    labels_name, ct_name = Path(implant.labels_file).name, Path(implant.ct_file).name
    if mri and labels:
        points = _points_in(_labelled(labels))
        if not len(points) or _tissue(mri).sample(points).mean() < _LEAST_ON_TISSUE_SHARE:
            raise ReviewerError(
                f"{labels_name}: the labels do not lie on the MRI. Choose those that were made from it."
            )
        shades, groups = (
            mri.sample(points).astype(float),
            np.unique(labels.sample(points), return_inverse=True)[1],
        )
        means = (np.bincount(groups, shades) / np.bincount(groups))[groups]
        if means.var() < _LEAST_EXPLAINED_SHARE * shades.var():
            warnings.append(
                f"The labels in {labels_name} follow the MRI’s shades poorly. "
                "Check that both are of this patient, and registered to each other."
            )
    if ct and not mri:
        raise ReviewerError(f"{ct_name}: a CT is laid over the MRI that it is registered to. Add that MRI.")
    if ct and mri:
        points = _points_in(_labelled(labels) if labels else _tissue(mri))
        field_of_view = replace(ct, data=np.broadcast_to(np.uint8(1), ct.data.shape))
        covered = field_of_view.sample(points) != 0
        if covered.mean() < _LEAST_NEAR_SHARE:
            raise ReviewerError(
                f"{ct_name}: the CT does not lie on the MRI. Register it in another program first."
            )
        density: NDArray[Any] = ct.sample(points[covered])
        soft = (density > _BRAIN_HU[0]) & (density < _BRAIN_HU[1])
        if labels and np.min(ct.data) < _AIR_HU and soft.mean() < _LEAST_SOFT_SHARE:
            warnings.append(
                f"{ct_name} has bone or air where the MRI has brain. Check that it is registered."
            )
    return warnings


def _brain(images: PatientImages) -> Volume | None:
    """Return a mask of the patient's brain, or of the head where no labels give the brain."""
    if images.labels:
        mask = _labelled(images.labels)
        if not images.mri or mask.data.sum() * abs(np.linalg.det(mask.affine)) / 1000 >= _LEAST_BRAIN_ML:
            return mask
    return _tissue(images.mri) if images.mri else None


def _labelled(labels: Volume) -> Volume:
    coarse = _coarse(labels)
    return replace(coarse, data=is_brain(coarse.data).astype(np.uint8))


def _tissue(mri: Volume) -> Volume:
    coarse = _coarse(mri)
    shades = coarse.data.astype(np.float32) - coarse.data.min()
    return replace(coarse, data=(shades > 0.08 * np.percentile(shades, 99.5)).astype(np.uint8))


def _coarse(volume: Volume) -> Volume:
    """Return a view of a volume with voxels of about 2 mm, which is fine enough for these checks."""
    steps = np.maximum(np.rint(2 / np.linalg.norm(volume.affine[:3, :3], axis=0)), 1).astype(int)
    return Volume(volume.data[:: steps[0], :: steps[1], :: steps[2]], volume.affine @ np.diag([*steps, 1]))


def _points_in(mask: Volume) -> NDArray[np.float64]:
    """Return some thousands of the places in a mask."""
    indices = np.argwhere(mask.data)
    return transformed(mask.affine, indices[:: len(indices) // 20_000 + 1].astype(float))
