"""Marking a channel bad keeps what it does not touch, and all that is kept is what a fresh analysis gives."""

import shutil
from collections import Counter

import numpy as np
import pytest

from reviewer import folders, open_recording
from reviewer.analyses import seizures
from reviewer.analyses.analysis import Analysis
from reviewer.analyses.seizures.bpsd import Divergence
from reviewer.analyses.seizures.lyapunov import Dynamics
from reviewer.recording import Correction
from tests import edf_files
from tests.every_feature import THOROUGH

NAMES = [f"LA{number}" for number in range(1, 7)]


@pytest.fixture
def recording(tmp_path):
    data = edf_files.noise(7, 70, 256)
    return open_recording(edf_files.write_microvolts(tmp_path / "a.edf", data, 256, names=[*NAMES, "ECG"]))


@pytest.fixture
def measured(monkeypatch):
    """How many values of columns each expensive feature measures."""
    counts = Counter()
    for kind in (Dynamics, Divergence):

        def counting(feature, segment, sources, measure=kind.measure):
            counts[type(feature)] += len(sources)
            return measure(feature, segment, sources)

        monkeypatch.setattr(kind, "measure", counting)
    return counts


def analysed(recording, settings=THOROUGH):
    return Analysis(recording, settings, [seizures.KIND], extras=True).completed(workers=1)


def marked(analysis, *names, settings=THOROUGH):
    return analysis.renewed(
        analysis.recording.corrected(dict.fromkeys(names, Correction(bad=True))), settings
    )


def assert_is_as_fresh(analysis, settings=THOROUGH):
    shutil.rmtree(folders.studies_folder(), ignore_errors=True)
    fresh = analysed(analysis.recording, settings)
    for name in seizures.DETECTORS:
        np.testing.assert_array_equal(analysis.store(name).values, fresh.store(name).values, name)


@pytest.mark.parametrize(("montage", "new_traces"), [("recorded", 0), ("bipolar", 1), ("average", 5)])
def test_only_the_traces_that_a_bad_channel_touches_are_measured_again(
    recording, measured, montage, new_traces
):
    settings = THOROUGH.changed({"analysis.montage": montage})
    before = analysed(recording, settings)
    measured.clear()
    after = marked(before, "LA2", settings=settings).completed(workers=1)
    assert measured[Dynamics] == new_traces * len(after.store("lyapunov").segments)
    assert (measured[Divergence] == after.store("bpsd").values.size) == (montage == "average")
    assert_is_as_fresh(after, settings)


def test_a_second_mark_before_the_first_is_analysed_keeps_as_much(recording, measured):
    before = analysed(recording)
    measured.clear()
    after = marked(marked(before, "LA1"), "LA1", "LA6").completed(workers=1)
    assert not measured
    assert_is_as_fresh(after)


def test_a_restored_channel_is_the_only_one_measured(recording, measured):
    before = analysed(recording.corrected({"LA6": Correction(bad=True)}))
    measured.clear()
    after = marked(before).completed(workers=1)
    assert measured == {Dynamics: 5, Divergence: 14}
    assert_is_as_fresh(after)


def test_a_channel_in_another_unit_is_measured_again(recording):
    in_millivolts = recording.corrected({"LA3": Correction(unit="mV")})
    assert_is_as_fresh(analysed(recording).renewed(in_millivolts, THOROUGH).completed(workers=1))


@pytest.mark.parametrize(("first", "second"), [([], ["G2"]), (["G2"], [])])
def test_kept_values_follow_the_masks_that_the_other_channels_decide(tmp_path, first, second):
    """A jump on two channels is no pop, until one of them is left out."""
    data = edf_files.noise(7, 70, 256)
    data[:2, 256 * 5 + 100 :] += 3000 * np.exp(-np.arange(256 * 65 - 100) / 25)
    recording = open_recording(edf_files.write_microvolts(tmp_path / "b.edf", data, 256))
    before = analysed(recording.corrected(dict.fromkeys(first, Correction(bad=True))))
    after = marked(before, *second).completed(workers=1)
    assert {bool(np.isnan(one.store("lyapunov").values[0, :, 0]).all()) for one in (before, after)} == {
        True,
        False,
    }
    assert_is_as_fresh(after)


def test_undoing_the_mark_and_opening_again_compute_nothing(recording, computed_blocks):
    before = analysed(recording)
    after = marked(before, "LA2").completed(workers=1)
    computed_blocks.clear()
    undone, reopened = marked(after).completed(workers=1), analysed(after.recording)
    assert not computed_blocks
    np.testing.assert_array_equal(undone.store("lyapunov").values, before.store("lyapunov").values)
    np.testing.assert_array_equal(reopened.store("lyapunov").values, after.store("lyapunov").values)


def test_a_bad_channel_that_is_not_analysed_costs_nothing(recording):
    before = analysed(recording)
    assert all(marked(before, "ECG").store(name) is before.store(name) for name in seizures.DETECTORS)


def test_values_are_kept_without_a_cache(recording, measured, monkeypatch):
    monkeypatch.setenv("REVIEWER_CACHE_DIR", str(recording.path / "cache"))
    before = analysed(recording)
    measured.clear()
    after = marked(before, "LA6").completed(workers=1)
    assert not measured
    assert_is_as_fresh(after)
