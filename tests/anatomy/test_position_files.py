import json

import numpy as np
import pytest

from reviewer import open_recording
from reviewer.anatomy import guess_shapes
from reviewer.anatomy.cortex import read_positions
from reviewer.anatomy.layout import shape_names
from reviewer.errors import ReviewerError
from reviewer.recording import Kind
from reviewer.recording.kinds import infer_kinds
from reviewer.recording.model import Positions
from reviewer.signals import standard
from tests import edf_files

LEFT = {"Am1": (-22.0, -4.0, -19.0), "Am2": (-25.5, -4.0, -19.0)}
FCSV = """# Markups fiducial file version = 5.6
# CoordinateSystem = LPS
# columns = id,x,y,z,ow,ox,oy,oz,vis,sel,lock,label,desc,associatedNodeID
1,22,4,-19,0,0,0,1,1,1,0,Am-1,,volume,2,0
2,25.5,4,-19,0,0,0,1,1,1,0,Am-2,,volume,2,0
3,29,4,-19,0,0,0,1,1,1,0,Am-3,,volume,3,0
"""
POINTS = [
    {"label": "Am1", "position": [22, 4, -19]},
    {"label": "Am2", "position": [25.5, 4, -19], "positionStatus": "defined"},
    {"label": "Am3", "position": [29, 4, -19], "positionStatus": "missing"},
]
RULER = {"type": "Line", "controlPoints": [{"label": "L-1", "position": [1, 2, 30]}]}
INTRANAT = """Contacts Positions
Use of MNI Template\tMarsAtlas\tFalse
contact\tFreesurfer\tGreyWhite\tMNI\tT1pre Scanner Based
Hp01\tLeft-Hippocampus\tGreyMatter\t[-25.0, -21.0, -14.0]\t[-28.0, -4.0, -23.0]
HP01\tnot in a freesurfer parcel\tWhiteMatter\t[25.0, -21.0, -14.0]\t[28.0, -4.0, -23.0]


HP02 - HP01\tRight-Hippocampus\tGreyMatter\t[26.0, -21.0, -14.0]\t[29.0, -4.0, -23.0]

Resection Information
Volume\t12.5
"""


def read(folder, text, name="contacts.csv", **options):
    (folder / name).write_text(text)
    return read_positions(folder / name, **options)[0]


def clip(path, names, **options):
    path.parent.mkdir(parents=True, exist_ok=True)
    data = edf_files.noise(len(names), 2, 100, seed=len(path.name) + len(str(options)))
    return edf_files.write_microvolts(path, data, 100, names=list(names), **options)


def sidecar(path, points, **columns):
    rows = ["\t".join([name, *map(str, point), *columns.values()]) for name, point in points.items()]
    path.write_text("\n".join(["\t".join(["name", *"xyz", *columns]), *rows]))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.fcsv", FCSV),
        ("a.mrk.json", json.dumps({"markups": [RULER, {"type": "Fiducial", "controlPoints": POINTS}]})),
        ("a.csv", "label,l,p,s,defined\nAm1,22,4,-19,1\nAm2,25.5,4,-19,1\nAm3,29,4,-19,0"),
        ("a.csv", "label,s,a,r\nAm1,-19,-4,-22\nAm2,-19,-4,-25.5"),
        ("a.csv", "electrode;contact;x;y;z\nAm;1;-22;-4;-19\nAm;2;-25,5;-4;-19"),
    ],
)
def test_left_stays_left_and_a_skipped_point_has_no_position(tmp_path, name, text):
    assert read(tmp_path, text, name) == Positions(None, LEFT)


@pytest.mark.parametrize(
    "text",
    ["{", '{"markups": 3}', '{"markups": []}', '{"markups": [{"controlPoints": [{"position": [1]}]}]}'],
)
def test_damaged_markups_are_refused(tmp_path, text):
    with pytest.raises(ReviewerError, match=r"a\.mrk\.json.*point"):
        read(tmp_path, text, "a.mrk.json")


def test_intranat_gives_two_spaces_labels_and_primes(tmp_path):
    channels = open_recording(clip(tmp_path / "a.edf", ["H'1", "HP1"])).channels
    found = read(tmp_path, INTRANAT, channels=channels)
    assert (found.space, found.points_mm) == ("MNI", {"H'1": (-25, -21, -14), "HP1": (25, -21, -14)})
    assert found.labels == {"H'1": "Left-Hippocampus", "HP1": "WhiteMatter"}
    chosen = read(tmp_path, INTRANAT, space="scanner", channels=channels)
    assert (chosen.space, chosen.points_mm["H'1"]) == ("scanner", (-28, -4, -23))
    assert found.in_other_spaces[0].points_mm == chosen.points_mm


def test_voxels_are_not_scaled(tmp_path):
    assert read(tmp_path, "name,i,j,k\nA1,510,2,3") == Positions("voxel", {"A1": (510, 2, 3)})
    assert read(tmp_path, "name,x,y,z\nA1,5,2,3", space="voxel").points_mm == {"A1": (5, 2, 3)}


