from collections import Counter

import numpy as np
import pytest
from scipy import signal

import reviewer
from tests import edf_files
from tests.benchmarks import patterns as benchmark
from tests.pattern_signals import BOTH, LEFT, NAMES, PLACES, RIGHT, Eeg, around, bump, heartbeat, sharp_wave


@pytest.fixture
def find(tmp_path):
    def find(eeg, **options):
        path = eeg.write(tmp_path, f"{len(list(tmp_path.iterdir()))}.edf")
        return reviewer.find_patterns(reviewer.open_recording(path), workers=1, **options)

    return find


@pytest.mark.parametrize("is_bipolar", [False, True])
@pytest.mark.parametrize(
    ("field", "hz", "name"),
    [
        (LEFT, 1.0, "LPD left"),
        (RIGHT, 0.4, "LPD right"),
        (BOTH, 2.0, "GPD"),
        (LEFT, 2.0, "LRDA left"),
        (RIGHT, 0.8, "LRDA right"),
        (BOTH, 3.3, "GRDA"),
    ],
)
def test_a_pattern_has_its_name_times_frequency_and_channels(find, field, hz, name, is_bipolar):
    eeg = Eeg(90)
    eeg.train(250 * field, sharp_wave, hz, 20, 70) if "PD" in name else eeg.rhythm(140 * field, hz, 20, 70)
    (found,) = find(eeg.bipolar() if is_bipolar else eeg)
    assert found.name == name
    assert (found.onset_s, found.end_s) == pytest.approx((20, 70), abs=3)
    assert found.frequency_hz == pytest.approx(hz, rel=0.06)
    if name.startswith("G"):
        assert found.channels == ()
    else:
        assert ("T7" if field is LEFT else "T8") in " ".join(found.channels[:3])


@pytest.mark.parametrize("rate_hz", [100, 256, 1000])
@pytest.mark.parametrize("jitter", [0, 0.1])
def test_a_clip_of_ten_seconds_does_at_any_rate_gain_and_offset(find, rate_hz, jitter):
    eeg = Eeg(10, rate_hz).train(200 * LEFT, sharp_wave, 1, jitter=jitter)
    (found,) = find(eeg)
    eeg.data = eeg.data / 8 + 1500
    (scaled,) = find(eeg)
    assert found.name == scaled.name == "LPD left"
    assert found.duration_s > 8
    assert (scaled.onset_s, scaled.frequency_hz) == pytest.approx(
        (found.onset_s, found.frequency_hz), abs=0.05
    )


def test_six_cycles_are_needed(find):
    assert find(Eeg().train(300 * LEFT, sharp_wave, 1, 22, 26.5)) == []
    assert [p.pattern for p in find(Eeg().train(300 * LEFT, sharp_wave, 1, 22, 27.5))] == ["lpd"]
    assert find(Eeg().rhythm(140 * LEFT, 2, 20, 22)) == []
    assert [p.pattern for p in find(Eeg().rhythm(140 * LEFT, 2, 20, 23.5))] == ["lrda"]


def test_independent_discharges_on_the_two_sides_are_two_patterns(find):
    found = find(Eeg().train(250 * LEFT, sharp_wave, 1.3).train(250 * RIGHT, sharp_wave, 0.7))
    assert {p.name: round(p.frequency_hz, 1) for p in found} == {"LPD left": 1.3, "LPD right": 0.7}


def test_a_pattern_across_tiles_is_one(find):
    (found,) = find(Eeg(700, 100).train(250 * LEFT, sharp_wave, 1, 560, 660))
    assert (found.onset_s, found.end_s) == pytest.approx((560, 660), abs=2)


def chewing(eeg):
    jaws, bursts = around(-1, 0.2, 0.4) + around(1, 0.2, 0.4), np.sin(np.pi * 1.4 * eeg.t) ** 8
    eeg.data += 250 * np.outer(jaws, bursts) * eeg.rng.normal(size=eeg.data.shape)
    return eeg.add(90 * jaws, bursts)


