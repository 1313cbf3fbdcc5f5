import csv
import json
import math
import warnings
from dataclasses import replace

import pytest

import reviewer
from reviewer.analyses.onset.ranking import ONSET_MAPS
from reviewer.anatomy import Implant
from reviewer.recording.model import Positions
from reviewer.review import Review, ReviewFile, Viewing
from reviewer.review.onset_reading import OnsetReading
from tests import edf_files, focal_clips
from tests.report.reports import mark

FIRST = ["channel", "electrode", "shape", "x", "y", "z", "space", "label", "region", "leads"]
POINTS_MM = {"a1": (-30.0, -10.0, 5.0), "a2": (-35.0, -12.0, 5.0), "a3": (-40.0, -14.0, 6.0)}


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = csv.DictReader(file, delimiter="," if path.suffix == ".csv" else "\t")
        return {row["channel"]: row for row in rows}


def save(path, review):
    file = ReviewFile(reviewer.open_recording(path))
    file.load()
    file.save(review, Viewing())


def short_clip(folder, names):
    names = [f"SEEG {name}" for name in names]
    return edf_files.write_microvolts(folder / "a.edf", edf_files.noise(len(names), 2, 200), 200, names=names)


@pytest.mark.parametrize("onset", [(), ("--onset", 0), ("--onset", 1)])
def test_two_seconds_give_a_row_for_each_contact(command, tmp_path, onset):
    clip = short_clip(tmp_path, ["Grid1", "Grid20", "LT1", "LT2", "HIP1", "HIP2"])
    assert command("contacts", clip, "-o", "c.tsv", *onset).exit_code == 0
    rows = rows_of(tmp_path / "c.tsv")
    assert list(rows["LT1"])[:10] == FIRST
    assert [rows["LT2"][name] for name in FIRST] == ["LT2", "LT", "strip", *["n/a"] * 6, "false"]
    assert (len(rows), rows["Grid20"]["shape"], rows["HIP1"]["shape"]) == (6, "grid", "depth")
    assert {(row["psi_rank"], row["reader_zone"]) for row in rows.values()} == {("n/a", "n/a")}


def test_a_pair_lies_midway_and_slicer_gets_it_in_lps(command, tmp_path):
    clip = short_clip(tmp_path, ["A1-A2", "A2-A3", "A3-A4"])
    save(clip, Review(implant=Implant(positions=Positions("ScanRAS", POINTS_MM), onset_contacts=("A2-A3",))))
    assert command("contacts", clip, "-o", "c.csv").exit_code == 0
    rows = rows_of(tmp_path / "c.csv")
    assert [rows["A1-A2"][name] for name in FIRST[3:7]] == ["-32.5", "-11", "5", "ScanRAS"]
    assert (rows["A3-A4"]["x"], rows["A2-A3"]["reader_zone"]) == ("n/a", "onset")
    assert "having no position: A3-A4" in command("contacts", clip, "-o", "c.mrk.json").stderr
    (markup,) = json.loads((tmp_path / "c.mrk.json").read_text())["markups"]
    assert markup["coordinateSystem"] == "LPS"
    points = {point["label"]: point["position"] for point in markup["controlPoints"]}
    assert points == {"A1-A2": [32.5, 11, 5], "A2-A3": [37.5, 13, 5.5]}


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (("-o", "c.xlsx"), 2, "must end in .tsv, .csv or .mrk.json"),
        (("-o", "c.tsv", "--onset", 9), 2, "9 s is outside its 2 s"),
        (("-o", "c.tsv", "--onset", "nan"), 2, "nan s is outside"),
        (("-o", "c.mrk.json"), 1, "no contact has a position"),
        (("-o", "nowhere/c.csv"), 1, "does not exist"),
    ],
)
def test_a_wrong_call_says_why_and_writes_nothing(command, tmp_path, arguments, status, words):
    result = command("contacts", short_clip(tmp_path, ["A1", "A2"]), *arguments)
    assert (result.exit_code, words in result.stderr, list(tmp_path.glob("c.*"))) == (status, True, [])


def test_it_agrees_with_localize_and_with_python(command, tmp_path):
    clip = focal_clips.write(tmp_path / "a.edf")
    first = mark(40, 14, reading=OnsetReading(("A2",), ("A3",)))
    save(clip, Review((first, mark(130, 14, reading=OnsetReading(("B3", "A3"))))))
    assert command("contacts", clip, "-o", "c.tsv", "--onset", 40, "--exclude", "B4").exit_code == 0
    rows = rows_of(tmp_path / "c.tsv")
    assert (next(iter(rows)), rows["A2"]["leads"], rows["B3"]["leads"]) == ("A2", "true", "false")
    assert [rows[name]["reader_zone"] for name in ("A2", "A3", "B3")] == ["onset", "spread", "n/a"]
    assert rows["B4"]["ei_score"] == "n/a"
    for method in ONSET_MAPS:
        command("localize", clip, "--method", method, "-o", "m.tsv", "--onset", 40, "--exclude", "B4")
        for name, row in rows_of(tmp_path / "m.tsv").items():
            assert (rows[name][f"{method}_score"], rows[name][f"{method}_rank"]) == (
                row["score"],
                row["rank"],
            )
            assert method != "first" or rows[name]["first_change_s"] == row["recruited_s"]

    with warnings.catch_warnings(action="ignore"):
        both = {row.channel: row for row in reviewer.contacts(reviewer.open_recording(clip))}
        ei = reviewer.localize(reviewer.open_recording(clip), "ei")
    assert list(vars(both["A3"])) == list(rows["A3"])
    assert {one.channel: one.score for one in ei} == {name: row.ei_score for name, row in both.items()}
    a3 = both["A3"]
    assert (a3.reader_zone, a3.reader_onset_seizures, a3.reader_spread_seizures) == ("onset", 1, 1)
    assert (math.isnan(a3.x), a3.label, a3.shape) == (True, None, "depth")

    save(clip, Review((replace(first, type="sz_gen"),)))
    assert "left out: the seizure at 40 s" in command("contacts", clip, "-o", "c.tsv", "--onset", 40).stderr
    assert {(row["leads"], row["ei_rank"]) for row in rows_of(tmp_path / "c.tsv").values()} == {
        ("false", "n/a")
    }
