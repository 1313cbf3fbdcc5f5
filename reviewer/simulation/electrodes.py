"""The layout of the simulated contacts, and the distances between them."""

from collections.abc import Sequence
from string import ascii_uppercase
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

PITCH_MM = 10.0
_ROW = 8
_STRIPS_ABREAST = 16


class SimulatedContact(NamedTuple):
    """A contact's name and its place on the patch of cortex."""

    name: str
    x_mm: float
    y_mm: float


class SpatialContact(NamedTuple):
    """A contact's name, its place in the head, and the anatomical label of that place."""

    name: str
    x_mm: float
    y_mm: float
    z_mm: float
    label: str = ""


def implant(count: int) -> tuple[SimulatedContact, ...]:
    """Lay out a grid of up to 8 full rows of 8, numbered row by row, and the rest as strips along its side."""
    in_grid = min(count // _ROW, _ROW) * _ROW
    contacts = [
        SimulatedContact(f"G{i + 1}", i % _ROW * PITCH_MM, i // _ROW * PITCH_MM) for i in range(in_grid)
    ]
    for i in range(count - in_grid):
        strip, place = divmod(i, _ROW)
        bank, column = divmod(strip, _STRIPS_ABREAST)
        x_mm, y_mm = (_ROW + 1 + column) * PITCH_MM, (bank * (_ROW + 1) + place) * PITCH_MM
        contacts.append(SimulatedContact(f"{_strip_name(strip)}{place + 1}", x_mm, y_mm))
    return tuple(contacts)


def _strip_name(strip: int) -> str:
    """Return S, SB, ... SZ, SAA, ...: letters only, because readers take trailing digits for the contact."""
    first, last = divmod(strip, len(ascii_uppercase))
    return "S" + (ascii_uppercase[first - 1] if first else "") + (ascii_uppercase[last] if strip else "")


def distances_mm(contacts: Sequence[SimulatedContact | SpatialContact]) -> NDArray[np.float64]:
    """Return the distance between each two contacts, as (contacts, contacts)."""
    places = np.array([complex(contact.x_mm, contact.y_mm) for contact in contacts])
    heights = np.array([contact.z_mm if isinstance(contact, SpatialContact) else 0 for contact in contacts])
    distances: NDArray[np.float64] = np.hypot(np.abs(places[:, None] - places), heights[:, None] - heights)
    return distances


def mixing(distances: NDArray[np.float64], *, reach_mm: float) -> NDArray[np.float32]:
    """Return the matrix that gives independent unit noises a correlation of exp(-distance / reach)."""
    return np.linalg.cholesky(np.exp(-distances / reach_mm)).astype(np.float32)
