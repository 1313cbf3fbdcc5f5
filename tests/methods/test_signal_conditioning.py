import numpy as np
import pytest
from scipy import signal

from reviewer.methods import filters, quality, resampling
from reviewer.methods.power import power
from reviewer.ui.traces import raster


def sine(hz, rate_hz, seconds=10):
    return np.sin(2 * np.pi * hz * np.arange(round(seconds * rate_hz)) / rate_hz)[None].astype("f4")


@pytest.mark.parametrize("rate_hz", [64, 100, 128, 400, 999.412, 2048])
def test_resampling_keeps_a_sine_in_time_and_size(rate_hz):
    result = resampling.resample_whole(sine(11, rate_hz), rate_hz, 100)
    np.testing.assert_allclose(result[0, 50:950], sine(11, 100)[0, 50:950], atol=2e-3)


@pytest.mark.parametrize("hz", [60, 95, 190])
def test_resampling_does_not_alias(hz):
    assert np.abs(resampling.resample_whole(sine(hz, 999.412), 999.412, 100)[0, 50:950]).max() < 1e-3


def test_the_power_of_a_sine_is_half_its_squared_amplitude():
    assert power(4 * sine(5, 100)) == pytest.approx([8], rel=1e-4)


@pytest.mark.parametrize(
    ("chosen", "hz", "gain"),
    [
        ((1, 0, 0), 1, 0.707),
        ((1, 0, 0), 0.5, 0.447),
        ((0, 70, 0), 70, 0.707),
        ((0, 0, 50), 50, 0),
        ((1, 70, 60), 10, 0.995),
        ((0, 600, 0), 200, 1),
    ],
)
def test_display_filters_have_their_textbook_gains(chosen, hz, gain):
    samples = sine(hz, 1000, 20)
    filters.DisplayFilters(*chosen).apply(samples, 1000)
    assert samples[0, 10000:].std() * np.sqrt(2) == pytest.approx(gain, abs=0.005)


@pytest.mark.parametrize("channels", [1, 4, 7])
def test_the_high_pass_is_scipys(channels):
    samples = np.random.default_rng(0).normal(size=(channels, 900)).astype("f4")
    expected = signal.sosfilt(signal.butter(2, 1, "highpass", fs=100, output="sos"), samples - samples[:, :1])
    np.testing.assert_allclose(filters.high_pass(samples, 1, 100), expected, atol=1e-5)


def test_a_filter_neither_bridges_a_gap_nor_rings_at_a_step_across_it():
    samples = np.r_[np.full(500, 300), np.full(100, np.nan), np.full(500, -800)][None].astype("f4")
    filters.DisplayFilters().apply(samples, 200)
    np.testing.assert_array_equal(samples[0], np.r_[np.zeros(500), np.full(100, np.nan), np.zeros(500)])


@pytest.mark.parametrize("mains_hz", [None, 50, 60])
def test_the_mains_frequency_is_found(mains_hz):
    samples = np.random.default_rng(0).normal(size=(4, 2560)).astype("f4") + sine(mains_hz or 10, 256)
    assert filters.mains_frequency(samples, 256) == mains_hz


def test_flat_clipped_and_missing_signal_is_unusable():
    samples = np.random.default_rng(0).normal(size=(5, 2000)).astype("f4")
    samples[1, 450:650] = 0.3
    samples[2] = np.clip(samples[2], -1, 1)
    samples[3, 700] = np.nan
    samples[4] = np.rint(samples[4] * 3)
    shares = quality.stuck_share(samples, np.arange(0, 2001, 100))
    assert quality.usable(shares).tolist() == [True, False, False, False, True]


def test_one_sample_among_fifty_to_a_pixel_is_drawn_at_full_height_and_a_gap_stays_empty():
    heights = np.full(5000, 80.5, "f4")
    heights[1025], heights[3000:4000] = 10, np.nan
    image = np.zeros((100, 100), np.uint32)
    raster.draw_traces(image, heights[None], [raster.TraceLane((255, 0, 0))], first_px=0, px_per_sample=0.02)
    assert np.flatnonzero(image[15]).tolist() == [20]
    assert image[15, 20] == image[80, 5] == 0xFFFF0000
    assert not image[:9].any()
    assert not image[:, 61:79].any()