EYES = around(-0.35, 1.2, 0.5) + around(0.35, 1.2, 0.5)
GAZE = around(-0.8, 0.8, 0.4) - around(0.8, 0.8, 0.4)
OCCIPUT = around(0, -1, 0.5)
MIMICS = {
    "background": lambda eeg: eeg,
    "heartbeat": lambda eeg: eeg.train(200 * PLACES[:, 0], heartbeat, 1.2, jitter=0.02),
    "irregular heartbeat": lambda eeg: eeg.train(300 * PLACES @ (1, 0.4), heartbeat, 1.5, jitter=0.25),
    "heartbeat with no even field": lambda eeg: eeg.train(
        eeg.rng.normal(0, 120, len(NAMES)), heartbeat, 1.1, jitter=0.02
    ),
    "blinks": lambda eeg: eeg.train(300 * EYES, lambda t: bump(t, 0.06), 1),
    "eyelid flutter": lambda eeg: eeg.rhythm(200 * EYES, 3),
    "roving eyes": lambda eeg: eeg.rhythm(200 * GAZE, 0.7),
    "saccades": lambda eeg: eeg.add(150 * GAZE, np.sign(np.sin(2 * np.pi * eeg.t))),
    "chewing": chewing,
    "photic driving": lambda eeg: eeg.train(200 * OCCIPUT, sharp_wave, 2, jitter=0),
    "alpha": lambda eeg: eeg.add(90 * OCCIPUT, np.sin(20 * np.pi * eeg.t) * np.sin(2 * eeg.t) ** 2),
    "theta": lambda eeg: eeg.rhythm(140 * LEFT, 5),
    "a pulse under one electrode": lambda eeg: eeg.rhythm(150 * (np.array(NAMES) == "C3"), 1.2),
    "taps on one electrode": lambda eeg: eeg.train(200 * (np.array(NAMES) == "T7"), sharp_wave, 1),
    "spikes at 5 Hz": lambda eeg: eeg.train(250 * LEFT, lambda t: -bump(t, 0.02), 5, jitter=0.02),
    "spike-wave at 3 Hz": lambda eeg: eeg.train(
        400 * BOTH, lambda t: -bump(t, 0.012) - 0.8 * bump(t - 0.15, 0.06), 3, jitter=0.02
    ),
}


@pytest.mark.parametrize("is_bipolar", [False, True])
@pytest.mark.parametrize("mimic", MIMICS)
def test_what_only_resembles_a_pattern_is_none(find, mimic, is_bipolar):
    eeg = MIMICS[mimic](Eeg())
    assert find(eeg.bipolar() if is_bipolar else eeg) == []


def test_discharges_are_found_beside_a_heartbeat(find):
    eeg = Eeg().train(80 * PLACES[:, 0], heartbeat, 1.3, jitter=0.02).train(250 * LEFT, sharp_wave, 0.8)
    assert [(p.name, round(p.frequency_hz, 1)) for p in find(eeg)] == [("LPD left", 0.8)]


def test_implanted_contacts_are_searched_on_request_and_never_called_generalised(find):
    names = [f"{shaft}{n}" for shaft in ("LA", "RA") for n in range(1, 9)]
    eeg = Eeg(names=names).train(300 * np.tile(bump(np.arange(8) - 2, 0.8), 2), sharp_wave, 1)
    with pytest.warns(UserWarning, match="cannot be compared"):
        (found,) = find(eeg, settings={"patterns.intracranial": True})
    with pytest.warns(UserWarning, match="terms are for the scalp"):
        assert find(eeg) == []
    assert (found.pattern, found.side) == ("lpd", "")
    assert set(found.channels[:2]) == {"LA3", "RA3"}


def test_beside_an_implant_the_scalp_is_searched_and_the_implant_is_named(find):
    eeg = Eeg(names=[*NAMES, "LA1", "LA2", "LA3"]).train(250 * np.r_[LEFT, 1, 3, 1], sharp_wave, 1)
    with pytest.warns(UserWarning, match="not sought inside the skull"):
        assert [found.name for found in find(eeg)] == ["LPD left"]


def test_one_side_alone_is_no_evidence_of_either_side(find):
    with pytest.warns(UserWarning, match="cannot be compared"):
        (found,) = find(
            Eeg().train(300 * BOTH, sharp_wave, 1), exclude=np.array(NAMES)[PLACES[:, 0] > 0].tolist()
        )
    assert (found.pattern, found.side) == ("lpd", "")


