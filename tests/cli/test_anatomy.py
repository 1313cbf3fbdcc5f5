import csv
import shutil

import nibabel
import numpy as np
import pytest
from nibabel.affines import apply_affine

from reviewer.anatomy.imaging import load_imaging
from reviewer.errors import ReviewerError
from reviewer.recording import open_recording
from reviewer.review import ReviewFile
from tests import made_up_patient as patient
from tests.made_up_patient import POINTS, save, write_table

SET_UP = ("anatomy", "a.edf", "--positions", "contacts.tsv", "--freesurfer", "subject")
MRI, LABELS, AFFINE = patient.head()


@pytest.fixture(autouse=True)
def recording(tmp_path):
    return patient.write_study(tmp_path, seconds=90)


def stored(recording):
    return ReviewFile(open_recording(recording)).load().implant


def test_a_space_in_doubt_is_asked_for_and_nothing_is_stored(command, tmp_path):
    result = command(*SET_UP)
    assert (result.exit_code, "--space" in result.stderr, "scanner, 8 of 8" in result.stderr) == (
        1,
        True,
        True,
    )
    assert not list(tmp_path.glob("*.review.json"))


def test_voxels_count_along_the_files_own_axes_and_become_the_scanners(command, recording, tmp_path):
    affine = nibabel.load(save(tmp_path / "t1.nii", MRI, AFFINE, "SLP")).affine
    voxels = {name: apply_affine(np.linalg.inv(affine), point) for name, point in POINTS.items()}
    write_table(tmp_path / "contacts.tsv", voxels)
    assert "need the MRI" in command(*SET_UP[:4], "--space", "voxel").stderr
    assert command(*SET_UP[:4], "--mri", "t1.nii", "--space", "voxel").exit_code == 0
    positions = stored(recording).positions
    assert (positions.space, positions.points_mm["LH2"]) == ("scanner", pytest.approx(POINTS["LH2"]))


def test_the_only_space_that_fits_is_taken_and_named(command, recording, tmp_path):
    save(tmp_path / "t1.nii", MRI, AFFINE - 120 * np.eye(4, k=2) @ np.diag([0, 0, 0, 1]))
    write_table(tmp_path / "contacts.tsv", {name: (x, y - 120, z) for name, (x, y, z) in POINTS.items()})
    result = command(*SET_UP[:4], "--mri", "t1.nii")
    assert ("no other space fits" in result.stderr, stored(recording).positions.space) == (True, "scanner")


@pytest.mark.parametrize(
    ("option", "name", "words"),
    [
        ("--mri", "contacts.tsv", "not a NIfTI or MGZ"),
        ("--labels", "noise.nii", "shades of grey, not labels"),
        ("--labels", "far.nii", "do not lie on the MRI"),
        ("--ct", "far.nii", "Register it"),
        ("--freesurfer", ".", "one subject's FreeSurfer folder"),
        ("--positions", "strangers.tsv", "none of its names"),
        ("--positions", "space-scanner.tsv", "8 of 8 contacts would lie more than 10 mm outside"),
    ],
)
def test_a_refused_file_changes_nothing(command, tmp_path, option, name, words):
    assert command(*SET_UP, "--space", "scanner").exit_code == 0
    before = (tmp_path / "a.edf.review.json").read_bytes()
    save(
        tmp_path / "noise.nii", np.random.default_rng(0).integers(99, size=(20,) * 3, dtype=np.uint8), AFFINE
    )
    save(tmp_path / "far.nii", LABELS, AFFINE + 150 * np.eye(4, k=3))
    write_table(tmp_path / "strangers.tsv", {"Q1": (30, 20, 10)})
    write_table(tmp_path / "space-scanner.tsv", {name: (x, y, 90) for name, (x, y, _) in POINTS.items()})
    result = command("anatomy", "a.edf", option, name)
    assert (result.exit_code, words in result.stderr) == (1, True)
    assert (tmp_path / "a.edf.review.json").read_bytes() == before


def test_mirrored_positions_are_warned_of(command, tmp_path):
    write_table(tmp_path / "contacts.tsv", {name: (60 - x, y, z) for name, (x, y, z) in POINTS.items()})
    assert command(*SET_UP, "--space", "scanner").stderr.count("Left and right may be swapped") == 1


def test_a_moved_study_finds_its_own_images_and_never_another_patients(command, tmp_path):
    command(*SET_UP, "--space", "scanner")
    (moved := tmp_path / "archive").mkdir()
    for name in ("a.edf", "a.edf.review.json", "subject"):
        shutil.move(tmp_path / name, moved)
    assert stored(moved / "a.edf").mri_file == str(moved / "subject/mri/T1.mgz")
    save(moved / "subject/mri/T1.mgz", MRI[::-1], AFFINE, "LIA")
    implant = stored(moved / "a.edf")
    with pytest.raises(ReviewerError, match=r"^T1\.mgz: the file of the MRI is missing"):
        load_imaging(implant, None)
    assert implant.positions.points_mm == POINTS
    assert command("contacts", moved / "a.edf", "-o", "out.tsv").exit_code == 0


def test_an_image_that_was_replaced_is_not_used_until_it_is_set_up_again(command, tmp_path):
    command(*SET_UP, "--space", "scanner")
    save(tmp_path / "subject/mri/T1.mgz", MRI * 2, AFFINE, "LIA")
    assert "has been replaced" in command("anatomy", "a.edf").stderr
    assert command("anatomy", "a.edf", "--freesurfer", "subject").exit_code == 0
    assert command("anatomy", "a.edf").exit_code == 0


def test_a_maps_nifti_lies_on_the_mris_own_grid_and_no_image_is_kept(command, tmp_path, monkeypatch):
    monkeypatch.setenv("REVIEWER_CACHE_DIR", str(tmp_path / "cache"))
    mri = nibabel.load(save(tmp_path / "t1.nii", MRI, AFFINE, "PIL"))
    localize = ("localize", "a.edf", "--method", "amplitude", "--onset", "80", "-o", "out.tsv", "--nifti")
    assert "No contact has a position" in command(*localize, "map.nii.gz").stderr
    command(*SET_UP, "--space", "scanner", "--mri", "t1.nii")
    assert "never overwritten" in command(*localize, "t1.nii").stderr
    assert command(*localize, "map.nii.gz").exit_code == 0
    image = nibabel.load(tmp_path / "map.nii.gz")
    assert (image.shape, image.affine) == (mri.shape, pytest.approx(mri.affine))
    values, to_voxels = image.get_fdata(), np.linalg.inv(image.affine)
    rows = list(csv.DictReader((tmp_path / "out.tsv").read_text().splitlines(), delimiter="\t"))
    at = [tuple(np.rint(apply_affine(to_voxels, POINTS[row["channel"]])).astype(int)) for row in rows]
    assert [values[voxel] for voxel in at] == pytest.approx([float(row["score"]) for row in rows], abs=1e-3)
    assert set(mri.get_fdata()[values == values.max()]) == {250}
    assert np.count_nonzero(values) <= 8 * 19
    kept = [tmp_path / "a.edf.review.json", *(path for path in (tmp_path / "cache").rglob("*.h5"))]
    assert sum(path.stat().st_size for path in kept) < MRI.size / 10
