import numpy as np
import pytest

from reviewer.methods import epileptogenicity as ei


def test_the_ratio_is_fast_energy_over_slow():
    phases = 2 * np.pi * np.arange(500) / 500
    window = 100 + np.sin(8 * phases) + 3 * np.sin(40 * phases) + 5 * np.sin(150 * phases)
    assert ei.ratio_and_fast_energy(window[None].astype(np.float32), 500)[0] == pytest.approx(9, rel=0.01)


def test_a_rise_is_dated_from_its_start_and_not_from_its_alarm():
    ratio = np.r_[np.ones(20), np.nan, np.ones(9), np.full(30, 3)]
    assert ei.page_hinkley(ratio, np.ones(100), bias=0.5, threshold=10) == 30
    assert ei.page_hinkley(ratio[:33], np.ones(100), bias=0.5, threshold=10) is None


def test_the_index_falls_with_delay_and_is_0_without_a_rise():
    ratios = np.tile([4.0, 4.0, 2.0, 9.0], (80, 1))
    values = ei.index(ratios, np.arange(80) / 4, np.array([2, 5, 2, np.nan]), span_s=5)
    np.testing.assert_allclose(values, [1, 1 / 4, 1 / 2, 0])