def test_masked_signal_is_left_out_and_named(find):
    eeg = Eeg(90).train(250 * LEFT, sharp_wave, 1)
    eeg.data[:, 30 * 200 : 50 * 200] = 0
    with pytest.warns(UserWarning, match="Not searched for patterns: 30 to 50 s"):
        before, after = find(eeg)
    assert before.end_s <= 30 < 50 <= after.onset_s


def test_the_public_clips_are_called_and_the_background_is_not(real_data):
    clips, background = (
        sum(f(real_data).values(), Counter()) for f in (benchmark.clips, benchmark.background)
    )
    assert clips["pd", "called pd"] >= 0.75 * clips["pd", "clips"] > 20
    assert background["patterns"] <= 2 * background["hours"]
    assert background["hours"] > 6


def test_a_real_heartbeat_on_a_real_background_is_no_pattern(real_data, find):
    for path in sorted(real_data.glob("recordings/background/eegmat_*.edf")):
        old = {"T7": "T3", "T8": "T4", "P7": "T5", "P8": "T6"}
        page = reviewer.open_recording(path).read(5, 65, channels=[*(old.get(n, n) for n in NAMES), "ECG"])
        eeg = Eeg(60, round(page.rate_hz))
        eeg.data, ecg = page.data[:-1, : len(eeg.t)].astype(float), page.data[-1, : len(eeg.t)]
        assert find(eeg.add(150 * PLACES @ (1, 0.3), ecg / np.percentile(np.abs(ecg), 99.5))) == [], path.name


@pytest.mark.parametrize("is_bipolar", [False, True])
@pytest.mark.parametrize(("lag_s", "name"), [(0, "GPD"), (0.08, "LPD left"), (-0.08, "LPD right")])
def test_a_consistent_lead_of_one_side_is_lateralised(find, lag_s, name, is_bipolar):
    eeg = Eeg().train(250 * LEFT, sharp_wave, 1, jitter=0)
    eeg.train(250 * RIGHT, lambda t: sharp_wave(t - lag_s), 1, jitter=0)
    assert [found.name for found in find(eeg.bipolar() if is_bipolar else eeg)] == [name]


def test_one_midline_electrode_names_no_side(find):
    with pytest.warns(UserWarning, match="given no side"):
        (found,) = find(Eeg(names=["Fz"]).train([250], sharp_wave, 1))
    assert (found.name, found.channels) == ("PD", ("Fz",))


def test_discharges_over_two_and_a_half_hertz_for_ten_seconds_are_no_lpd(find):
    def spikes(to_s):
        return Eeg().train(400 * LEFT, lambda t: -bump(t, 0.02), 2.6, 20, to_s, jitter=0.02)

    assert [found.name for found in find(spikes(28))] == ["LPD left"]
    with pytest.warns(UserWarning, match="is a seizure and no periodic pattern: 20 to 40 s"):
        assert find(spikes(40)) == []


def test_marked_hyperventilation_hides_generalised_slowing_but_not_one_sides(tmp_path):
    def during_hyperventilation(field):
        eeg, notes = (
            Eeg(200).rhythm(140 * field, 2.5, 60, 150),
            {20: b"+20\x14HV start\x14\0", 120: b"+120\x14HV end\x14\0"},
        )
        path = edf_files.write_microvolts(
            tmp_path / f"{field[0]}.edf", eeg.data, 200, names=NAMES, notes=notes
        )
        return [found.name for found in reviewer.find_patterns(reviewer.open_recording(path))]

    assert during_hyperventilation(LEFT) == ["LRDA left"]
    with pytest.warns(UserWarning, match="The slowing of hyperventilation is left out"):
        assert during_hyperventilation(BOTH) == []


def test_slow_noise_in_one_trace_is_no_pattern(find):
    """A template finds its like in any slow trace, about once a second, as it does in deep sleep."""
    eeg = Eeg(1200, 100, names=["Fz"])
    eeg.data += 12 * signal.sosfilt(
        signal.butter(2, (0.7, 4), "band", fs=100, output="sos"), eeg.rng.normal(0, 15, eeg.data.shape)
    )
    assert find(eeg) == []
