import edfio
import mne
import numpy as np

from reviewer import open_recording
from reviewer.export.clip import write_clip
from reviewer.spans import Span


def clipped(folder, names, *, bad=()):
    """Return the labels and the warnings of an identified clip of these contacts."""
    raw = mne.io.RawArray(np.zeros((len(names), 500)), mne.create_info(names, 100, "seeg"), verbose="error")
    raw.info["bads"] = list(bad)
    raw.save(folder / "a_raw.fif", verbose="error")
    path = folder / "clip.edf"
    warnings = write_clip(path, open_recording(folder / "a_raw.fif"), [Span(1, 2)], [], identified=True)
    return edfio.read_edf(path).labels, " ".join(warnings)


def test_long_labels_keep_their_numbers_and_one_name_for_each_electrode(tmp_path):
    names = ["LeftHippocampus9", "LeftHippocampus10", "RightHippocampus1", "RightHippocampus2", "LA1"]
    labels, warnings = clipped(tmp_path, names)
    assert labels == ("LeftHippocampu9", "LeftHippocampu10", "RightHippocamp1", "RightHippocamp2", "LA1")
    assert "RightHippocampus1 is RightHippocamp1" in warnings


def test_labels_that_differ_only_in_what_is_cut_stay_apart(tmp_path):
    labels, _ = clipped(tmp_path, ["RightHippocampusHead1", "RightHippocampusTail1"])
    assert labels == ("RightHippoc #1", "RightHippoc #2")


def test_bad_channels_and_kinds_that_the_labels_hide_are_named(tmp_path):
    _, warnings = clipped(tmp_path, ["C3", "C4"], bad=["C4"])
    assert "as bad. Tell whoever gets the clip about C4." in warnings
    assert "C3 (intracranial), C4 (intracranial)" in warnings
