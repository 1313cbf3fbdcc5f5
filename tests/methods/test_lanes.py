"""The lanes' operations, and the kernels made of them at sizes that leave lanes over, beside plain numpy."""

import numpy as np
import pytest
from numba import TypingError

from reviewer.methods import lanes, psi, quality, resampling
from reviewer.methods.kernel import kernel
from reviewer.methods.reference import robust_average


@pytest.fixture
def random():
    return np.random.default_rng(0)


@kernel
def interleaved(source, row, first, stop, into):
    lanes.interleave(source, row, first, stop, into)


@kernel
def copy_part(source, count, filled, kept):
    values = lanes.load_part(source, 0, count, -1)
    lanes.store(filled, 0, values)
    lanes.store_part(kept, 0, count, values)


@pytest.mark.parametrize(
    ("row", "first", "stop"), [(0, 0, 16), (0, 3, 50), (16, 1, 34), (5, 49, 50), (0, 7, 7)]
)
def test_interleaving_transposes_and_repeats_the_last_row(random, row, first, stop):
    source, into = random.random((19, 50), np.float32), np.zeros((51, 16), np.float32)
    interleaved(source, row, first, stop, into)
    expected = source.take(range(row, row + 16), axis=0, mode="clip")[:, first:stop].T
    np.testing.assert_array_equal(into, np.pad(expected, ((0, 51 - len(expected)), (0, 0))))


@pytest.mark.parametrize("count", [0, 1, 15, 16, 40])
def test_a_part_touches_nothing_beyond_its_count(count):
    source = np.arange(1, 41, dtype=np.float32)
    filled, kept = np.zeros((2, 40), np.float32)
    copy_part(source, count, filled, kept)
    is_within = np.arange(40) < min(count, 16)
    np.testing.assert_array_equal(filled[:16], np.where(is_within, source, -1)[:16])
    np.testing.assert_array_equal(kept, np.where(is_within, source, 0))


def test_an_array_with_gaps_is_refused_and_not_misread():
    with pytest.raises(TypingError):
        interleaved(np.zeros((16, 32), np.float32)[:, ::2], 0, 0, 16, lanes.scratch(16))


@pytest.mark.parametrize("from_hz", [64.0, 100.0, 256.0, 400.0, 499.907, 2000.0])
def test_resampling_is_the_plain_sum_whatever_piece_or_channels_are_beside_it(random, from_hz):
    outputs = range(1003, 1304)
    needed = resampling.input_range(outputs, from_hz, 100.0)
    samples, bank = (
        random.normal(size=(19, len(needed))).astype("f4"),
        resampling._filter_bank(from_hz, 100.0),
    )
    places = np.array(outputs) * (from_hz / 100)
    windows = np.lib.stride_tricks.sliding_window_view(samples, bank.shape[1], axis=1)
    expected = (
        windows[:, places.astype(int) - int(places[0])] * bank[np.rint(places % 1 * 512).astype(int)]
    ).sum(2)
    whole = resampling.resample(samples, outputs, from_hz, 100.0)
    np.testing.assert_allclose(whole, expected, atol=1e-5)

    own = resampling.input_range(outputs[5:140], from_hz, 100.0)
    piece, result = samples[2:5, own.start - needed.start : own.stop - needed.start], np.zeros((3, 141), "f4")
    resampling.resample_into(result, 5, piece, outputs[5:140], from_hz, 100.0)
    np.testing.assert_array_equal(result, np.pad(whole[2:5, 5:140], ((0, 0), (5, 1))))
    with pytest.raises(ValueError, match="do not fit"):
        resampling.resample_into(result, 7, piece, outputs[5:140], from_hz, 100.0)


@pytest.mark.parametrize(("channels", "window"), [(2, 400), (17, 41), (35, 200)])
@pytest.mark.parametrize("gain", [1e-20, 1e20])
def test_the_jackknife_is_the_plain_one_across_groups_of_channels(random, channels, window, gain):
    segment = random.normal(size=(channels, 5 * window)).astype("f4")
    windows = np.lib.stride_tricks.sliding_window_view(segment.astype(float), window, axis=1)[
        :, :: window // 2
    ]
    hz = np.fft.rfftfreq(window, 0.01)
    tapered = (windows - windows.mean(axis=2, keepdims=True)) * np.hanning(window)
    spectra = np.fft.rfft(tapered)[..., (hz > 0.999) & (hz < 11.001)]

    def slope_of(kept):
        unit = kept / np.linalg.norm(kept, axis=1, keepdims=True)
        coherency = np.einsum("ikf,jkf->ijf", unit, unit.conj())
        return (coherency[..., :-1].conj() * coherency[..., 1:]).sum(axis=2).imag

    count = spectra.shape[1]
    without = [slope_of(np.delete(spectra, k, axis=1)) for k in range(count)]
    slope, sd = psi.phase_slope(segment * np.float32(gain), window=window)
    np.testing.assert_allclose(slope, slope_of(spectra), atol=1e-5)
    np.testing.assert_allclose(sd, np.std(without, axis=0, ddof=1) * count**0.5, atol=1e-5)


@pytest.mark.parametrize("length", [7, 16, 17, 100])
def test_the_robust_average_follows_its_definition(random, length):
    pieces = (random.normal(size=(9, 6, length)) * random.uniform(1, 9, (9, 6, 1)) + 300).astype("f4")
    levels, weights = pieces.mean(axis=2, dtype=float), np.ones((9, 6))
    for _ in range(2):
        rest = pieces - levels[..., None]
        rest -= (rest * weights[..., None]).sum(axis=0) / weights.sum(axis=0)[:, None]
        sizes = np.array([(rest[..., :-1] ** 2).sum(axis=2), (np.diff(rest) ** 2).sum(axis=2)])
        weights = np.minimum((np.median(sizes, axis=1, keepdims=True) / sizes).min(axis=0), 1)
    before, after = [0, *range(6)], [*range(6), 5]
    slow = (levels[:, before] + levels[:, after]) / 2

    def gliding(rows):
        return np.array([np.interp(np.arange(6 * length) / length, range(7), row) for row in rows])

    samples, shares = pieces.reshape(9, -1), gliding(np.minimum(weights[:, before], weights[:, after]))
    expected = (
        np.average(samples - gliding(slow), axis=0, weights=shares) + gliding([np.median(slow, axis=0)])[0]
    )
    np.testing.assert_allclose(robust_average(samples, np.ones((9, 6), bool)), expected, atol=1e-3)


def test_one_pass_masks_pops_and_disconnections_in_cells_of_unequal_length(random):
    samples = np.cumsum(random.normal(size=(8, 1600)), axis=1).astype("f4")
    edges = np.array([0, 399, 799, 1198, 1598])
    samples[2, 500:799] += 900
    samples[5, 799:1198] = random.normal(0, 0.05, 399)
    shares = quality.faulty_share(samples, edges, 399.5)
    assert np.argwhere(shares).tolist() == [[2, 1], [5, 2]]
    assert shares[2, 1] == shares[5, 2] == 1
