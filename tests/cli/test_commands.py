import csv
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from PySide6.QtGui import QImage

import reviewer
from reviewer.analyses.table import DEFAULTS
from reviewer.report import gather
from reviewer.review import Review, ReviewFile, Verdict, Viewing
from reviewer.study import Study
from tests import edf_files


def rows(name, delimiter="\t"):
    with Path(name).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file, delimiter=delimiter))


def test_simulate_info_and_detect_agree(command):
    assert (
        command("simulate", "a.edf", "--hours", 0.25, "--channels", 24, "--rate", 128, "--seed", 2).exit_code
        == 0
    )
    facts = json.loads(command("info", "a.edf", "--json").stdout)
    assert (facts["duration_s"], facts["gaps"], facts["warnings"]) == (900, [], [])
    assert (
        facts["channels"][0].items()
        >= {"name": "G1", "kind": "intracranial", "rate_hz": 128, "unit": "uV"}.items()
    )
    assert "Simulated" in facts["annotations"][0]["text"]
    assert "Channels: 25" in command("info", "a.edf").stdout

    result = command("detect", "a.edf", "-o", "a.tsv", "--method", "psi", "--set", "psi.c=10", "--workers", 1)
    assert (result.exit_code, result.stdout) == (0, "")
    for truth, found in zip(rows("a.reference.tsv"), rows("a.tsv"), strict=True):
        assert -20 < float(found["onset"]) - float(truth["onset"]) < 40


def test_detect_gives_the_apis_numbers_with_a_preset_and_an_excluded_channel(command, study, simulation):
    Path("p.toml").write_text("[psi]\nc = 2\n[events]\nmethod = 'psi'")
    focus = simulation[1].focus
    command("detect", study, "-o", "a.tsv", "--settings", "p.toml", "--exclude", focus)
    expected = reviewer.detect(reviewer.open_recording(study), "psi", {"psi.c": 2}, exclude=[focus])
    assert [(float(row["onset"]), row["channels"]) for row in rows("a.tsv")] == [
        (detection.onset_s, ",".join(detection.channels)) for detection in expected
    ]
    assert len(expected) > 3
    assert focus not in {name for detection in expected for name in detection.channels}


def test_export_leaves_out_rejections_and_counts_the_unreviewed(command, study):
    recording, settings = (
        reviewer.open_recording(study),
        DEFAULTS.changed({"events.method": "psi", "psi.c": 10}),
    )
    first, second, third = reviewer.detect(recording, settings=settings)
    state = Study(recording, settings=settings).state
    marks = (state.mark(first, Verdict.ACCEPTED), state.mark(second, Verdict.REJECTED))
    ReviewFile(recording).save(Review(marks), Viewing(settings=dict(settings)))

    assert "1 unreviewed" in command("export", study, "-o", "a.csv").stderr
    assert [(float(row["onset_s"]), row["status"]) for row in rows("a.csv", ",")] == [
        (first.onset_s, "accepted"), (third.onset_s, "unreviewed"),
    ]  # fmt: skip
    command("export", study, "-o", "a.txt", "--format", "szcore", "--accepted-only")
    assert [float(row["onset"]) for row in rows("a.txt")] == [first.onset_s]


@pytest.mark.parametrize(
    "arguments", [["info"], ["detect", "-o", "out.tsv"], ["export", "-o", "out.tsv"], []]
)
@pytest.mark.parametrize("content", [None, b"", b"0       cut", b"text" * 99])
def test_a_missing_empty_or_damaged_file_gives_one_message(command, arguments, content):
    if content is not None:
        Path("bad.edf").write_bytes(content)
    result = command(*arguments, "bad.edf")
    assert (result.exit_code, result.stdout, len(result.stderr.splitlines())) == (1, "", 1)
    assert "bad.edf: " in result.stderr
    assert not Path("out.tsv").exists()


