"""Shafts and mesial structures in the cortex, and the views that show them."""

import numpy as np
import pytest

from reviewer.anatomy import cortex
from reviewer.anatomy.volume import Volume


def shaft(tip, step, count=12):
    return np.array(tip, float) + np.arange(count)[:, None] * step


def view_of(points, names, wanted=()):
    surface = cortex.template_surface()
    return cortex.clearest_view(surface, cortex.CortexField(surface, points, names), points, wanted)


def test_a_shaft_runs_from_its_inner_end_and_paints_nothing_but_a_strip_is_none_whatever_it_is_called():
    surface = cortex.template_surface()
    strip = cortex.lay_on_cortex(surface, np.array([-62.0, -14, 26]), 1, 4, pitch_mm=10, rotation=0)[0]
    points = np.vstack([shaft((-22, -15, -19), (-3.5, 0, 0), 14)[::-1], strip])
    field = cortex.CortexField(surface, points, ["H"] * 14 + ["S"] * 4, ["S"])
    assert {name: rows.tolist() for name, rows in field.shafts.items()} == {"H": list(range(13, -1, -1))}
    assert field.deep.tolist() == [True] * 14 + [False] * 4


def test_shafts_are_never_seen_end_on():
    level = np.vstack([shaft((-22, y, -19), (-3.5, 0, 0)) for y in (-4, -15, -30)])
    stacked = np.vstack([shaft((-15, -15, z), (-3.5, 0, 0)) for z in (-19, 0, 20)])
    names = [name for name in "ABC" for _ in range(12)]
    assert view_of(level, names) == "Bottom"
    assert view_of(stacked, names) == "Front"


def test_the_view_turns_from_a_grid_to_wanted_contacts_on_the_other_side():
    surface = cortex.template_surface()
    grid, strip = (
        cortex.lay_on_cortex(surface, np.array([x, -14.0, 15]), rows, 6, pitch_mm=10, rotation=0).reshape(
            -1, 3
        )
        for x, rows in ((-62, 6), (62, 1))
    )
    points, names = np.vstack([grid, strip]), ["G"] * 36 + ["S"] * 6
    assert [view_of(points, names, wanted) for wanted in ((), [14, 15], [38, 39])] == [
        "Left",
        "Left",
        "Right",
    ]


@pytest.mark.parametrize("x_step", [1, -1])
def test_a_structures_mesh_has_its_voxels_place_and_volume_and_faces_outwards(x_step):
    affine = np.diag([x_step, 1.0, 1, 1])
    affine[:3, 3] = (-40 * x_step, -40, -40)
    x, y, z = np.moveaxis(
        np.moveaxis(np.indices((80, 60, 40)), 0, -1) @ affine[:3, :3] + affine[:3, 3], -1, 0
    )
    inside = ((x + 25) / 7) ** 2 + ((y + 20) / 16) ** 2 + ((z + 15) / 6) ** 2 <= 1
    moved = np.eye(4)
    moved[2, 3] = 5
    (found,) = cortex.mesial_structures(Volume(np.where(inside, 17, 2), affine), moved)
    assert (found.name, found.is_left) == ("Hippocampus", True)
    assert found.vertices.mean(axis=0) == pytest.approx((-25, -20, -10), abs=0.1)
    a, b, c = found.vertices[found.faces.T]
    assert np.sum(a * np.cross(b, c)) / 6 == pytest.approx(4 / 3 * np.pi * 7 * 16 * 6, rel=0.15)
