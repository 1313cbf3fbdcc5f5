import numpy as np
import pytest

from reviewer.methods import wavelet_power


def column_times(values, rate_hz):
    return np.arange(len(values)) * wavelet_power.column_samples(rate_hz) / rate_hz


@pytest.mark.parametrize(("rate_hz", "top_hz"), [(100, 45), (256, 115.2), (999, 250)])
def test_a_chirps_ridge_is_at_its_instantaneous_frequency(rate_hz, top_hz):
    hz, growth = wavelet_power.frequencies(rate_hz), np.log(top_hz / 2) / 40
    chirp = np.sin(2 * np.pi * 2 * np.expm1(growth * np.arange(40 * rate_hz) / rate_hz) / growth)
    values = wavelet_power.power(chirp.astype(np.float32), rate_hz)
    times_s = column_times(values, rate_hz)
    assert (hz[0], hz[-1]) == pytest.approx((2, top_hz))
    # Each frequency peaks as the chirp passes it, to within a fifth of the step between two.
    passed_hz = 2 * np.exp(growth * times_s[np.nanargmax(values, axis=0)])
    assert passed_hz[3:-1] == pytest.approx(hz[3:-1], rel=0.018)


@pytest.mark.parametrize("band", [0, 20, 40, 56])
def test_a_sine_that_grows_tenfold_rises_by_20_db_and_is_halfway_at_that_moment(band):
    times_s = np.arange(20_000) / 1000
    sine = np.sin(2 * np.pi * wavelet_power.frequencies(1000)[band] * times_s).astype(np.float32)
    grown = sine * np.where(times_s < 12, 1, 10).astype(np.float32)
    ratios = wavelet_power.power(grown, 1000) / wavelet_power.usual_power(sine, 1000)
    levels = wavelet_power.decibels(ratios, np.array([6, 12, 16]) * 125.0, 1)[:, band]
    assert levels[[0, 2]] == pytest.approx([0, 20], abs=0.01)
    assert levels[1] == pytest.approx(20 * np.log10(5.5), abs=0.5)


def test_a_spike_in_the_baseline_hardly_changes_the_usual_power():
    noise = np.random.default_rng(0).normal(0, 1, 30_000).astype(np.float32)
    spiky = noise.copy()
    spiky[15_000:15_010] += 300
    change = wavelet_power.usual_power(spiky, 500) / wavelet_power.usual_power(noise, 500)
    assert np.abs(10 * np.log10(change)).max() < 1


def test_no_value_feels_a_hole_in_the_trace():
    whole = np.cumsum(np.random.default_rng(0).normal(0, 1, 20_000)).astype(np.float32)
    holed = whole.copy()
    holed[9000:11_000] = np.nan
    values, expected = wavelet_power.power(holed, 1000), wavelet_power.power(whole, 1000)
    distance_s = np.abs(column_times(values, 1000) - 10)
    assert np.isnan(values[distance_s < 1]).all()
    assert np.isfinite(values[(distance_s > 2.3) & (distance_s < 8)]).all()
    assert np.nanmax(np.abs(values - expected) / np.nanmean(expected, axis=0)) < 0.5


def test_a_brief_baseline_serves_only_the_frequencies_whose_wavelets_fit_it_many_times():
    usual = wavelet_power.usual_power(np.random.default_rng(0).normal(0, 1, 700).astype(np.float32), 1000)
    hz = wavelet_power.frequencies(1000)
    assert np.isnan(usual[hz < 30]).all()
    assert np.isfinite(usual[hz > 45]).all()


def test_power_is_averaged_before_its_logarithm_and_never_beyond_the_ends():
    ratios = np.array([[1], [1], [298], [1], [np.nan]], np.float32)
    levels = wavelet_power.decibels(ratios, np.array([-5.0, 0, 1, 2, 3, 9]), 3)[:, 0]
    np.testing.assert_allclose(levels, [np.nan, np.nan, 20, 20, np.nan, np.nan], rtol=1e-6)
    assert wavelet_power.decibels(ratios, np.array([1 + 1 / 3]), 0)[0, 0] == pytest.approx(20)
