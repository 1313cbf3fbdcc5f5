import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from pypdf import PdfReader

from tests import edf_files


def test_an_analysis_and_a_map_need_only_a_line_in_the_tables(tmp_path):
    """In a process of its own, since the tables are read once."""
    waves = np.outer([10, 20, 30], np.sin(2 * np.pi * 12.5 * np.arange(100 * 100) / 100))
    path = edf_files.write_microvolts(tmp_path / "a.edf", waves + edf_files.noise(3, 100, 100) / 200, 100)
    call = [sys.executable, Path(__file__).with_name("toys.py"), path]
    seen = json.loads(subprocess.run(call, cwd=tmp_path, stdout=subprocess.PIPE, check=True).stdout)

    assert {"toy.gain", "toy.power"} <= set(seen["settings"])
    assert seen["curve"] == pytest.approx(2 * (20 + 40 + 60), rel=0.05)
    assert seen["swing"] == pytest.approx({"G1": 20, "G2": 40, "G3": 60}, rel=0.05)
    assert seen["onset.toy"] == {"G1": 0, "G2": 1, "G3": 4}
    assert (tmp_path / "toy.tsv").read_text().splitlines()[1] == "G3\t8\t1\tn/a"
    assert len((tmp_path / "swing.tsv").read_text().splitlines()) == 1 + 20
    report = " ".join(
        word for page in PdfReader(tmp_path / "toy.pdf").pages for word in page.extract_text().split()
    )
    assert "Toy map" in report
