"""The names, markers, hypnograms and lists that hospitals and public data sets have."""

import re

import pytest
from click.testing import CliRunner

from reviewer import ReviewerError, open_recording
from reviewer.analyses.table import TYPES
from reviewer.cli import main
from reviewer.importing import Entry, entries_from_annotations, read_entries
from reviewer.importing.imported_marks import add_imported
from reviewer.recording import Annotation
from reviewer.review import Review, ReviewFile
from reviewer.review.sleep import hypnogram
from reviewer.spans import Span
from tests import edf_files

BIDS = "onset,duration,trial_type"


@pytest.fixture
def read(tmp_path):
    def write_and_read(content, name="marks.txt"):
        (tmp_path / name).write_text(content, encoding="utf-8")
        return read_entries(tmp_path / name, start=None, duration_s=86400)

    return write_and_read


def spans(entries):
    return [(entry.onset_s, entry.duration_s, entry.type) for entry in entries]


@pytest.mark.parametrize(
    ("type_", "texts"),
    [
        (
            "sz",
            [
                "status epilepticus",
                "Non-convulsive status epilepticus",
                "NCSE",
                "Comment/seizure",
                "grand mal",
            ],
        ),
        ("sz", ["generalized tonic-clonic", "tonic seizure", "focal seizure without impaired awareness"]),
        (
            "sz_foc_a",
            ["FAS", "simple partial", "Focal preserved consciousness seizure", "focal aware non-motor"],
        ),
        ("sz_foc_ia", ["FIAS", "CPS", "complex partial seizure", "Focal impaired awareness"]),
        (
            "sz_foc_f2b",
            ["Focal to bilateral tonic\N{EN DASH}clonic", "FBTCS", "secondarily generalized seizure"],
        ),
        ("sz_gen_nm", ["Typical absence", "petit mal"]),
        ("sz_gen_m_myoclonic", ["generalised myoclonic"]),
        ("sz_uo_m_spasms", ["epileptic spasms", "sz_uo_m_spasms"]),
        ("sz_uo", ["sz_uo", "sz-uon", "seizure of unknown onset"]),
        ("burst_suppression", ["Burst-suppression"]),
        (
            "note",
            ["3 cps", "muscle spasm", "tonic", "status", "seizure status", "aware", "FAS?", "no absences"],
        ),
        (
            "note",
            ["non-epileptic spasms", "automatisms without seizure", "Comment/no seizure", "focal slowing"],
        ),
    ],
)
def test_the_ilaes_names_are_seizures_and_their_neighbours_are_not(type_, texts):
    entries = entries_from_annotations([Annotation(100 * n, 9, text) for n, text in enumerate(texts)])
    assert [entry.type for entry in entries] == [type_] * len(texts)


def test_every_type_of_mark_is_read_back_as_itself(read):
    rows = "".join(f"\n{100 * n},9,{name}" for n, name in enumerate(TYPES))
    assert [entry.type for entry in read(BIDS + rows).entries] == list(TYPES)


@pytest.mark.parametrize(
    ("markers", "seizures", "warning"),
    [
        ({60: "sz onset #4", 135: "offset"}, [(60, 75)], "taken for the seizure's end"),
        ({60: "sz onset", 70: "clinical onset", 135: "EEG end"}, [(60, 75)], "taken for"),
        ({60: "sz onset", 90: "stop", 135: "sz end"}, [(60, 75)], ""),
        ({60: "sz onset", 90: "HV start", 135: "end"}, [(60, 0)], "No end is marked"),
        ({60: "sz onset", 105: "GTC start", 180: "sz offset"}, [(60, 120)], "phases within"),
        ({60: "sz onset", 105: "GTC start", 150: "GTC end", 180: "sz offset"}, [(60, 120)], "phases within"),
        ({60: "sz onset", 90: "tonic-clonic"}, [(60, 0)], "phases within"),
        ({60: "sz onset", 2000: "GTC start", 2100: "sz offset"}, [(60, 0), (2000, 100)], "No end"),
        ({60: "GTC start", 90: "GTC end", 200: "GTC start", 250: "sz end"}, [(60, 30), (200, 50)], ""),
        ({60: "SPASM"}, [], "not plainly one.*SPASM"),
    ],
)
def test_markers_make_each_seizure_once(read, markers, seizures, warning):
    imported = read(BIDS + "".join(f"\n{at},0,{text}" for at, text in markers.items()))
    assert [(e.onset_s, e.duration_s) for e in imported.entries if e.type != "note"] == seizures
    assert re.search(warning, " ".join(imported.warnings)) if warning else not imported.warnings


