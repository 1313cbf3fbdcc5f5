import csv
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st

from reviewer import ReviewerError, folders
from reviewer.cli import main
from reviewer.review import Detection, Mark, Review, Verdict
from reviewer.review.merging import Merger
from reviewer.review.onset_reading import OnsetReading
from reviewer.review.opinions import UNNAMED, Opinion
from reviewer.review.reader_name import login, reader_name, remember_reader
from reviewer.review.readers import agreements, differences, own_review, unsettled, who_read
from reviewer.review.spikes import SpikeSet, SpikeVerdicts
from reviewer.review.videos import Placement, Video, Videos
from reviewer.spans import Span
from reviewer.study import open_study
from tests.released.test_stored_files import write_recording

YES, NO, UNSURE = Verdict
FOUND = Detection(10, 20, ("G1",), 0.7, "PSI 11 SD", detectors=("psi",))


@pytest.fixture
def opened(tmp_path):
    recording = write_recording(tmp_path / "night.edf")
    return lambda: open_study(recording)


def give(study, reader, verdict, event=None):
    remember_reader(reader)
    study.give(verdict, [event or study.state.review.marks[0]])
    assert study.save() is None


def said(mark):
    return [(one.by, one.verdict) for one in mark.history]


def spikes(*times_ms):
    return SpikeSet.of({"G1": np.array(times_ms)})


def test_a_colleagues_rejection_disputes_an_acceptance_until_it_is_settled(opened):
    give(opened(), "Ada", YES, FOUND)
    give(opened(), "Ben", NO)
    review = opened().state.review
    (mark,) = unsettled(review)
    assert (mark.verdict, said(mark), review.accepted_seizures) == (UNSURE, [("Ada", YES), ("Ben", NO)], [])
    assert [own_review(review, name).marks[0].verdict for name in who_read(review)] == [YES, NO]
    remember_reader("Cy")
    settled = mark.settled(YES)
    assert (settled.verdict, settled.by, len(settled.history)) == (YES, "Cy", 3)
    remember_reader("Ben")
    assert settled.with_verdict(NO).is_disputed


def test_a_reader_takes_back_only_their_own_verdict(opened):
    give(study := opened(), "Ada", YES, FOUND)
    remember_reader("Ben")
    with pytest.raises(ReviewerError, match="Only Ada"):
        study.withdraw(study.state.review.marks)
    give(study, "Ben", NO)
    study.withdraw(study.state.review.marks)
    (mark,) = study.state.review.marks
    assert (mark.verdict, mark.by, said(mark)[1:]) == (YES, "Ada", [("Ben", NO), ("Ben", None)])


def test_marking_a_seizure_inside_a_colleagues_rejection_is_a_disagreement():
    review = Review((Mark(0, 100, NO, "Ada", ""),)).with_seizure(Mark(30, 20, YES, "Ben", ""))
    assert [mark.is_disputed for mark in review.marks] == [False, True, False]
    assert [mark.duration_s for mark in own_review(review, "Ada").marks] == [30, 20, 50]


@pytest.mark.parametrize(
    ("own", "is_disputed"),
    [
        ({"type": "sz_gen"}, True),
        ({"type": "sz_foc_ia"}, False),
        ({"type": "sz"}, False),
        ({"reading": OnsetReading(("G2",))}, True),
    ],
)
def test_two_acceptances_of_different_things_are_a_disagreement(own, is_disputed):
    ada = Mark(10, 20, YES, "Ada", "", type="sz_foc", reading=OnsetReading(("G1",)))
    ben = replace(Mark(12, 30, YES, "Ben", "", type="sz_foc"), **own)
    review = Merger(Review(), Review((ben,)), Review((ada,))).review
    assert [mark.is_disputed for mark in review.marks] == [is_disputed]
    assert [own_review(review, one.by).marks[0].account for one in (ada, ben)] == [ada.account, ben.account]


readings = st.lists(st.tuples(st.integers(0, 9), st.integers(1, 30), st.sampled_from(Verdict)), max_size=6)


