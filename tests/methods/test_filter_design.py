import subprocess
import sys

import numpy as np
import pytest
from scipy import interpolate, signal

from reviewer.methods import filters, mtr


@pytest.mark.parametrize("rate_hz", [64, 256, 999.412, 2048])
@pytest.mark.parametrize("cutoff_hz", [0.1, 1, 30])
@pytest.mark.parametrize("kind", ["lowpass", "highpass"])
@pytest.mark.parametrize("order", [1, 2, 3, 4])
def test_the_butterworth_is_scipys(order, kind, cutoff_hz, rate_hz):
    hz = np.geomspace(0.02, rate_hz / 2, 200, endpoint=False)
    ours = filters._butterworth(order, cutoff_hz, kind, rate_hz)
    theirs = signal.butter(order, cutoff_hz, kind, fs=rate_hz, output="sos")
    np.testing.assert_allclose(*(signal.sosfreqz(s, hz, fs=rate_hz)[1] for s in (ours, theirs)), atol=1e-7)


@pytest.mark.parametrize(("hz", "rate_hz"), [(50, 128), (60, 999.412), (100, 250)])
def test_the_notch_is_scipys(hz, rate_hz):
    expected = np.concatenate(signal.iirnotch(hz, hz / 2, rate_hz))
    np.testing.assert_allclose(filters._notch(hz, rate_hz)[0], expected, atol=1e-12)


@pytest.mark.parametrize(("low_pass_hz", "notches_hz"), [(50, ()), (0, (60,)), (-1, ())])
def test_a_filter_that_the_rate_cannot_hold_is_refused(low_pass_hz, notches_hz):
    with pytest.raises(ValueError, match="half the rate of 100 Hz"):
        filters.keep_band(np.zeros((1, 10), "f4"), 100, 1, low_pass_hz, notches_hz)


@pytest.mark.parametrize("length", [256, 999])
def test_the_spectrum_is_welchs(length):
    samples = np.random.default_rng(0).normal(5, size=(3, 5000)).astype("f4")
    ratio = (filters._welch(samples, length) / signal.welch(samples, nperseg=length)[1])[:, 1:-1]
    np.testing.assert_allclose(ratio, ratio.mean(), rtol=1e-3)


def test_a_spike_is_interpolated_by_scipys_spline():
    expected = interpolate.CubicSpline(np.arange(76), np.eye(76))(np.arange(751) / 10).T
    np.testing.assert_allclose(mtr._interpolation(76), expected, atol=1e-6)


def test_the_methods_leave_the_slow_libraries_unimported():
    script = """
import importlib, pkgutil, sys
import reviewer.engine, reviewer.methods, reviewer.analyses.spikes
for module in pkgutil.walk_packages(reviewer.methods.__path__, "reviewer.methods."):
    importlib.import_module(module.name)
print(*sys.modules)
"""
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    slow = {
        "sklearn",
        *(f"scipy.{name}" for name in ("signal", "stats", "interpolate", "optimize", "ndimage")),
    }
    assert not slow & set(loaded.split())
