import csv
import gzip
import tracemalloc
from dataclasses import replace

import mne
import nibabel
import numpy as np
import pytest
from nibabel.affines import apply_affine

from reviewer.anatomy import Implant
from reviewer.anatomy.contact_positions import locate
from reviewer.anatomy.frames import Frame, read_talairach
from reviewer.anatomy.imaging import load_images, load_imaging
from reviewer.anatomy.implant_files import with_freesurfer
from reviewer.anatomy.volume import load_volume
from reviewer.errors import ReviewerError
from reviewer.recording import open_recording
from reviewer.recording.model import Positions
from tests import made_up_patient as patient
from tests.anatomy.test_cortex import hemisphere, template_surface, write_freesurfer
from tests.made_up_patient import LEFT_HIPPOCAMPUS, NOSE, POINTS, RIGHT_HIPPOCAMPUS, SHIFT, save

SCANNED = Positions("scanner", POINTS)
MRI, LABELS, AFFINE = patient.head()


def imaging_of(positions=SCANNED, **files):
    return load_imaging(Implant(**{f"{role}_file": str(path) for role, path in files.items()}), positions)


@pytest.mark.parametrize("axes", ["RAS", "LAS", "LIA", "PSR", "SLP", "IRA"])
@pytest.mark.parametrize("ending", [".nii.gz", ".mgz"])
def test_left_stays_left_however_the_axes_are_flipped_and_permuted(tmp_path, axes, ending):
    mri = save(tmp_path / f"mri{ending}", MRI, AFFINE, axes)
    labels = save(tmp_path / f"labels{ending}", LABELS, AFFINE, axes[::-1])
    stored = nibabel.load(mri)
    bright = np.argwhere(np.asarray(stored.dataobj) == 250).mean(axis=0)
    for positions in (SCANNED, Positions("voxel", {"LH1": tuple(bright)})):
        found = imaging_of(positions, mri=mri, labels=labels)
        point = found.points_mm["lh1"]
        assert point == pytest.approx(LEFT_HIPPOCAMPUS)
        assert (found.mri.sample(point), found.labels.sample(point), found.warnings) == (250, 17, ())
    assert np.array_equal(found.mri.data, MRI)
    assert found.labels.sample(RIGHT_HIPPOCAMPUS) == 53


def test_scaled_and_fractional_values_are_those_that_nibabel_reads(tmp_path):
    for name, data, kind in (
        ("a", MRI * 0.37 - 5, np.int16),
        ("b", MRI * 900.0, "f4"),
        ("c", MRI - 1024, ">i2"),
    ):
        nibabel.save(
            nibabel.Nifti1Image(data[..., None], AFFINE, dtype=kind), path := tmp_path / f"{name}.nii"
        )
        np.testing.assert_allclose(load_volume(path).data, nibabel.load(path).get_fdata()[..., 0], rtol=1e-6)


def faulty(fault, path):
    image = nibabel.Nifti1Image(
        np.stack([MRI, MRI], -1) if fault == "4-D" else MRI * (fault != "blank"), AFFINE
    )
    if fault == "no orientation":
        image.set_sform(None, 0)
    elif fault in ("mirrored", "shifted"):
        image.set_sform(AFFINE, 1)
        other = np.diag([-1, 1, 1, 1]) @ AFFINE if fault == "mirrored" else AFFINE + 8 * np.eye(4, k=3)
        image.header.set_qform(other, 2 if fault == "mirrored" else 1)
    if fault != "missing":
        nibabel.save(image, path)
    if fault == "cut short":
        path.write_bytes(path.read_bytes()[:-3000])
    return path


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ("missing", "(no such file|file not found)"),
        ("cut short", "damaged"),
        ("4-D", "100 by 100 by 100 by 2, not one 3-D"),
        ("blank", "blank"),
        ("no orientation", "left cannot be told from right"),
        ("mirrored", "disagree about left and right"),
        ("shifted", "disagree by 8 mm"),
    ],
)
def test_a_faulty_image_is_refused_with_its_name_and_cause(tmp_path, fault, words):
    with pytest.raises(ReviewerError, match=rf"head\.nii\.gz: .*{words}"):
        load_volume(faulty(fault, tmp_path / "head.nii.gz"))