def test_notes_that_are_linked_to_channels_are_one_seizure(tmp_path):
    notes = {3: b"+3\x152\x14seizure@@LA1\x14\0+3\x152\x14seizure@@LA2\x14\0"}
    path = edf_files.write(tmp_path / "marks.edf", [], 10, stamps=list(range(10)), notes=notes)
    own = entries_from_annotations([Annotation(3, 2, f"seizure@@LA{n}") for n in (1, 2)])
    assert read_entries(path, start=None, duration_s=100).entries == own
    assert own == (Entry(3, 2, "sz", "seizure", ("LA1", "LA2")),)


@pytest.mark.parametrize(
    ("content", "type_", "channels"),
    [
        (f"{BIDS},electrodes_involved_offset,electrodes_involved_onset\n40,50,seizure,B1,A2", "sz", ("A2",)),
        (f"{BIDS},sub_type\n40,50,seizure,subclin", "subclinical", ()),
        (f"{BIDS},subclinical\n40,50,seizure,yes", "subclinical", ()),
        (f"{BIDS},Seizure type\n40,50,seizure,absence", "sz_gen_nm", ()),
        (f"{BIDS},comment\n40,50,seizure,absence", "sz", ()),
        (f"{BIDS},status\n40,50,seizure,good\n99,0,stimulation,bad", "sz", ()),
        ("onset,duration,state\n40,50,N2\n900,20,W", "sz", ()),
        (f"{BIDS},stage\n40,50,seizure,N2\n90,20,cough,W", "sz", ()),
        ("// AnyWave Marker File\nseizure\t-1\t40\t50\t#ff0000\tA1,A2\n", "sz", ("A1", "A2")),
    ],
)
def test_what_further_columns_say_of_a_seizure_is_kept(read, content, type_, channels):
    first = read(content).entries[0]
    assert (spans([first]), first.channels) == ([(40, 50, type_)], channels)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (f"{BIDS},status\n40,50,seizure,bad", "is not accepted"),
        ("onset,duration,sleep stage\n40,50,N2\n900,20,W", "do not follow on"),
    ],
)
def test_a_doubt_about_a_seizure_is_put_to_the_user(read, content, message):
    with pytest.raises(ReviewerError, match=message):
        read(content)


@pytest.mark.parametrize(
    "content",
    [
        "onset,duration,stage\n0,30,W\n30,30,W\n60,30,N2\n90,30,?\n120,30,R",
        "start,end,Vigilanz\n0,60,Wake\n60,90,NREM 2\n90,120,MT\n120,150,REM",
        "onset,stage\n0,0\n30,0\n60,2\n90,-1\n120,5",
        "onset,sleep_stage\n0,W\n30,W\n60,S2\n90,n/a\n120,REM",
        "start,end,stage\n00:00:00,00:01:00,W\n00:01:00,00:01:30,II\n00:02:00,00:02:30,REM",
        f"{BIDS}\n0,60,Sleep stage W\n60,30,Sleep stage 2\n120,30,Sleep stage R\n90000,9,Sleep stage ?",
        "onset,description\n0,W\n60,N2\n90,?\n120,R",
    ],
)
def test_a_hypnogram_is_the_same_however_it_is_written(read, content):
    assert spans(read(content).entries) == [
        (0, 60, "sleep_wake"),
        (60, 30, "sleep_n2"),
        (120, 30, "sleep_rem"),
    ]


def test_bedside_notes_make_no_hypnogram_and_a_stage_4_is_not_guessed(read):
    assert {entry.type for entry in read(f"{BIDS}\n5,0,asleep\n9,0,R\n20,0,2").entries} == {"note"}
    imported = read("onset,stage\n0,0\n30,4")
    assert imported.entries[1].type == "sleep_unstaged"
    assert "may be N3 or REM" in imported.warnings[0]


