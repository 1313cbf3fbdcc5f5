import numpy as np
import pytest

from reviewer.methods.resampling import resample_whole
from reviewer.methods.screening import RATE_HZ, SHORTEST_S, VERSION, IctalPattern
from tests.screening_signals import (
    ALONG_EACH_SIDE,
    CHAIN,
    CHANNELS,
    FOCAL,
    ONE_CONTACT,
    TWO_SIDES,
    WIDE,
    add,
    background,
    chirp,
    detections,
    screened,
    seizure,
    spike_wave,
    spikes_at,
)


@pytest.mark.parametrize("scalp", [True, False])
def test_a_slowing_rhythm_is_found_to_the_second_with_its_channel_and_frequencies(scalp: bool) -> None:
    (found,) = detections(screened(seizure(), scalp=scalp))
    assert (found.onset_s, found.end_s) == pytest.approx((80, 120), abs=1)
    assert (found.start_hz, found.end_hz) == pytest.approx((8, 3), abs=0.8)
    assert (found.channels[0], found.pattern) == (3, IctalPattern.RHYTHM)


def test_strength_is_high_where_and_when_the_seizure_is() -> None:
    strength = screened(seizure()).strength
    assert strength[3, 85:115].min() > 2 * max(strength[3, :75].mean(), strength[7, 85:115].mean())


def test_a_sharp_rhythm_is_described_by_its_fundamental() -> None:
    sharp = 4 * chirp(6, 3, 40) + 8 * chirp(12, 6, 40)
    (found,) = detections(screened(add(background(), 80, FOCAL * sharp)))
    assert (found.start_hz, found.end_hz) == pytest.approx((6, 3), abs=0.8)


def test_an_intracranial_seizure_begins_with_its_fast_activity_on_one_contact() -> None:
    samples = add(background(), 74, 2 * ONE_CONTACT * chirp(40, 28, 6))
    (found,) = detections(screened(add(samples, 80, 8 * WIDE * chirp(8, 3, 40)), scalp=False))
    assert found.onset_s == pytest.approx(74, abs=1)
    assert (found.channels[0], found.pattern) == (3, IctalPattern.FAST_ONSET)


@pytest.mark.parametrize("scalp", [True, False])
def test_background_raises_no_candidate(scalp: bool) -> None:
    assert not screened(background(600), scalp=scalp).episodes


def test_steady_alpha_is_no_seizure_though_an_evolving_rhythm_of_its_size_is() -> None:
    assert not detections(screened(add(background(), 80, 3 * FOCAL * chirp(10, 10, 60))))
    assert detections(screened(add(background(), 80, 3 * FOCAL * chirp(12, 6, 60))))


def test_slowing_that_builds_up_over_minutes_is_no_seizure() -> None:
    building = 10 ** np.linspace(-0.5, 0.9, 180 * RATE_HZ) * chirp(4, 3.5, 180)
    assert not detections(screened(add(background(400), 200, FOCAL * building)))


def test_a_run_of_electrode_pops_is_no_seizure() -> None:
    samples = background()
    for onset_s in np.random.default_rng(1).uniform(80, 120, 30):
        add(samples, onset_s, 40 * ONE_CONTACT * np.exp(-np.arange(RATE_HZ) / 20))
    assert not detections(screened(samples))


def test_muscle_is_no_seizure() -> None:
    white = np.random.default_rng(1).standard_normal((CHANNELS, 40 * RATE_HZ + 1))
    assert not detections(screened(add(background(), 80, 10 * np.diff(white))))


@pytest.mark.parametrize("scalp", [True, False])
def test_a_rhythm_on_the_reference_is_no_seizure(scalp: bool) -> None:
    assert not screened(add(background(), 80, 20 * chirp(8, 3, 40)[None]), scalp=scalp).episodes


@pytest.mark.parametrize("seconds", [3, 4, 20])
def test_generalised_spike_wave_of_three_seconds_or_more_is_a_seizure(seconds: int) -> None:
    (found,) = detections(screened(add(background(), 80, 15 * WIDE * spike_wave(seconds))))
    assert found.pattern is IctalPattern.SPIKE_WAVE
    assert (found.onset_s, found.end_s) == pytest.approx((80, 80 + seconds), abs=1)
    assert found.start_hz == pytest.approx(3, abs=0.2)


def test_a_brief_burst_of_spike_wave_is_no_seizure() -> None:
    assert not detections(screened(add(background(), 80, 15 * WIDE * spike_wave(1.5))))


def test_a_burst_of_waves_without_spikes_is_no_seizure() -> None:
    assert not detections(screened(add(background(), 80, 15 * WIDE * spike_wave(4, spikes=0))))


@pytest.mark.parametrize("gain", [1e-12, -3.7, 1e12])
def test_gain_changes_nothing(gain: float) -> None:
    plain, scaled = screened(seizure()), screened(gain * seizure())
    np.testing.assert_allclose(scaled.strength, plain.strength, atol=0.01)
    ((one,), (other,)) = plain.episodes, scaled.episodes
    assert (other.onset_s, other.end_s, other.channels) == (one.onset_s, one.end_s, one.channels)
    assert other.score == pytest.approx(one.score, abs=1e-3)


