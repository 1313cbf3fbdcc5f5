"""The window, the report, the commands and Python, on one review."""

import csv
import warnings
from dataclasses import replace

import pytest
from click.testing import CliRunner

import reviewer
from reviewer.analyses.onset.leaders import ask_leaders
from reviewer.analyses.onset.onset_map import WITHHELD
from reviewer.analyses.table import MAPS
from reviewer.cli import main
from reviewer.report import gather
from reviewer.review import Verdict
from reviewer.simulation import Scenario, write_edf
from reviewer.study import open_study
from reviewer.ui.events.event_rows import Column

METHODS = ("psi", "ei", "dtf")


def command(*words):
    """Run a command, and return its table and its messages."""
    output = words[1].with_name("out.csv" if words[0] == "export" else "out.tsv")
    result = CliRunner().invoke(main, [*map(str, words), "-o", str(output)], catch_exceptions=False)
    with output.open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file, delimiter="," if words[0] == "export" else "\t")), result.stderr


def in_python(path, method, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        scores = reviewer.localize(reviewer.open_recording(path), method, **options)
    return {one.channel: one.rank for one in scores}, " ".join(str(one.message) for one in caught)


def test_all_four_find_the_same_events_and_leaders(user, study):
    detections = user.session.seizures.events
    for found, type_ in zip(detections, ("sz_foc", "sz_gen", "sz_uo"), strict=True):
        mark = replace(user.session.state.mark(found, Verdict.ACCEPTED), type=type_)
        user.annotating.exchange("Editing the mark", [found], [mark])
    marks, panel = user.reviewing.listed, user.localise_panel
    user.press("O")
    for mark, is_focal in zip(marks, (True, False, False), strict=True):
        user.reviewing.show(mark)
        user.wait()
        assert all(bool(tile.view.scene.values) == is_focal for tile in panel.maps.tiles[:2])
        assert (panel.maps.tiles[0].view.words == WITHHELD.words) != is_focal
    panel.tabs.setCurrentWidget(panel.ranking)
    user.wait()
    window = ask_leaders(user.session.state, user.maps.request(second_scope=True)).require()
    assert (panel.ranking.answer.text(), len(window.maps)) == (window.words, 1)
    assert window.stable

    report = gather(open_study(reviewer.open_recording(study)).state)
    assert (report.leaders.words, report.leaders.stable) == (window.words, window.stable)
    assert "Not focal, and so left out: no. 2, 3." in report.ranking_notes
    events = [(round(mark.onset_s, 2), mark.type) for mark in marks]
    assert [(round(one.event.onset_s, 2), one.event.type) for one in report.listed] == events
    assert [(round(float(row["onset_s"]), 2), row["type"]) for row in command("export", study)[0]] == events
    assert reviewer.detect(reviewer.open_recording(study), "psi") == list(detections)

    for method in METHODS:
        ranks = dict(zip(window.ranking.channels, window.ranking.ranks(method), strict=True))
        assert report.leaders.ranking.ranks(method).tolist() == list(ranks.values())
        assert {
            row["channel"]: float(row["rank"]) for row in command("localize", study, "--method", method)[0]
        } == ranks
        assert in_python(study, method)[0] == ranks
    for mark, words in zip(marks[1:], ("Generalised, so that", "Of unknown onset, so that"), strict=True):
        assert words in command("localize", study, "--method", "ei", "--onset", mark.onset_s)[1]
        assert words in in_python(study, "ei", onsets_s=mark.onset_s)[1]
    rows = command("localize", study, "--method", "first", "--onset", marks[1].onset_s)[0]
    assert {row["doubt"] for row in rows} == {"untested"}


def test_a_contact_that_is_marked_bad_no_longer_leads_an_accepted_seizure(new_user, clip, tmp_path):
    (path := tmp_path / "clip.edf").write_bytes(clip)
    user = new_user().open(path)
    user.press("N", "A")
    (mark,), rows = user.session.review.seizures, user.event_list.view.model()

    def is_named():
        listed = rows.index(rows.rows.index(mark), Column.LEADING).data().split()
        exported = command("export", path)[0][0]["channels"]
        return [mark.channels[0] in names for names in (listed, exported)]

    user.viewport.select_channel(mark.channels[0])
    user.press("B")
    assert is_named() == [False, False]
    user.press("Ctrl+Z")
    assert is_named() == [True, True]


def test_an_absence_that_was_marked_by_hand_has_no_focus_anywhere(new_user, real_data, tmp_path):
    source, path = real_data / "recordings" / "seizures" / "absence.edf", tmp_path / "absence.edf"
    path.write_bytes(source.read_bytes())
    CliRunner().invoke(
        main, ["import", str(path), str(source.with_suffix(".reference.tsv"))], catch_exceptions=False
    )
    user = new_user().open(path)
    user.reviewing.show(user.session.review.marks[0])
    assert user.session.review.marks[0].type == "sz"
    assert user.maps.is_withheld
    assert not any(seizure.maps for seizure in gather(user.session.state).figures)
    assert "Generalised, so that" in command("localize", path, "--method", "amplitude")[1]
    assert "Generalised, so that" in in_python(path, "amplitude")[1]


@pytest.fixture(scope="module")
def clip(tmp_path_factory):
    path = tmp_path_factory.mktemp("clip") / "clip.edf"
    write_edf(Scenario(hours=0.1, channels=8, rate_hz=128), path)
    return path.read_bytes()


@pytest.mark.parametrize("workspace", [(), ("O",), ("K",)])
def test_a_bad_channel_leaves_and_rejoins_every_map(new_user, clip, tmp_path, workspace):
    (tmp_path / "clip.edf").write_bytes(clip)
    user = new_user().open(tmp_path / "clip.edf")
    user.press("N", *workspace)
    names = user.session.state.inputs.names
    assert user.spikes.groups

    def value_of_the_second(key):
        user.maps.scene(key)
        user.wait()
        return user.maps.scene(key).values.get(names[1])

    for key in MAPS:
        user.viewport.show_measure(key)
        before = value_of_the_second(key)
        user.viewport.select_channel(names[1])
        user.press("B")
        assert names[1] not in user.session.state.inputs.names
        assert value_of_the_second(key) in (None, pytest.approx(float("nan"), nan_ok=True)), key
        user.press("Ctrl+Z")
        assert user.session.state.inputs.names == names
        assert value_of_the_second(key) == pytest.approx(before, nan_ok=True), key
