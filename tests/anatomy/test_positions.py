from pathlib import Path

import mne
import numpy as np
import pytest
from scipy.io import savemat

from reviewer.anatomy import Implant
from reviewer.anatomy.contact_positions import locate
from reviewer.anatomy.cortex import CortexField, best_view, check_fit, read_positions, template_surface
from reviewer.errors import ReviewerError
from reviewer.recording import labels, open_recording
from reviewer.recording.bids import read_sidecars
from reviewer.recording.formats.mne_raw import MneSource
from reviewer.recording.model import Positions
from tests import edf_files

FSAVERAGE_LANDMARKS = Path(mne.__file__).parent / "data/fsaverage/fsaverage-fiducials.fif"
POINTS = {"LA1": (-40.0, 12.0, 30.0), "LA2": (-50.0, 12.0, 30.0), "RB1": (45.0, -20.0, 10.0)}


def table(path, scale=1.0, heading="name,x,y,z"):
    rows = (f"EEG {name}-Ref," + ",".join(f"{v / scale:g}" for v in point) for name, point in POINTS.items())
    path.write_text("\n".join([heading, *rows]))
    return path


def fitted(space, points=POINTS):
    return check_fit(Positions(space, points), template_surface())


def assert_same(found, expected=POINTS):
    assert list(found) == list(expected)
    assert np.array(list(found.values())) == pytest.approx(np.array(list(expected.values())), abs=1e-3)


@pytest.mark.parametrize(("scale", "unit"), [(1, "millimetres"), (10, "centimetres"), (1000, "metres")])
def test_an_unstated_unit_is_told_by_size_and_reported(tmp_path, scale, unit):
    positions, warnings = read_positions(table(tmp_path / "contacts.csv", scale))
    assert_same(positions.points_mm)
    assert positions.space is None
    assert warnings[0].endswith(f"taken as {unit}.")


def test_the_space_comes_from_the_name_or_a_sidecar_and_the_unit_from_a_heading(tmp_path):
    named = table(tmp_path / "space-MNI305.csv", 10, "Contact,X (cm),Y (cm),Z (cm)")
    assert read_positions(named) == (Positions("MNI305", POINTS), ())
    (tmp_path / "coordsystem.json").write_text(
        '{"iEEGCoordinateSystem": "ACPC", "iEEGCoordinateUnits": "mm"}'
    )
    assert read_positions(table(tmp_path / "contacts.csv")) == (Positions("ACPC", POINTS), ())
    assert read_positions(named)[0].space == "MNI305"


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("name,x,y\nA1,20,2", "no column 'z'"),
        ("name,x,y,z\nA1,20,2,3\nA01,-20,2,3", "row 3.*another position"),
        ("name,x,y,z\nA1,left,2,3", "not a number"),
        ("name,x,y,z\nA1,0,0,0", "no row has"),
    ],
)
def test_a_faulty_table_is_refused_with_its_cause(tmp_path, text, problem):
    (tmp_path / "contacts.csv").write_text(text)
    with pytest.raises(ReviewerError, match=problem):
        read_positions(tmp_path / "contacts.csv")


def test_mni152_is_converted_and_fsaverage_is_left_alone():
    converted = fitted("MNI152NLin2009cAsym", {"RA1": (10.695, -18.409, 36.137)})
    assert converted.points_mm["RA1"] == pytest.approx((10, -20, 35), abs=0.01)
    assert (fitted("fsaverage").points_mm, fitted("fsaverage").warnings) == (POINTS, ())


@pytest.mark.parametrize("space", ["ACPC", "T1w", "Other", "Pixels", "fsnative", "MNE head", "EEGLAB"])
def test_a_patients_own_space_is_not_usable_on_the_template(space):
    assert not fitted(space).usable
    assert space in fitted(space).warnings[0]


@pytest.mark.parametrize(("scale", "shift"), [(1, 128), (0.1, 0)])
def test_voxel_numbers_and_centimetres_do_not_pass_for_positions(scale, shift):
    assert not fitted(None, {name: tuple(np.array(p) * scale + shift) for name, p in POINTS.items()}).usable


def test_mirrored_positions_of_unknown_space_are_warned_of_and_never_flipped():
    mirrored = {name: (-x, y, z) for name, (x, y, z) in POINTS.items()}
    fit = fitted(None, mirrored)
    assert (fit.points_mm, fit.usable) == (mirrored, True)
    assert fit.warnings[0].startswith("Left and right may be swapped")
    assert "do not name their coordinate system" in fit.warnings[1]