def test_an_mgh_whose_orientation_is_flagged_as_unknown_is_refused(tmp_path):
    nibabel.save(nibabel.MGHImage(MRI, AFFINE), path := tmp_path / "a.mgz")
    content = gzip.decompress(path.read_bytes())
    path.write_bytes(gzip.compress(content[:28] + b"\0\0" + content[30:]))
    with pytest.raises(ReviewerError, match="no orientation"):
        load_volume(path)


def test_a_256_cubed_mri_with_labels_adds_under_150_mb_and_is_read_once(tmp_path):
    labels = np.zeros((256,) * 3, np.int32)
    labels[80:170, 70:190, 80:170] = 2035
    files = {
        "mri": save(tmp_path / "a.nii", labels.astype(np.float32) / 7.3, np.eye(4)),
        "labels": save(tmp_path / "b.nii", labels, np.eye(4)),
    }
    tracemalloc.start()
    first, second = imaging_of(**files), imaging_of(**files)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (first.mri is second.mri, first.labels is second.labels) == (True, True)
    assert peak < 150e6


@pytest.mark.parametrize("voxel_mm", [2.0, 2.5])
def test_without_the_face_only_the_brain_is_left_whatever_the_labels_grid(tmp_path, voxel_mm):
    _, labels, affine = patient.head(voxel_mm)
    whole = imaging_of(
        mri=save(tmp_path / "a.nii", MRI, AFFINE),
        labels=save(tmp_path / "b.nii", labels, affine, "PIL"),
        ct=save(tmp_path / "c.nii", MRI * 10, AFFINE, "LPS"),
    )
    hidden, places = whole.without_face(), np.array([NOSE, LEFT_HIPPOCAMPUS])
    assert (hidden.mri.sample(places).tolist(), hidden.ct.sample(places).tolist()) == ([0, 250], [0, 2500])
    assert not (hidden.mri.data == 200).any()
    assert np.count_nonzero(hidden.mri.data) == pytest.approx(np.count_nonzero(LABELS), rel=0.02)
    assert whole.mri.sample(NOSE) == 200


def test_labels_of_the_whole_head_or_none_never_let_the_face_through(tmp_path):
    mri = save(tmp_path / "a.nii", MRI, AFFINE)
    samseg = save(tmp_path / "b.nii", np.where((LABELS == 0) & (MRI > 0), 258, LABELS), AFFINE)
    hidden = imaging_of(mri=mri, labels=samseg).without_face()
    assert (hidden.mri.sample(NOSE), hidden.labels.sample(NOSE)) == (0, 0)
    with pytest.raises(ReviewerError, match="more than a brain"):
        imaging_of(mri=mri, labels=save(tmp_path / "c.nii", LABELS + 1, AFFINE)).without_face()
    with pytest.raises(ReviewerError, match="may show the patient’s face"):
        imaging_of(mri=mri).without_face()


def test_scanner_positions_reach_the_template_only_through_talairach(tmp_path):
    channels = open_recording(patient.write_study(tmp_path)).channels
    implant = with_freesurfer(Implant(positions=SCANNED), tmp_path / "subject")
    located = locate(channels, implant, None)
    assert (located.points_mm[0], located.warnings) == (pytest.approx((-26, -20, -14)), ())
    assert apply_affine(located.from_imaging, located.imaging.points_mm["rh1"]) == pytest.approx(
        (26, -20, -14)
    )
    unnamed = locate(channels, replace(implant, positions=Positions(None, POINTS)), None)
    (tmp_path / "subject/mri/transforms/talairach.xfm").unlink()
    unlinked = locate(channels, implant, None)
    assert (unnamed.channels, unlinked.channels, unlinked.imaging) == ((), (), None)
    assert "misplaced on the template" in unlinked.warnings[0]


