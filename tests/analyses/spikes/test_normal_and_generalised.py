"""Spikes that must name no focus: those of normal cortex, pops, and generalised bursts."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import reviewer
from reviewer.analyses.kind import MapRow, WaveformRow
from reviewer.analyses.spikes import epileptiform, rates
from reviewer.analyses.spikes.maps import rate_scores
from reviewer.analyses.spikes.verdicts import judge, rename
from reviewer.recording import ten_twenty
from reviewer.report import gather
from reviewer.review import Review, Verdict
from reviewer.review.spikes import SpikeSet, SpikeVerdicts
from reviewer.simulation.waveforms import spike
from reviewer.study import Study
from tests.analyses.spikes.studies import analysed, catalogue_of, select, store_of
from tests.pattern_signals import BOTH, LEFT, Eeg, around, bump
from tests.review.documents import as_json, from_json

CONTACTS = [f"G{n}" for n in range(1, 5)]
ON_G2 = np.array([0, 1, 0, 0])


def implant(tmp_path, times_s, seconds=300):
    eeg = Eeg(seconds, 250, names=CONTACTS)
    return eeg.add(350 * ON_G2, sum(spike(eeg.t - at_s, width=1, rate_hz=250) for at_s in times_s)).write(
        tmp_path
    )


def burst(t):
    """Three complexes of polyspike and wave."""
    return sum(
        np.sin(2 * np.pi * 22 * (t - at_s)) * bump(t - at_s, 0.035) - 1.2 * bump(t - at_s - 0.16, 0.05)
        for at_s in (0, 0.33, 0.66)
    )


def spike_section(report):
    (section,) = (one for one in report.sections if one.heading == "interictal spikes")
    return section


@pytest.fixture
def bursts_and_spikes(tmp_path):
    """Generalised bursts at 10, 30 and 50 s, each largest at another place, and left temporal spikes between them."""
    eeg = Eeg(70, 250)
    eeg.data = (
        0.4 * np.array([around(*place, 0.3) for place in map(ten_twenty.position, eeg.names)]) @ eeg.data
    )
    for at_s, x in ((10, -0.15), (30, 0.0), (50, 0.15)):
        eeg.add(350 * (BOTH + around(x, 0.5, 0.35) / 2), burst(eeg.t - at_s))
    for at_s in (20, 40, 60):
        eeg.add(200 * LEFT, spike(eeg.t - at_s, width=1.3, rate_hz=250))
    return eeg.write(tmp_path)


def test_a_pop_inside_the_skull_is_unlikely_however_large_and_frequent(tmp_path):
    eeg = Eeg(60, 250, names=CONTACTS)
    eeg.train(1500 * ON_G2, lambda t: (t >= 0) * np.exp(-6 * np.abs(t)), 0.7, jitter=0.3)
    catalogue = analysed(eeg.write(tmp_path), mask_artefacts=False)[2]
    selection = select(catalogue)
    assert (len(selection.found) > 35, len(selection.counted)) == (True, 0)
    assert catalogue.explain(selection.found[3]).startswith("It looks like an electrode’s pop")


def test_a_steep_spike_with_a_field_is_no_pop(tmp_path):
    def steep(t):
        return -bump(t, 0.006) * (t < 0) - bump(t, 0.045) * (t >= 0)

    counts = [
        len(
            select(
                analysed(
                    Eeg(60, 250, names=CONTACTS).train(600 * field, steep, 0.5, 2).write(tmp_path, name)
                )[2]
            ).counted
        )
        for field, name in ((np.array([0.5, 1, 0.4, 0]), "a.edf"), (ON_G2, "b.edf"))
    ]
    assert counts == [29, 0]


def test_the_blunter_pops_of_a_contact_that_pops_are_pops_too(real_data):
    """Model-labelled: its Ls9-Ls10 pops throughout."""
    selection = select(analysed(real_data / "normal/p015_N2.edf")[2])
    assert (len(selection.found) > 35, len(selection.localising)) == (True, 0)


def test_a_spindle_inside_the_skull_is_unlikely(tmp_path):
    eeg = Eeg(60, 250, names=CONTACTS)
    eeg.train(130 * ON_G2, lambda t: bump(t, 0.25) * np.sin(2 * np.pi * 14 * t), 0.15, 5)
    selection = select(analysed(eeg.write(tmp_path))[2])
    assert (len(selection.found) > 5, len(selection.counted)) == (True, 0)


def test_a_few_spikes_are_within_the_normal_range_until_the_reader_accepts_them(tmp_path):
    path = implant(tmp_path, [40, 130, 220])
    catalogue = analysed(path)[2]
    selection = select(catalogue)
    assert (len(selection.counted), len(selection.localising)) == (3, 0)
    assert np.isnan(selection.leading_shares()).all()
    scores = rate_scores(selection)
    assert scores.normal_up_to == pytest.approx(stats.poisson.ppf(0.98, 5 * rates.NORMAL_PER_MIN) / 5)
    assert scores.values.max() == pytest.approx(0.6)
    with pytest.raises(reviewer.ReviewerError, match="no contact spikes more often than normal"):
        reviewer.localize(reviewer.open_recording(path), "pdc")
    blocks = spike_section(gather(Study(reviewer.open_recording(path)).state)).blocks
    assert {block.words for block in blocks if isinstance(block, WaveformRow)} == {"Not reviewed."}

    accepted = select(catalogue, judge(SpikeVerdicts(), catalogue, [1], Verdict.ACCEPTED))
    assert (accepted.leading_shares().tolist(), accepted.normal_rate) == ([0, 1, 0, 0], 0)


def test_a_contact_that_spikes_often_leads_and_its_faint_spikes_count(tmp_path):
    scores = []
    for times_s in ([], np.arange(10, 300, 15)):
        eeg = Eeg(300, 250, names=CONTACTS)
        eeg.add(350 * ON_G2, sum(spike(eeg.t - at_s, width=1, rate_hz=250) for at_s in times_s))
        catalogue = analysed(
            eeg.add(85 * ON_G2, spike(eeg.t - 152, width=1, rate_hz=250)).write(
                tmp_path, f"{len(times_s)}.edf"
            )
        )[2]
        scores += catalogue.epileptiform[np.abs(catalogue.time_s - 152) < 0.05].tolist()
    assert scores[0] < 0.5 <= scores[1]
    selection = select(catalogue)
    assert selection.leading_shares().tolist() == [0, 1, 0, 0]
    assert selection.rates()[1] > selection.normal_rate


def test_a_burst_is_one_discharge_in_a_cluster_with_no_focus(bursts_and_spikes):
    catalogue = analysed(bursts_and_spikes)[2]
    selection = select(catalogue)
    generalised, focal = selection.groups
    assert catalogue.time_s[generalised.indices] == pytest.approx([10.3, 30.3, 50.3], abs=0.5)
    assert (generalised.generalised, generalised.contacts) == (True, ())
    assert (focal.generalised, focal.contacts) == (False, ("T7",))
    assert selection.localising.tolist() == focal.indices.tolist()
    assert selection.rates()[catalogue.channel_names.index("F4")] < 3 * 60 / 70 + 1e-6

    only_those = select(catalogue, judge(SpikeVerdicts(), catalogue, [1], Verdict.ACCEPTED))
    assert "generalised" in only_those.why_no_leader
    recording = reviewer.open_recording(bursts_and_spikes)
    review = Review(spikes=judge(SpikeVerdicts(), catalogue, [1], Verdict.ACCEPTED))
    report = gather(Study(recording, review).state)
    section = spike_section(report)
    assert section.accepted == ["3 discharges accepted in cluster 1, generalised."]
    assert not any(isinstance(block, MapRow) for block in section.blocks)
    assert "no focus" in report.leaders.pdc.words


def test_a_row_says_whether_it_is_generalised_and_is_still_six_items(bursts_and_spikes):
    rows = [
        row
        for row in reviewer.find_spikes(reviewer.open_recording(bursts_and_spikes))
        if row.epileptiform >= 0.5
    ]
    assert {(round(row.onset_s, -1), row.generalised) for row in pickle.loads(pickle.dumps(rows))} == {
        (at_s, at_s % 20 == 10) for at_s in range(10, 70, 10)
    }
    assert {len(row) for row in rows} == {6}


def test_a_verdict_on_any_spike_of_a_burst_holds_for_the_burst(bursts_and_spikes):
    """Release 0.2 listed a burst's spikes apart, and stored a verdict for each."""
    catalogue = analysed(bursts_and_spikes)[2]
    first = select(catalogue).groups[0].indices[0]
    members = catalogue.members(first)
    faintest = [members.strengths.argmin()]
    stored = SpikeSet.at(catalogue.channel_names, members.channels[faintest], members.times_s[faintest])
    assert select(catalogue, replace(SpikeVerdicts(), accepted=stored)).counted.tolist() == [first]


