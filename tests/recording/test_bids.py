import json
from datetime import datetime

import pytest

from reviewer.recording.bids import Sidecars, read_sidecars

PLACES = "name\tx\ty\tz\nLA1\t-40\t12\t30\nLA2\t-35\t12\t30\nLA3\t0\t0\t0\nLA4\tn/a\tn/a\tn/a\n"


@pytest.fixture
def read(tmp_path):
    def write_and_read(files, labels=("LA1", "LA2", "LA3", "LA4")):
        folder = tmp_path / "sub-01/ieeg"
        folder.mkdir(parents=True)
        for name, text in files.items():
            (folder / name).write_text(text, encoding="utf-8-sig")
        return read_sidecars(folder / "sub-01_task-a_run-01_ieeg.edf", labels)

    return write_and_read


def test_the_public_sets_give_their_expected_values(real_data):
    expected = json.loads((real_data / "formats/expected.json").read_text(encoding="utf-8"))
    sets = {name: values for name, values in expected.items() if name.startswith("bids_ieeg")}
    assert len(sets) == 6
    for name, values in sets.items():
        found = read_sidecars(real_data / "formats" / name.replace(".json", ".edf"), values["channels"])
        assert list(found.kinds) == values["channels"]
        assert (len(found.bad), len(found.annotations)) == (
            values["bad_channels"],
            values["annotation_count"],
        )
        assert found.mains_hz in (50, 60)
        assert all(kind == "ecg" for label, kind in found.kinds.items() if "EKG" in label)
        assert bool(found.positions) == ("HUP" in name)
        assert all(
            5 < max(map(abs, point)) < 120
            for point in (found.positions.points_mm if found.positions else {}).values()
        )
        assert (found.start is None) == ("RESP" in name)


def test_a_file_without_sidecars_gives_nothing(tmp_path, read):
    assert read_sidecars(tmp_path / "night.edf", ["C3"]) == Sidecars()
    assert read({}) == Sidecars(subject="01")


def test_rows_are_joined_by_name_and_strangers_are_named(read):
    table = "name\ttype\tstatus\nla2\tSEEG\tbad\nZZ9\tEEG\tbad\nLA1\tECOG\tgood\nEKG1\tSEEG\tn/a\n"
    found = read({"sub-01_task-a_channels.tsv": table}, ["EEG LA 01-Ref", "EEG LA 02-Ref", "EKG1", "Q1"])
    assert found.kinds == {"EEG LA 01-Ref": "intracranial", "EEG LA 02-Ref": "intracranial", "EKG1": "ecg"}
    assert list(found.bad) == ["EEG LA 02-Ref"]
    assert all(name in text for name, text in zip(("EKG1", "ZZ9", "Q1"), found.warnings, strict=True))


def test_a_name_with_two_different_rows_gets_neither(read):
    found = read({"sub-01_channels.tsv": "name\ttype\nLA1\tSEEG\nLA1\tECG\n"}, ["LA1"])
    assert found.warnings
    assert not found.kinds


def test_the_nearest_sidecar_that_fits_is_inherited(read):
    found = read(
        {
            "../../task-a_ieeg.json": '{"PowerLineFrequency": 50}',
            "sub-01_task-a_run-01_ieeg.json": "{}",
            "../../task-a_events.tsv": "onset\tduration\ttrial_type\n1\t0\tfar\n",
            "sub-01_task-a_run-1_events.tsv": "onset\tduration\ttrial_type\n2\tn/a\tnear\n",
            "sub-01_task-a_run-02_channels.tsv": "name\tstatus\nLA1\tbad\n",
            "../sub-01_scans.tsv": "filename\tacq_time\nieeg/sub-01_task-a_run-01_ieeg.edf\t2021-03-02T10:20:30Z",
        }
    )
    assert (found.mains_hz, [note.text for note in found.annotations], found.bad) == (50, ["near"], {})
    assert found.start == datetime(2021, 3, 2, 10, 20, 30)


def test_millimetres_declared_as_metres_are_told_by_their_size(read):
    system = '{"iEEGCoordinateSystem": "ACPC", "iEEGCoordinateUnits": "m"}'
    found = read({"sub-01_space-ACPC_electrodes.tsv": PLACES, "sub-01_space-ACPC_coordsystem.json": system})
    assert (found.positions.space, found.positions.points_mm) == (
        "ACPC",
        {"LA1": (-40, 12, 30), "LA2": (-35, 12, 30)},
    )
    assert "taken as millimetres" in found.warnings[0]


def test_true_metres_are_converted_and_the_patients_own_space_is_preferred(read):
    found = read(
        {
            "sub-01_space-MNI305_electrodes.tsv": PLACES,
            "sub-01_space-T1w_electrodes.tsv": "name\tx\ty\tz\nLA1\t0.05\t0\t0.01\n",
            "sub-01_space-T1w_coordsystem.json": '{"iEEGCoordinateUnits": "m"}',
        }
    )
    assert (found.positions.space, found.positions.points_mm, found.warnings) == (
        "T1w",
        {"LA1": (50, 0, 10)},
        (),
    )


def test_bipolar_channels_keep_their_contacts_positions(read):
    assert list(read({"sub-01_electrodes.tsv": PLACES}, ["LA1-LA2", "LA2-3"]).positions.points_mm) == [
        "LA1",
        "LA2",
    ]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("sub-01_channels.tsv", "nonsense"),
        ("sub-01_electrodes.tsv", "name\tx\ty\tz\nLA1\tleft\t1\t1\n"),
        ("sub-01_electrodes.tsv", "name\tx\ty\tz\nLA1\t90000\t1\t1\n"),
        ("sub-01_events.tsv", "onset\tduration\nn/a\t1\n"),
        ("sub-01_ieeg.json", "{"),
        ("sub-01_ieeg.json", '{"PowerLineFrequency": [5]}'),
        ("sub-01_scans.tsv", "filename\tacq_time\nsub-01_task-a_run-01_ieeg.edf\t2021-03-02\n"),
    ],
)
def test_a_faulty_sidecar_gives_only_a_warning_that_names_it(read, name, text):
    found = read({name: text})
    assert found == Sidecars(subject="01", warnings=found.warnings)
    assert found.warnings[0].startswith(name)
