"""The trends of intensive care, against sines whose powers are known."""

import numpy as np
import pytest

from reviewer import open_recording
from reviewer.analyses import trends
from reviewer.study import Study
from tests import edf_files

TIMES_S = np.arange(400 * 200) / 200


def curves(tmp_path, left, right):
    data = np.array([left, right, -left, -right]) + edf_files.noise(4, 400, 200) / 100
    path = edf_files.write_microvolts(tmp_path / "a.edf", data, 200, names=["C3", "C4", "O1", "O2"])
    return Study(open_recording(path), kinds=[trends.KIND]).analyse().results("trends").curves


def sine(hz, amplitude_uv):
    return amplitude_uv * np.sin(2 * np.pi * hz * TIMES_S)


def test_asymmetry_and_alpha_to_delta_are_those_of_the_powers(tmp_path):
    found = curves(tmp_path, sine(10, 20) + sine(3, 40), sine(10, 20) + sine(3, 10))
    assert np.median(found["asymmetry"].values) == pytest.approx(100 * (2000 - 500) / 2500, abs=1.5)
    assert [np.median(side) for side in found["alpha_delta"].sides] == pytest.approx([1 / 4, 4], rel=0.05)
    assert found["suppression"].values.max() == 0


def test_suppression_is_the_share_of_time_under_ten_microvolts(tmp_path):
    bursts = sine(8, np.where(TIMES_S % 10 < 2.9, 40, 3) * 1.0)
    assert np.median(curves(tmp_path, bursts, bursts)["suppression"].values) == pytest.approx(70, abs=5)
