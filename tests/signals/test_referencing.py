import numpy as np
import pytest

from reviewer.methods.reference import robust_average
from reviewer.recording import open_recording
from reviewer.signals.referencing import Referencing
from tests import edf_files

SHAFTS = [f"{shaft}{number}" for shaft in ("LA", "LH", "RA", "RH") for number in range(1, 6)]
SOUND = np.ones((20, 10), bool)


def noise(seed=0, rows=20):
    return np.random.default_rng(seed).normal(0, 20, (rows, 2000)).astype(np.float32)


def referencing(tmp_path, names, name, without=(), **options):
    recording = open_recording(
        edf_files.write_microvolts(tmp_path / "a.edf", noise(0, len(names)), 200, names=names)
    )
    return Referencing.of(
        recording, [c for c in recording.channels if c.name not in without], name, **options
    )


def test_the_robust_average_of_like_channels_is_nearly_their_mean_and_takes_in_a_reference_whole():
    samples, common = noise(), 5 * noise(1, 1)[0]
    average = robust_average(samples, SOUND)
    assert np.corrcoef(average, samples.mean(axis=0))[0, 1] > 0.98
    np.testing.assert_allclose(robust_average(samples + common, SOUND) - average, common, atol=0.02)


def test_neither_a_seizure_on_a_few_channels_nor_a_masked_one_reaches_the_average():
    samples, seizure, sound = noise(), 500 * np.sin(np.arange(2000) / 3), SOUND.copy()
    samples[:4] += seizure
    samples[9], sound[9] = 1e5, False
    average = robust_average(samples, sound)
    assert abs(average @ seizure / (seizure @ seizure)) < 0.01
    assert np.abs(average).max() < 30


def test_pairs_bridge_a_bad_contact_and_stay_on_their_shaft(tmp_path):
    pairs = referencing(tmp_path, SHAFTS, "bipolar", without={"LA2"}).derivations
    assert [(one.channel, one.reference) for one in pairs[:5]] == [
        ("LA1", "LA3"), ("LA3", "LA4"), ("LA4", "LA5"), ("LA5", "LA3"), ("LH1", "LH2"),
    ]  # fmt: skip


def test_values_come_back_onto_the_phase_reversal_and_a_masked_pair_spoils_no_neighbour(tmp_path):
    values = np.zeros(20)
    values[[0, 1]], values[6] = 1, np.nan
    back = referencing(tmp_path, SHAFTS, "bipolar").onto_contacts(values)
    assert (back.argmax() in (0, 1), back[1], back[2] < 0.5) == (True, 1, True)
    assert np.isfinite(back).all()


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (SHAFTS, "average"),
        (SHAFTS[:10], "bipolar"),
        (SHAFTS[:5], "recorded"),
        ([f"LA{n}-LA{n + 1}" for n in range(1, 18)], "recorded"),
        ("Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2".split(), "recorded"),  # noqa: SIM905
    ],
)
def test_the_automatic_montage_suits_the_electrodes(tmp_path, names, expected):
    assert referencing(tmp_path, names, "automatic").name == expected
