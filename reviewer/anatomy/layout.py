"""A flat diagram of the electrodes, from their shapes. It is a schema, not anatomy.

Distances are in contact spacings, with x to the right and y downwards.
"""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from reviewer.anatomy.contacts import Contact, contacts_of
from reviewer.recording import Channel, Kind
from reviewer.recording.model import Shape

_LONGEST_SHAFT, _LONGEST_STRIP, _MANY_SHAFTS = 18, 8, 3
_SPELT_GRID = re.compile("GRID", re.IGNORECASE)
_GRID_NAME = re.compile(r"GR|G$|^G", re.IGNORECASE)
_DEPTH_NAME = re.compile(r"DEP|HIP|AMY|^[LR]?[APM]?D$", re.IGNORECASE)
_STRIP_NAME = re.compile(r"STR|GRID", re.IGNORECASE)
_COLUMNS_BY_SIZE = {12: 6, 16: 8, 20: 5, 24: 6, 30: 6, 36: 6, 128: 16, 256: 16}
_LARGEST_GRID, _LONGEST_STATED_LINE = 512, 31
"""Some data sets type a whole implant as SEEG, so 32 contacts are a grid until positions say otherwise."""
_LABEL_HEIGHT, _SPACE = 0.75, 0.6
_HEAD_RADIUS = 3.0

Point = tuple[float, float]


@dataclass(frozen=True)
class Site:
    """Where a channel is drawn: on its contact, or between its two."""

    channel: str
    x: float
    y: float
    caption: str
    size: float = 1.0


@dataclass(frozen=True)
class Electrode:
    """A grid, strip or shaft, with its top left contact at (x, y)."""

    name: str
    shape: Shape
    x: float
    y: float

    def contact(self, number: int) -> Point:
        row, column = self.shape.cell(number)
        return self.x + column, self.y + row


@dataclass(frozen=True)
class Head:
    """The outline of the head, seen from above with the nose up, so that the patient's left is on the left."""

    x: float
    y: float
    radius: float


@dataclass(frozen=True)
class Layout:
    """The whole diagram: its size, its electrodes, the head if there are scalp channels, and each channel's site."""

    width: float
    height: float
    electrodes: tuple[Electrode, ...]
    head: Head | None
    sites: tuple[Site, ...]
    unplaced: tuple[str, ...]
    """The channels whose names give them no place of their own."""


def infer_layout(
    channels: Sequence[Channel], *, shapes: Mapping[str, Shape] | None = None, aspect: float = 0.6
) -> Layout:
    """Arrange the electrodes so that they are drawn largest in a space whose width over height is ``aspect``.

    An electrode that is not in ``shapes`` has its shape guessed.
    """
    brain = [channel for channel in channels if channel.kind.is_brain]
    contacts = contacts_of(brain)
    shapes = {name: (shapes or {}).get(name, guess) for name, guess in guess_shapes(channels).items()}
    on_scalp = [contact.position for own in contacts for contact in own if contact.position]
    reach = _HEAD_RADIUS * max([1.25, *(math.hypot(*place) for place in on_scalp)]) + 0.6 if on_scalp else 0.0

    widest = max([2 * reach, *(shape.columns for shape in shapes.values()), 4])
    electrodes, width, height = min(
        (_shelve(shapes, widest + extra, top=2 * reach) for extra in range(0, 60, 2)),
        key=lambda packed: max(max(packed[1], 2 * reach) / aspect, packed[2]),
    )
    width = max(width, 2 * reach)
    head = Head(width / 2, reach, _HEAD_RADIUS) if on_scalp else None

    sites: dict[Point, Site] = {}
    for channel, own in zip(brain, contacts, strict=True):
        if site := _site(channel.name, own, electrodes, head, dense=len(set(on_scalp)) > 32):
            sites.setdefault((site.x, site.y), site)
    placed = {site.channel for site in sites.values()}
    unplaced = tuple(channel.name for channel in brain if channel.name not in placed)
    return Layout(width, height, tuple(electrodes.values()), head, tuple(sites.values()), unplaced)