def test_a_folders_surfaces_are_used_and_share_the_mris_frame(tmp_path):
    channels = open_recording(patient.write_study(tmp_path)).channels
    (tmp_path / "subject/surf").mkdir()
    for side in ("lh", "rh"):
        vertices, faces = hemisphere(template_surface(), left=side == "lh")
        write_freesurfer(tmp_path / f"subject/surf/{side}.pial", vertices * 0.9, faces, centred=False)
    located = locate(channels, with_freesurfer(Implant(positions=SCANNED), tmp_path / "subject"), None)
    header = nibabel.load(tmp_path / "subject/mri/T1.mgz").header
    expected = apply_affine(header.get_vox2ras_tkr() @ header.get_ras2vox(), LEFT_HIPPOCAMPUS)
    assert (located.surface.is_template, located.points_mm[0]) == (False, pytest.approx(expected))
    assert apply_affine(located.from_imaging, LEFT_HIPPOCAMPUS) == pytest.approx(expected)


def test_template_positions_use_the_template_mri_unless_a_transform_leads_to_the_patients(tmp_path):
    patient.write_study(tmp_path)
    given = Positions("fsaverage", {"RA1": (10, -20, 35)})
    linked = imaging_of(given, mri=tmp_path / "subject/mri/T1.mgz")
    assert (linked.is_template, linked.points_mm["ra1"]) == (
        False,
        pytest.approx(np.add(SHIFT, (10, -20, 35))),
    )
    unlinked = imaging_of(given, mri=save(tmp_path / "b.nii", MRI, AFFINE))
    assert unlinked.points_mm["ra1"] == pytest.approx((10.695, -18.409, 36.137), abs=0.01)
    assert (unlinked.is_template, "images are not used" in unlinked.warnings[0]) == (True, True)
    with pytest.raises(ReviewerError, match="add the patient’s MRI"):
        imaging_of()


def test_a_tables_hemisphere_counts_before_a_name():
    points = {"LT1": (40.0, 0.0, 0.0), "A1": (40.0, 9.0, 0.0)}
    assert imaging_of(Positions("mni", points, hemispheres={"LT1": "right"})).warnings == ()
    (warning,) = imaging_of(Positions("mni", points, hemispheres=dict.fromkeys(points, "left"))).warnings
    assert warning.startswith("Left and right may be swapped: most contacts given a hemisphere")


def test_a_transform_that_mirrors_is_refused(tmp_path):
    (tmp_path / "a.xfm").write_text(patient.TALAIRACH.replace("1 0 0 -30", "-1 0 0 -30"))
    with pytest.raises(ReviewerError, match="mirrors"):
        read_talairach(tmp_path / "a.xfm")


@pytest.mark.parametrize("name", ["mne_seeg", "mne_ecog"])
def test_real_contacts_have_freesurfers_labels_and_its_surface_frame(real_data, name):
    folder = real_data / "anatomy" / name
    rows = list(csv.DictReader((folder / "contacts.tsv").read_text().splitlines(), delimiter="\t"))
    points = {row["name"]: tuple(float(row[axis]) for axis in "xyz") for row in rows}
    implant = with_freesurfer(Implant(positions=Positions("scanner", points)), folder)
    found, numbers = load_imaging(implant, None), mne.read_freesurfer_lut()[0]
    labels = found.labels.sample(np.array(list(found.points_mm.values())))
    assert labels.tolist() == [numbers[row["freesurfer_label"]] for row in rows]
    header = nibabel.load(implant.mri_file).header
    to_surface = load_images(implant).frames.between(Frame.VOXEL, Frame.SURFACE)
    assert to_surface == pytest.approx(header.get_vox2ras_tkr(), abs=1e-3)