def test_the_order_of_channels_changes_nothing() -> None:
    order = np.random.default_rng(1).permutation(CHANNELS)
    plain, shuffled = screened(seizure()), screened(seizure()[order], neighbours=np.argsort(order)[CHAIN])
    np.testing.assert_allclose(shuffled.strength, plain.strength[order], atol=0.01)
    ((one,), (other,)) = plain.episodes, shuffled.episodes
    assert (other.onset_s, other.end_s, other.score) == pytest.approx((one.onset_s, one.end_s, one.score))
    assert tuple(order[list(other.channels)]) == one.channels


def test_one_channel_recorded_at_64_hz_is_enough() -> None:
    slow = resample_whole(seizure()[3:4].astype(np.float32), RATE_HZ, 64)
    samples = resample_whole(slow, 64, RATE_HZ).astype(np.float64)
    (found,) = detections(screened(samples, neighbours=CHAIN[:0], bandwidth_hz=32))
    assert found.onset_s == pytest.approx(80, abs=1)


def test_a_short_clip_that_is_mostly_seizure_is_judged() -> None:
    (found,) = detections(screened(add(background(29.5), 12, 8 * FOCAL * chirp(8, 4, 17.5))))
    assert found.onset_s == pytest.approx(12, abs=1)
    assert found.end_s == 29.5


def test_less_than_the_shortest_signal_is_not_judged() -> None:
    screening = screened(background(SHORTEST_S - 1))
    assert np.isnan(screening.strength).all()
    assert not screening.episodes


@pytest.mark.parametrize("masked", [slice(78, 122), slice(None)])
def test_masked_seconds_raise_nothing(masked: slice) -> None:
    usable = np.ones((CHANNELS, 150), np.bool_)
    usable[:, masked] = False
    screening = screened(seizure(), usable=usable)
    assert np.isnan(screening.strength[:, masked]).all()
    assert not screening.episodes


def test_a_flat_stretch_enters_no_background() -> None:
    samples, usable = background(), np.ones((CHANNELS, 150), np.bool_)
    samples[:, : 90 * RATE_HZ], usable[:, :90] = 0, False
    assert not screened(samples, scalp=False, usable=usable).episodes


def test_a_contact_between_two_dead_ones_is_still_judged() -> None:
    usable = np.ones((CHANNELS, 150), np.bool_)
    usable[[2, 4]] = False
    (found,) = detections(screened(seizure(), scalp=False, usable=usable))
    assert found.channels[0] == 3


def test_two_seizures_come_in_order_without_overlap() -> None:
    samples = add(background(400), 100, 5 * FOCAL * chirp(8, 3, 30))
    found = detections(screened(add(samples, 300, 10 * WIDE * chirp(8, 3, 30))))
    assert [each.onset_s for each in found] == pytest.approx([100, 300], abs=1)


@pytest.mark.parametrize("scalp", [True, False])
def test_discharges_faster_than_two_and_a_half_hertz_need_no_background(scalp: bool) -> None:
    (found,) = detections(screened(background(25) + 25 * WIDE * spikes_at(4, 25), scalp=scalp))
    assert (found.pattern, found.onset_s, found.end_s) == (IctalPattern.DISCHARGES, 0, 25)
    assert found.start_hz == pytest.approx(4, abs=0.3)


@pytest.mark.parametrize("scalp", [True, False])
@pytest.mark.parametrize("rate_hz", [1.1, 1.6, 2.1])
def test_a_heartbeat_is_no_seizure(scalp: bool, rate_hz: float) -> None:
    assert not detections(screened(background(25) + 25 * WIDE * spikes_at(rate_hz, 25), scalp=scalp))


def test_one_ticking_scalp_electrode_is_no_seizure() -> None:
    assert not detections(screened(background(25) + 25 * ONE_CONTACT * spikes_at(4, 25)))


@pytest.mark.parametrize("scalp", [True, False])
def test_ten_seconds_of_background_will_do(scalp: bool) -> None:
    (found,) = detections(screened(add(background(110), 10, 8 * FOCAL * chirp(7, 3, 100)), scalp=scalp))
    assert (found.onset_s, found.end_s) == pytest.approx((10, 110), abs=1.5)


def test_a_recording_may_begin_in_a_seizure() -> None:
    (found,) = detections(screened(add(background(110), 0, 8 * FOCAL * chirp(7, 3, 95))))
    assert (found.onset_s, found.end_s) == pytest.approx((0, 95), abs=1.5)


def test_an_onset_above_45_hz_counts_only_inside_the_skull() -> None:
    samples = add(background(), 80, 1.5 * FOCAL * chirp(90, 68, 20))
    (found,) = detections(screened(samples, scalp=False))
    assert (found.channels[0], found.pattern) == (3, IctalPattern.FAST_ONSET)
    assert found.onset_s == pytest.approx(80, abs=0.3)
    assert not screened(samples).episodes


