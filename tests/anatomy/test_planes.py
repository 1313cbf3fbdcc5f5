import numpy as np
import pytest

from reviewer.anatomy import planes


def test_a_shaft_in_any_direction_lies_in_its_plane_with_left_on_the_right():
    for direction in [*np.eye(3), *np.random.default_rng(0).normal(size=(200, 3))]:
        points_mm = np.array([5, -20, 8]) + np.outer(np.arange(8) * 3.5, direction / np.linalg.norm(direction))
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


def test_a_lattice_holds_the_centres_of_its_pixels():
    lattice = planes.CORONAL.lattice(np.array([0.0, 7, 0]), (4, 2), (2, 4))
    assert lattice[0, 0].tolist() == [1.5, 7, 0.5]
    assert lattice[-1, -1].tolist() == [-1.5, 7, -0.5]
