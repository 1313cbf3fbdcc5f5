from dataclasses import replace

import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score

from reviewer import ReviewerError, open_recording
from reviewer.analyses.spikes.verdicts import drop, judge, merge
from reviewer.review import Review, Verdict
from reviewer.review.spikes import SpikeVerdicts
from reviewer.spans import Span
from tests.analyses.spikes.studies import analysed, catalogue_of, made_up_store, select, store_of
from tests.review.documents import as_json, from_json

THIRD = 6


@pytest.fixture
def store(three_shapes):
    recording = open_recording(three_shapes[0])
    return store_of(recording, recording.channels, mask_artefacts=False)


@pytest.fixture
def catalogue(store):
    return catalogue_of(store)


def counted_times(catalogue, verdicts, **options):
    return catalogue.time_s[select(catalogue, verdicts, **options).counted].tolist()


def test_three_shapes_separate(three_shapes, store, catalogue):
    selection = select(catalogue)
    assert adjusted_rand_score(three_shapes[2], catalogue.cluster[selection.counted]) >= 0.9
    assert [group.contacts for group in selection.groups] == [("G1",), ("G4",), ("G7",)]
    assert [len(select(catalogue_of(store, count)).groups) for count in (1, 2, 5)] == [1, 2, 5]


def test_similar_spikes_have_the_templates_shape(catalogue):
    selection = select(catalogue)
    thirds = selection.groups[2].indices
    similar = selection.similar(thirds[1], most=len(thirds))
    assert similar[0] == thirds[1]
    assert set(similar) == set(thirds)
    assert len(selection.similar(thirds[1], most=10_000)) == len(selection.shown)


def test_verdicts_survive_the_threshold(catalogue):
    verdicts = judge(
        judge(SpikeVerdicts(), catalogue, [1], Verdict.ACCEPTED), catalogue, [3], Verdict.REJECTED
    )
    for p in (8, 20, 60):
        groups = select(catalogue, verdicts, p=p).groups
        assert [group.verdict for group in groups] == ["accepted", None, "rejected"]


@pytest.mark.parametrize("count", [1, 2, 7])
def test_verdicts_stay_on_the_same_discharges_in_a_new_clustering(store, catalogue, count):
    verdicts, other = judge(SpikeVerdicts(), catalogue, [3], Verdict.REJECTED), catalogue_of(store, count)
    assert counted_times(other, verdicts) == counted_times(catalogue, verdicts)
    assert {group.verdict for group in select(other, verdicts).groups} & {"rejected", "mixed"}
    if count == 1:
        assert select(other, verdicts).groups[0].verdict == "mixed"


def test_verdicts_survive_bad_channels_and_never_pass_to_other_spikes(three_shapes, catalogue):
    verdicts = judge(
        judge(SpikeVerdicts(), catalogue, [1], Verdict.REJECTED), catalogue, [2], Verdict.ACCEPTED
    )
    fewer = analysed(three_shapes[0], without={"G1", "G3"}, mask_artefacts=False)[2]
    shown = {group.contacts[0]: group.verdict for group in select(fewer, verdicts).groups}
    assert shown == {"G2": None, "G4": "accepted", "G7": None}

    thirds = fewer.cluster[fewer.leader == fewer.channel_names.index("G7")][0]
    groups = select(catalogue, judge(verdicts, fewer, [thirds], Verdict.REJECTED)).groups
    assert [group.verdict for group in groups] == ["rejected", "accepted", "rejected"]


def test_a_verdict_on_a_faint_field_does_not_pass_to_its_restored_source(three_shapes, catalogue):
    fewer = analysed(three_shapes[0], without={"G1"}, mask_artefacts=False)[2]
    field = next(group for group in select(fewer).groups if group.contacts == ("G2",))
    source = select(catalogue, judge(SpikeVerdicts(), fewer, [field.number], Verdict.REJECTED)).groups[0]
    assert source.rejected < 0.1 * len(source.indices)