def guess_shapes(channels: Sequence[Channel]) -> dict[str, Shape]:
    """Return each implanted electrode's shape as positions or sidecars give it.

    Where they do not, it is guessed from its name, its highest contact and the rest of the implant.
    """
    sizes: dict[str, int] = {}
    for own in contacts_of([channel for channel in channels if channel.kind is Kind.INTRACRANIAL]):
        for contact in own:
            if 1 <= contact.number <= _LARGEST_GRID:
                sizes[contact.electrode] = max(sizes.get(contact.electrode, 0), contact.number)
    # Stereo-EEG letters its shafts, G among them, and primes those on the left.
    shafts = [size for size in sizes.values() if size > _LONGEST_STRIP]
    many_shafts = len(shafts) >= _MANY_SHAFTS and max(shafts) <= _LONGEST_SHAFT
    grid_name = _SPELT_GRID if many_shafts or any(name[-1] in "'’′" for name in sizes) else _GRID_NAME
    shapes, known = {}, {channel.electrode: (channel.shape, channel.stated_type) for channel in channels}
    for name, size in sizes.items():
        shape, stated = known.get(name, (None, ""))
        if stated in ("depth", "strip") and size <= _LONGEST_STATED_LINE:
            is_grid = False
        else:
            is_grid = stated == "grid" or size > _LONGEST_SHAFT or bool(size >= 12 and grid_name.search(name))
        columns = _COLUMNS_BY_SIZE.get(size, 8 if size < 128 else 16) if is_grid else size
        shape = shape or Shape(math.ceil(size / columns), columns)
        # Data sets type all channels of a mixed implant as ECoG, so a shaft's name outweighs that.
        is_strip = stated in ("strip", "grid") or (stated == "subdural" and not _DEPTH_NAME.search(name))
        line_type = "depth" if stated == "depth" else "strip" if is_strip else ""
        shapes[name] = replace(shape, line_type=line_type) if shape.rows == 1 else shape
    return shapes


def shape_names(shapes: Mapping[str, Shape]) -> dict[str, str]:
    """Call each of an implant's electrodes ``grid``, ``strip`` or ``depth``.

    A line of no known type is a depth shaft if its name says so, or if the implant has several lines and no grid.
    """
    lines = [name for name, shape in shapes.items() if min(shape.rows, shape.columns) == 1]
    is_stereo = len(lines) == len(shapes) > 1
    shafts = [n for n in lines if _DEPTH_NAME.search(n) or (is_stereo and not _STRIP_NAME.search(n))]
    return {
        name: (shape.line_type or ("depth" if name in shafts else "strip")) if name in lines else "grid"
        for name, shape in shapes.items()
    }


def _shelve(
    shapes: Mapping[str, Shape], limit: float, *, top: float
) -> tuple[dict[str, Electrode], float, float]:
    """Set electrodes side by side in rows no wider than ``limit``. Return them, with the width and the height."""
    placed, left, width, bottom = {}, 0.0, 0.0, top
    for name, shape in sorted(shapes.items(), key=lambda item: (item[1].order, -item[1].rows)):
        if left and left + shape.columns > limit:
            left, top = 0.0, bottom
        placed[name] = Electrode(name, shape, left + 0.5, top + _LABEL_HEIGHT + 0.5)
        width, bottom = max(width, left + shape.columns), max(bottom, top + _LABEL_HEIGHT + shape.rows)
        left += shape.columns + _SPACE
    return placed, width, bottom


def _site(
    channel: str,
    contacts: Sequence[Contact],
    electrodes: dict[str, Electrode],
    head: Head | None,
    *,
    dense: bool,
) -> Site | None:
    """Place a channel, unless one of its contacts has no place or they are on different electrodes."""
    first = contacts[0]
    if head and first.position:
        places = [contact.position for contact in contacts if contact.position]
        points = [(head.x + x * head.radius, head.y - y * head.radius) for x, y in places]
        caption, size = first.name, 0.7 if dense else 0.95
    elif electrode := electrodes.get(first.electrode):
        numbers = [contact.number for contact in contacts if contact.electrode == first.electrode]
        points = [electrode.contact(number) for number in numbers if 1 <= number <= electrode.shape.size]
        caption, size = str(first.number), 1.0
    else:
        return None
    if len(points) != len(contacts):
        return None
    x, y = (sum(axis) / len(points) for axis in zip(*points, strict=True))
    return Site(channel, x, y, caption, size) if len(points) == 1 else Site(channel, x, y, "", 0.7 * size)
