"""Tables are read for what they say, against a recording of one file and a study of two."""

import json
from datetime import datetime, time, timedelta

import openpyxl
import pytest
from click.testing import CliRunner

from reviewer import ReviewerError, open_recording
from reviewer.cli import main
from reviewer.importing.columns import ColumnChoice
from reviewer.importing.formats import open_annotations, read_for
from reviewer.importing.target import target_of
from reviewer.review import ReviewFile
from reviewer.review.events import is_seizure_type
from tests import edf_files

CHB = """Data Sampling Rate: 100 Hz
Channel 1: FP1-F7

File Name: night1.edf
File Start Time: 10:00:00
File End Time: 10:10:00
Number of Seizures in File: 1
Seizure Start Time: 60 seconds
Seizure End Time:  90 seconds

File Name: night2.edf
File Start Time: 10:20:00
File End Time: 10:30:00
Number of Seizures in File: 2
Seizure 1 Start Time: 10 seconds
Seizure 1 End Time: 20 seconds
Seizure 2 Start Time: 300 seconds
Seizure 1 End Time: 340 seconds
"""
SIENA = """Seizure n 1
File name: night1.edf
Registration start time: 10.00.00
Registration end time: 10.10.00
Seizure start time: 10.00.55 (CLINICAL ONSET); 10.01.00 (ELECTRIC ONSET)
Seizure end time: 10:01.30

Seizure n 2
File name: other.edf
Seizure start time: 11.00.00
Seizure end time: 11.01.00 opure 11.02.00
"""
LBL = """version = lbl_v1.0.0
montage = 0, FP1-F7: EEG FP1-REF -- EEG F7-REF
montage = 1, F7-T3: EEG F7-REF -- EEG T3-REF
symbols[0] = {0: '(null)', 1: 'bckg', 2: 'gnsz'}
label = {0, 0, 0.0000, 60.0000, 0, [0.0, 1.0, 0.0]};
label = {0, 0, 60.0000, 80.0000, 0, [0.0, 0.0, 1.0]};
label = {0, 0, 65.0000, 90.0000, 1, [0.0, 0.0, 1.0]};
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ward")
    for number, start in ((1, "10.00.00"), (2, "10.20.00")):
        signals = edf_files.noise(2, 600, 100, seed=number)
        edf_files.write_microvolts(folder / f"night{number}.edf", signals, 100, time=start)
    return folder


@pytest.fixture
def read(folder, tmp_path):
    def write_and_read(content, recording="night1.edf", name="marks.txt", **choices):
        if content is not None:
            (tmp_path / name).write_text(content, encoding="utf-8")
        target = target_of(open_recording(folder / recording))
        return read_for(open_annotations(tmp_path / name), target, choices)

    return write_and_read


def seizures(imported):
    return [
        (e.onset_s, e.duration_s)
        for e in imported.entries
        if is_seizure_type(e.type) and e.status != "rejected"
    ]


@pytest.mark.parametrize(
    "content",
    [
        "file,onset,duration,type\nnight1.edf,60,30,sz\nnight2.edf,5,5,sz",
        "Aufnahme,onset,duration\nNIGHT1,60,30\nnight10,5000,5",
        "name,onset,duration,type\nD:\\eeg\\night1.EDF,60,30,sz\nD:\\eeg\\b.edf,5,5,sz",
        "onset,duration,reviewed_by,type\n60,30,imported from a.csv,sz",
        "onset,duration,Befund\n5,5,Augen zu\n60,30,Anfall",
        "onset,duration,Classification\n60,30,focal impaired awareness",
        "onset,duration,subclinical,reviewer\n60,30,no,Ann",
        "time,comment\n10:00:05,Eyes closed\n10:01:00,Seizure onset\n10:01:30,Seizure end",
        "\tTime\tTitle\nd1\t10:00:05\tCough\nd1\t10:01:00\tsz onset\nd1\t10:01:30\tsz end",
        "onset,duration,is_seizure\n0,60,FALSE\n60,10,TRUE\n70,20,TRUE",
        "onset,duration,Seizure?,note\n0,60,no,seizure\n60,30,yes,",
        "onset,duration,seizure,artifact\n0,60,,x\n60,30,x,",
        "start,end,label\n0,60,0\n60,90,1",
        "time,seizure\n30,0\n45,0\n60,1\n75,1\n90,0",
        "onset,duration,type,confirmed\n5,5,sz,no\n60,30,sz,yes",
        "onset,duration,type,lead\n60,20,sz,A1\n62,28,sz,A2\n61,3,sz,A3",
        "onset,type,channel\n60,sz onset,A1\n62,sz onset,A2\n80,sz end,A1\n90,sz end,A2",
        "start_sample,end_sample,type\n6000,9000,sz",
        "onset (samples),duration (s),type\n6000,30,sz",
        "onset,duration,unit,type\n60000,30000,ms,sz",
        "type\tlatency\tduration\nsz\t6001\t3000",
        "onset\tduration\tsample\ttrial_type\n60\t30\t7\tsz\nn/a\tn/a\tn/a\tdrug\n-9\t2\t0\tsz",
        "start,end,type\n0.417361111,0.417708333,sz",
        "start,duration,type\n0.000694444,0.000347222,sz",
        "start,duration,type\n10:01:00,0.000347222,sz",
        "version = tse_v1.0.0\n\n0.0 60.0 bckg 1.0\n60.0 70.0 fnsz 1.0\n70.0 90.0 tcsz 1.0\n95 99 nesz 1",
        CHB,
        SIENA,
        LBL,
    ],
)
def test_only_the_one_seizure_is_found_however_it_is_listed(read, content):
    assert seizures(read(content)) == [(60, 30)]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("file,onset\nother.edf,5", "'file' names other.edf, and not this recording"),
        ("file,onset\nnight1.edf,5\n,9\nb.edf,3", "row 3.*names no file"),
        ("path,onset\na/night1.edf,5\nb/night1.edf,9", "could be this recording"),
        ("patient,onset,type\nA,5,sz\nB,9,sz", "'patient' names A, B"),
        ("onset,Ereignis\n5,Augen zu", "'Ereignis' has 'Augen zu'"),
        ("onset,duration,non_seizure\n5,1,0\n9,1,1", "'non_seizure'"),
        ("onset,seizure\n5,no\n9,maybe", "row 3.*neither yes nor no"),
        ("onset,duration,seizure\n5,1,\n9,1,", "'seizure' has no values"),
        ("latency,type\n300,sz", "seconds or samples"),
        ("sample,duration,type\n300,50,sz", "duration '50' could be seconds or samples"),
        (CHB.replace("File: 2", "File: 3"), "not as many as is stated"),
    ],
)
def test_what_could_mean_two_things_is_refused_by_column_and_value(read, content, message):
    with pytest.raises(ReviewerError, match=message):
        read(content)


def test_in_a_study_times_count_from_the_start_of_the_file_that_is_named(read):
    assert seizures(read(CHB, "")) == [(60, 30), (1210, 10), (1500, 40)]
    assert seizures(read("edf,start,end\nnight2,10:21:00,10:21:05", "")) == [(1260, 5)]
    assert seizures(read("edf,start_sample,end_sample\nnight2,100,300", "")) == [(1201, 2)]
    assert seizures(read("version = tse_v1.0.0\n5 9 seiz 1", "", "night2.tse")) == [(1205, 4)]
    with pytest.raises(ReviewerError, match="outside its file"):
        read("file,onset\nnight1.edf,1300", "")


def test_an_early_onset_is_cut_to_the_first_sample_with_a_warning(read):
    imported = read("onset\tduration\ttrial_type\n-5\t20\tseizure")
    assert (seizures(imported), "at -5 s" in imported.warnings[0]) == ([(0, 15)], True)


def test_a_mark_in_the_first_second_is_not_taken_for_a_fraction_of_a_day(read):
    assert seizures(read("onset,duration,type\n0.00390625,20,sz")) == [(0.0039062, 20)]


@pytest.mark.parametrize("cell", ["TERM", "n/a", "-", "?", "unknown", "--"])
def test_a_placeholder_is_no_channel(read, cell):
    assert read(f"onset,type,channel\n5,sz,{cell}").entries[0].channels == ()


def test_a_workbook_is_read_with_its_times_and_past_its_cover_sheet(read, folder, tmp_path):
    start = open_recording(folder / "night1.edf").start
    book = openpyxl.Workbook()
    book.active.append(["Name", "Date"])
    book.active.append(["Ward", "today"])
    sheet = book.create_sheet("Events")
    sheet.append(["Start", "Duration", "Type"])
    sheet.append([time(10, 1), timedelta(seconds=30), "seizure"])
    sheet.append([start + timedelta(seconds=200), 1.234, "seizure"])
    book.save(tmp_path / "a.xlsx")
    assert seizures(read(None, name="a.xlsx")) == [(60, 30), (200, 1.234)]
    serial = (start - datetime(1899, 12, 30)).total_seconds() / 86400 + 100 / 86400
    assert seizures(read(f"start,duration,type\n{serial:.8f},30,sz")) == [(100, 30)]
    sheet["B3"] = "=1+1"
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(ReviewerError, match=r"row 3: Duration '=1\+1'"):
        read(None, name="a.xlsx")
    book.copy_worksheet(sheet)
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(ReviewerError, match="could each be meant"):
        read(None, name="a.xlsx")


@pytest.mark.parametrize(
    ("content", "message"),
    [("onset\n" + "1\n" * 500_001, "500,000 rows"), ("onset" + ",a" * 5000 + "\n1" * 5000, "cells")],
    ids=["long", "wide"],
)
def test_a_table_past_the_limits_is_refused(read, content, message):
    with pytest.raises(ReviewerError, match=message):
        read(content)


def test_the_users_choices_override_the_headings(read, folder, tmp_path):
    content = "Beginn,Dauer,file\n6000,30,other.edf"
    choices = {
        "Beginn": ColumnChoice("onset", "samples"),
        "Dauer": ColumnChoice("duration", "s"),
        "file": ColumnChoice("ignore"),
    }
    assert seizures(read(content, **choices)) == [(60, 30)]
    flags = ["--column=Beginn=onset:ms", "--column=dauer=duration", "--column=file=ignore"]
    CliRunner().invoke(main, ["import", str(folder / "night2.edf"), str(tmp_path / "marks.txt"), *flags])
    (mark,) = ReviewFile(open_recording(folder / "night2.edf")).load().marks
    assert (mark.onset_s, mark.duration_s) == (6, 30)


def test_score_takes_a_list_of_many_recordings_and_the_corpora(tmp_path):
    def sensitivity(content, hypothesis):
        (tmp_path / "list.txt").write_text(content)
        done = CliRunner().invoke(
            main, ["score", str(tmp_path / "list.txt"), str(tmp_path / hypothesis), "--json"]
        )
        assert done.exit_code == 0, done.stderr
        return json.loads(done.stdout)["sensitivity"]

    (tmp_path / "found").mkdir()
    (tmp_path / "found/night1.tsv").write_text("onset\tduration\ttype\n62\t20\tsz")
    (tmp_path / "found/night2.tsv").write_text("onset\tduration\ttype\n305\t20\tsz")
    assert sensitivity(CHB, "found/night2.tsv") == 0.5
    assert sensitivity(CHB, "found") == pytest.approx(2 / 3)
    assert sensitivity(SIENA, "found/night1.tsv") == 1
    tusz = "# duration = 600.00 secs\nchannel,start_time,stop_time,label\nA,60,90,cpsz\nB,61,90,cpsz"
    assert sensitivity(tusz, "found/night1.tsv") == 1
