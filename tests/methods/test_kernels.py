"""Each compiled loop against the same rule in plain numpy."""

from contextlib import contextmanager
from itertools import pairwise

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage, signal, stats

from reviewer.analyses.spikes import masking
from reviewer.methods import filters, kernel, nonlinear_energy, quality
from reviewer.methods.screening import (
    RULES,
    background,
    derivations,
    evidence,
    rhythms,
    ridges,
    search,
    spectra,
    waveform,
)
from reviewer.recording.formats import decoding
from reviewer.ui.traces import raster
from tests.screening_signals import unknown_sites


@pytest.fixture(params=range(3))
def random(request):
    return np.random.default_rng(request.param)


@pytest.fixture
def faulty(random):
    """20 s at 400 Hz in whole numbers, so that ranges tie, with each kind of fault near its limit."""
    samples = random.normal(size=(11, 8000)).cumsum(axis=1) * 4
    for first in range(0, 8000, 400):
        popping, loose, other = random.choice(11, 3, replace=False)
        samples[popping, first + 200 : first + 400] += random.uniform(-900, 900)
        samples[loose, first : first + 400] = random.normal(0, random.uniform(0.2, 3), 400)
        samples[other, first + 7] = random.choice([np.nan, -np.nan, 0, 5])
    samples[3, 800:1200], samples[4, 1200:1600] = np.resize([0.0, -0.0], 400), -7
    return np.rint(samples).astype("f4")


EDGES = np.r_[np.arange(0, 7601, 400), 7998, 8000, 8000]


@pytest.mark.parametrize("kind", ["i2", "i4"])
@pytest.mark.parametrize(("skip", "count"), [(0, 200), (3, 1), (49, 52), (170, 30), (7, 0)])
def test_records_are_decoded_to_the_bit(random, kind, skip, count):
    table = random.integers(-32768, 32768, (4, 173)).astype(kind)
    columns, scales = np.array([123, 0, 60]), random.normal(0, 100, (3, 2)).astype("f4")
    stored = np.array([table[:, first : first + 50].ravel() for first in columns], "f4")
    result = np.empty((3, count), "f4")
    decoding.decode(table, columns, 50, scales, result, -skip)
    np.testing.assert_array_equal(result, ((stored - scales[:, :1]) * scales[:, 1:])[:, skip : skip + count])


def test_the_stuck_share_counts_repeats_of_the_extremes(faulty):
    expected = np.ones((len(faulty), len(EDGES) - 1), "f4")
    for cell, (first, stop) in enumerate(pairwise(EDGES)):
        for row, part in enumerate(faulty[:, first:stop]):
            if len(part) > 2 and part.min() < part.max():
                expected[row, cell] = (np.isin(part, (part.min(), part.max())).sum() - 2) / (len(part) - 2)
    np.testing.assert_array_equal(quality.stuck_share(faulty, EDGES), expected)


def test_a_usable_channel_has_no_bad_second_and_is_seldom_stuck(random):
    shares = random.exponential(0.1, (200, 22)).astype("f4")
    expected = (shares.max(axis=1) < 0.5) & (shares.mean(axis=1) < 0.1)
    np.testing.assert_array_equal(quality.usable(shares), expected)


def test_peak_to_peak_is_numpys(faulty):
    expected = np.ptp(faulty[:, :7500].reshape(11, -1, 750), axis=2)
    np.testing.assert_array_equal(quality.peak_to_peak(faulty, 750), expected)


def test_artefacts_follow_their_rule(faulty):
    pops, loose = np.zeros((2, len(faulty), len(EDGES) - 1), bool)
    for cell, (first, stop) in enumerate(pairwise(EDGES[:-2])):
        second = faulty[:, first:stop]
        ranges = np.nan_to_num(np.ptp(second, axis=1))
        order = np.argsort(ranges, kind="stable")
        steps = np.abs(second[order[-1], 2:] - second[order[-1], :-2])
        jumps = np.sum(steps > max(0.6 * ranges.max(), 15 * np.median(steps)))
        pops[order[-1], cell] = ranges.max() > 2 * ranges[order[-2]] > 0 and 0 < jumps <= 4
        hiss = np.diff(second).std(axis=1) / np.maximum(second.std(axis=1), 1e-9)
        loose[:, cell] = (ranges > 0) & (ranges < 0.1 * ranges[order[5]]) & (hiss > 2.5 * hiss[order[5]])
    assert 0 < pops.sum() < 20
    assert 0 < loose.sum() < 20
    np.testing.assert_array_equal(quality.artefacts(faulty, EDGES, 400), pops | loose)


