import csv
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from pypdf import PdfReader

import reviewer
from tests import edf_files

HERE = Path(__file__).parent


def add_line(path, line, *, after):
    text = path.read_text(encoding="utf-8")
    assert text.count(after) == 1
    path.write_text(text.replace(after, f"{after}\n{line}"), encoding="utf-8")


@pytest.fixture(scope="module")
def toy(tmp_path_factory):
    """The folder in which a copy of the program, with the toy added, has done its work, and what its window showed."""
    folder, source = tmp_path_factory.mktemp("toy"), Path(reviewer.__file__).parent
    analyses = shutil.copytree(source, folder / "reviewer") / "analyses"
    shutil.copytree(source.with_name("resources"), folder / "resources")
    shutil.copytree(HERE / "toy", analyses / "toy")
    add_line(analyses / "table.py", '    "toy",', after='    "trends",')
    method = '        __import__("reviewer.analyses.toy.onset", fromlist=["MAP"]).MAP,'
    add_line(analyses / "onset" / "ranking.py", method, after="        energy.AMPLITUDE_MAP,")

    samples = np.outer([10, 20, 30], np.sin(2 * np.pi * 12.5 * np.arange(100 * 100) / 100))
    for channel, second in ((0, 12), (1, 27), (2, 42)):
        samples[channel, second * 100 : second * 100 + 30] += 150 * np.hanning(30)
    path = edf_files.write_microvolts(folder / "a.edf", samples + edf_files.noise(3, 100, 100) / 200, 100)
    homes = {f"REVIEWER_{name}_DIR": str(folder / name) for name in ("CACHE", "DATA")}
    run = subprocess.run(
        [sys.executable, HERE / "use_the_toy.py", path],
        cwd=folder,
        env={**os.environ, **homes, "PYTHONPATH": str(folder)},
        stdout=subprocess.PIPE,
        check=True,
    )
    return folder, json.loads(run.stdout)


def report_in(folder):
    return " ".join(
        word for page in PdfReader(folder / "toy.pdf").pages for word in page.extract_text().split()
    )


def test_a_kind_that_is_one_folder_and_one_line_is_listed_judged_and_exported(toy):
    folder, seen = toy
    assert seen["found"] == [["?", "Wide swing G1"], ["?", "Wide swing G2"], ["?", "Wide swing G3"]]
    assert [status for status, _ in seen["judged"]] == ["✓", "✗", "?"]
    with (folder / "events.csv").open(encoding="utf-8-sig") as file:
        rows = [(row["onset_s"], row["type"], row["status"], row["channels"]) for row in csv.DictReader(file)]
    assert rows == [
        ("10.00", "swing", "accepted", "G1"),
        ("40.00", "swing", "unreviewed", "G3"),
        ("60.00", "sz", "accepted", ""),
    ]
    assert len((folder / "seizures.tsv").read_text().splitlines()) == 1 + 1
    assert "Automatic analysis: wide swings There are 3 wide swings." in report_in(folder)
    assert "1 seizure accepted by a person. " in report_in(folder)


def test_its_settings_timeline_and_measure_follow(toy):
    folder, seen = toy
    assert {"toy.least", "toy.power"} <= set(seen["settings"])
    assert seen["curve"] == pytest.approx(20 + 40 + 60, rel=0.05)
    assert seen["swing"] == pytest.approx({"G1": 20, "G2": 40, "G3": 60}, rel=0.05)
    assert len((folder / "swing.tsv").read_text().splitlines()) == 1 + 20


def test_an_onset_method_needs_only_a_line(toy):
    folder, seen = toy
    assert seen["onset.toy"] == {"G1": 0, "G2": 1, "G3": 4}
    assert (folder / "toy.tsv").read_text().splitlines()[1] == "G3\t8\t1\tn/a\tnone"
    assert "Toy map" in report_in(folder)
