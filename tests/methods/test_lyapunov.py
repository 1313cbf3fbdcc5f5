import numpy as np
import pytest
from scipy import integrate, signal

import reviewer
from reviewer.methods import lyapunov, resampling

BAND = signal.butter(2, (0.1, 30), "bandpass", fs=200, output="sos")
TIME_S = np.arange(6000) / 200


def mixed_epoch(samples=6000):
    """White noise, slow noise, a noisy rhythm, and noise with a huge pop."""
    noise = np.random.default_rng(0).normal(size=(4, samples))
    noise[1] = noise[1].cumsum()
    noise[2] += 4 * np.sin(2 * np.pi * 6.3 * TIME_S[:samples])
    noise[3, samples // 2] = 3000
    return signal.sosfilt(BAND, noise).astype("f4")


def plain_exponent(x, lag, evolution):
    points = np.lib.stride_tricks.sliding_window_view(x.astype(float), 6 * lag + 1)[:, ::lag]
    times = np.arange(len(points))
    growths, heading = [], None
    for now in range(0, len(points) - evolution, evolution):
        offsets, apart = points - points[now], np.abs(times - now)
        distances = np.linalg.norm(offsets, axis=1)
        scale = distances[(apart >= lag) & (apart <= 6 * lag)].max()
        allowed = (apart > 6 * lag) & (times + evolution < len(points)) & (distances >= 0.05 * scale)
        if not allowed.any():
            heading = None
            continue
        if heading is not None:
            cosines = offsets @ heading / (np.linalg.norm(heading) * distances + 1e-300)
            for radians in (0.1, 0.2, 0.4, 0.8):
                in_cone = allowed & (distances <= 0.5 * scale) & (cosines > np.cos(radians))
                if in_cone.any():
                    allowed = in_cone
                    break
        neighbour = np.where(allowed, distances, np.inf).argmin()
        heading = points[neighbour + evolution] - points[now + evolution]
        growths.append(np.log2(np.linalg.norm(heading) / distances[neighbour]))
    return np.mean(growths) / (evolution / 200)


@pytest.mark.parametrize(
    ("samples", "lag", "evolution"),
    [(6000, 4, 12), (6000, 100, 300), (3001, 17, 51), (777, 1, 3), (500, 9, 2)],
)
def test_the_exponent_is_that_of_a_plain_search(samples, lag, evolution):
    epoch = mixed_epoch(samples)
    expected = [plain_exponent(x, lag, evolution) for x in epoch]
    np.testing.assert_allclose(lyapunov.largest_exponent(epoch, lag, evolution), expected, rtol=1e-4)


def test_the_lag_is_the_first_zero_of_a_plain_autocorrelation():
    epoch = mixed_epoch() + np.float32(7)
    for x, lag in zip(epoch, lyapunov.first_zero_lag(epoch), strict=True):
        centred = x - x.mean(dtype=float)
        assert lag == min(np.argmax(signal.correlate(centred, centred)[len(x) - 1 :] <= 0), 100)


def test_the_lag_is_a_quarter_period_within_its_limits():
    sines = np.sin(2 * np.pi * np.array([[0], [0.1], [3], [11], [90]]) * TIME_S).astype("f4")
    assert lyapunov.first_zero_lag(sines).tolist() == [1, 100, 17, 5, 1]


def test_the_variants_use_their_stated_lags_and_evolutions():
    epoch = mixed_epoch()
    lags = lyapunov.first_zero_lag(epoch)
    expected = [plain_exponent(x, lag, 3 * lag) for x, lag in zip(epoch, lags, strict=True)]
    np.testing.assert_allclose(lyapunov.adaptive_exponent(epoch), expected, rtol=1e-4)
    np.testing.assert_array_equal(lyapunov.classic_exponent(epoch), lyapunov.largest_exponent(epoch, 4, 12))


def test_the_lorenz_attractor_diverges_at_nearly_its_known_rate():
    def flow(state, _):
        x, y, z = state
        return 10 * (y - x), x * (28 - z) - y, x * y - 8 / 3 * z

    # Each processor's rounding gives another orbit, and one orbit's estimate varies by 0.1 bit/s.
    orbits = integrate.odeint(flow, (1, 1, 1), np.arange(24200) / 20)[200:, 0].reshape(4, -1).astype("f4")
    exponents = [lyapunov.largest_exponent(orbits, lag, 3 * lag) * 20 / lyapunov.RATE_HZ for lag in (2, 3, 4)]
    assert np.mean(exponents) == pytest.approx(1.31, rel=0.2)


def test_a_sine_does_not_diverge():
    sines = np.sin(2 * np.pi * np.array([[3.1], [5], [7.3], [10]]) * TIME_S).astype("f4")
    assert np.abs(lyapunov.adaptive_exponent(sines)).max() < 0.02
    assert np.abs(lyapunov.classic_exponent(sines)).max() < 0.02


@pytest.mark.parametrize("exponent", [lyapunov.adaptive_exponent, lyapunov.classic_exponent])
def test_gain_offset_and_other_channels_change_nothing(exponent):
    epoch = mixed_epoch()
    expected = exponent(epoch)
    changed = epoch * np.array([[1e-30], [1e30], [-3], [1]]) + np.array([[0], [0], [100], [10]])
    np.testing.assert_allclose(exponent(changed.astype("f4")), expected, rtol=0.01)
    np.testing.assert_array_equal([exponent(x[None])[0] for x in epoch], expected)


def test_what_cannot_be_estimated_is_nan():
    epoch = mixed_epoch()
    epoch[0], epoch[1, 50], epoch[2, 50] = 0.1, np.nan, np.inf
    assert np.isnan(lyapunov.adaptive_exponent(epoch)).tolist() == [True, True, True, False]
    for samples in (0, 1, 36, 37, 61):
        assert np.isnan(lyapunov.classic_exponent(epoch[3:, :samples])).all()


def test_flat_stretches_and_exact_repeats_give_no_infinity():
    epoch = mixed_epoch()
    epoch[0, 1000:4000], epoch[1], epoch[2] = 0, np.sign(epoch[2]), np.arange(6000) % 2
    assert not np.isinf([lyapunov.adaptive_exponent(epoch), lyapunov.classic_exponent(epoch)]).any()


@pytest.mark.parametrize("lags", [0, 2.5, np.array([4, 4]), np.array([4, 4, -1, 4])])
def test_impossible_lags_are_refused(lags):
    with pytest.raises(ValueError, match="whole number of samples"):
        lyapunov.largest_exponent(mixed_epoch(), lags, 12)


@pytest.mark.parametrize(
    ("name", "onset_s", "end_s"), [("ombao_temporal", 350, 500), ("siena_PN00-1_F8", 1143, 1213)]
)
def test_the_adaptive_exponent_rises_in_real_seizures(real_data, name, onset_s, end_s):
    recording = reviewer.open_recording(real_data / f"recordings/seizures/{name}.edf")
    page = recording.read(0, recording.duration_s)
    samples = resampling.resample_whole(page.data, page.rate_hz, lyapunov.RATE_HZ)
    samples = signal.sosfilt(BAND, samples - samples[:, :1]).astype("f4")
    starts_s = np.arange(0, end_s - 29, 10)
    values = np.array([lyapunov.adaptive_exponent(samples[:, 200 * s : 200 * (s + 30)]) for s in starts_s])
    widest = values[:, np.ptp(values, axis=0).argmax()]
    before, during = widest[starts_s + 30 <= onset_s], widest[starts_s >= onset_s]
    assert during.mean() > 1.5 * before.mean()
    assert during.max() > before.mean() + 5 * before.std()