def test_a_name_stays_with_its_discharges(three_shapes):
    recording = reviewer.open_recording(three_shapes[0])
    store = store_of(recording, recording.channels)
    catalogue = catalogue_of(store)
    named = rename(SpikeVerdicts(), catalogue, 2, " Left  <b>temporal</b> ")
    named = from_json(as_json(Review(spikes=named))).spikes
    assert [group.name for group in select(catalogue, named).groups] == ["", "Left <b>temporal</b>", ""]
    regrouped = select(catalogue_of(store, 6), named).groups
    assert {group.contacts for group in regrouped if group.name} == {("G4",)}
    assert rename(named, catalogue, 2, "") == SpikeVerdicts()
    with pytest.raises(reviewer.ReviewerError, match="60 characters"):
        rename(named, catalogue, 1, "x" * 61)


@given(
    st.lists(
        st.sampled_from([0, 0, 0.4, 0.7, 1, 1]),
        min_size=len(epileptiform.SIGNS),
        max_size=len(epileptiform.SIGNS),
    ),
    st.sampled_from(epileptiform.Extent),
)
def test_an_explanation_never_contradicts_its_score(grades, place):
    grades = np.array(grades, np.float32)
    words = epileptiform.explain(grades, place)
    if epileptiform.scores(grades[None], np.array([place], np.uint8))[0] >= 0.5:
        assert words.startswith("It has ")
        assert not any(doubt in words for doubt in ("looks like", "lacks", "too little"))
    else:
        assert words.startswith(("It looks like", "It lacks", "It has too little"))


