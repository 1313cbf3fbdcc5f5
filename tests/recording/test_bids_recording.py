from datetime import datetime

import mne
import pytest

from reviewer import open_recording
from tests import edf_files
from tests.edf_files import Trace


def test_sidecars_give_a_recording_its_kinds_units_bad_channels_positions_and_events(tmp_path):
    folder = tmp_path / "sub-01/ieeg"
    folder.mkdir(parents=True)
    traces = [Trace(name, [10] * 1000, unit) for name, unit in (("C3", "uV"), ("C4", ""), ("X", "uV"))]
    edf_files.write(folder / "sub-01_task-rest_ieeg.edf", traces, 10)
    (folder / "sub-01_task-rest_channels.tsv").write_text(
        "name\ttype\tunits\tstatus\tgroup\nX\tECG\tmV\tgood\tn/a\nC4\tSEEG\tmV\tbad\tC\nC3\tSEEG\tuV\tgood\tC\n"
    )
    (folder / "sub-01_task-rest_events.tsv").write_text("onset\tduration\ttrial_type\n4.5\t2\tseizure\n")
    (folder / "sub-01_electrodes.tsv").write_text("name\tx\ty\tz\nC4\t-40\t12\t30\nC3\t-35\t12\t30\n")
    (folder / "sub-01_coordsystem.json").write_text(
        '{"iEEGCoordinateSystem": "ACPC", "iEEGCoordinateUnits": "mm"}'
    )
    recording = open_recording(tmp_path / "sub-01")
    assert [(c.kind, c.bad, c.group) for c in recording.channels] == [
        ("intracranial", False, "C"), ("intracranial", True, "C"), ("ecg", False, ""),
    ]  # fmt: skip
    assert recording.read(0, 1).data[:, 0] == pytest.approx([1, 1000, 1])
    assert (recording.positions.space, recording.positions.points_mm["C4"]) == ("ACPC", (-40, 12, 30))
    assert [(note.onset_s, note.text) for note in recording.annotations] == [(4.5, "seizure")]
    assert any("different units for X" in warning for warning in recording.warnings)


def write_status(path, **status):
    path.write_text("name\tstatus\n" + "".join(f"{name}\t{word}\n" for name, word in status.items()))


def test_only_a_sidecars_good_overrules_the_files_bad_mark(tmp_path):
    info = mne.create_info(["A1", "A2", "A3"], 100, "seeg")
    info["bads"] = ["A1", "A2"]
    mne.io.RawArray([[0.0] * 200] * 3, info, verbose="error").save(
        tmp_path / "sub-01_ieeg.fif", verbose="error"
    )
    write_status(tmp_path / "sub-01_channels.tsv", A1="good", A2="n/a", A3="good")
    recording = open_recording(tmp_path / "sub-01_ieeg.fif")
    assert [channel.bad for channel in recording.channels] == [False, True, False]
    assert any("marks A1 as bad" in warning for warning in recording.warnings)


def test_a_channel_that_is_bad_in_one_run_only_is_named_with_that_run(tmp_path):
    for run, status in ((1, "good"), (2, "bad")):
        traces = [Trace(f"LA{n}", [10] * 1000, "uV") for n in (1, 2, 3)]
        edf_files.write(tmp_path / f"sub-01_run-{run}_ieeg.edf", traces, 10, time=f"1{run}.00.00")
        write_status(tmp_path / f"sub-01_run-{run}_channels.tsv", LA1=status, LA2="bad", LA3="good")
    (warning,) = open_recording(tmp_path).warnings
    assert "only in sub-01_run-2_ieeg.edf, but left out of the whole study's analysis: LA1." in warning


@pytest.mark.parametrize(
    ("earlier", "later"),
    [
        ("2021-10-31T02:50:00+02:00", "2021-10-31T02:10:00+01:00"),
        ("2021-03-28T01:50:00Z", "2021-03-28T03:10:00+01:00"),
    ],
)
def test_files_are_placed_by_their_offsets_from_utc(tmp_path, earlier, later):
    rows = ["filename\tacq_time"]
    for task, start in (("z", earlier), ("a", later)):
        path = tmp_path / f"sub-01_task-{task}_ieeg.edf"
        clock = datetime.fromisoformat(start)
        dated = {"recording": "", "date": f"{clock:%d.%m.%y}", "time": f"{clock:%H.%M.%S}"}
        edf_files.write(path, [Trace("LA1", [ord(task)] * 1000, "uV")], 10, **dated)
        rows.append(f"{path.name}\t{start}")
    (tmp_path / "sub-01_scans.tsv").write_text("\n".join(rows))
    recording = open_recording(tmp_path)
    assert [(file.name[12], onset_s) for file, onset_s in recording.placed_files] == [("z", 0), ("a", 1200)]
    assert recording.start == datetime.fromisoformat(earlier).replace(tzinfo=None)
    assert any("offset from UTC changes" in warning for warning in recording.warnings)