def test_a_real_hypnogram_keeps_each_stages_time(real_data):
    path = real_data / "sleep/mayo_night.hypnogram.tsv"
    rows = [line.split("\t") for line in path.read_text().splitlines()[1:]]
    review, summary, _ = add_imported(Review(), read_entries(path, start=None, duration_s=None).entries, "")
    assert not review.seizures
    assert "hypnogram" in summary
    for name, stage in {"W": "wake", "N1": "n1", "N2": "n2", "N3": "n3", "R": "rem"}.items():
        found_s = sum(bout.duration_s for bout in hypnogram(review.marks) if bout.stage == f"sleep_{stage}")
        assert found_s == sum(float(row[1]) for row in rows if row[2] == name)


def test_a_second_hypnogram_only_fills_in_the_first():
    review = add_imported(Review(), [Entry(30, 30, "sleep_n2", "")], "a")[0]
    review, _, (warning,) = add_imported(review, [Entry(0, 90, "sleep_wake", "")], "b")
    assert spans(review.marks) == [(0, 30, "sleep_wake"), (30, 30, "sleep_n2"), (60, 30, "sleep_wake")]
    assert "differ from those scored already for 30 s" in warning


def test_a_seizure_that_may_run_on_from_an_earlier_import_is_pointed_out():
    review = add_imported(Review(), [Entry(85, 34.5, "sz", "")], "a")[0]
    assert "adjoin earlier ones at 120.2 s" in add_imported(review, [Entry(120.2, 9, "sz", "")], "b")[2][0]
    assert not add_imported(review, [Entry(200, 9, "sz", "")], "b")[2]


def test_each_imported_seizure_is_compared_only_with_its_neighbours(monkeypatch):
    earlier, later = ([Entry(60 * n + shift, 5, "sz", "") for n in range(1000)] for shift in (0, 30))
    review, calls, overlaps = add_imported(Review(), earlier, "a")[0], [], Span.overlaps
    monkeypatch.setattr(Span, "overlaps", lambda one, other: calls.append(1) or overlaps(one, other))
    assert len(add_imported(review, later, "b")[0].marks) == 2000
    assert len(calls) < 5000


def imported_by_command(tmp_path, file, content, *flags):
    path = edf_files.write_microvolts(tmp_path / file, edf_files.noise(1, 100, 50), 50, time="10.00.00")
    (tmp_path / "list.txt").write_text(content)
    result = CliRunner().invoke(main, ["import", str(path), str(tmp_path / "list.txt"), *flags])
    return result, spans(ReviewFile(open_recording(path)).load().marks)


@pytest.mark.parametrize(
    ("listed", "file", "is_near"),
    [
        ("PNO6-1", "PN06-1", True),
        ("PN01", "PN01-1", True),
        ("PN11-", "PN11-1", True),
        ("PNO6-2", "PN06-1", False),
        ("PN1", "PN11-1", False),
        ("PN01", "PN01-2", False),
    ],
)
def test_a_misspelt_file_name_is_offered_and_never_taken_unasked(tmp_path, listed, file, is_near):
    content = f"File name: {listed}.edf\nSeizure start time: 10.00.40\nSeizure end time: 10.01.00\n"
    result, marks = imported_by_command(tmp_path, f"{file}.edf", content)
    assert (result.exit_code, marks) == (1, [])
    assert (f"{listed}.edf for {file}.edf" in result.output) == is_near
    marks = imported_by_command(tmp_path, f"{file}.edf", content, "--near-names")[1]
    assert marks == ([(40, 20, "sz")] if is_near else [])


def test_brainvisions_markers_count_samples_from_one(tmp_path):
    content = (
        "Brain Vision Data Exchange Marker File, Version 1.0\n[Common Infos]\nDataFile=a.eeg\n[Marker Infos]\n"
        "Mk1=New Segment,,1,1,0\nMk2=Comment,seizure,2001,500,0\nMk3=Stimulus,S  1,3001,1,0\n"
    )
    assert imported_by_command(tmp_path, "a.edf", content)[1] == [(40, 10, "sz"), (60, 0, "note")]
