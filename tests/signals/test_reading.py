import numpy as np
import pytest

from reviewer import open_recording
from reviewer.analyses.onset import signals
from reviewer.analyses.spikes.preprocessing import moment
from reviewer.engine import Preparation
from reviewer.methods.reference import robust_average
from reviewer.recording import Correction
from reviewer.signals import reading
from reviewer.signals.derivations import AVERAGE, Derivation
from reviewer.spans import Span
from tests import edf_files
from tests.edf_files import Trace

RATE_HZ = 100
PAIR, OTHER_PAIR, AVERAGED = Derivation("G1", "G2"), Derivation("G3", "G4"), Derivation("G1", AVERAGE)


@pytest.fixture
def data():
    return edf_files.noise(4, 20, 200)


def opened(tmp_path, data, **options):
    return open_recording(edf_files.write_microvolts(tmp_path / "a.edf", data, 200, **options))


def read(recording, derivations=None, seconds=range(20)):
    run = recording.runs[0]
    return reading.read_seconds(recording, recording.channels, run, seconds, RATE_HZ, derivations=derivations)


def clip(data, row, from_s, to_s):
    data[row, round(from_s * 200) : round(to_s * 200)] = 3000


def test_a_derived_read_is_the_difference_of_the_recorded_ones(tmp_path, data):
    recording = opened(tmp_path, data)
    recorded, _ = read(recording)
    derived, stuck = read(recording, [PAIR, Derivation("G3"), AVERAGED])
    np.testing.assert_array_equal(derived[:2], [recorded[0] - recorded[1], recorded[2]])
    np.testing.assert_allclose(derived[2], recorded[0] - robust_average(recorded, np.ones((4, 20), bool)))
    assert stuck.max() < 0.1


def test_a_clipped_end_masks_its_pair_though_their_difference_looks_alive(tmp_path, data):
    clip(data, 1, 8, 10)
    derived, stuck = read(opened(tmp_path, data), [PAIR, OTHER_PAIR, Derivation("G2", AVERAGE)])
    assert derived[0, 850:950].std() > 10
    assert [np.flatnonzero(row >= 0.5).tolist() for row in stuck] == [[8, 9], [], [8, 9]]


@pytest.mark.parametrize(("from_s", "to_s"), [(8, 10), (7.95, 10.05), (8.7, 9.3)])
def test_a_clipped_channel_spoils_no_average(tmp_path, data, from_s, to_s):
    clip(data, 1, from_s, to_s)
    recording = opened(tmp_path, data)
    recorded, sound = read(recording)[0], np.ones((4, 20), bool)
    sound[1, 7:11] = False
    derived, stuck = read(recording, [AVERAGED])
    np.testing.assert_allclose(derived[0], recorded[0] - robust_average(recorded, sound), atol=1e-4)
    assert np.abs(derived[0] - recorded[0]).max() < 100
    assert stuck.max() < 0.1


def test_the_average_leaves_out_bad_channels_and_other_kinds(tmp_path, data):
    recording = opened(tmp_path, data, names=["G1", "G2", "G3", "ECG"]).corrected(
        {"G3": Correction(bad=True)}
    )
    recorded, _ = read(recording)
    np.testing.assert_allclose(read(recording, [AVERAGED])[0][0], (recorded[0] - recorded[1]) / 2, atol=1e-4)


def test_a_derivation_of_which_nothing_is_left_is_masked(tmp_path, data):
    data[1] = data[0]
    recording = opened(tmp_path, data, names=["G1", "G2", "G3", "Cz"])
    _, stuck = read(recording, [PAIR, Derivation("Cz", AVERAGE), Derivation("G1", "G3")])
    assert (stuck == 1).all(axis=1).tolist() == [True, True, False]


def test_marked_stimulation_masks_every_derivation(tmp_path, data):
    recording = opened(tmp_path, data, notes={5: b"+5\x152\x14electrical stimulation\x14\0"})
    masked = read(recording)[1] == 1
    assert masked[:, 5:7].all()
    np.testing.assert_array_equal(read(recording, [PAIR, AVERAGED])[1] == 1, masked[:2])


def test_ends_of_different_rates_are_subtracted_at_the_same_moments(tmp_path):
    def wave(hz, rate_hz):
        return 100 * np.sin(2 * np.pi * hz * np.arange(20 * rate_hz) / rate_hz)

    traces = [Trace("G1", np.rint(10 * wave(7.3, 512))), Trace("G2", np.rint(10 * wave(11.1, 200)))]
    derived, _ = read(open_recording(edf_files.write(tmp_path / "a.edf", traces, 20)), [PAIR, AVERAGED])
    expected = wave(7.3, RATE_HZ) - wave(11.1, RATE_HZ)
    np.testing.assert_allclose(derived[:, 20:-20], np.array([expected, expected / 2])[:, 20:-20], atol=0.3)


def test_no_second_depends_on_which_others_are_read(tmp_path, data, monkeypatch):
    clip(data, 1, 8, 10)
    clip(data, 2, 19, 20)
    traces = [Trace(f"G{n + 1}", np.rint(10 * row[:3960])) for n, row in enumerate(data)]
    recording = open_recording(edf_files.write(tmp_path / "a.edf", traces, 198, record_s="0.1"))
    whole = read(recording, [PAIR, AVERAGED])
    monkeypatch.setattr(reading, "_PIECE_SAMPLES", 1)
    parts = [read(recording, [PAIR, AVERAGED], range(second, second + 1)) for second in range(20)]
    for joined, expected in zip(zip(*parts, strict=True), whole, strict=True):
        np.testing.assert_array_equal(np.hstack(joined), expected)


def test_a_spikes_moment_is_derived_after_it_is_masked(tmp_path, data):
    clip(data, 1, 8, 10)
    recording = opened(tmp_path, data)
    options = {"before_s": 0.5, "after_s": 0.5, "rate_hz": 250}
    recorded, _ = moment(recording, recording.channels, 9, **options)
    derived, _ = moment(recording, recording.channels, 9, **options, derivations=[PAIR, OTHER_PAIR, AVERAGED])
    assert np.isnan(derived[0]).all()
    np.testing.assert_allclose(derived[1], recorded[2] - recorded[3], atol=0.05, equal_nan=False)
    assert np.corrcoef(derived[2], recorded[0] - recorded[[0, 2, 3]].mean(axis=0))[0, 1] > 0.995


def test_the_onset_methods_read_derivations_across_a_gap(tmp_path, data):
    clip(data, 1, 3, 4)
    recording = opened(tmp_path, data, stamps=np.r_[0:10, 15:25])
    recorded, derived = (
        signals.read(
            recording, recording.channels, Span(1, 20), Preparation(RATE_HZ, 1, 1, 1, derivations=own)
        )
        for own in (None, (PAIR, OTHER_PAIR))
    )
    np.testing.assert_allclose(derived, recorded[[0, 2]] - recorded[[1, 3]], atol=0.05)