@pytest.mark.parametrize(
    "wrong",
    [["--set", "psi.c"], ["--set", "psi.c=99"], ["--method", "x"], ["--exclude", "G999"], ["--workers", "0"]],
)
def test_a_wrong_call_exits_2(command, study, wrong):
    assert command("detect", study, "-o", "a.tsv", *wrong).exit_code == 2


@pytest.mark.parametrize("name", ["detect", "export"])
def test_what_cannot_be_judged_is_never_written_as_no_seizures(command, name):
    edf_files.write_microvolts(Path("a.edf"), edf_files.noise(4, 3, 100), 100)
    result = command(name, "a.edf", "-o", "a.tsv")
    assert (result.exit_code, Path("a.tsv").exists()) == (1, False)
    assert "could judge none" in result.stderr


def test_settings_lists_every_key(command):
    listed = command("settings").stdout
    assert [key for key in DEFAULTS if f"{key} = " not in listed] == []


def without_display(*arguments, cwd):
    hidden = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    environment = {name: value for name, value in os.environ.items() if name not in hidden}
    if sys.platform != "linux":  # There is always a display, unless Qt is told otherwise.
        environment["QT_QPA_PLATFORM"] = "offscreen"
    call = [sys.executable, "-m", "reviewer", *map(str, arguments)]
    return subprocess.run(call, cwd=cwd, env=environment, capture_output=True, text=True, timeout=300)


def test_the_demo_saves_a_picture(tmp_path):
    result = without_display("demo", "--patient", "depth", "--screenshot", "a.png", cwd=tmp_path)
    assert result.returncode == 0, result.stderr
    assert "Traceback" not in result.stderr
    assert sys.platform != "linux" or "detections in the simulated recording" in result.stdout
    picture = QImage(str(tmp_path / "a.png"))
    assert len({picture.pixel(x, y) for x in range(0, 1600, 7) for y in range(0, 1000, 7)}) > 200


def test_a_screenshot_of_a_missing_file_fails_with_one_message(tmp_path):
    result = without_display("gone.edf", "--screenshot", "a.png", cwd=tmp_path)
    assert (result.returncode, len(result.stderr.splitlines()), list(tmp_path.iterdir())) == (1, 1, [])


def test_importing_the_package_loads_neither_numpy_nor_qt():
    code = "import sys, reviewer, reviewer.cli; print(sorted({'numpy', 'PySide6'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "[]\n"


@pytest.mark.parametrize("name", ["a.tsv", "a.csv"])
def test_what_is_imported_is_exported_again(command, study, name):
    Path("marks.tsv").write_text("onset\tduration\teventType\tchannels\n12.5\t30\tsz_foc_a\tG1,G2\n")
    assert "Imported 1 seizure" in command("import", study, "marks.tsv").stderr
    command("export", study, "-o", name, "--accepted-only")
    Path("study.edf.review.json").unlink()
    command("import", study, name)
    (mark,) = ReviewFile(reviewer.open_recording(study)).load().marks
    assert (mark.onset_s, mark.duration_s, mark.type, mark.channels) == (12.5, 30, "sz_foc_a", ("G1", "G2"))


def test_localize_ranks_every_channel_and_saves_a_picture(command, study, simulation):
    seizure = simulation[1].seizures[0]
    assert "no seizure is accepted" in command("localize", study, "--method", "ei", "-o", "a.tsv").stderr
    assert command("localize", study, "--method", "ei", "-o", "a.tsv", "--onset", 9999).exit_code == 2
    arguments = ("localize", study, "--method", "ei", "--onset", seizure.onset_s, "--baseline", 100, 160)
    result = without_display(
        *arguments, "-o", "a.tsv", "--picture", "a.png", "--view", "cortex", cwd=study.parent
    )
    assert result.returncode == 0, result.stderr
    table = rows("a.tsv")
    assert (len(table), list(table[0]), table[0]["rank"]) == (
        32,
        ["channel", "score", "rank", "recruited_s", "doubt"],
        "1",
    )
    assert seizure.source in [row["channel"] for row in table[:5]]
    assert not QImage("a.png").isNull()


