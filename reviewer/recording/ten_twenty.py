"""The sites of the 10-20 and 10-10 systems, and where they lie on a flat drawing of the head."""

import math
from collections.abc import Collection

_OLD_NAMES = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}
# For each coronal row: its inner and outer prefix, where it crosses the midline, and the angle from the
# nose at which it meets the circle through Fpz, T7 and Oz.
_ROWS = (
    ("AF", "AF", 0.75, 36),
    ("F", "F", 0.5, 54),
    ("FC", "FT", 0.25, 72),
    ("C", "T", 0.0, 90),
    ("CP", "TP", -0.25, 108),
    ("P", "P", -0.5, 126),
    ("PO", "PO", -0.75, 144),
)
# Left-hand sites off those rows, by angle and radius. Each has a twin on the right.
_OUTER = {
    "Fp": (18, 1.0),
    "O": (162, 1.0),
    "I": (162, 1.25),
    "T": (63, 1.3),
    "Sp": (44, 1.35),
    "Pg": (14, 1.4),
    "A": (90, 1.52),
    "M": (112, 1.52),
}

_STANDARD = (
    "Fp1", "Fp2", "F7", "F3", "Fz", "F4", "F8", "T7", "C3", "Cz", "C4", "T8", "P7", "P3", "Pz", "P4", "P8", "O1", "O2",
)  # fmt: skip
SPACING = 0.38
"""This is just under the least distance between two 10-20 sites."""
_RIM = 1.1
"""A site beyond this radius lies below all the 10-20 sites."""


def _build() -> dict[str, tuple[float, float]]:
    sites = {"Nz": (0.0, 1.25), "Fpz": (0.0, 1.0), "Oz": (0.0, -1.0), "Iz": (0.0, -1.25)}

    def on_circle(degrees: float, radius: float) -> tuple[float, float]:
        return radius * math.sin(math.radians(degrees)), radius * math.cos(math.radians(degrees))

    def add_pair(prefix: str, left_number: int, x: float, y: float) -> None:
        sites[f"{prefix}{left_number}"] = (-x, y)
        sites[f"{prefix}{left_number + 1}"] = (x, y)

    for inner, outer, midline_y, degrees in _ROWS:
        edge_x, edge_y = on_circle(degrees, 1.0)
        sites[f"{inner}z"] = (0.0, midline_y)
        for number, share in ((1, 0.25), (3, 0.5), (5, 0.75)):
            add_pair(inner, number, edge_x * share, midline_y + (edge_y - midline_y) * share**2)
        add_pair(outer, 7, edge_x, edge_y)
        add_pair(outer, 9, *on_circle(degrees, 1.25))
    for prefix, polar in _OUTER.items():
        add_pair(prefix, 1, *on_circle(*polar))
    return sites | {old: sites[new] for old, new in _OLD_NAMES.items()}


_SITES = {name.upper(): place for name, place in _build().items()}


def position(name: str) -> tuple[float, float] | None:
    """Return a site's (x to the patient's right, y to the nose), or None if the name is no site.

    Cz is at the origin and T8 at (1, 0).
    """
    return _SITES.get(name.upper())


def thinned(names: Collection[str]) -> set[str]:
    """Return the names that read the head at the 10-20 system's spacing, and any that are no site.

    Close neighbours share their artefacts, which then seem to have a field, and every electrode is another chance
    of a false finding. So a dense cap is judged as a standard one. The sites below it, such as T1, see other cortex.
    """
    standard = {position(name) for name in _STANDARD}
    kept: dict[str, tuple[float, float]] = {}
    places = {name: place for name in names if (place := position(name))}
    for name, place in sorted(places.items(), key=lambda site: (site[1] not in standard, site[1])):
        if math.hypot(*place) > _RIM:
            is_kept = place[0] != 0  # The nasion and the inion see the eyes and the neck.
        else:
            is_kept = all(not 0 < math.dist(place, other) < SPACING for other in kept.values())
        if is_kept:
            kept[name] = place
    return {name for name in names if name in kept or name not in places}


def modern_name(name: str) -> str:
    """Return T7 for T3, and so on. Any other name stays as it is."""
    return _OLD_NAMES.get(name.upper(), name)
