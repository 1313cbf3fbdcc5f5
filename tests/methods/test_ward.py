import numpy as np
import pytest
from scipy.cluster import hierarchy
from scipy.spatial.distance import cdist

from reviewer.methods import ward


@pytest.mark.parametrize("count", [2, 3, 40, 300])
def test_the_tree_is_scipys(count):
    points = np.random.default_rng(count).normal(size=(count, 5))
    points[count // 2 + 1 :: 3] = points[0]  # Identical points tie.
    np.testing.assert_allclose(ward.linkage(cdist(points, points)), hierarchy.linkage(points, "ward"), 1e-12)


def test_points_that_are_not_finite_are_refused():
    with pytest.raises(ValueError, match="finite"):
        ward.linkage(np.full((3, 3), np.nan))
