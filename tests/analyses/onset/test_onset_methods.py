import csv
from dataclasses import dataclass, replace

import numpy as np
import pytest
from click.testing import CliRunner
from scipy import signal

import reviewer
from reviewer.analyses import onset
from reviewer.analyses.onset import Case, automatic_baseline, dtf_flows, leaders
from reviewer.analyses.onset.first_change import BandPower
from reviewer.analyses.onset.onset_map import case_of, ranks
from reviewer.analyses.onset.ranking import ONSET_MAPS, ONSET_PARAMETERS
from reviewer.analyses.table import DEFAULTS as EVERY_SETTING
from reviewer.answers import Ready, Unavailable
from reviewer.cli import main
from reviewer.engine import ChannelFeature, Control, Preparation
from reviewer.errors import ReviewerError
from reviewer.recording import Correction, Kind, open_recording
from reviewer.settings import Settings
from reviewer.spans import Span
from reviewer.study import Study, presets
from tests import edf_files

DEFAULTS = Settings(ONSET_PARAMETERS)
RATE_HZ, SOURCE = 200, 2


def seizure(seconds=80, onset_s=50):
    """Five channels of slow noise. From the onset, the source sends a broad discharge to the others."""
    data = signal.lfilter([0.1], [1, -0.9], edf_files.noise(5, seconds, RATE_HZ))
    first = onset_s * RATE_HZ
    discharge = np.random.default_rng(1).normal(0, 150, data.shape[1] - first)
    slowed = signal.lfilter([0.3], [1, -0.4], discharge)
    for row, trace in enumerate(data):
        trace[first:] += discharge if row == SOURCE else np.roll(slowed, 5)
    return data


def make_case(path, data, onset_s=50, **options):
    recording = open_recording(edf_files.write_microvolts(path, data, RATE_HZ, **options))
    return Case(recording, recording.channels, Span(onset_s, 0), automatic_baseline(recording, onset_s, []))


@pytest.fixture
def case(tmp_path):
    return make_case(tmp_path / "a.edf", seizure())


def test_a_coarse_flow_comes_first_and_both_date_the_change(case):
    coarse, final = dtf_flows(case, DEFAULTS)
    assert (coarse.final, final.final) == (False, True)
    assert len(coarse.outflow.values) < len(final.outflow.values) / 4
    for flow in (coarse, final):
        assert flow.recruitment(DEFAULTS)[SOURCE] == pytest.approx(0, abs=1.5)
        assert np.isnan(np.delete(flow.recruitment(DEFAULTS), SOURCE)).all()
        assert len(set(flow.scores(DEFAULTS, 50))) == 5
        table = flow.p_estimate(DEFAULTS)
        assert table.values[table.segments.at(40), SOURCE] < 0.2 < table.values[table.segments.at(60), SOURCE]
    assert final.order <= len(final.akaike["All bands"])
    assert "above 85 Hz are left out" in final.warnings[0]


def test_a_wide_implants_fewer_windows_give_the_same_map(case, monkeypatch):
    *_, full = dtf_flows(case, DEFAULTS)
    monkeypatch.setattr(onset.fitting, "_WIDE_COST", 0)
    coarse, final = dtf_flows(case, DEFAULTS)
    np.testing.assert_allclose(final.outflow.values, full.outflow.values[40::2], atol=1e-3)
    np.testing.assert_allclose(final.recruitment(DEFAULTS), full.recruitment(DEFAULTS), atol=0.3)
    np.testing.assert_allclose(final.scores(DEFAULTS, 50), full.scores(DEFAULTS, 50), rtol=0.1, atol=1e-3)
    assert coarse.times_s[-1] < 66
    assert coarse.scores(DEFAULTS, coarse.start_s(DEFAULTS, case.searched())).argmax() == SOURCE


