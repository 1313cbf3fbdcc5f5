import csv

import pytest

from reviewer import open_recording
from reviewer.anatomy.cortex import read_positions
from tests import focal_clips
from tests.anatomy.test_places import save_implant
from tests.anatomy.test_position_files import LEFT, clip, sidecar


@pytest.mark.parametrize("ending", ["mrk.json", "tsv", "csv"])
def test_our_own_exports_read_back(command, tmp_path, ending):
    sidecar(tmp_path / "sub-1_space-fsaverage_electrodes.tsv", LEFT, label="Left-Amygdala", type="depth")
    path = clip(tmp_path / "sub-1_ieeg.edf", LEFT)
    assert command("contacts", path, "-o", f"out.{ending}").exit_code == 0
    assert read_positions(tmp_path / f"out.{ending}")[0] == open_recording(path).positions


def test_the_command_names_the_leader_and_fills_the_table(command, tmp_path):
    path = save_implant(focal_clips.write(tmp_path / "a.edf"))
    result = command("contacts", path, "-o", "c.tsv", "--onset", focal_clips.ONSETS_S["A2"])
    assert "Leading: left hippocampus, A2" in result.stderr
    rows = {
        row["channel"]: row
        for row in csv.DictReader((tmp_path / "c.tsv").read_text().splitlines(), delimiter="\t")
    }
    assert [rows["A2"][name] for name in ("label", "region", "tissue")] == [
        "Left-Hippocampus",
        "left hippocampus",
        "grey matter",
    ]
    assert (rows["B4"]["region"], rows["B4"]["tissue"]) == ("n/a", "outside the brain")
    path.with_name("labels.nii.gz").unlink()
    assert "The parcellation names no contact" in command("contacts", path, "-o", "d.tsv").stderr
