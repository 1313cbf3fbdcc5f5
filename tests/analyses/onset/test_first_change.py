import warnings
from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

import reviewer
from reviewer.analyses.onset.ranking import ONSET_MAPS
from reviewer.analyses.table import DEFAULTS
from reviewer.methods import first_change
from reviewer.spans import Span
from tests.analyses.onset.depth_case import NAMES, ONSET_S, RATE_HZ, SPREAD_AFTER_S, ZONE, case_of, samples
from tests.benchmarks import onset_maps

FIRST = ONSET_MAPS["first"]


def test_band_powers_are_the_periodograms_up_to_a_factor():
    windows = np.random.default_rng(0).normal(size=(3, 128)).astype(np.float32)
    hz, power = signal.periodogram(windows, 256, np.hanning(128))
    sums = [
        power[:, (hz >= low) & (hz < min(high, 115.2))].sum(axis=1) for low, high in first_change.BANDS_HZ
    ]
    assert np.ptp(first_change.log_powers(windows, 256) - np.log(sums)) < 1e-4
    assert np.isnan(first_change.log_powers(windows, 128)[-1]).all()


@pytest.mark.parametrize("off_s", [-2, 0, 2])
def test_it_finds_the_onset_near_the_mark_and_times_the_spread(tmp_path, off_s):
    scores = FIRST.score(case_of(tmp_path / "a.edf", samples(), ONSET_S + off_s), DEFAULTS)
    assert {NAMES[row] for row in np.argsort(-scores.values)[:2]} == set(ZONE)
    assert (scores.start_s, scores.doubt) == (pytest.approx(ONSET_S, abs=0.3), "")
    assert scores.recruited_s[NAMES.index("RA4")] == pytest.approx(SPREAD_AFTER_S - off_s, abs=0.3)
    assert np.isnan(scores.recruited_s[NAMES.index("LA1")])


def test_a_spike_and_a_burst_before_the_onset_are_not_the_first_change(tmp_path):
    data, at = samples(), (ONSET_S - 4) * RATE_HZ
    data[0, at : at + 16] += 500 * np.hanning(16)
    data[20, at : at + 384] += 200 * np.sin(2 * np.pi * 12 * np.arange(384) / RATE_HZ)
    scores = FIRST.score(case_of(tmp_path / "a.edf", data), DEFAULTS)
    assert (NAMES[scores.values.argmax()], scores.start_s) == ("LH2", pytest.approx(ONSET_S, abs=0.3))


@pytest.mark.parametrize("method", ["first", "ei"])
def test_a_quiet_contact_that_only_hears_the_onset_is_dim(tmp_path, method):
    data = samples()
    data[0] = data[0] / 8 + (data - samples(seizure=False))[NAMES.index("LH2")] / 5
    values = (
        ONSET_MAPS[method]
        .score(case_of(tmp_path / "a.edf", data), DEFAULTS.changed({"analysis.montage": "recorded"}))
        .values
    )
    assert (NAMES[values.argmax()], values[0] < values.max() / 2) == ("LH2", True)


@pytest.mark.parametrize("method", ["first", "ei", "dtf"])
def test_a_noisy_reference_changes_no_map_and_the_spread_does_not_win(tmp_path, method):
    quiet, noisy = (
        ONSET_MAPS[method].score(case_of(tmp_path / f"{n}.edf", samples(noisy_reference=n)), DEFAULTS)
        for n in (False, True)
    )
    # In pairs, a shaft's first contact cannot be told from its only neighbour.
    assert NAMES[np.argmax(noisy.values)] in {*ZONE, *(["LH1"] if method == "dtf" else [])}
    assert not noisy.doubt
    np.testing.assert_allclose(noisy.values, quiet.values, atol=0.05 * quiet.values.max())
    assert ("in bipolar pairs" if method == "dtf" else "against a robust average") in noisy.description


def test_as_recorded_the_references_muscle_is_the_first_change(tmp_path):
    case = case_of(tmp_path / "a.edf", samples(noisy_reference=True))
    scores = FIRST.score(case, DEFAULTS.changed({"analysis.montage": "recorded"}))
    assert scores.start_s == pytest.approx(ONSET_S - 3, abs=0.3)
    assert "as recorded" in scores.description


def test_the_detected_event_is_led_by_the_contacts_that_change_first(tmp_path):
    data, since_s = samples(noisy_reference=True), np.arange(26 * RATE_HZ) / RATE_HZ
    data[NAMES.index("RA4"), -len(since_s) :] += 900 * np.sin(2 * np.pi * (9 * since_s - since_s**2 / 10))
    with warnings.catch_warnings(action="ignore"):
        (event,) = reviewer.detect(case_of(tmp_path / "a.edf", data).recording)
    assert set(event.channels) == set(ZONE)


@pytest.mark.parametrize("off_s", [-2, 0, 2])
def test_it_finds_the_clinicians_onset_zone(real_data, off_s):
    case = onset_maps.shuffled_case(real_data / "recordings" / "intracranial", "pt01_onset_14ch")
    scores = FIRST.score(replace(case, seizure=Span(10 + off_s, 0), baseline=Span(0, 6)), DEFAULTS)
    assert onset_maps.auc(case, scores.values) >= 0.9