@given(readings, readings)
def test_however_two_readings_overlap_each_can_be_had_back_whole(first, second):
    def reading(name, rows):
        ends_s = np.cumsum([gap + length for gap, length, _ in rows]).tolist()
        return Review(
            tuple(Mark(end - n, n, v, name, "") for end, (_, n, v) in zip(ends_s, rows, strict=True))
        )

    sides = {"Ada": reading("Ada", first), "Ben": reading("Ben", second)}
    whole = Merger(Review(), *sides.values()).review
    for name, review in sides.items():
        own = own_review(whole, name).marks
        assert [(m.account, m.verdict) for m in own] == [(m.account, m.verdict) for m in review.marks]
    for ada in sides["Ada"].marks:
        if any(ada.overlaps(ben) and ben.verdict is not ada.verdict for ben in sides["Ben"].marks):
            assert any(map(ada.overlaps, unsettled(whole)))


def test_kappa_is_that_of_the_textbooks_table():
    """Of 50 cases, both say yes to 20 and no to 15, and they differ on 5 and 10: kappa is 0.4."""
    pairs = [(YES, YES)] * 20 + [(YES, NO)] * 5 + [(NO, YES)] * 10 + [(NO, NO)] * 15
    marks = [
        Mark(10 * n, 5, a, "", "").with_history([Opinion("Ada", "", a), Opinion("Ben", "", b)])
        for n, (a, b) in enumerate(pairs)
    ]
    review = Review((*marks, Mark(900, 5, YES, "Ben", "")))
    (agreement,) = agreements(review)
    assert (agreement.both, agreement.same, agreement.kappa) == (50, 35, pytest.approx(0.4))
    assert len(differences(review)) == 16


def test_two_windows_verdicts_merge_and_undo_takes_back_only_ones_own(opened, tmp_path):
    first, second = opened(), opened()
    give(first, "Ada", YES, FOUND)
    give(second, "Ben", NO, FOUND)
    give(first, "Ada", NO, replace(FOUND, onset_s=60))
    assert [said(mark) for mark in first.state.review.marks] == [[("Ada", YES), ("Ben", NO)], [("Ada", NO)]]
    second.undo()
    second.save()
    assert [said(mark) for mark in opened().state.review.marks] == [[("Ada", YES)], [("Ada", NO)]]
    second.redo()
    second.save()
    first.refresh()
    first.undo()
    first.undo()
    assert [said(mark) for mark in first.state.review.marks] == [[("Ben", NO)]]
    assert len(list(tmp_path.glob("*.json"))) == 1


def test_an_edit_of_a_mark_as_it_was_before_a_colleagues_verdict_arrived_keeps_that_verdict(opened):
    give(first := opened(), "Ada", YES, FOUND)
    (in_editor,) = first.state.review.marks
    give(opened(), "Ben", NO)
    first.refresh()
    first.exchange("Editing", [in_editor], [replace(in_editor, note="Chewing?")])
    (mark,) = first.state.review.marks
    assert (mark.note, said(mark)) == ("Chewing?", [("Ada", YES), ("Ben", NO)])


def test_a_window_that_only_found_a_video_makes_no_conflict_and_keeps_its_pages(opened, tmp_path):
    first, second = opened(), opened()
    second.amend(videos=Videos((Video("a.mp4", 0, 10, Placement.NAME),)))
    second.note_read(Span(0, 10), ["G1"])
    second.save()
    first.note_read(Span(50, 10), ["G2"])
    give(first, "Ada", YES, FOUND)
    state = opened().state
    assert (len(state.review.marks), len(state.review.videos.files)) == (1, 1)
    assert [state.viewing.read_of(name) for name in ("G1", "G2")] == [(Span(0, 10),), (Span(50, 10),)]
    assert len(list(tmp_path.glob("*.json"))) == 1


def test_where_both_windows_typed_the_other_text_is_kept_and_the_verdicts_still_merge(opened, tmp_path):
    first, second = opened(), opened()
    first.amend(conclusion="Left.")
    give(first, "Ada", YES, FOUND)
    second.amend(conclusion="Right.")
    assert "The other’s is kept" in second.save()
    (copy,) = tmp_path.glob("*conflict*")
    review = opened().state.review
    assert (review.conclusion, json.loads(copy.read_text())["conclusion"]) == ("Right.", "Left.")
    assert len(review.marks) == 1