def test_a_band_with_notches_is_scipys_whatever_channels_are_beside_it(random):
    samples = random.normal(50, size=(7, 900)).astype("f4")
    sections = np.vstack(
        [
            signal.butter(2, 1, "highpass", fs=250, output="sos"),
            signal.butter(4, 70, fs=250, output="sos"),
            np.concatenate(signal.iirnotch(50, 25, 250)),
        ]
    )
    expected, alone = signal.sosfilt(sections, samples - samples[:, :1]), samples[5:6].copy()
    for rows in (samples, alone):
        filters.keep_band(rows, 250, 1, 70, [50])
    np.testing.assert_allclose(samples, expected, atol=1e-5)
    np.testing.assert_array_equal(alone, samples[5:6])


@pytest.mark.parametrize("length", [512, 5120, 5121, 5375])
def test_band_levels_are_those_of_mirrored_windows(random, length):
    samples = 40 * random.normal(size=(3, length)).astype("f4")
    traces = np.array([samples[0] - samples[2], samples[1]])
    padded = np.pad(traces, ((0, 0), (128, 128 + -length % 256)), "reflect")
    power = np.abs(np.fft.rfft(sliding_window_view(padded, 512, axis=1)[:, ::256] * np.hanning(512))) ** 2
    power = np.dstack([power[..., :48], power[..., 48:228].reshape(2, -1, 45, 4).mean(axis=3)])
    decibels = 10 * np.log10(power @ spectra._banks(128))
    own, below, above = np.split(decibels[..., :-1], 3, axis=2)
    found = spectra.band_levels(samples, np.array([[0, 2], [1, 1]]), 128)
    np.testing.assert_allclose(found[:2], (own, own - (below + above) / 2), atol=2e-3)
    np.testing.assert_allclose(found.brisk, decibels[..., -1], atol=2e-3)


def test_the_quick_logarithm_is_numpys(random):
    powers = np.exp(random.uniform(-20, 20, 5000)).astype("f4")
    expected = np.log(powers.astype(float))
    spectra._take_logarithms(powers)
    np.testing.assert_allclose(powers, expected, atol=5e-6)


def test_the_highest_peaks_are_of_means_over_five_seconds(random):
    prominence = random.normal(size=(2, 30, 20)).astype("f4")
    means = np.pad(sliding_window_view(prominence, 5, axis=1).mean(axis=3), ((0, 0), (2, 2), (0, 0)), "edge")
    expected = [
        means[..., bands].max(axis=2, initial=0) for bands in (slice(None), spectra.BANDS_HZ[:20] < 7)
    ]
    np.testing.assert_allclose(
        search.highest_peaks(prominence, int((spectra.BANDS_HZ < 7).sum())), expected, atol=1e-6
    )


def test_the_waveform_is_described_by_the_envelope_of_its_fast_activity(random):
    samples = random.gamma(0.2, size=(2, 14 * 256)).astype("f4")
    low_pass = signal.firwin(48, 12.5, fs=256, window=("kaiser", 4))
    taps = low_pass * np.exp(2j * np.pi * 29.5 * np.arange(48) / 256)
    envelope = np.abs(np.correlate(samples[0] - samples[1], taps, "valid"))[::4]
    envelope = np.r_[np.zeros(6), envelope]  # The filter reaches six of these samples back.
    seconds = envelope[128 : 12 * 64].reshape(10, 64)
    windows = sliding_window_view(envelope, 128)[96::64][:10]
    ripples = windows - windows.mean(axis=1, keepdims=True)
    matches = np.array([np.correlate(one, one, "full")[127:191] / (one @ one) for one in ripples])
    power, hz = np.abs(np.fft.rfft(ripples, 8192)) ** 2, np.fft.rfftfreq(8192, 1 / 64)
    later = matches * np.logical_or.accumulate(matches < 0, axis=1)
    found = np.array(waveform.of_the_spike_band(samples, np.array([[0, 1]]), RULES))[:, 0, 2]
    expected = (
        stats.variation(seconds, axis=1).mean(),
        later[:, :27].max(axis=1).mean(),
        later[:, 27:].max(axis=1).mean(),
        np.log(seconds.max(axis=1)).std(),
    )
    np.testing.assert_allclose(found[[0, 2, 3, 4]], expected, rtol=2e-3)
    usual = matches.mean(axis=0) * np.logical_or.accumulate(matches.mean(axis=0) < 0)
    assert found[5] == pytest.approx(usual[27:].max() - usual[:27].max(), abs=1e-3)
    share = power[:, (hz > 1.1) & (hz < 6.6)].sum(axis=1) / power.sum(axis=1)
    assert found[1] == pytest.approx(share.mean(), abs=0.02)


