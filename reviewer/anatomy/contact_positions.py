"""Where each channel is on the cortex, and how that is known."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from reviewer.anatomy import cortex
from reviewer.anatomy.contacts import contacts_of, electrode_of
from reviewer.anatomy.cortex.fit import to_surface
from reviewer.anatomy.frames import Frame, Frames, Matrix, is_template_space
from reviewer.anatomy.imaging import Imaging, load_images, load_imaging
from reviewer.anatomy.implant import Implant
from reviewer.anatomy.layout import guess_shapes, shape_names
from reviewer.errors import ReviewerError
from reviewer.recording import Channel, Kind
from reviewer.recording.model import Positions


@dataclass(frozen=True, eq=False)
class Located:
    """The implanted channels that have a place on a cortical surface, and those that have none."""

    surface: cortex.Surface
    channels: tuple[str, ...]
    points_mm: NDArray[np.float64]
    field: cortex.CortexField
    origin: str
    """The sentence that every picture must show about the source of the surface and the positions."""
    unplaced: tuple[str, ...]
    warnings: tuple[str, ...]
    imaging: Imaging | None = None
    """The images that the contacts lie in, if there are any and they can be brought into the surface's frame."""
    from_imaging: Matrix | None = None
    """The 4 by 4 transform from the RAS of ``imaging`` to the surface's frame. It is None just when that is."""
    structures: tuple[cortex.Structure, ...] = ()
    """The hippocampi and amygdalae of the images' labels, in the surface's frame."""


def locate(channels: Sequence[Channel], implant: Implant, recorded: Positions | None) -> Located:
    """Place each implanted channel by the user's table or the ``recorded`` positions, or else by a schematic grid."""
    surface = (
        cortex.load_surface(list(map(Path, implant.surface_files)))
        if implant.surface_files
        else cortex.template_surface()
    )
    measured: dict[str, NDArray[np.float64]] = {}
    warnings = list(surface.warnings)
    frames, imaging, from_imaging, carried = Frames(), None, None, False
    try:
        frames = load_images(implant).frames
    except ReviewerError as error:
        warnings.append(str(error))
    with suppress(ReviewerError):  # The fit's own warnings say why positions have no place.
        imaging = load_imaging(implant, recorded)
        if surface.is_template:
            from_imaging = imaging.to_template
        elif not imaging.is_template:
            from_imaging = to_surface(Frame.SCANNER, surface, frames)
    if positions := implant.positions or recorded:
        every = sorted(
            (positions, *positions.in_other_spaces),
            key=lambda each: is_template_space(each.space) != surface.is_template,
        )
        fits = [(cortex.check_fit(each, surface, frames), each.space) for each in every]
        fit, space = next((one for one in fits if one[0].usable), fits[0])
        carried = surface.is_template and bool(frames.to_scanner) and not is_template_space(space)
        warnings += fit.warnings
        measured = (
            {name.casefold(): np.array(point) for name, point in fit.points_mm.items()} if fit.usable else {}
        )
    schematic: dict[str, NDArray[np.float64]] = {}
    for name, shape in implant.shapes.items():
        if shape.centre_mm:
            cells = cortex.lay_on_cortex(
                surface,
                np.array(shape.centre_mm),
                shape.rows,
                shape.columns,
                pitch_mm=shape.pitch_mm,
                rotation=shape.rotation,
            )
            schematic |= {f"{name}{n}".casefold(): cells[shape.cell(n)] for n in range(1, shape.size + 1)}

    implanted = [channel for channel in channels if channel.kind is Kind.INTRACRANIAL]
    placed, kinds = {}, set()
    for channel, contacts in zip(implanted, contacts_of(implanted), strict=True):
        keys = [contact.name.casefold() for contact in contacts]
        related = len({(contact.electrode or contact.name).casefold() for contact in contacts}) == 1
        for kind, known in (("measured", measured), ("schematic", schematic)):
            if related and channel not in placed and all(key in known for key in keys):
                placed[channel] = np.mean([known[key] for key in keys], axis=0)
                kinds.add(kind)

    source = "your table" if implant.positions else "the recording"
    if carried:
        source += ", fitted to it linearly"
    words = {"measured": f"positions from {source}", "schematic": "SCHEMATIC positions, placed by hand"}
    how = (
        " and ".join(words[kind] for kind in sorted(kinds))
        or "no positions: set up the implant, or place them, in the Map menu"
    )
    points_mm = np.array(list(placed.values()), float).reshape(-1, 3)
    shapes = {name: implant.shapes.get(name, guess) for name, guess in guess_shapes(channels).items()}
    shafts = [name for name, kind in shape_names(shapes).items() if kind == "depth"]
    return Located(
        surface,
        tuple(channel.name for channel in placed),
        points_mm,
        cortex.CortexField(
            surface, points_mm, [electrode_of(channel) or channel.name for channel in placed], shafts
        ),
        f"{'Template cortex, not the patient’s' if surface.is_template else 'The patient’s cortex'}; {how}.",
        tuple(channel.name for channel in channels if channel.kind.is_brain and channel not in placed),
        tuple(warnings),
        None if from_imaging is None else imaging,
        from_imaging,
        cortex.mesial_structures(imaging.labels, from_imaging)
        if imaging and imaging.labels and from_imaging is not None
        else (),
    )
