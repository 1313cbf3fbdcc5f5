"""Each rule of the combined detector has a check here that holds with the rule, and fails without it."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import reviewer
from reviewer import engine
from reviewer.analyses.seizures import combined, prolonged
from reviewer.analyses.seizures.screening import Candidate
from reviewer.methods import screening
from reviewer.methods.screening import RATE_HZ, RULES, Episode, IctalPattern, merging
from reviewer.spans import Span
from tests import edf_files
from tests.benchmarks.detectors import seizures_in
from tests.benchmarks.normal_brain import spliced_night
from tests.screening_rules import OFF, Prepared, without
from tests.screening_signals import (
    ALONG_EACH_SIDE,
    CHANNELS,
    FOCAL,
    ONE_CONTACT,
    TWO_SIDES,
    WIDE,
    add,
    background,
    chirp,
    detections,
    screened,
    spike_wave,
    spikes_at,
)

LEFT = (np.arange(CHANNELS) < 4)[:, None]
ON_A_HEAD = {"neighbours": ALONG_EACH_SIDE, "sites": TWO_SIDES}


def likely(rules, samples, **options):
    return detections(screened(samples, rules=rules, **options))


def inside(rules, samples):
    return likely(rules, samples, scalp=False)


def starts(events, *onsets_s, within_s=1.0):
    return [one.onset_s for one in events] == pytest.approx(onsets_s, abs=within_s)


def event(onset_s, wave, seconds=150):
    return add(background(seconds), onset_s, wave)


def muscle(seconds):
    """Noise that exceeds the background by more and more from 20 Hz up, with no peak."""
    noise = background(seconds)[::-1, ::-1]
    gains_db = 0.3 * (np.fft.rfftfreq(noise.shape[1], 1 / RATE_HZ) - 25)
    return np.fft.irfft(np.fft.rfft(noise) * 10 ** (gains_db / 20))


def generalised(rules, *, lag_s=0, right=1.0, size=60):
    samples = event(80.4, size * WIDE * LEFT * spike_wave(9))
    add(samples, 80.4 + lag_s, size * right * WIDE * ~LEFT * spike_wave(9 - lag_s))
    return [one.generalised for one in likely(rules, samples, **ON_A_HEAD)]


def irregular_spikes(seconds):
    times_s = np.cumsum(np.random.default_rng(3).uniform(0.25, 0.7, 4 * seconds))
    since_s = np.arange(seconds * RATE_HZ) / RATE_HZ - times_s[times_s < seconds, None]
    return np.exp(-0.5 * (since_s / 0.012) ** 2).sum(axis=0)


def merged(rules, *episodes):
    """Merge episodes that are given as onset, end, score, leading channel and, if it is not 5 Hz, frequency."""
    found = [Episode(*one[:3], (one[3],), IctalPattern.RHYTHM, *[(*one, 5)[4]] * 2) for one in episodes]
    return [(one.onset_s, one.end_s, *one.channels) for one in merging.merge(found, 1000, rules)]


def candidate(onset_s, duration_s, score, hz=None):
    return Candidate(onset_s, duration_s, score, ("G1",), "", rhythm_hz=hz)


def followed_to(rules, seen_s=60, *, size_db=((0, 0), (200, 20), (500, 0)), patterned=((0, 2),)):
    """Return the end of an event that is seen from 200 s on. The layers are steps of a time and a value."""
    segments = engine.Segments.lay([Span(0, 1000)], engine.Preparation(RATE_HZ, 1, 10, 10))
    store = engine.Store(segments, ("size", "patterned"), ["G1"])
    layers = [np.array(steps).T for steps in (size_db, patterned)]
    values = [levels[times_s.searchsorted(segments.onsets_s, "right") - 1] for times_s, levels in layers]
    store.fill(0, engine.Output(np.array(values, np.float32).T[:, :, None]))
    return prolonged.follow([candidate(200, seen_s, 2)], store, rules)[0].end_s


def scores_beside_a_state(rules):
    found = [
        candidate(0, 600, 1.5, 9),
        candidate(1000, 60, 1.5, 10),
        candidate(2000, 60, 1.5, 5),
        candidate(3000, 600, 2.2, 9),
    ]
    return [one.score >= 1 for one in prolonged.without_states(found, rules)]


SIMULATED = {
    "opening minutes": lambda r: (
        likely(r, event(190, 8 * FOCAL * np.r_[chirp(7, 4, 30), chirp(4, 4, 620)], 840), is_start=False)[
            0
        ].end_s
        > 300
    ),
    "no fast rhythms on the scalp": lambda r: not likely(r, event(80, 4 * FOCAL * chirp(35, 22, 30))),
    "broad rises inside the skull": lambda r: inside(r, event(80, 8 * background(40)[::-1, ::-1])),
    "no broad gamma": lambda r: not inside(r, event(80, muscle(30))),
    "the other side as background": lambda r: likely(
        r, event(0, 8 * WIDE * LEFT * chirp(5, 4.6, 60), 60), **ON_A_HEAD
    ),
    "size cannot make up for brevity": lambda r: not inside(r, event(80, 300 * FOCAL * chirp(6, 6, 5))),
    "a field inside the skull": lambda r: (
        screened(event(80, 8 * ONE_CONTACT * chirp(8, 3, 40)), scalp=False, rules=r).episodes[0].score
        < 0.9 * screened(event(80, 8 * FOCAL * chirp(8, 3, 40)), scalp=False, rules=r).episodes[0].score
    ),
    "steady alpha": lambda r: not likely(r, event(80, 6 * FOCAL * chirp(10, 10, 60))),
    "steady beta": lambda r: not inside(r, event(80, 2 * FOCAL * chirp(26, 26, 60))),
    "fast onsets": lambda r: (
        inside(r, event(80, 2 * FOCAL * chirp(40, 20, 30)))[0].pattern is IctalPattern.FAST_ONSET
    ),
    "leaders from the first seconds": lambda r: (
        inside(
            r,
            add(
                event(80, 6 * ONE_CONTACT * chirp(8, 3, 40)),
                88,
                30 * np.roll(ONE_CONTACT, 3) * chirp(8, 3, 40)[8 * RATE_HZ :],
            ),
        )[0].channels[0]
        == 3
    ),
    "evolution": lambda r: likely(r, event(80, 3 * FOCAL * chirp(12, 6, 60))),
    "a broad rise is no normal rhythm": lambda r: inside(r, event(80, 8 * background(40)[::-1, ::-1])),
    "fundamentals": lambda r: (
        likely(r, event(80, FOCAL * (4 * chirp(6, 3, 40) + 8 * chirp(12, 6, 40))))[0].start_hz < 7
    ),
    "spike-wave": lambda r: likely(r, event(80, 15 * WIDE * spike_wave(3))),
    "three seconds of spike-wave": lambda r: not likely(r, event(80, 15 * WIDE * spike_wave(1.5))),
    "fast discharges": lambda r: likely(r, background(25) + 25 * WIDE * spikes_at(4, 25)),
    "fast discharges are spiky on the scalp": lambda r: (
        not likely(r, background(25) + 25 * WIDE * chirp(4, 4, 25))
    ),
    "fast discharges are spiky on a contact": lambda r: (
        not inside(r, background(25) + 40 * WIDE * np.abs(chirp(4.5, 4.5, 25)))
    ),
    "discharges are unbroken": lambda r: (
        not inside(
            r, background(30) + 40 * WIDE * spikes_at(4, 30) * (np.arange(30 * RATE_HZ) // RATE_HZ % 4 < 3)
        )
    ),
    "discharges unlike normal cortex": lambda r: inside(r, background(25) + 25 * WIDE * irregular_spikes(25)),
    "slow discharges are steady": lambda r: (
        not inside(r, background(25) + 40 * WIDE * irregular_spikes(25) * 2 ** chirp(0.3, 0.3, 25))
    ),
    "spikiness cannot replace repetition": lambda r: (
        not inside(r, background(30) + 400 * WIDE * np.roll(spikes_at(0.5, 30), -15))
    ),
    "discharges pulse": lambda r: not inside(r, background(25) + 40 * WIDE * np.abs(chirp(4.5, 4.5, 25))),
    "heartbeat": lambda r: not inside(r, background(25) + 25 * WIDE * spikes_at(1.6, 25)),
    "habitual discharges": lambda r: not inside(r, background(240) + 25 * WIDE * irregular_spikes(240)),
    "larger than habitual": lambda r: any(
        one.pattern is IctalPattern.DISCHARGES
        for one in inside(
            replace(r, intracranial_threshold_db=1e6), event(200, 25 * WIDE * irregular_spikes(30), 300)
        )
    ),
    "gaps are bridged": lambda r: merged(r, (10, 30, 2, 0), (38, 60, 2, 1)) == [(10, 60, 0)],
    "simultaneous onsets": lambda r: merged(r, (10, 30, 1, 0), (11, 30, 2, 1)) == [(10, 30, 1)],
    "only peers join": lambda r: merged(r, (10, 50, 0.5, 0), (40, 70, 2, 1)) == [(40, 70, 1)],
    "alpha is no onset": lambda r: merged(r, (10, 70, 1.2, 0, 10), (40, 70, 2, 1)) == [(40, 70, 1)],
    "fringes": lambda r: len(combined.events_of([candidate(100, 40, 2), candidate(142, 36, 0.7)], r)) == 1,
    "an onset needs background": lambda r: (
        [one.generalised for one in likely(r, background(25) + 25 * WIDE * spikes_at(4, 25), **ON_A_HEAD)]
        == [True]
    ),
    "exact onsets": lambda r: starts(
        inside(r, event(80.4, 1.5 * FOCAL * chirp(90, 68, 20))), 80.4, within_s=0.25
    ),
    "spike-wave out of slowing": lambda r: (
        [
            one.generalised
            for one in screened(
                add(event(60, 4 * WIDE * chirp(3, 3, 20)), 80, 9 * WIDE * spike_wave(9)), rules=r, **ON_A_HEAD
            ).episodes
        ]
        == [True]
    ),
    "low background": lambda r: likely(r, event(35, 8 * FOCAL * chirp(5, 5, 65), 100), is_start=False),
    "slowing does not join spike-wave": lambda r: (
        len(
            merging.merge(
                [
                    Episode(10, 50, 1, (0,), IctalPattern.RHYTHM, 3, 3),
                    Episode(52, 58, 2, (0,), IctalPattern.SPIKE_WAVE, 3, 3),
                ],
                100,
                r,
            )
        )
        == 2
    ),
    "second band for an onset": lambda r: generalised(r, lag_s=2, size=8) == [False],
    "generalised at once": lambda r: generalised(r, lag_s=2) == [False],
    "generalised is symmetrical": lambda r: generalised(r, right=0.35) == [False],
    "long events are followed": lambda r: followed_to(r) == 500,
    "brief events are not followed": lambda r: followed_to(r, 30) == 230,
    "followed only if it rose": lambda r: followed_to(r, size_db=((0, 0), (200, 2))) == 260,
    "followed only while large": lambda r: followed_to(r, size_db=((0, 0), (200, 30), (400, 18))) == 400,
    "followed only if patterned": lambda r: followed_to(r, patterned=((0, 0.2),)) == 260,
    "followed only while patterned": lambda r: followed_to(r, patterned=((0, 2), (400, 1))) == 400,
    "followed through a lapse": lambda r: followed_to(r, patterned=((0, 2), (350, 0), (370, 2))) == 500,
    "a seizure arises from a pattern": lambda r: (
        len(combined.joined([candidate(0, 600, 1), candidate(600, 60, 4)], r)) == 2
    ),
    "states": lambda r: scores_beside_a_state(r) == [False, False, True, True],
    "a state returns": lambda r: scores_beside_a_state(r) == [False, False, True, True],
}


def is_found(findings, seizures):
    return all(any(map(seizure.overlaps, findings.detections)) for seizure in seizures)


def nothing_else_is_likely(findings, seizures):
    return all(any(map(found.overlaps, seizures)) for found in findings.detections)


def nothing_is_listed(findings, _):
    return not findings.detections and not findings.possible


def onsets_are(*onsets_s, within_s=1.0):
    return lambda findings, _: starts(findings.detections, *onsets_s, within_s=within_s)


def is_not_ruled_out(findings, _):
    return findings.not_ruled_out


def is_too_abnormal(findings, _):
    return any("abnormal" in words for words in findings.not_ruled_out)


# These onsets are model-labelled.
ABSENCES = "absence", onsets_are(1380.4, 1416.9, 1477.0, within_s=0.3)
ECOG_ONSET = "umf001_onset", onsets_are(6.5)
PUBLIC = {
    "recent background": ABSENCES,
    "a rhythm is a peak": ("siena_PN00-1_control", nothing_else_is_likely),
    "unsure start": ECOG_ONSET,
    "alpha is normal": ("eegmat_24", nothing_is_listed),
    "quietest margin": ("p033_W", nothing_is_listed),
    "only the start of a filling rhythm": ("infant", nothing_is_listed),
    "a rhythm that fills the start": ("chbmit_chb01_04", is_found),
    "only a rhythm that fills the start": ("adhd_control_v118", nothing_else_is_likely),
    "steps cost": ("siena_PN10-2_control", nothing_else_is_likely),
    "leaps from fast activity": (
        "dog1_sz1",
        lambda findings, _: "Fast activity" in findings.detections[0].evidence,
    ),
    "leaps cost": ECOG_ONSET,
    "a ridge outlasts a lapse": ("siena_PN05-3", is_found),
    "the longer span": ("guinea_25", nothing_else_is_likely),
    "gradual slowing": ABSENCES,
    "a field on the scalp": ("guinea_25", nothing_else_is_likely),
    "steady bilateral rhythms": ("siena_PN10-3_control", nothing_else_is_likely),
    "evolution within 40 s": ABSENCES,
    "leaps in gamma evolve": ECOG_ONSET,
    "displacement": ("siena_PN00-1_control", nothing_else_is_likely),
    "displacement in the field": ABSENCES,
    "steady delta": ("siena_PN10-2_control", nothing_else_is_likely),
    "no fundamental from the eyes": (
        "siena_PN00-1",
        lambda findings, _: "to 2 Hz" in findings.detections[0].evidence,
    ),
    "large spikes": ("guinea_02", nothing_is_listed),
    "spikes locked to waves": ("mayo_night", nothing_else_is_likely),
    "a burst's edges": ABSENCES,
    "a burst lends no strength": ABSENCES,
    "only involved traces": ("siena_PN00-2", onsets_are(62.5)),
    "earliest traces": ("siena_PN01-1", onsets_are(61.0)),
    "rhythms are patterned": ("sparcnet_GRDA_sample1", is_too_abnormal),
    "spikes are patterned": ("sparcnet_LPD_sample1", is_too_abnormal),
    "too short to rule out": ("p001_W", is_not_ruled_out),
    "alpha is not abnormal": ("eegmat_24", lambda findings, _: not findings.not_ruled_out),
    "too abnormal to rule out": ("infant", is_too_abnormal),
    "PSI supports": ("dog1_sz2", lambda findings, _: findings.detections[0].confidence > 0.66),
}


@cache
def prepared(path):
    return Prepared(reviewer.open_recording(path))


def test_every_rule_has_one_check():
    assert sorted([*SIMULATED, *PUBLIC]) == sorted(OFF)


@pytest.mark.parametrize("rule", SIMULATED)
def test_a_simulated_case_needs_the_rule(rule):
    assert SIMULATED[rule](RULES)
    assert not SIMULATED[rule](without(rule))


@pytest.mark.parametrize("rule", PUBLIC)
def test_a_public_recording_needs_the_rule(real_data, rule):
    name, holds = PUBLIC[rule]
    path = next(real_data.rglob(f"{name}.edf"))
    assert holds(prepared(path).findings(RULES), seizures_in(path))
    assert not holds(prepared(path).findings(without(rule)), seizures_in(path))


def test_waking_and_sleep_start_no_seizure(real_data):
    night = Prepared(spliced_night(real_data / "normal", "p089"))
    assert not night.findings().detections
    assert night.findings(without("states")).detections


def test_a_changed_rule_reads_no_result_of_the_old_one(tmp_path, monkeypatch, computed_blocks):
    recording = reviewer.open_recording(
        edf_files.write_microvolts(tmp_path / "a.edf", edf_files.noise(2, 130, 128), 128)
    )
    reviewer.detect(recording), reviewer.detect(recording)
    assert len(computed_blocks) == 1
    monkeypatch.setattr(screening, "RULES", without("evolution"))
    reviewer.detect(recording)
    assert len(computed_blocks) == 2


def summary(path, rules=RULES):
    """Add up what the highest sensitivity lists: events, onsets, ends, confidences, and the length of the words."""
    findings = prepared(path).findings(rules, {"combined.sensitivity": 100})
    events = [*findings.detections, *findings.possible]
    words = sum(map(len, [*(one.evidence for one in events), *findings.not_ruled_out]))
    return [
        len(events),
        *(sum(getattr(one, name) for one in events) for name in ("onset_s", "end_s", "confidence")),
        words,
    ]


PINNED = {
    "absence": [6, 6976.0, 7106.719, 3.162, 210],
    "infant": [8, 9176.0, 10073.0, 1.982, 486],
    "ombao_temporal": [1, 352.973, 435.0, 0.822, 47],
    "siena_PN00-1_F8": [4, 5919.199, 6012.715, 1.74, 125],
    "siena_PN10-3": [2, 108.004, 174.0, 0.954, 81],
    "siena_PN14-4": [1, 70.0, 134.195, 0.806, 43],
    "chbmit_chb01_04": [1, 10.547, 37.0, 0.596, 56],
    "sparcnet_SZ_sample1": [1, 21.488, 46.008, 0.705, 129],
    "guinea_25": [1, 264.801, 299.0, 0.462, 167],
    "adhd_control_v118": [1, 0.0, 56.0, 0.458, 49],
    "pt01_onset_14ch": [1, 9.199, 30.0, 0.676, 49],
    "umf001_onset": [1, 6.258, 21.668, 0.588, 56],
    "dog1_sz3": [1, 124.965, 147.141, 0.668, 58],
    "dog1_interictal": [1, 3.0, 416.0, 0.219, 65],
    "kramer_sz4_ictal": [1, 0.0, 10.0, 0.644, 47],
    "ictal_007": [1, 0.0, 20.0, 0.636, 36],
    "ictal_029": [1, 0.0, 23.0, 0.655, 36],
    "p109_W": [0, 0.0, 0.0, 0.0, 97],
}


@pytest.mark.parametrize("name", PINNED)
def test_a_changed_number_shows_in_the_public_recordings(real_data, name):
    """These figures are today's, not the truth. Whoever changes a number should see what it changes, and renew them."""
    assert summary(next(real_data.rglob(f"{name}.edf"))) == pytest.approx(PINNED[name], abs=0.003, rel=1e-5)
