import numpy as np
import pytest

from reviewer.methods import quality, running_minimum, two_stage


@pytest.mark.parametrize("robust", [False, True])
@pytest.mark.parametrize("length", [60, 61, 500])
def test_the_two_stage_rule_is_the_papers_steps_written_plainly(length, robust):
    random = np.random.default_rng(length)
    exponents, energies = random.standard_t(3, (2, 300, 4)).astype("f4")
    exponents[50:55, 1] = energies[50:55, 1] = np.nan
    expected, size = np.zeros(300, bool), min(length, 300)

    def limit(values, sd):
        values = values[np.isfinite(values)].astype(float)
        if robust:
            return np.median(values) + sd * 1.4826 * np.median(np.abs(values - np.median(values)))
        return values.mean() + sd * values.std(ddof=1)

    for first in range(301 - size):
        window = slice(first, first + size)
        channel = (np.nanmax(exponents[window], axis=0) - np.nanmin(exponents[window], axis=0)).argmax()
        high = energies[window, channel] > limit(energies[window, channel], 0.4)
        for epoch in np.flatnonzero(exponents[window, channel] > limit(exponents[window, channel], 2)):
            near = high[max(epoch - 10, 0) : epoch + 11]
            expected[first + epoch] |= (near[1:] & near[:-1]).any()

    selection = two_stage.select(exponents, energies, length=length, least=9, robust=robust)
    found = two_stage.find_outliers(selection, exponent_sd=2, energy_sd=0.4, consecutive=2)
    assert expected.any()
    np.testing.assert_array_equal(found.seizure, expected)
    assert (found.exponent_sd[found.seizure] > 2).all()


@pytest.mark.parametrize("margin", [0, 2])
def test_the_running_minimum_is_its_definition_written_plainly(margin):
    values = np.random.default_rng(0).normal(20, 1, 900).astype("f4")
    values[500:520] -= 8
    smoothed = running_minimum.smooth(values[None])[0]
    np.testing.assert_allclose(smoothed[9:], np.convolve(values, np.ones(10) / 10, "valid"), rtol=1e-6)
    kept, expected = [], np.full(900, np.nan)
    for window in range(7, 900):
        baseline = smoothed[[k for k in kept if k <= window - 10][-240:]].astype(float)
        if len(baseline) >= 24:
            expected[window] = (baseline.min() - smoothed[window]) / baseline.std(ddof=1)
        if margin == 0 or not expected[window] > margin:
            kept.append(window)
    rule = {"margin": margin, "baseline": 240, "least": 24, "longest": 999}
    np.testing.assert_allclose(
        running_minimum.depths(smoothed[None], look_ahead=False, **rule)[0], expected, atol=1e-4
    )
    assert np.isfinite(running_minimum.depths(smoothed[None], look_ahead=True, **rule)[0, 7:]).all()
    assert expected[510] > 10


def test_the_nth_largest_passes_over_nan():
    values = np.array([[1, np.nan, 5], [3, np.nan, np.nan], [2, 7, 6]], "f4")
    np.testing.assert_array_equal(running_minimum.nth_largest(values, 2), [2, np.nan, 5])


def test_a_pop_is_masked_but_not_a_spike_with_a_field_or_a_focal_rhythm():
    samples, time_s = np.random.default_rng(0).normal(0, 10, (8, 1600)).astype("f4"), np.arange(400) / 400
    samples[2, 200:400] += 500 * np.exp(-time_s[:200] / 0.1)
    samples[3:5, 400:800] += np.outer([600, 400], np.exp(-(((time_s - 0.5) / 0.008) ** 2)))
    samples[5, 800:1200] += 600 * ((8 * time_s) % 1)
    assert np.argwhere(quality.artefacts(samples, np.arange(0, 1601, 400), 400)).tolist() == [[2, 0]]


def test_a_disconnected_channel_is_masked_but_not_quiet_cortex():
    random = np.random.default_rng(0)
    samples = random.normal(0, 10, (8, 400)).cumsum(axis=1).astype("f4")
    samples[0] /= 30
    samples[1] = random.normal(0, 1, 400)
    assert np.flatnonzero(quality.artefacts(samples, np.array([0, 400]), 400)).tolist() == [1]