def test_a_verdict_can_be_changed_and_taken_back(catalogue):
    verdicts = judge(
        judge(SpikeVerdicts(), catalogue, [2], Verdict.REJECTED), catalogue, [2], Verdict.ACCEPTED
    )
    at_once = judge(SpikeVerdicts(), catalogue, [2], Verdict.ACCEPTED)
    assert replace(verdicts, opinions=()) == replace(at_once, opinions=())
    assert [one.verdict for one in verdicts.history] == [Verdict.REJECTED, Verdict.ACCEPTED]
    assert replace(judge(verdicts, catalogue, [2], None), opinions=()) == SpikeVerdicts()


def test_merged_clusters_are_shown_and_judged_as_one(store, catalogue):
    merged = merge(SpikeVerdicts(), catalogue, [2, 3])
    for each in (catalogue, catalogue_of(store, 3)):
        assert [group.contacts for group in select(each, merged).groups] == [("G1",), ("G4", "G7")]
    rejected = select(catalogue, judge(merged, catalogue, [2], Verdict.REJECTED))
    assert rejected.leading_shares().tolist() == [1, 0, 0, 0, 0, 0, 0, 0]
    assert {row.cluster for row in select(catalogue, merged).rows()} == {1, 2}
    assert len(select(catalogue, merge(merged, catalogue, [1, 2])).groups) == 1


def test_what_is_rejected_dropped_or_ictal_is_neither_marked_nor_counted(three_shapes, catalogue):
    _, times_s, kinds = three_shapes
    first = select(catalogue).groups[0].indices[0]
    verdicts = drop(judge(SpikeVerdicts(), catalogue, [3], Verdict.REJECTED), catalogue, first)
    selection = select(catalogue, verdicts, seizures=[Span(100, 60)])
    left = np.sum((kinds == 0) & ((times_s < 100) | (times_s >= 160))) - 1
    assert selection.rates()[[0, THIRD]] == pytest.approx([left * 60 / 275, 0])
    assert np.nanmean(selection.rate_table().values, axis=0) == pytest.approx(selection.rates(), rel=1e-5)
    assert np.isnan(selection.overall_rate()).tolist() == [100 <= second < 160 for second in range(335)]
    marked_s, channels = selection.between(0, 335)
    assert np.sort(marked_s).round(3).tolist() == [row.onset_s for row in selection.rows()]
    assert np.bincount(channels, minlength=8)[[0, THIRD]].tolist() == [left, 0]


def test_verdicts_return_from_json_unchanged(catalogue):
    verdicts = judge(SpikeVerdicts(), catalogue, [1], Verdict.ACCEPTED)
    verdicts = drop(merge(verdicts, catalogue, [2, 3]), catalogue, 4)
    assert from_json(as_json(Review(spikes=verdicts))).spikes == verdicts


@pytest.mark.parametrize(
    "damage",
    [
        {"format": 3},
        {"named": [["a"]]},
        {"merged": 1},
        {"accepted": []},
        {"dropped": {"G1": "eJw="}},
        {"other": 1},
    ],
)
def test_damaged_verdicts_are_refused(damage):
    stored = as_json(Review())
    stored["spikes"] |= damage
    with pytest.raises(ReviewerError, match=r"it is damaged \(.*spikes"):
        from_json(stored)


def test_what_does_not_exist_cannot_be_judged(catalogue):
    for action in (
        lambda: judge(SpikeVerdicts(), catalogue, [9], Verdict.ACCEPTED),
        lambda: judge(SpikeVerdicts(), catalogue, [1], "maybe"),
        lambda: merge(SpikeVerdicts(), catalogue, [1, 1]),
        lambda: drop(SpikeVerdicts(), catalogue, -1),
    ):
        with pytest.raises(ReviewerError):
            action()


def test_a_large_study_is_clustered_from_a_sample_alike_each_time():
    store = made_up_store(5000, 5000, hours=5)
    assert len(select(catalogue_of(store)).groups) == 4
    np.testing.assert_array_equal(catalogue_of(store).cluster, catalogue_of(store).cluster)