def test_windows_that_are_filtered_together_match_those_filtered_alone(tmp_path):
    @dataclass(frozen=True)
    class Alone(ChannelFeature):
        version, layers, measure = 1, BandPower.layers, BandPower.measure

    data = seizure()
    for second in range(20, 30):  # No second is masked by itself, but together they are.
        data[0, second * RATE_HZ : second * RATE_HZ + RATE_HZ // 3] = 900
    data[1, 40 * RATE_HZ : 43 * RATE_HZ] = 0
    case, starts = make_case(tmp_path / "a.edf", data), Span(0, 80)
    cleaning = Preparation(RATE_HZ, 1, 0.5, 0.125, only=starts)
    features = [BandPower.within(starts, cleaning), Alone(cleaning)]
    stores, _ = onset.signals.compute(case.recording, case.channels, features, workers=1, control=None)
    together, alone = (store.whole().values for store in stores)
    assert np.isnan(alone[:, 0]).any(axis=0).tolist() == [True, True, False, False, False]
    np.testing.assert_allclose(together, alone, atol=1e-3)


def test_the_sliders_and_a_second_look_refit_nothing(case, computed_blocks):
    *_, flow = dtf_flows(case, DEFAULTS)
    computed_blocks.clear()
    strict = DEFAULTS.changed({"dtf.p": 0.9, "dtf.m": 100})
    *_, again = dtf_flows(case, strict)
    assert not computed_blocks
    assert flow.recruitment(strict)[SOURCE] == again.recruitment(strict)[SOURCE]
    assert flow.recruitment(strict)[SOURCE] == pytest.approx((0.9 - 0.5) * 100 * flow.model.step_s, abs=0.5)


def test_the_published_variants_are_settings(case):
    bank = ONSET_MAPS["dtf"].score(case, DEFAULTS.changed({"dtf.filter_bank": True, "dtf.order": 7}))
    assert bank.values.argmax() == SOURCE
    assert "filter bank of order 7" in bank.description
    *_, flow = dtf_flows(case, DEFAULTS)
    assert np.isfinite(flow.recruitment(DEFAULTS.changed({"dtf.two_sided": True}))).sum() > 1


@pytest.mark.parametrize("method", ONSET_MAPS)
def test_gain_offset_order_and_workers_change_nothing(tmp_path, method):
    data = np.round(seizure(), 1)
    first = ONSET_MAPS[method].score(make_case(tmp_path / "a.edf", data), DEFAULTS, workers=1).values
    other = make_case(tmp_path / "b.edf", 3 * data + 500)
    order = [3, 0, 4, 2, 1]
    other = replace(other, channels=[other.channels[row] for row in order])
    assert first.argmax() == SOURCE
    np.testing.assert_allclose(
        ONSET_MAPS[method].score(other, DEFAULTS, workers=3).values, first[order], 1e-3, 1e-7
    )


@pytest.mark.parametrize("method", ONSET_MAPS)
def test_a_flat_channel_is_named_and_not_ranked(tmp_path, method):
    data = seizure()
    data[0], data[4] = 7, data[3]
    scores = ONSET_MAPS[method].score(make_case(tmp_path / "a.edf", data), DEFAULTS)
    assert np.isnan(scores.values).tolist() == [True, False, False, False, False]
    assert any("Not ranked" in warning and "G1" in warning for warning in scores.warnings)


@pytest.mark.parametrize("method", ONSET_MAPS)
def test_a_source_that_clips_at_the_onset_is_not_passed_over_in_silence(tmp_path, method):
    data = seizure(100)
    data[SOURCE, 50 * RATE_HZ : 56 * RATE_HZ] *= 100
    scores = ONSET_MAPS[method].score(make_case(tmp_path / "a.edf", data), DEFAULTS)
    words = "Not ranked" if method == "first" else "masked near the onset"
    assert any(words in warning and "G3" in warning for warning in scores.warnings)


@pytest.mark.parametrize("method", ONSET_MAPS)
@pytest.mark.parametrize(("seconds", "onset_s"), [(3, 1), (8, 4), (30, 10)])
def test_a_clip_gives_a_map_and_a_warning(tmp_path, method, seconds, onset_s):
    case = make_case(tmp_path / "a.edf", seizure(seconds, onset_s), onset_s)
    scores = ONSET_MAPS[method].score(case, DEFAULTS)
    assert np.isfinite(scores.values).all()
    assert scores.warnings
    assert method == "psi" or scores.values.argmax() == SOURCE


def test_links_run_from_the_row_to_the_column(case):
    case = replace(case, channels=case.channels[::-1][1:])
    flow = next(dtf_flows(case, DEFAULTS))
    for time_s in (65, 79.9):
        for links in (
            onset.dtf_links(case, flow, time_s),
            onset.psi_links(case.recording, case.channels, time_s, DEFAULTS),
        ):
            assert not links.diagonal().any()
            assert np.delete(links[1] - links[:, 1], 1).min() > 0


def test_nothing_bridges_a_gap(tmp_path):
    case = make_case(tmp_path / "a.edf", seizure(), stamps=[*range(60), *range(65, 85)])
    *_, flow = dtf_flows(case, DEFAULTS)
    segments = flow.outflow.segments
    assert ((segments.ends_s <= 60) | (segments.onsets_s >= 65)).all()
    assert segments.at(62) is None
    assert "gap 10 s after" in flow.warnings[0]
    with pytest.raises(ReviewerError, match="nothing was recorded at 62"):
        onset.dtf_links(case, flow, 62)


def test_a_baseline_that_changes_is_caught_by_its_held_out_end(tmp_path):
    data = seizure(140, 100)
    data[:, 60 * RATE_HZ : 70 * RATE_HZ] = 0.5 * data[::-1, 120 * RATE_HZ : 130 * RATE_HZ][[2, 0, 1, 3, 4]]
    warnings = ONSET_MAPS["dtf"].score(make_case(tmp_path / "a.edf", data, 100), DEFAULTS).warnings
    assert any("false alarms" in warning and "G1" in warning for warning in warnings)


def test_a_late_mark_shows_as_recruitment_before_it(case):
    *_, flow = dtf_flows(replace(case, seizure=Span(53, 0)), DEFAULTS)
    assert flow.recruitment(DEFAULTS)[SOURCE] == pytest.approx(-3, abs=1.5)
    assert "before the onset: G3" in flow.warnings[-1]


def test_evolution_averages_the_seizures_that_have_each_segment(tmp_path):
    case = make_case(tmp_path / "a.edf", seizure(130))
    both, early, late = (
        onset.psi_evolution(case.recording, case.channels, onsets, DEFAULTS)
        for onsets in ([50, 90], [50], [90])
    )
    assert both.offsets_s.tolist() == [-60, -40, -20, 0, 20, 40, 60]
    assert both.counts.tolist() == [1, 2, 2, 2, 2, 1, 1]
    np.testing.assert_allclose(both.outflow[3], (early.outflow[2] + late.outflow[3]) / 2)
    np.testing.assert_allclose(both.scores, both.outflow.sum(axis=0))


def test_cancelling_ends_the_flows_and_never_gives_a_partial_score(case):
    control = Control()
    flows = dtf_flows(case, DEFAULTS, control=control)
    next(flows)
    control.cancel()
    assert not list(flows)
    for method in ("psi", "dtf", "ei"):
        with pytest.raises(onset.CancelledError):
            ONSET_MAPS[method].score(case, DEFAULTS, control=control)


@pytest.mark.parametrize("method", ["dtf", "ei", "amplitude"])
@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"baseline": Span(40, 20)}, "overlaps the seizure"),
        ({"baseline": Span(10, 0.1)}, "holds 0.1 s"),
        ({"seizure": Span(500, 10)}, "nothing was recorded"),
        ({"channels": []}, "at least 2 channels"),
    ],
)
def test_an_impossible_request_is_refused_with_its_cause(case, method, changes, words):
    with pytest.raises(ReviewerError, match=words):
        ONSET_MAPS[method].score(replace(case, **changes), DEFAULTS)


