import numpy as np
import pytest

from reviewer import ReviewerError, engine, open_recording
from reviewer.analyses import spikes
from reviewer.anatomy.neighbours import neighbours
from reviewer.simulation import Scenario, write_edf
from reviewer.simulation.waveforms import spike
from reviewer.spans import Span
from tests import edf_files
from tests.analyses.spikes.studies import analysed, catalogue_of, select, store_of

ONSET_ZONE = {"ATT1", "ATT2", *(f"{strip}{n}" for strip in ("AD", "PD") for n in range(1, 5))}


def clip(seconds, times_s, *, channels=4, rate_hz=500):
    """Noise with spikes on the second channel."""
    data = np.random.default_rng(0).normal(0, 20, (channels, round(seconds * rate_hz)))
    for time_s in times_s:
        data[1] += 600 * spike(np.arange(data.shape[1]) / rate_hz - time_s, width=1, rate_hz=rate_hz)
    return data


@pytest.mark.parametrize(("seed", "rate_hz"), [(11, 256), (12, 512)])
def test_simulated_discharges_are_found_and_pdc_points_at_their_source(tmp_path, seed, rate_hz):
    truth = write_edf(Scenario(hours=0.4, channels=32, rate_hz=rate_hz, seed=seed), tmp_path / "a.edf")
    recording, channels, catalogue = analysed(tmp_path / "a.edf")
    counted = select(catalogue, seizures=truth.seizures).counted
    errors_s = np.abs(catalogue.time_s[counted, None] - [each.time_s for each in truth.spikes])
    assert np.mean(errors_s.min(axis=0) < 0.02) >= 0.9
    assert (
        np.sum(errors_s.min(axis=1) >= 0.02)
        < (truth.duration_s - sum(s.duration_s for s in truth.seizures)) / 60
    )

    names, chosen = catalogue.channel_names, errors_s.argmin(axis=0)[:20]
    sources = [names.index(each.source) for each in truth.spikes[:20]]
    assert np.mean(catalogue.leader[counted[chosen]] == sources) >= 0.9
    near = {frozenset(pair) for pair in neighbours(channels)}
    firsts = np.nanargmax(spikes.pdc_outflows(recording, channels, catalogue.time_s[counted[chosen]]), axis=1)
    assert np.mean([a == b or {a, b} in near for a, b in zip(firsts, sources, strict=True)]) >= 0.9


def test_both_real_spikes_are_found_and_nothing_else(real_data):
    *_, catalogue = analysed(real_data / "recordings/intracranial/kleen_spikes.edf")
    counted = select(catalogue).counted
    assert catalogue.time_s[counted] == pytest.approx([2.6, 8.1], abs=0.1)
    assert {catalogue.channel_names[n] for n in catalogue.leader[counted]} <= {"A4", "A5"}


def test_pdc_points_at_the_clinicians_onset_zone(real_data):
    recording, channels, catalogue = analysed(real_data / "recordings/intracranial/pt01_onset_84ch.edf")
    for seizures in ([], [Span(1, 2)]):
        times_s = catalogue.time_s[select(catalogue, seizures=seizures).counted]
        outflow = spikes.pdc_outflows(recording, channels, times_s).mean(axis=0)
        assert len({channels[n].name for n in np.argsort(-outflow)[:5]} & ONSET_ZONE) >= 3


def test_each_discharge_is_found_once_with_its_leader_and_lags(three_shapes):
    path, times_s, kinds = three_shapes
    recording, channels, catalogue = analysed(path, mask_artefacts=False)
    counted = select(catalogue).counted
    assert catalogue.time_s[counted] == pytest.approx(times_s, abs=0.02)
    assert catalogue.leader[counted].tolist() == [(0, 3, 6)[kind] for kind in kinds]
    members = catalogue.members(counted[times_s == 300][0])
    assert members.channels.tolist() == [0, 1]
    assert np.diff(members.times_s) == pytest.approx(0.012, abs=0.003)

    drawn = spikes.waveforms(recording, channels, catalogue, counted[kinds == 0])
    assert (len(drawn.traces), drawn.times_s[drawn.mean.argmin()]) == (36, 0)
    np.testing.assert_allclose(drawn.traces.min(axis=1), catalogue.amplitude_uv[drawn.indices], rtol=0.02)
    depths = spikes.peak_potentials(recording, channels, catalogue.time_s[drawn.indices])
    np.testing.assert_allclose(depths[:, 0], -catalogue.amplitude_uv[drawn.indices], rtol=0.02)


