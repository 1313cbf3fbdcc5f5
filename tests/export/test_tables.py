import csv
from dataclasses import replace

import pytest

from reviewer import ReviewerError, open_recording
from reviewer.export import FORMATS
from reviewer.review import Detection, Mark
from reviewer.spans import Span
from tests import edf_files

EVENTS = [
    replace(Mark.by_hand(Span(1.234, 2)), note="=1+1\tà\n<b>x</b>"),
    Detection(65, 20, ("=G1", "G,2"), 0.756, "PSI 9 SD"),
]


@pytest.fixture
def recording(tmp_path):
    return open_recording(
        edf_files.write_microvolts(tmp_path / "a.edf", edf_files.noise(1, 90, 50), 50, time="23.59.00")
    )


def test_szcore_has_its_columns_and_one_background_row_for_no_seizure(recording):
    assert FORMATS["szcore"].render(EVENTS, recording).decode().splitlines() == [
        "onset\tduration\teventType\tconfidence\tchannels\tdateTime\trecordingDuration",
        "1.23\t2.00\tsz\tn/a\tn/a\t2021-03-02 23:59:00\t90.00",
        "65.00\t20.00\tsz\t0.76\t_G1,G_2\t2021-03-02 23:59:00\t90.00",
    ]
    assert (
        FORMATS["szcore"]
        .render([], recording)
        .decode()
        .splitlines()[1]
        .startswith("0.00\t90.00\tbckg\tn/a\tn/a\t")
    )


def test_csv_has_clock_times_past_midnight_tells_who_judged_and_keeps_text_as_text(recording, tmp_path):
    FORMATS["csv"].write(tmp_path / "a.csv", EVENTS, recording)
    with (tmp_path / "a.csv").open(encoding="utf-8-sig", newline="") as file:
        accepted, unreviewed = csv.DictReader(file)
    assert (accepted["status"], accepted["note"]) == ("accepted", "'=1+1\tà\n<b>x</b>")
    assert (unreviewed["status"], unreviewed["clock_time"]) == ("unreviewed", "2021-03-03 00:00:05")
    assert unreviewed["channels"] == "'=G1, G,2"


@pytest.mark.parametrize("name", ["a.edf", "a.edf.review.json", "missing/a.tsv", "."])
def test_an_export_never_replaces_a_recording_or_a_review(recording, tmp_path, name):
    before = recording.path.read_bytes()
    with pytest.raises(ReviewerError):
        FORMATS["szcore"].write(tmp_path / name, EVENTS, recording)
    assert (list(tmp_path.iterdir()), recording.path.read_bytes()) == ([recording.path], before)


def test_szcore_counts_overlapping_events_once(recording):
    rows = FORMATS["szcore"].render([EVENTS[1], Mark.by_hand(Span(60, 10))], recording).decode().splitlines()
    assert [row.split("\t")[:2] for row in rows[1:]] == [["60.00", "25.00"]]
