import numpy as np
import pytest
from nibabel.affines import apply_affine
from scipy.spatial.transform import Rotation

from reviewer.anatomy import planes
from reviewer.anatomy.volume import Volume


def test_a_shaft_in_any_direction_lies_in_its_plane_with_left_on_the_right():
    for direction in [*np.eye(3), *np.random.default_rng(0).normal(size=(200, 3))]:
        points_mm = np.array([5, -20, 8]) + np.outer(
            np.arange(8) * 3.5, direction / np.linalg.norm(direction)
        )
        plane = planes.plane_along("", points_mm)
        axes = np.array([plane.across, plane.down, plane.normal])
        np.testing.assert_allclose(axes @ axes.T, np.eye(3), atol=1e-9)
        assert np.ptp(points_mm @ plane.normal) < 1e-9
        assert plane.sides == ("R", "L")
        assert plane.across[0] < -0.7
        assert min(plane.down[1:]) < -0.5, "The top or the front of the head is up."


@pytest.mark.parametrize(
    "points_mm",
    [[(x, y, 0) for x in range(0, 80, 10) for y in (0, 10)], [(1, 2, 3)], [(1, 2, 3)] * 4],
    ids=["grid", "one contact", "one place"],
)
def test_what_is_not_a_line_has_no_plane_along_it(points_mm):
    assert planes.plane_along("", np.array(points_mm, float)) is None


@pytest.mark.parametrize("axis", range(3))
def test_a_cut_through_a_tilted_image_of_coordinates_gives_its_pixels_centres(axis):
    affine = np.eye(4)
    affine[:3, :3] = Rotation.from_euler("xyz", [20, -10, 35], degrees=True).as_matrix() * [1, -0.8, 2]
    affine[:3, 3] = -affine[:3, :3] @ [20, 20, 20]
    coordinate = apply_affine(affine, np.moveaxis(np.indices((40, 40, 40)), 0, -1))[..., axis]
    lattice = planes.CORONAL.lattice(np.array([1.0, 7, 0]), (8, 2), (2, 4))
    expected = ([4, 2, 0, -2], 7, [[0.5], [-0.5]])[axis]
    cut = lattice.cut(Volume(coordinate, affine), smooth=True)
    np.testing.assert_allclose(cut, np.broadcast_to(expected, (2, 4)), atol=1e-5)