def test_gain_and_offset_change_nothing(tmp_path):
    data, results = clip(10, [2, 7]), []
    for name, scaled in (("a.edf", data), ("b.edf", data * 3 + 400)):
        recording, channels, catalogue = analysed(edf_files.write_microvolts(tmp_path / name, scaled, 500))
        outflows = spikes.pdc_outflows(recording, channels, catalogue.time_s)
        results.append(np.r_[catalogue.time_s, catalogue.strength, outflows.ravel()])
    np.testing.assert_allclose(*results, rtol=0.02)


def test_a_three_second_clip_has_its_spike_and_its_rate(tmp_path):
    selection = select(analysed(edf_files.write_microvolts(tmp_path / "a.edf", clip(3, [1.5]), 500))[2])
    assert selection.rates().tolist() == [0, 20, 0, 0]
    assert selection.overall_rate().tolist() == [0, 60, 0]


@pytest.mark.parametrize("seconds", [603, 613])
def test_a_spike_where_the_last_cells_overlap_counts_once(tmp_path, seconds):
    data = clip(seconds, [seconds - 5], rate_hz=200)
    selection = select(analysed(edf_files.write_microvolts(tmp_path / "a.edf", data, 200))[2])
    assert len(list(selection.rows())) == 1
    assert selection.rates()[1] == pytest.approx(60 / seconds)
    assert selection.rate_table().values[-3:, 1].tolist() == [0, 6, 6]


@pytest.mark.parametrize("fault", ["flat", "disconnected", "muscle"])
def test_a_fault_raises_no_spike_and_its_time_is_not_counted(tmp_path, fault):
    data = clip(60, [5])
    data[1, 10_000:19_000] *= {"flat": 0, "disconnected": 0.03, "muscle": 8}[fault]
    selection = select(analysed(edf_files.write_microvolts(tmp_path / "a.edf", data, 500))[2])
    assert len(selection.counted) == 1
    assert selection.rates()[1] == pytest.approx(60 / 40, rel=0.03)
    assert np.isnan(selection.rate_table().values[20:38, 1]).all()


def test_a_flat_channel_has_no_value_in_the_maps(tmp_path):
    data = clip(10, [5])
    data[3] = 0
    recording, channels, catalogue = analysed(edf_files.write_microvolts(tmp_path / "a.edf", data, 500))
    for measure in (spikes.peak_potentials, spikes.pdc_outflows):
        assert np.isnan(measure(recording, channels, catalogue.time_s)).tolist() == [
            [False, False, False, True]
        ]


def test_times_after_a_gap_are_the_studys(tmp_path):
    traces = [edf_files.Trace(f"G{n + 1}", row * 10) for n, row in enumerate(clip(20, [4, 14]))]
    path = edf_files.write(tmp_path / "a.edf", traces, 20, stamps=np.r_[0:10, 100:110])
    recording, channels, catalogue = analysed(path)
    assert catalogue.time_s == pytest.approx([4, 104], abs=0.003)
    assert spikes.peak_potentials(recording, channels, catalogue.time_s).argmax(axis=1).tolist() == [1, 1]
    with pytest.raises(ReviewerError, match="nothing was recorded at 50 s"):
        spikes.pdc_outflows(recording, channels, [50.0])


def test_an_unfinished_analysis_has_no_rate_where_it_has_not_been(three_shapes):
    recording = open_recording(three_shapes[0])
    whole = store_of(recording, recording.channels)
    store = engine.Store(whole.segments, whole.layers, whole.columns)
    nothing = select(catalogue_of(store))
    assert (nothing.groups, list(nothing.rows()), len(nothing.between(0, 9)[0])) == ((), [], 0)
    assert np.isnan(np.r_[nothing.rates(), nothing.leading_shares(), nothing.overall_rate()]).all()
    assert np.isnan(nothing.rate_table().values).all()


def test_impossible_requests_name_their_cause(tmp_path):
    def opened(seconds, rate_hz):
        data = clip(seconds, [], rate_hz=rate_hz)
        return open_recording(
            edf_files.write_microvolts(tmp_path / f"{seconds}-{rate_hz}.edf", data, rate_hz)
        )

    slow, brief = opened(10, 64), opened(1, 500)
    for recording, channels, cause in (
        (slow, slow.channels, "64 Hz"),
        (brief, brief.channels, "need 2 s"),
        (brief, [], "no good EEG channel"),
    ):
        with pytest.raises(ReviewerError, match=cause):
            spikes.SpikeFeature.of(recording, channels, mask_artefacts=True)
    with pytest.raises(ReviewerError, match="two channels"):
        spikes.pdc_outflows(brief, brief.channels[:1], [0.5])