def test_a_blind_reader_sees_nothing_of_the_other_and_loses_nothing_of_theirs(opened):
    give(study := opened(), "Ada", YES, FOUND)
    study.amend(spikes=SpikeVerdicts().with_verdict(YES, spikes(1, 2)))
    study.read_as("Ben", blind=True)
    assert study.state.review == Review()
    give(study, "Ben", YES, FOUND)
    give(study, "Ben", NO)
    study.exchange("Moving", study.state.review.marks, [study.state.review.marks[0].resized(Span(15, 5))])
    study.save()
    assert who_read(study.state.review) == ["Ben"]
    again = opened()
    again.read_as("Ben", blind=True)
    give(again, "Ben", UNSURE)
    again.read_as("Ben", blind=False)
    (mark,) = again.state.review.marks
    assert said(mark) == [("Ada", YES), ("Ben", YES), ("Ben", NO), ("Ben", UNSURE)]
    assert [own_review(again.state.review, name).marks[0].onset_s for name in ("Ada", "Ben")] == [10, 15]
    assert opened().state.review == again.state.review
    assert again.state.review.spikes.accepted == spikes(1, 2)


def test_spikes_keep_their_readers_through_merging_dropping_and_settling(opened):
    first, second = opened(), opened()
    remember_reader("Ada")
    first.amend(spikes=SpikeVerdicts().with_verdict(YES, spikes(1, 2, 3)))
    first.save()
    remember_reader("Ben")
    second.amend(
        spikes=SpikeVerdicts().with_verdict(NO, spikes(3, 4)).with_verdict(NO, spikes(1), drops=True)
    )
    second.save()
    both = opened().state.review.spikes
    assert (both.disputed, both.dropped) == (spikes(1, 3), SpikeSet())
    assert both.of_reader("Ben").dropped == spikes(1)
    settled = both.with_verdict(YES, both.disputed, settles=True)
    assert (settled.accepted - settled.dropped, settled.rejected) == (spikes(1, 2, 3), spikes(4))


@pytest.mark.parametrize("release", ["0.1.0", "0.2.0"])
def test_a_released_reviews_verdicts_get_no_new_name(opened, tmp_path, release):
    text = (Path(__file__).parents[1] / "released" / release / "review.json").read_text()
    (tmp_path / "night.edf.review.json").write_text(text.replace('"reader"', json.dumps(login())))
    give(study := opened(), "Ada", NO, replace(FOUND, onset_s=110, duration_s=5))
    study.amend(spikes=study.state.review.spikes.with_verdict(YES, spikes(20_000)))
    study.save()
    review = opened().state.review
    assert [mark.by for mark in review.marks] == [*[login()] * 4, "Ada"]
    assert [one.by for one in review.spikes.history] == [*[UNNAMED] * 3, "Ada"]
    assert review.spikes.accepted == spikes(1500, 9000, 20_000)


def test_another_window_on_the_same_login_does_not_change_this_ones_reader():
    remember_reader("Ada")
    (folders.data_folder() / "reader.txt").write_text("Ben")
    assert reader_name() == "Ada"


def test_importing_and_exporting_under_readers_names(opened, tmp_path):
    def run(*words):
        return CliRunner().invoke(main, [words[0], str(tmp_path / "night.edf"), *map(str, words[1:])])

    def exported(*flags):
        result = run("export", "-o", out := tmp_path / "out.tsv", *flags)
        rows = csv.DictReader(out.read_text().splitlines(), delimiter="\t")
        return [(float(row["onset"]), row["eventType"]) for row in rows], result.stderr

    table = tmp_path / "marks.tsv"
    for name, rows in (("Ada", "10\t20\tsz_foc\n"), ("Ben", "12\t20\tsz_gen\n70\t9\tsz_gen\n")) * 2:
        table.write_text(f"onset\tduration\teventType\n{rows}")
        assert run("import", table, "--reader", name).exit_code == 0
    assert [len(mark.history) for mark in opened().state.review.marks] == [2, 1]
    assert exported("--reader", "ada")[0] == [(10, "sz_foc")]
    assert exported("--reader", "Ben")[0] == [(12, "sz_gen"), (70, "sz_gen")]
    rows, warnings = exported("--accepted-only")
    assert rows == [(70, "sz_gen")]
    assert "disagree on 1 event" in warnings
    assert "readers are Ada, Ben" in run("export", "-o", tmp_path / "x.tsv", "--reader", "Cy").stderr
