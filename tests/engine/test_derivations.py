from itertools import pairwise

import numpy as np
import pytest
from threadpoolctl import threadpool_limits

from reviewer import ReviewerError, engine, open_recording
from reviewer.analyses.seizures.power import Power
from reviewer.engine import remote
from reviewer.recording import Correction
from reviewer.signals.derivations import AVERAGE, Derivation
from tests import edf_files
from tests.engine import examples
from tests.engine.examples import computed

BIPOLAR = (Derivation("G1", "G2"), Derivation("G2", "G3"))
AVERAGED = (Derivation("G1", AVERAGE), Derivation("G2", AVERAGE))


def power(derivations):
    return Power(engine.Preparation(100, 1, 10, 10, derivations=derivations))


def table(recording, derivations, **options):
    (store,) = computed(recording, [power(derivations)], **options).values()
    return store.table()


@pytest.fixture
def recording(tmp_path):
    """A sine of 100, 40, 10 and 50 µV on four contacts, of which the last is clipped from 38 to 40 s."""
    data = np.outer([100, 40, 10, 50], np.sin(2 * np.pi * 10.3 * np.arange(80 * 256) / 256))
    data += edf_files.noise(4, 80, 256) / 100
    data[3, 38 * 256 : 40 * 256] = 3000
    return open_recording(edf_files.write_microvolts(tmp_path / "a.edf", data, 256))


def test_a_feature_has_a_column_for_each_derivation_with_the_power_of_its_difference(recording):
    bipolar, averaged = table(recording, BIPOLAR), table(recording, AVERAGED)
    assert (bipolar.channels, averaged.channels) == (("G1", "G2"),) * 2
    np.testing.assert_allclose(bipolar.values, [[60**2 / 2, 30**2 / 2]] * 8, rtol=0.01)
    # The robust average lies between the quieter contacts, so G2 is at most 10 µV from it, and G1 60 µV further.
    first, second = np.sqrt(2 * averaged.values[:2]).T
    assert second.max() < 10
    np.testing.assert_allclose(np.abs(first - 60), second, atol=0.5)


def test_a_feature_on_other_derivations_is_not_read_from_the_cache(recording, computed_blocks):
    choices = (None, BIPOLAR, BIPOLAR[::-1], AVERAGED)
    first = [table(recording, derivations).values.tobytes() for derivations in choices]
    assert len(set(first)) == len(computed_blocks) == 4
    assert [table(recording, derivations).values.tobytes() for derivations in choices] == first
    assert len(computed_blocks) == 4


def test_an_average_of_other_channels_is_not_read_from_the_cache(recording):
    with_g2 = table(recording, AVERAGED)
    without_g2 = table(recording.corrected({"G2": Correction(bad=True)}), AVERAGED)
    assert without_g2.values[0, 0] != pytest.approx(with_g2.values[0, 0], rel=0.1)


def test_derived_results_do_not_depend_on_the_size_of_blocks(recording, tmp_path, monkeypatch):
    derivations = (*BIPOLAR, *AVERAGED, Derivation("G3", "G4"))
    whole = table(recording, derivations).values
    assert np.argwhere(np.isnan(whole)).tolist() == [[3, 4], [4, 4]]
    monkeypatch.setenv("REVIEWER_CACHE_DIR", str(tmp_path / "other"))
    np.testing.assert_array_equal(table(recording, derivations, block_s=10).values, whole)


def test_a_clusters_worker_derives_the_same_traces_with_the_users_corrections(recording):
    recording, feature = recording.corrected({"G3": Correction(bad=True)}), power(BIPOLAR + AVERAGED)
    plan = engine.make_plan(recording, recording.channels, [feature])
    with threadpool_limits(1):  # It restores the limits, which a worker sets for good.
        (output,) = remote.compute_packed(remote.pack(plan, plan.blocks[0], [feature], "turn"))
    np.testing.assert_array_equal(output.values[:, 0], table(recording, BIPOLAR + AVERAGED).values)


@pytest.mark.parametrize(
    ("derivations", "words"),
    [((Derivation("G1", "G9"),), "G1-G9 cannot be derived without G9"), ((), "no derivation")],
)
def test_derivations_that_do_not_fit_the_channels_are_refused(recording, derivations, words):
    with pytest.raises(ReviewerError, match=words):
        table(recording, derivations)


@pytest.mark.parametrize("is_bipolar", [True, False])
def test_every_feature_works_on_bipolar_and_average_derivations(tmp_path, is_bipolar):
    recording = examples.write_recording(tmp_path / "a.edf")
    chains = (examples.SCALP[:5], examples.SCALP[5:10], examples.DEPTH)
    pairs = [pair for chain in chains for pair in pairwise(chain)]
    derivations = tuple(Derivation(first, second if is_bipolar else AVERAGE) for first, second in pairs)
    features = examples.features_of(recording, derivations)
    stores = computed(recording, features.values())
    for name, feature in features.items():
        assert np.isfinite(stores[feature].whole().values).mean() > 0.5, name
    assert stores[features["Outflow"]].columns == tuple(derivation.channel for derivation in derivations)
    assert len(stores[features["Screen"]].whole().found)
    assert len(stores[features["SpikeFeature"]].whole().found)
