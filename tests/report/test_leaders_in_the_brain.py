"""The leaders on the MRI and the cortex, and what a de-identified report keeps of an image."""

import nibabel
import numpy as np
import pytest
from pypdf import PdfReader

from reviewer import open_recording
from reviewer.anatomy import Implant
from reviewer.recording.model import Positions
from reviewer.report import gather
from reviewer.review import Review
from reviewer.study import Study
from reviewer.ui.report import write_report
from tests import edf_files
from tests.report.reports import mark, pages_of

NAMES = [f"{shaft}{number}" for shaft in ("LH", "LA") for number in range(1, 9)]


@pytest.fixture
def patient(tmp_path):
    """Return a recording whose seizure starts on LH1 and LH2, and an implant whose MRI is bright only in its face."""
    folder = tmp_path / "Kowalski"
    folder.mkdir()
    affine = np.diag([2.0, 2, 2, 1])
    affine[:3, 3] = -100
    radius = np.linalg.norm(np.indices((100, 100, 100)) * 2 - 100, axis=0)
    labels = np.where(radius < 70, 2, 0).astype(np.uint8)
    labels[35:41, 36:48, 38:44] = 17
    mri = np.where(radius < 70, 60, np.where(radius < 99, 255, 0)).astype(np.uint8)
    for name, data in (("Kowalski_T1.nii", mri), ("labels.nii", labels)):
        nibabel.save(nibabel.Nifti1Image(data, affine), folder / name)
    points = {name: (-19.0 - 3.5 * int(name[2]), -15.0 if name[1] == "H" else 5.0, -19.0) for name in NAMES}
    data = edf_files.noise(len(NAMES), 100, 256)
    data[:2, 80 * 256 : 95 * 256] += np.outer([300, -200], np.sin(2 * np.pi * 30 * np.arange(15 * 256) / 256))
    recording = open_recording(edf_files.write_microvolts(tmp_path / "a.edf", data, 256, names=NAMES))
    files = {"mri_file": str(folder / "Kowalski_T1.nii"), "labels_file": str(folder / "labels.nii")}
    return recording, {"positions": Positions("scanner", points), **files}


def report_of(folder, recording, *, deidentified=False, **implant):
    """Return the text of the ranking's page, all the text, and the brightness of each image’s left edge."""
    review = Review((mark(80, 15),), implant=Implant(**implant, onset_contacts=("LH1",)))
    write_report(folder / "r.pdf", gather(Study(recording, review).state, deidentified=deidentified))
    pages = pages_of(folder / "r.pdf")
    index = next(n for n, page in enumerate(pages) if "The clinician’s onset contacts:" in page)
    images = [np.asarray(one.image.convert("L")) for one in PdfReader(folder / "r.pdf").pages[index].images]
    return pages[index], " ".join(pages), [image[:, :3].mean() for image in images]


def test_the_leaders_are_shown_on_the_mri_with_their_region_and_without_the_face_if_deidentified(
    patient, tmp_path
):
    recording, implant = patient
    page, text, edges = report_of(tmp_path, recording, **implant)
    for words in (
        "Leading: left hippocampus, LH1",
        "Coronal",
        "Axial",
        "Sagittal",
        "Along LH",
        "The patient’s MRI",
    ):
        assert words in page
    assert "L hippocampus" in text
    assert max(edges) > 100
    page, text, edges = report_of(tmp_path, recording, deidentified=True, **implant)
    assert "Coronal" in page
    assert len(edges) == 4
    assert max(edges[:3]) < 5


def test_without_a_leader_the_planes_pass_through_the_clinicians_contact_and_say_so(patient, tmp_path):
    quiet = edf_files.write_microvolts(tmp_path / "b.edf", edf_files.noise(16, 100, 256), 256, names=NAMES)
    page = report_of(tmp_path, open_recording(quiet), **patient[1])[0]
    assert "The planes pass through LH1." in page
    assert "since no leader is stable" in page


def test_a_deidentified_report_has_no_mri_whose_face_cannot_be_removed_and_names_no_file(patient, tmp_path):
    recording, implant = patient
    page, _, edges = report_of(tmp_path, recording, deidentified=True, **implant | {"labels_file": ""})
    assert "The MRI is not drawn." in page
    assert not edges
    (tmp_path / "Kowalski" / "Kowalski_T1.nii").write_bytes(b"damaged")
    page, text, _ = report_of(tmp_path, recording, deidentified=True, **implant)
    assert "The MRI is not drawn." in page
    assert "Kowalski" not in text