@pytest.mark.parametrize("hz", [50, 60])
def test_hum_that_comes_with_a_loose_contact_is_no_seizure(hz: int) -> None:
    assert not detections(screened(add(background(), 80, 5 * FOCAL * chirp(hz, hz, 40)), scalp=False))


def test_alpha_that_runs_into_a_seizure_is_not_its_onset() -> None:
    samples = add(
        background(), 55, 2 * np.eye(CHANNELS)[7][:, None] * np.r_[chirp(10, 10, 25), chirp(10, 8, 40)]
    )
    (found,) = detections(screened(add(samples, 80, 8 * FOCAL * chirp(8, 3, 40)), scalp=False))
    assert (found.onset_s, found.channels[0]) == (pytest.approx(80, abs=1), 3)


@pytest.mark.parametrize("size", [8, 30])
@pytest.mark.parametrize(("lag_s", "generalised"), [(0, True), (2, False)])
def test_spike_wave_is_generalised_only_if_both_sides_start_at_once(
    lag_s: int, generalised: bool, size: int
) -> None:
    samples, left = background(), (np.arange(CHANNELS) < 4)[:, None]
    add(samples, 80.4, size * WIDE * left * spike_wave(9))
    add(samples, 80.4 + lag_s, size * WIDE * ~left * spike_wave(9 - lag_s))
    (found,) = detections(screened(samples, neighbours=ALONG_EACH_SIDE, sites=TWO_SIDES))
    assert found.generalised is generalised
    assert found.onset_s == pytest.approx(80.4, abs=0.3)
    assert generalised or set(found.channels) <= {0, 1, 2, 3}


def scenes():
    """Events that between them pass through most of the rules, each with the options to screen it by."""
    head, left = {"neighbours": ALONG_EACH_SIDE, "sites": TWO_SIDES}, (np.arange(CHANNELS) < 4)[:, None]
    fast_onset = add(background(), 74, 0.8 * FOCAL * np.r_[chirp(70, 22, 8), 3 * chirp(9, 4, 25)])
    yield add(background(), 80, 3 * FOCAL * (chirp(6, 3, 40) + 1.5 * chirp(12, 6, 40))), {}
    yield add(background(), 80, 4 * WIDE * (1 - 0.2 * left) * chirp(4.4, 3, 50)), head
    yield add(background(400), 150, 6 * FOCAL * np.linspace(0.2, 1, 200 * RATE_HZ) * chirp(11, 7, 200)), {}
    yield add(background(100), 0, 6 * WIDE * left * chirp(6.5, 4, 58)), head
    yield add(background(), 80.4, 9 * WIDE * spike_wave(2.6)), head
    yield (
        add(
            add(background(), 80.4, 12 * WIDE * left * spike_wave(9)), 81.07, 9 * WIDE * ~left * spike_wave(8)
        ),
        head,
    )
    yield background(25) + 7 * WIDE * spikes_at(3.2, 25, width_s=0.02), {}
    for contact in (
        fast_onset,
        add(background(), 80, 5 * background(30)[::-1, ::-1] + 2 * ONE_CONTACT * chirp(24, 24, 30)),
        background(25) + 4 * WIDE * spikes_at(4, 25),
        add(background(130), 20, 9 * WIDE * spikes_at(1.9, 100) + 6 * WIDE * spikes_at(2.7, 100)),
    ):
        yield contact, {"scalp": False}


# Onset, end, 100 times the score, the two frequencies, 10 if generalised, and the leading channel.
PINNED = [
    (79.95, 120, 245.78, 5.72, 3.3, 0, 3),
    (79.94, 131, 159.1, 4.6, 3.38, 0, 5),
    (233, 350, 31.73, 9.12, 7.17, 0, 3),
    (0, 58, 308.94, 6.6, 5.06, 0, 3),
    (80.26, 83.04, 82.03, 3.09, 3.1, 10, 3),
    (80.31, 90, 137.54, 3.03, 3.08, 0, 3),
    (82, 106, 95.45, 8.43, 4.83, 0, 3),
    (79.9, 111, 111.05, 24.4, 24.4, 0, 3),
    (20, 37, 63.15, 3.88, 3.88, 0, 3),
    (63, 77, 43.67, 4.27, 4.27, 0, 6),
    (96, 111, 35.24, 4.83, 4.83, 0, 2),
]


def test_the_results_are_those_of_this_version():
    """Stored results are reused until the rules or the version change. Whoever changes these figures changes one."""
    found = [
        (
            one.onset_s,
            one.end_s,
            100 * one.score,
            one.start_hz,
            one.end_hz,
            one.generalised * 10,
            one.channels[0],
        )
        for samples, options in scenes()
        for one in screened(samples, **options).episodes
    ]
    assert VERSION == 7
    np.testing.assert_allclose(found, PINNED, atol=0.06, rtol=0.002)
