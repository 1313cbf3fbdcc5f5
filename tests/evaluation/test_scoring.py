import json
from types import SimpleNamespace

import pytest
from click.testing import CliRunner

from reviewer.cli import main
from reviewer.evaluation import scoring, tuning
from reviewer.review import Detection, Mark, Verdict
from reviewer.spans import Span

SEIZURES = [Span(1000, 60), Span(2000, 60), Span(3000, 60)]


def test_szcore_tolerates_30_s_before_and_60_s_after_and_merges_close_detections():
    found = [Span(2110, 5), Span(965, 10), Span(100, 10), Span(150, 10), Span(2900, 10)]
    figures = scoring.szcore(SEIZURES, found, 7200).figures()
    expected = {"sensitivity": 2 / 3, "precision": 0.5, "f1": 4 / 7, "false_per_hour": 1, "latency_s": 37.5}
    assert {name: figures[name] for name in expected} == pytest.approx(expected)


def test_ranas_rules_allow_two_minutes_and_time_to_the_segments_end():
    score = scoring.rana(SEIZURES, [Span(960, 20), Span(1020, 60), Span(1970, 60), Span(3110, 20)], 3600)
    assert (score.found, score.false, score.latencies_s) == (2, 2, (40, 10))


def test_an_onset_without_a_duration_can_be_found_and_no_seizures_give_no_sensitivity():
    assert scoring.szcore([Span(100, 0)], [Span(105, 20)], 600).found == 1
    assert scoring.szcore([], [], 600).figures()["sensitivity"] is None


def write(path, *rows, length="3600.00"):
    path.parent.mkdir(exist_ok=True)
    lines = [f"{onset}\t{duration}\t{kind}\tn/a\tn/a\tn/a\t{length}\n" for onset, duration, kind in rows]
    path.write_text(
        "onset\tduration\teventType\tconfidence\tchannels\tdateTime\trecordingDuration\n" + "".join(lines)
    )


def test_folders_are_paired_by_name_and_a_missing_or_mismatched_file_is_refused(tmp_path):
    def score():
        return CliRunner().invoke(main, ["score", str(tmp_path / "ref"), str(tmp_path / "hyp"), "--json"])

    write(tmp_path / "ref/a.reference.tsv", (100, 50, "sz"))
    write(tmp_path / "ref/b.reference.tsv", (0, 3600, "bckg"))
    write(tmp_path / "hyp/a.tsv", (110, 20, "sz"))
    assert "no file to match b.reference.tsv" in score().stderr
    write(tmp_path / "hyp/b.tsv", (10, 20, "sz"), length="60.00")
    assert "lasts 60 s" in score().stderr
    write(tmp_path / "hyp/b.tsv", (10, 20, "sz"))
    assert (
        json.loads(score().stdout).items()
        >= {"sensitivity": 1, "false_per_hour": 0.5, "latency_s": 10}.items()
    )


def test_tuning_counts_unreviewed_detections_apart_and_finds_the_two_operating_points():
    marks = [
        Mark.by_hand(Span(100, 50)),
        Mark.by_hand(Span(500, 50)),
        Mark.by_hand(Span(900, 20)).with_verdict(Verdict.REJECTED),
    ]
    strengths = {110: 9, 300: 7, 500: 3, 900: 5}

    def point(c):
        found = [Detection(onset, 20, (), 0.5, "", delay_s=20) for onset, z in strengths.items() if z > c]
        return tuning.measure(c, SimpleNamespace(detections=found, analysed=[Span(0, 1800)]), marks)

    points = [point(c) for c in range(10, -1, -1)]
    assert tuning.strictest_keeping_all(points) == tuning.Point(
        2, 2, (30, 20), false=1, unreviewed=1, hours=0.5
    )
    assert [tuning.loosest_without_false(points, marks_are_complete=c).value for c in (False, True)] == [5, 7]


def test_ranas_latency_follows_the_length_of_the_segments():
    assert scoring.rana([Span(100, 60)], [Span(120, 60)], 600, segment_s=60).latencies_s == (80,)


def test_seizures_that_szcore_joins_are_told(tmp_path):
    for name in ("ref.tsv", "hyp.tsv"):
        (tmp_path / name).write_text("onset\tduration\teventType\n100\t5\tsz\n150\t5\tsz\n900\t5\tsz\n")
    call = ["score", str(tmp_path / "ref.tsv"), str(tmp_path / "hyp.tsv"), "--duration", "1000"]
    assert "count as 2, and not 3" in CliRunner().invoke(main, call).stderr
    assert not CliRunner().invoke(main, [*call, "--rules", "rana"]).stderr