def test_a_spike_under_a_dense_cap_is_found_at_its_own_electrode(tmp_path):
    names = [f"{row}{n}" for row in ("F", "FC", "C", "CP", "P") for n in ("z", *range(1, 7))]
    names += ["Fp1", "Fp2", "F7", "F8", "T7", "T8", "P7", "P8", "O1", "O2"]
    places = np.array([ten_twenty.position(name) for name in names])
    near = np.exp(-np.square(places[:, None] - places).sum(axis=2) / 2 / 0.4**2)
    eeg = Eeg(40, 250, names=names)
    eeg.data = 0.2 * near @ eeg.data
    eeg.add(200 * near[names.index("FC3")], spike(eeg.t - 20, width=1.3, rate_hz=250))
    eeg.add(300 * (np.array(names) == "CP4"), spike(eeg.t - 30, width=1.3, rate_hz=250))
    catalogue = analysed(eeg.write(tmp_path), mask_artefacts=False)[2]
    (group,) = select(catalogue).groups
    assert (catalogue.time_s[group.indices].round(1).tolist(), group.contacts) == ([20], ("FC3",))


def test_the_technologists_bursts_are_found_each_once(real_data):
    recording, _, catalogue = analysed(real_data / "recordings/seizures/absence.edf")
    counted = select(catalogue).counted
    marks_s = [note.onset_s for note in recording.annotations if "EFD" in note.text]
    near = [counted[np.abs(catalogue.time_s[counted] - mark_s + 0.3) < 1.2] for mark_s in marks_s]
    assert [len(own) for own in near] == [1] * 7
    # The fifth is marked "L EFD".
    assert catalogue.generalised[np.concatenate(near)].tolist() == [True] * 4 + [False] + [True] * 2
