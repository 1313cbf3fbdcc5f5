import numpy as np
import pytest

from reviewer.analyses.onset import Case
from reviewer.analyses.onset.time_frequency import time_frequency
from reviewer.errors import ReviewerError
from reviewer.recording import open_recording
from reviewer.signals.derivations import AVERAGE, Derivation
from reviewer.spans import Span
from tests import edf_files

RATE_HZ, ONSET_S = 500, 40
TIMES_S = np.arange(60 * RATE_HZ) / RATE_HZ
G1, BASELINE = Derivation("G1"), Span(0, 30)


def noise():
    return edf_files.noise(4, 60, RATE_HZ)


def sine(hz, from_s=ONSET_S):
    return 200 * np.sin(2 * np.pi * hz * TIMES_S) * (from_s <= TIMES_S)


def power_of(tmp_path, data, traces=(G1,), baseline=BASELINE, **options):
    recording = open_recording(edf_files.write_microvolts(tmp_path / "a.edf", data, RATE_HZ, **options))
    return time_frequency(
        Case(recording, recording.channels, Span(ONSET_S, 15), baseline), traces, Span(20, 60)
    )


def level(power, hz, time_s=48.0, row=0, width_s=10.0):
    return power.decibels(row, np.array([time_s]), width_s)[0, np.abs(power.hz - hz).argmin()]


def test_noise_that_grows_tenfold_rises_by_20_db(tmp_path):
    data = noise()
    data[0, ONSET_S * RATE_HZ :] *= 10
    power = power_of(tmp_path, data)
    assert [level(power, hz) for hz in (30, 80, 200)] == pytest.approx([20] * 3, abs=1.5)
    assert [level(power, hz, 33) for hz in (30, 80, 200)] == pytest.approx([0] * 3, abs=1.5)


def test_traces_are_derived_as_the_display_derives_them(tmp_path):
    data = noise()
    data[:2] += sine(90)
    traces = (G1, Derivation("G1", "G2"), Derivation("G3", "G2"), Derivation("G4", AVERAGE))
    power = power_of(tmp_path, data, traces)
    whole, *others = (level(power, 90, row=row) for row in range(4))
    # A pair has twice the noise. Less the plain average, a contact has half the sine and three quarters of the noise.
    assert others == pytest.approx([0, whole - 3, whole + 10 * np.log10(0.25 / 0.75)], abs=1)


@pytest.mark.parametrize(("hum_hz", "from_s"), [(60, ONSET_S), (50, 50), (51.3, 0)])
def test_hum_and_its_harmonics_are_no_activity(tmp_path, hum_hz, from_s):
    data = noise()
    data[0] += (sine(hum_hz, from_s) + sine(3 * hum_hz, from_s)) * np.where(TIMES_S < ONSET_S, 0.3, 1)
    power = power_of(tmp_path, data)
    assert power.notches_hz[0] == pytest.approx(hum_hz)
    assert [level(power, hz, 55, width_s=6) for hz in (hum_hz, 3 * hum_hz)] == pytest.approx([0, 0], abs=2)


@pytest.mark.parametrize("hz", [58.5, 100])
def test_a_fast_onset_near_the_mains_or_at_its_harmonic_is_kept(tmp_path, hz):
    data = noise()
    data[0] += sine(hz)
    power = power_of(tmp_path, data)
    assert not power.notches_hz
    assert level(power, hz) > 20


def test_a_pair_is_blank_where_one_end_is_clipped(tmp_path):
    data = noise()
    data[1, 46 * RATE_HZ : 48 * RATE_HZ] = 5000
    power = power_of(tmp_path, data, (Derivation("G1", "G2"), G1))
    assert np.isnan(power.decibels(0, np.arange(46, 48, 0.1), 0)).all()
    assert np.isfinite(power.decibels(0, np.array([43.0, 51]), 0)).all()
    assert np.isfinite(power.decibels(1, np.arange(46, 48, 0.1), 0)).all()


def test_a_gap_is_blank_and_what_follows_it_keeps_its_time(tmp_path):
    data = noise()
    data[0] += sine(90, 50)
    power = power_of(tmp_path, data, stamps=[n if n < 45 else n + 7 for n in range(60)])
    assert np.isnan(power.decibels(0, np.r_[45:52:0.1, 67:80:0.1], 0)).all()
    assert level(power, 90, 56.85, width_s=0.1) < 8 < 20 < level(power, 90, 57.1, width_s=0.1)


def test_a_baseline_that_cannot_serve_is_named(tmp_path):
    data = noise()
    data[0, : 35 * RATE_HZ] = 0
    power = power_of(tmp_path, data)
    assert np.isnan(power.ratios).all()
    assert power.warnings[0].startswith("G1 has no usable signal in the baseline")
    with pytest.raises(ReviewerError, match="overlaps the seizure"):
        power_of(tmp_path, noise(), baseline=Span(20, 30))