def test_without_a_seizure_there_is_no_ei_and_dtf_says_so(tmp_path):
    case = make_case(tmp_path / "a.edf", seizure(100, 99))
    with pytest.raises(ReviewerError, match="rises on no channel"):
        ONSET_MAPS["ei"].score(case, DEFAULTS)
    assert "on no contact" in ONSET_MAPS["dtf"].score(case, DEFAULTS).warnings[-1]


@pytest.mark.parametrize("method", ["first", "dtf", "ei"])
def test_a_map_that_is_sure_in_an_implant_is_muted_on_the_scalp(case, method):
    def scores(on_scalp):
        channels = [replace(one, kind=Kind.SCALP) for one in case.channels[:on_scalp]]
        return ONSET_MAPS[method].score(
            replace(case, channels=[*channels, *case.channels[on_scalp:]]), DEFAULTS
        )

    implant, mixed, scalp = map(scores, (0, 1, len(case.channels)))
    assert (implant.doubt, scalp.doubt) == ("", "Untested")
    assert "wrong side" in scalp.warnings[0]
    assert ["generalised" in " ".join(one.warnings) for one in (implant, mixed)] == [False, True]


@pytest.mark.parametrize(("hz", "from_s"), [(50, 0), (60, 0), (50, 48), (60, 48)])
def test_hum_on_one_contact_is_not_taken_for_a_fast_onset(tmp_path, hz, from_s):
    data, times_s = (
        signal.lfilter([1], [1, -0.9], edf_files.noise(5, 80, RATE_HZ)),
        np.arange(16000) / RATE_HZ,
    )
    data[SOURCE] += 150 * np.sin(2 * np.pi * 30 * times_s) * (times_s > 50)
    data[0] += 200 * np.sin(2 * np.pi * hz * times_s) * np.clip(times_s - from_s, 0, 1)
    values = ONSET_MAPS["ei"].score(make_case(tmp_path / "a.edf", data), DEFAULTS).values
    assert (values.argmax(), values[0] < 0.2) == (SOURCE, True)