@pytest.mark.parametrize("seconds", [16, 200, 431, 700])
def test_the_background_is_the_higher_of_two_low_quantiles(random, seconds):
    level, analysed = random.normal(size=(3, seconds, 5)).astype("f4"), random.random((3, seconds)) > 0.1
    analysed[1, 8:] = analysed[2, 20:260] = False
    expected = np.where(analysed[..., None], level, np.nan)

    def low(blocks):
        known = blocks[np.isfinite(blocks[:, 0])]
        return np.sort(known, axis=0)[int(0.3 * len(known))] if len(known) >= 3 else np.nan

    for row in expected:
        blocks = row[: seconds // 3 * 3].reshape(-1, 3, 5).mean(axis=1)
        for second in range(0, seconds, 30):
            floor = np.fmin(low(blocks), low(blocks[:160])) if second < 480 else low(blocks)
            row[second : second + 30] -= np.fmax(floor, low(blocks[max(second - 180, 0) // 3 :][:60]))
    np.testing.assert_allclose(background.rise_over_background(level, analysed, RULES), expected, atol=1e-6)


@pytest.mark.parametrize(("share", "bands"), [(0.0, 4), (0.7, 9)])
def test_a_rhythm_is_the_lesser_of_rise_and_prominence_over_three_seconds(random, share, bands):
    rise, prominence = random.normal(1, 3, (2, 3, 40, 7)).astype("f4")
    analysed = random.random((3, 40, 1)) > 0.2
    risen, prominent = (
        sliding_window_view(np.pad(v * analysed, ((0, 0), (1, 1), (0, 0)), "edge"), 3, axis=1).mean(axis=3)
        for v in (rise[..., :bands], 2 * prominence[..., :bands])
    )
    rhythm, peaked = np.zeros((3, 40, bands), "f4"), np.zeros((3, 40, bands), bool)
    shares = np.full(min(bands, 7), share, "f4")
    evidence._stand_out(np.where(analysed, rise, np.float32("nan")), prominence, 2.0, shares, rhythm, peaked)
    expected = np.maximum(np.minimum(risen, np.maximum(prominent, share * risen)), 0) * analysed
    np.testing.assert_allclose(rhythm[..., :7], expected, atol=1e-5)
    np.testing.assert_array_equal(peaked[..., :7], prominent > share * risen)
    assert not rhythm[..., 7:].any()


def test_derivations_are_differences_and_a_channel_has_the_mean_of_its_own(random):
    chosen = derivations.Derivations(np.array([[0, 1], [1, 2], [0, 2], [4, 4]]), unknown_sites(5))
    x, values = random.normal(size=(5, 30)).astype("f4"), np.array([1, np.nan, 4, 7], "f4")
    np.testing.assert_array_equal(chosen.traces(x), [x[0] - x[1], x[1] - x[2], x[0] - x[2], x[4]])
    np.testing.assert_array_equal(chosen.by_channel(values, 5), [2.5, 1, 4, np.nan, 7])
    assert chosen.leaders(values) == (4, 2)


def test_a_ridge_at_the_end_of_a_row_does_not_join_one_at_the_start_of_the_next():
    rhythm = np.zeros((2, 60, 41), "f4")
    rhythm[0, 50:, 3] = rhythm[1, :10, 3] = rhythm[1, 30:40, 9] = 12
    found = [(ridge.row, ridge.first, ridge.bands.tolist()) for ridge in ridges.ridges(rhythm, RULES)]
    assert found == [(0, 50, [3] * 10), (1, 0, [3] * 10), (1, 30, [9] * 10)]


@pytest.mark.parametrize(("first", "length"), [(0, 4), (40, 22), (70, 50), (108, 12)])
def test_a_ridge_holds_its_best_mean_excess_over_what_came_earlier(random, first, length):
    rhythm, bands = random.exponential(9, (4, 120, 6)).astype("f4"), random.integers(6, size=length)
    seconds = np.arange(first, first + length)
    along, before = rhythm[:, seconds, bands], seconds - np.arange(25, 61, 5)[:, None]
    earlier = (rhythm[1, np.maximum(before, 0)].max(axis=2) * (before >= 0)).mean(axis=0)
    excess = np.clip(along - np.maximum(earlier, 6), 0, 16)
    best = [
        sliding_window_view(excess, min(span, length), axis=1).sum(axis=2).max(axis=1)
        / min(span, 120 - first)
        for span in (10, 30)
    ]
    expected = np.mean(best, axis=0), along[:, :6].mean(axis=1)
    *found, own = rhythms._sustained_excess(
        rhythm, evidence.highest(rhythm)[1], 1, first, bands, (6.0, 16.0), (10, 30), (25, 60), 6
    )
    np.testing.assert_allclose(found, expected, rtol=1e-5, atol=1e-6)
    np.testing.assert_allclose(np.minimum(own, 16), excess[1], atol=1e-5)


def test_the_field_is_what_is_left_without_the_more_telling_electrode():
    ends, held = np.array([[0, 1], [1, 2], [2, 3], [0, 4]]), np.array([9.0, 8, 2, 3])
    assert rhythms._field_strength(ends, 0, held, 1) == 3
    assert rhythms._field_strength(ends, 0, held, 2) == 2.5
    assert rhythms._field_strength(ends[:1], 0, held[:1], 1) == 9


def test_the_smoothed_energy_is_a_convolution(random):
    traces = random.normal(size=(2, 5000)).astype("f4")
    energy = np.pad(traces[:, 1:-1] ** 2 - traces[:, :-2] * traces[:, 2:], ((0, 0), (1, 1)))
    expected = [np.convolve(row, np.bartlett(11) / 5, "same") for row in energy]
    np.testing.assert_allclose(nonlinear_energy.smoothed_energy(traces, 250), expected, atol=1e-5)


def test_the_baseline_is_the_sorted_mean_of_the_minute_or_the_sides(random):
    energy = (random.normal(1, size=(2, 23_880)) * np.geomspace(1, 900, 23_880)).astype("f4")
    usable = random.random((2, 96)) > 0.3

    def level(bins, first_s, stop_s, fewest):
        part = bins[max(first_s * 20, 0) : max(stop_s * 20, 0)]
        part = np.sort(part[np.isfinite(part)])
        return (
            part[round(0.05 * len(part)) : round(0.3 * len(part))].mean() if len(part) >= fewest else np.nan
        )

    for row, found in enumerate(nonlinear_energy.baseline(energy, usable, 250)):
        halves = np.maximum.reduceat(energy[row], (np.arange(1910) * 12.5).astype(int))
        halves[~usable[row, np.arange(1910) // 20]] = np.nan
        bins = np.maximum(halves[:-1], halves[1:])
        minute = [level(bins, s // 10 * 10 - 30, s // 10 * 10 + 40, 18) for s in range(96)]
        sides = [np.fmax(level(bins, s - 5, s, 50), level(bins, s + 1, s + 6, 50)) for s in range(96)]
        np.testing.assert_allclose(found, np.fmax(minute, 0.75 * np.array(sides)), rtol=1e-5)


def test_peaks_are_the_largest_within_their_own_row(random):
    energy, thresholds = random.random((3, 950)).astype("f4"), random.uniform(0.95, 1, (3, 10))
    around = sliding_window_view(np.pad(energy, ((0, 0), (10, 10))), 21, axis=1).max(axis=2)
    expected = np.flatnonzero((energy == around) & (energy >= np.repeat(thresholds, 100, axis=1)[:, :950]))
    np.testing.assert_array_equal(nonlinear_energy.peaks(energy, thresholds, 100), expected)


def test_muscle_is_rougher_than_the_channels_median_second(random):
    seconds = (random.normal(size=(11, 30, 250)) * random.lognormal(size=(11, 30, 1))).astype("f4")
    living = random.random((11, 30)) > 0.3
    living[0] = False
    roughness = np.sort(np.abs(np.diff(seconds, 2)))[..., 125]
    usual = [
        [np.median(row[own]) if own.any() else np.inf] for row, own in zip(roughness, living, strict=True)
    ]
    found = masking._muscle(seconds.reshape(11, -1), living, 250)
    np.testing.assert_array_equal(found, roughness > 2.5 * np.array(usual))


@pytest.fixture
def uncompiled(monkeypatch):
    """Inside it the compiled kernels are gone."""

    @contextmanager
    def inside():
        monkeypatch.setattr(kernel, "is_compiled", lambda _: False)
        for module, name in ((decoding, "_decode"), (filters, "_run_sections"), (raster, "_draw")):
            monkeypatch.setattr(module, name, None)
        with kernel.without_waiting():
            yield

    return inside


@pytest.mark.parametrize(
    ("skip", "count"), [(0, 200), (3, 1), (49, 52), (170, 60), (7, 0), (-20, 90), (230, 9)]
)
def test_the_stand_in_decodes_the_same_bits(random, uncompiled, skip, count):
    table = random.integers(-32768, 32768, (4, 173)).astype("i2")
    columns, scales = np.array([123, 0, 60]), random.normal(0, 100, (3, 2)).astype("f4")
    compiled, plain = np.zeros((2, 3, count), "f4")
    decoding.decode(table, columns, 50, scales, compiled, -skip)
    with uncompiled():
        decoding.decode(table, columns, 50, scales, plain, -skip)
    np.testing.assert_array_equal(plain, compiled)


@pytest.mark.parametrize("corners_hz", [(1, 70, 50), (0.1, 0, 0), (0, 120, 0), (0, 0, 60)])
def test_the_stand_in_filters_a_page_alike(random, uncompiled, corners_hz):
    compiled = random.normal(size=(3, 3000)).cumsum(axis=1).astype("f4")
    compiled[1, 900:1000] = np.nan
    plain = compiled.copy()
    filters.DisplayFilters(*corners_hz).apply(compiled, 250)
    with uncompiled():
        filters.DisplayFilters(*corners_hz).apply(plain, 250)
    np.testing.assert_allclose(plain, compiled, atol=1e-3)


@pytest.mark.parametrize("px_per_sample", [0.05, 0.7, 6.0])
def test_the_stand_in_draws_within_a_pixel_of_the_kernel(random, uncompiled, px_per_sample):
    samples = random.normal(size=(2, count := round(150 / px_per_sample))).astype("f4")
    samples[0, count // 3 : count // 2] = np.nan
    lanes = [raster.TraceLane((0, 0, 0), 25, 60), raster.TraceLane((0, 0, 0), -2, 110)]
    compiled, plain = np.zeros((2, 120, 140), np.uint32)
    style = {"first_px": -3.3, "px_per_sample": px_per_sample}
    raster.draw_traces(compiled, samples, lanes, **style)
    with uncompiled():
        raster.draw_traces(plain, samples, lanes, **style)
    for one, other in ((plain, compiled), (compiled, plain)):
        assert one.any()
        assert ndimage.binary_dilation(other > 0, np.ones((3, 3)))[one >> 24 > 128].all()


@pytest.mark.parametrize("length", [2560, 2563, 2700, 9000])
def test_the_envelopes_filter_is_a_correlation_at_every_fourth_sample(random, length):
    samples, taps = random.random((3, length), np.float32), random.random((2, 48), np.float32)
    found = np.empty((3, 2, length // 256 * 64), np.float32)
    waveform._filter(samples, taps, found)
    firsts = np.clip(4 * np.arange(found.shape[2]) - 24, 0, length - 48)
    expected = sliding_window_view(samples.astype(float), 48, axis=1)[:, firsts] @ taps.T
    np.testing.assert_allclose(found, expected.swapaxes(1, 2), rtol=1e-5)


@pytest.mark.parametrize("levels", [0, 3, 1e6])
def test_prominent_peaks_are_scipys_also_on_plateaus(random, levels):
    trace = np.rint(levels * ndimage.uniform_filter1d(random.normal(size=2560), 5)).astype(np.float32)
    expected, _ = signal.find_peaks(trace, prominence=levels, distance=12)
    assert len(expected) > 20 or not levels
    np.testing.assert_array_equal(waveform.prominent_peaks(trace, prominence=levels, distance=12), expected)