def lattice(name, rows, columns, pitch_mm, radius_mm=80.0):
    """Return contacts that are wrapped round a cylinder, as a grid or a strip is round the brain."""
    angles = np.arange(columns) * pitch_mm / radius_mm
    return {
        f"{name}{row * columns + n + 1}": (
            radius_mm * (np.cos(a) - 1) + 60,
            radius_mm * np.sin(a),
            row * pitch_mm,
        )
        for row in range(rows)
        for n, a in enumerate(angles)
    }


@pytest.mark.parametrize(
    ("name", "rows", "columns", "pitch_mm", "radius_mm", "kind"),
    [
        ("TB", 2, 8, 10, 80, "grid"),
        ("TB", 8, 2, 10, 80, "grid"),
        ("G", 5, 4, 10, 80, "grid"),
        ("Grid", 1, 20, 3.5, 1e5, "depth"),
        ("HIP", 1, 8, 10, 80, "strip"),
    ],
)
def test_positions_decide_the_shape_before_the_name(tmp_path, name, rows, columns, pitch_mm, radius_mm, kind):
    points = lattice(name, rows, columns, pitch_mm, radius_mm)
    recording = open_recording(clip(tmp_path / "a.edf", points))
    del points[f"{name}3"]
    shapes = guess_shapes(recording.corrected({}, {}, Positions("scanner", points)).channels)
    assert (shapes[name].rows, shapes[name].columns, shape_names(shapes)[name]) == (rows, columns, kind)


def test_two_shafts_of_one_name_are_no_grid(tmp_path):
    points = {f"A{n}": (5 * n, 0, 9) for n in range(1, 11)} | {
        f"A{n + 10}": (9, 5 * n, 50) for n in range(1, 11)
    }
    recording = open_recording(clip(tmp_path / "a.edf", points)).corrected({}, {}, Positions(None, points))
    assert shape_names(guess_shapes(recording.channels)) == {"A": "depth"}


@pytest.mark.parametrize(
    ("columns", "pairs"), [({"type": "depth"}, 19), ({"type": "grid", "dimension": "[2x10]"}, 18), ({}, 16)]
)
def test_a_sidecar_without_positions_still_decides_the_pairs(tmp_path, columns, pairs):
    points = {f"A{n}": (0, 0, 0) for n in range(1, 21)}
    sidecar(tmp_path / "sub-1_electrodes.tsv", points, **columns)
    channels = open_recording(clip(tmp_path / "sub-1_ieeg.edf", points)).channels
    assert len(standard.standard_montage(standard.ALONG_ELECTRODES, channels)[0].derivations) == pairs


def test_case_splits_an_electrode_only_if_numbers_repeat(tmp_path):
    channels = open_recording(clip(tmp_path / "a.edf", ["bTp1", "bTP2", "bTp3", "Hp1", "HP1"])).channels
    assert {name: shape.size for name, shape in guess_shapes(channels).items()} == {
        "bTp": 3,
        "Hp": 1,
        "HP": 1,
    }


def test_contacts_are_told_from_leads_and_scalp_sites():
    gyrus, grid = [f"PreCG{n}" for n in range(1, 4)], [f"G{n}" for n in range(1, 17)]
    assert infer_kinds([*gyrus, "ECG1"]) == [Kind.INTRACRANIAL] * 3 + [Kind.ECG]
    assert set(infer_kinds(["P4", "P5", "P6", "P7", *grid])) == {Kind.INTRACRANIAL}
    assert infer_kinds(["T3", "T4", "T5", "T6", *grid])[:4] == [Kind.SCALP] * 4


def test_a_placed_channel_is_a_contact_though_named_like_an_input(tmp_path):
    recording = open_recording(clip(tmp_path / "a.edf", ["DC1", "DC2"]))
    placed = recording.corrected({}, {}, Positions(None, {"DC1": (20, 5, 5)}))
    assert [channel.kind for channel in placed.channels] == [Kind.INTRACRANIAL, Kind.OTHER]


def test_an_added_contact_is_placed_and_a_moved_one_is_not(tmp_path):
    first = {"A1": (-40, 0, 10), "B1": (-50, 20, 10)}
    second = {"A1": (-40, 0.5, 10), "B1": (-50, 20, 40), "C1": (30, 5, 5)}
    for number, points in enumerate((first, second), start=1):
        folder = tmp_path / "sub-1" / f"ses-{number}" / "ieeg"
        clip(folder / f"sub-1_ses-{number}_ieeg.edf", points, time=f"1{number}.00.00")
        sidecar(folder / f"sub-1_ses-{number}_space-fsaverage_electrodes.tsv", points, hemisphere="L")
    study = open_recording(tmp_path / "sub-1")
    assert study.positions.points_mm == {"A1": (-40, 0, 10), "C1": (30, 5, 5)}
    assert study.positions.hemispheres == {"A1": "left", "C1": "left"}
    assert any("B1 has moved in sub-1_ses-2" in warning for warning in study.warnings)