def test_amplitude_warns_of_a_spike_in_its_baseline(tmp_path):
    data = seizure()
    data[3, 2000:2020] += 300 * np.hanning(20)
    scores = ONSET_MAPS["amplitude"].score(make_case(tmp_path / "a.edf", data), DEFAULTS)
    assert "The baseline has spikes or artefacts on G4, which may rank too low." in scores.warnings


@pytest.mark.parametrize(
    ("method", "onset_s", "warns"), [("psi", 62, True), ("ei", 62, False), ("ei", 20, True)]
)
def test_another_seizure_in_what_a_method_reads_is_told(case, method, onset_s, warns):
    others = [Span(onset_s, 5), case.seizure]
    near = case_of(Study(case.recording).state, case.seizure, others, case.baseline)
    assert (
        any("another seizure" in warning for warning in ONSET_MAPS[method].score(near, DEFAULTS).warnings)
        == warns
    )


def test_jancas_preset_fits_each_band_without_a_ridge_or_says_why_it_cannot(case):
    published = presets.load_preset(presets.paper_preset("janca"), EVERY_SETTING)
    *_, flow = dtf_flows(case, published)
    assert (flow.model.ridge, flow.model.window, len(flow.akaike)) == (0, 400, len(flow.model.bands))
    with pytest.raises(ReviewerError, match="no ridge, DTF cannot fit 100 unknowns"):
        list(dtf_flows(case, published.changed({"dtf.window": 100, "dtf.order": 20})))


def test_python_and_the_command_give_the_same_recruitment(case, tmp_path):
    out, p_table = tmp_path / "out.tsv", tmp_path / "p.tsv"
    call = [
        "localize",
        case.recording.path,
        "--method",
        "dtf",
        "--onset",
        50,
        "-o",
        out,
        "--p-table",
        p_table,
    ]
    assert CliRunner().invoke(main, list(map(str, call)), catch_exceptions=False).exit_code == 0
    first, *others = csv.DictReader(out.read_text().splitlines(), delimiter="\t")
    with pytest.warns(UserWarning, match="."):
        best, *rest = reviewer.localize(case.recording, "dtf", onsets_s=50)
    assert list(first) == ["channel", "score", "rank", "recruited_s", "doubt"]
    assert (best.channel, best.rank) == (first["channel"], 1) == ("G3", int(first["rank"]))
    assert best.recruited_s == float(first["recruited_s"]) == pytest.approx(0, abs=1.5)
    assert [row["recruited_s"] for row in others] == ["n/a"] * 4
    assert np.isnan([one.recruited_s for one in rest]).all()
    assert "G3" in p_table.read_text()[:200]


def test_no_leader_is_named_on_the_scalp(case):
    recording = case.recording.corrected({one.name: Correction(Kind.SCALP) for one in case.channels})
    state = Study(recording, workers=1).state
    cases = [Ready(case_of(state, case.seizure, baseline=case.baseline))]
    answers = list(leaders.find_leaders(state, cases, Unavailable("No spikes."), Control()))
    assert all((answer.stable, answer.ranking.scores) == ((), {}) for answer in answers)
    assert "scalp" in answers[-1].words


def test_contacts_with_no_score_share_the_last_rank():
    assert ranks(np.array([0, 3.0, 0, 0])).tolist() == [4, 1, 4, 4]
