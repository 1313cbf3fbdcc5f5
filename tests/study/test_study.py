import csv
import json
import pickle
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from reviewer import ReviewerError, open_recording
from reviewer.analyses.maps import MapRequest
from reviewer.analyses.onset.dtf_maps import requested_flow
from reviewer.analyses.onset.leaders import ask_leaders
from reviewer.analyses.patterns import list_patterns
from reviewer.analyses.seizures import list_seizures
from reviewer.analyses.spikes import list_spikes
from reviewer.analyses.table import MAPS
from reviewer.answers import Pending, Ready, Unavailable
from reviewer.review import Mark, Verdict
from reviewer.simulation import Scenario, write_edf
from reviewer.spans import Span
from reviewer.study import Change, Study, open_study


@pytest.fixture(scope="module")
def clip(tmp_path_factory):
    """Six simulated minutes with one seizure."""
    path = tmp_path_factory.mktemp("clip") / "clip.edf"
    write_edf(Scenario(hours=0.1, channels=8, rate_hz=128), path)
    return path


def test_a_script_reviews_a_study_from_opening_to_export_without_qt(study, simulation):
    call = [sys.executable, Path(__file__).with_name("review_without_qt.py"), study]
    seen, seizure = (
        json.loads(subprocess.run(call, stdout=subprocess.PIPE, check=True).stdout),
        simulation[1].seizures[0],
    )
    assert seen["qt"] == []
    assert seizure.source in seen["highest"]
    assert seen["leaders"] == seen["reported"]
    with study.with_suffix(".csv").open(encoding="utf-8-sig") as file:
        (row,) = (one for one in csv.DictReader(file) if one["type"] != "spike")
    assert (float(row["onset_s"]), row["status"]) == (pytest.approx(seizure.onset_s, abs=10), "accepted")
    review = open_study(open_recording(study)).state.review
    assert [mark.verdict for mark in review.marks] == [Verdict.ACCEPTED, Verdict.REJECTED]
    assert (review.conclusion, review.corrections, len(review.spikes.accepted) > 0) == (
        "One seizure.",
        {},
        True,
    )


def test_a_study_says_what_changed_and_nothing_else(clip):
    study, heard = Study(open_recording(clip)), []
    study.listeners.append(heard.append)
    mark, replanned = Mark.by_hand(Span(100, 10)), Change.RESULTS | Change.PLAN
    steps = [
        (lambda: study.exchange("Marking", [], [mark]), [Change.MARKS | Change.STEP]),
        (
            lambda: study.edit("Moving", study.state.review.with_baseline(mark, Span(0, 9))),
            [Change.BASELINES | Change.STEP],
        ),
        (lambda: study.amend(conclusion="Normal."), [Change.REPORT]),
        (lambda: study.change_settings({"psi.c": 3}), [Change.SETTINGS]),
        (lambda: study.change_settings({"psi.c": 3}), []),
        (lambda: study.change_settings({"analysis.mask_artefacts": False}), [Change.SETTINGS | replanned]),
        (lambda: study.note_read(Span(0, 10), ["G1"]), [Change.READ]),
        (lambda: study.note_view({"start_s": 5}), []),
        (lambda: study.set_bad("G2", True), [Change.CHANNELS | Change.STEP | replanned]),
        (study.undo, [Change.CHANNELS | Change.STEP | replanned]),
    ]
    for step, expected in steps:
        heard.clear()
        step()
        assert heard == expected
    assert (study.state.review.conclusion, study.state.settings["psi.c"]) == ("Normal.", 3)


def test_a_listener_meets_only_the_new_state_and_an_old_state_stays_whole(clip):
    study, met = Study(open_recording(clip)), []
    before = study.analyse()
    study.listeners.append(lambda _: met.append((study.state.inputs.names, list_spikes(study.state))))
    study.set_bad("G2", True)
    ((names, spikes),) = met
    assert ("G2" in names, type(spikes)) == (False, Pending)
    assert list_spikes(before).require().catalogue.channel_names == before.inputs.names
    assert list_spikes(study.analyse()).require().catalogue.channel_names == names


def test_what_a_change_does_not_touch_is_not_made_again(clip):
    study = Study(open_recording(clip))
    seizures, spikes = list_seizures(study.analyse()), list_spikes(study.state)
    study.amend(conclusion="Typing")
    study.note_read(Span(0, 10), ["G1"])
    assert (list_seizures(study.state), list_spikes(study.state)) == (seizures, spikes)
    study.change_settings({"spikes.p": 40})
    assert list_seizures(study.state) is seizures
    assert list_spikes(study.state) is not spikes
    assert list_spikes(study.state).value.catalogue is spikes.value.catalogue


def test_every_answer_can_be_pickled(clip):
    study = Study(open_recording(clip))
    study.change_settings({"analysis.thorough": True})
    (seizure,) = list_seizures(study.analyse()).events
    study.give(Verdict.ACCEPTED, [seizure])
    state, request = study.state, MapRequest(seizure.onset_s + 5, Span(0, 360), seizure)
    requests = (request, replace(request, second_scope=True))
    maps = [one.values(state, each) for one in MAPS.values() for each in requests]
    assert sum(isinstance(answer, Ready) for answer in maps) > len(MAPS)
    for answer, copy in zip(maps, pickle.loads(pickle.dumps(maps)), strict=True):
        assert (repr(copy), copy.words) == (repr(answer), answer.words)
    flow = requested_flow(state, request).require()[1]
    answers = (
        list_seizures(state),
        list_patterns(state),
        list_spikes(state),
        ask_leaders(state, request),
        flow,
    )
    seizures, patterns, spikes, leaders, flow_copy = pickle.loads(pickle.dumps(answers))
    assert (seizures.events, patterns) == (answers[0].events, answers[1])
    assert list(spikes.value.rows()) == list(answers[2].value.rows())
    assert (leaders.value.words, flow_copy.order) == (answers[3].value.words, flow.order)


def test_an_answer_that_is_not_ready_says_why(clip):
    state = Study(open_recording(clip)).state
    assert list_spikes(state) == Pending("The search for spikes is not finished.")
    answer = MAPS["onset.ei"].values(state, MapRequest())
    assert (type(answer), answer.value) == (Unavailable, None)
    with pytest.raises(ReviewerError, match="No event is selected"):
        answer.require()


def test_nothing_is_edited_or_saved_over_a_review_that_cannot_be_used(study):
    stored = study.with_name(f"{study.name}.review.json")
    stored.write_text("{")
    opened = open_study(open_recording(study), despite_fault=True)
    with pytest.raises(ReviewerError, match="set aside"):
        opened.set_bad("G1", True)
    opened.change_settings({"psi.c": 3})
    opened.save()
    assert stored.read_text() == "{"