def test_spikes_lists_the_simulated_ones_and_pdc_needs_no_onset(command, study, simulation):
    truth = simulation[1]
    assert "Spikes in seizures" in command("spikes", study, "-o", "a.tsv").stderr
    table = rows("a.tsv")
    assert list(table[0]) == ["onset", "channel", "amplitude_uv", "cluster", "epileptiform", "generalised"]
    onsets = [float(row["onset"]) for row in table]
    assert sum(
        min(abs(onset - spike.time_s) for onset in onsets) < 0.05 for spike in truth.spikes
    ) >= 0.9 * len(truth.spikes)
    assert command("localize", study, "--method", "pdc", "-o", "b.tsv").exit_code == 0
    assert rows("b.tsv")[0]["channel"] in {spike.source for spike in truth.spikes}


def test_a_flat_recording_is_not_written_as_having_no_spikes(command):
    edf_files.write_microvolts(Path("a.edf"), 0 * edf_files.noise(4, 30, 100), 100)
    result = command("spikes", "a.edf", "-o", "a.tsv")
    assert (result.exit_code, "flat" in result.stderr, Path("a.tsv").exists()) == (1, True, False)


def test_detect_batch_and_report_count_the_possible_events_and_write_none(command, study):
    weak = ("--set", "psi.c=1.5")
    count = int(re.search(r"(\d+) possible events", command("detect", study, "-o", "a.tsv", *weak).stderr)[1])
    assert (count > 1, len(rows("a.tsv"))) == (True, 3)
    assert f"{count} possible events" in command("batch", study, "-o", "out", *weak).stderr
    assert Path("out/summary.csv").read_text(encoding="utf-8").rstrip().endswith(f",{count}")
    assert f"{count} possible events" in command("export", study, "-o", "b.tsv", *weak).stderr
    assert len(rows("b.tsv")) == 3
    listed = gather(Study(reviewer.open_recording(study), settings=DEFAULTS.changed({"psi.c": 1.5})).state)
    assert (f"{count} possible events" in listed.tally, len(listed.listed)) == (True, 3)


@pytest.mark.parametrize(
    "call",
    [
        "detect",
        "spikes",
        "patterns",
        "export",
        "features --measure power",
        "localize --method amplitude --onset 100",
    ],
)
def test_every_command_names_the_voltages_that_it_left_out(command, tmp_path, call):
    names = ["A1", "A2", "A3", "A4", "Deep one"]
    edf_files.write_microvolts(tmp_path / "a.edf", edf_files.noise(5, 130, 128), 128, names=names)
    result = command(*call.split(), "a.edf", "-o", "out.tsv")
    assert (result.exit_code, result.stderr.count("Deep one")) == (0, 1)


@pytest.mark.parametrize(
    "call",
    [
        "export --format mne -o x-annot.fif",
        "export --format mne -o x.csv",
        "export -o x.xlsx",
        "detect -o x.json",
        "clip --onset 1 -o x.fif",
    ],
)
def test_a_name_that_promises_another_format_is_refused(command, tmp_path, call):
    edf_files.write_microvolts(tmp_path / "a.edf", edf_files.noise(2, 5, 128), 128)
    result = command(*call.split(), "a.edf")
    assert (result.exit_code, "Name it x" in result.stderr, list(tmp_path.glob("x*"))) == (1, True, [])


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("a = " + "[" * 5000, "nested"),
        ("a" + ".b" * 5000 + " = 1", "nested"),
        ("#" * 200_000, "too large"),
        ("format_version = 'x'", "whole number"),
    ],
    ids=["arrays", "tables", "size", "version"],
)
def test_a_preset_past_the_limits_is_refused_by_name(command, tmp_path, text, problem):
    edf_files.write_microvolts(tmp_path / "a.edf", edf_files.noise(2, 5, 128), 128)
    (tmp_path / "p.toml").write_text(text)
    result = command("detect", "a.edf", "-o", "x.tsv", "--settings", "p.toml")
    assert (result.exit_code, "p.toml" in result.stderr, problem in result.stderr) == (1, True, True)