@pytest.mark.parametrize(
    ("subject", "view", "frontal", "temporal", "deep"),
    [
        ("HUP060", "Right", ("LAF", "RAFa", "RAFb", "RPFa", "RPFb"), ("RA", "RH"), range(30, 39)),
        ("HUP064", "Left", ("LF", "RFR"), ("LST",), range(1)),
    ],
)
def test_real_contacts_land_on_their_hemisphere_and_lobe(real_data, subject, view, frontal, temporal, deep):
    channels = next((real_data / "formats/bids_ieeg/ds004100" / f"sub-{subject}").rglob("*_channels.tsv"))
    listed = [line.split("\t")[0] for line in channels.read_text("utf-8-sig").splitlines()[1:]]
    found = read_sidecars(channels.with_name(channels.name.replace("channels.tsv", "ieeg.edf")), listed)
    fit = fitted(
        found.positions.space, {labels.clean_name(name): p for name, p in found.positions.points_mm.items()}
    )
    assert (fit.usable, fit.warnings) == (True, ())
    brain, points = template_surface(), np.array(list(fit.points_mm.values()))
    electrodes = [labels.electrode_and_number(name)[0] for name in fit.points_mm]
    field = CortexField(brain, points, electrodes)
    value, opacity = field.spread([name[0] == "L" for name in electrodes])
    assert field.is_left.tolist() == [name[0] == "L" for name in electrodes]
    assert (value[opacity > 0] == brain.is_left[opacity > 0]).all()
    assert field.deep.sum() in deep
    assert best_view(points) == view
    cortex = brain.vertices[brain.tree.query(points)[1]]
    assert (cortex[np.isin(electrodes, frontal), 1] > 10).all()
    assert (cortex[np.isin(electrodes, temporal), 1:] < (10, -10)).all()


def implanted_raw(frame, **landmarks):
    raw = mne.io.RawArray(np.zeros((4, 200)), mne.create_info([*POINTS, "Cz"], 100, ["seeg"] * 3 + ["eeg"]))
    places = {name: np.array(point) / 1000 for name, point in (POINTS | {"Cz": (0, 0, 95)}).items()}
    return raw.set_montage(mne.channels.make_dig_montage(places, coord_frame=frame, **landmarks))


def test_a_fif_with_fsaverages_landmarks_gives_back_its_template_positions(tmp_path):
    lpa, nasion, rpa = (point["r"] for point in mne.io.read_fiducials(FSAVERAGE_LANDMARKS)[0])
    implanted_raw("mri", lpa=lpa, nasion=nasion, rpa=rpa).save(tmp_path / "study_raw.fif")
    positions = open_recording(tmp_path / "study_raw.fif").positions
    assert positions.space == "fsaverage"
    assert_same(positions.points_mm)


def test_mnes_head_frame_is_named_as_such():
    positions = MneSource(implanted_raw("head")).positions
    assert positions.space == "MNE head"
    assert_same(positions.points_mm)


def test_eeglabs_axes_are_turned_so_that_x_is_to_the_right(tmp_path):
    channels = [(name, "seeg", y, -x, z) for name, (x, y, z) in POINTS.items()]
    chanlocs = np.array(channels, [(field, object) for field in ("labels", "type", "X", "Y", "Z")])
    sizes = {"nbchan": 3, "pnts": 200, "trials": 1, "srate": 100.0, "xmin": 0.0, "event": []}
    savemat(tmp_path / "study.set", {"EEG": {"data": np.ones((3, 200)), "chanlocs": chanlocs, **sizes}})
    assert open_recording(tmp_path / "study.set").positions == Positions("EEGLAB", POINTS)


@pytest.mark.parametrize(("system", "sign"), [("LPS", -1), ("1", -1), ("RAS", 1), ("0", 1)])
def test_slicers_declared_system_keeps_left_on_the_left(tmp_path, system, sign):
    rows = [f"n{name},{sign * x},{sign * y},{z},0,0,0,1,1,1,0,{name},," for name, (x, y, z) in POINTS.items()]
    heading = "# columns = id,x,y,z,ow,ox,oy,oz,vis,sel,lock,label,desc,associatedNodeID"
    lines = ["# Markups fiducial file version = 4.11", f"# CoordinateSystem = {system}", heading, *rows]
    (tmp_path / "a.fcsv").write_text("\n".join(lines))
    assert_same(read_positions(tmp_path / "a.fcsv")[0].points_mm)


def test_of_two_bids_spaces_the_template_gets_its_own(tmp_path):
    for space, shift in (("T1w", 9), ("fsaverage", 0)):
        rows = "".join(f"{name}\t{x + shift}\t{y}\t{z}\n" for name, (x, y, z) in POINTS.items())
        (tmp_path / f"sub-01_space-{space}_electrodes.tsv").write_text("name\tx\ty\tz\n" + rows)
    path = tmp_path / "sub-01_task-rest_ieeg.edf"
    recording = open_recording(
        edf_files.write_microvolts(path, edf_files.noise(3, 2, 100), 100, names=list(POINTS))
    )
    located = locate(recording.channels, Implant(), recording.positions)
    assert_same(dict(zip(located.channels, located.points_mm, strict=True)))
