import nibabel
import numpy as np
import pytest

import reviewer
from reviewer.anatomy import Implant
from reviewer.anatomy.parcellation import check_numbering, label_names, place_in
from reviewer.anatomy.places import Place, Tissue, between, by_region, place_of_label
from reviewer.anatomy.volume import Volume
from reviewer.errors import ReviewerError
from reviewer.recording.model import Positions
from reviewer.report.redaction import Redaction
from reviewer.review import Review, ReviewFile, Viewing
from tests import edf_files


def slabs():
    """Return a brain of slabs along x, from -50 mm: cortex with a sulcus, white matter, hippocampus and more white."""
    data = np.zeros((140, 60, 60), np.int16)
    for first, stop, number in ((-50, -46, 1030), (-46, -24, 2), (-24, -18, 17), (-18, 0, 2), (0, 20, 2028)):
        data[first + 70 : stop + 70] = number
    data[20:40, 45:52] = 0
    affine = np.eye(4)
    affine[:3, 3] = (-70, -30, -30)
    return Volume(data, affine)


@pytest.mark.parametrize(
    ("x", "y", "is_subdural", "label", "words"),
    [
        (-20, 0, False, "Left-Hippocampus", "left hippocampus"),
        (-27, 0, False, "Left-Cerebral-White-Matter", "white matter near left hippocampus"),
        (-35, 0, False, "Left-Cerebral-White-Matter", "white matter"),
        (-2, 0, False, "Left-Cerebral-White-Matter", "white matter"),
        (-51, 0, False, "Unknown", "left superior temporal gyrus"),
        (-45, 18, False, "Unknown", "left superior temporal gyrus"),
        (-55, 0, False, "Unknown", "outside the brain"),
        (-55, 0, True, "Unknown", "left superior temporal gyrus"),
        (-43, 0, True, "Left-Cerebral-White-Matter", "left superior temporal gyrus"),
        (-65, 0, True, "Unknown", "outside the brain"),
        (-300, 0, False, "Unknown", "outside the brain"),
    ],
)
def test_a_contact_is_named_by_its_voxel_and_the_grey_matter_near_it(x, y, is_subdural, label, words):
    place = place_in(slabs(), np.array([x, y, 0.0]), is_subdural=is_subdural)
    assert (place.label, place.words) == (label, words)


def test_the_names_are_those_that_mne_reads():
    import mne

    assert {name: number for number, name in label_names().items()} == mne.read_freesurfer_lut()[0]


def test_another_atlas_is_not_given_freesurfers_names():
    check_numbering(slabs())
    with pytest.raises(ReviewerError, match="not numbered"):
        check_numbering(Volume(np.arange(116).repeat(8).reshape(-1, 2, 2), np.eye(4)))


@pytest.mark.parametrize(
    ("label", "words"),
    [
        ("ctx-rh-superiortemporal", "right superior temporal gyrus"),
        ("ctx_lh_S_temporal_sup", "left temporal superior sulcus"),
        ("wm-lh-insula", "white matter"),
        ("Hippocampus_R", "right hippocampus"),
        ("Anterior STG", "left anterior STG"),
        ("Right-Inf-Lat-Vent", "ventricle"),
        ("Unknown", ""),
    ],
)
def test_a_tables_label_becomes_plain_words(label, words):
    assert place_of_label(label, "left").words == words


def test_pairs_and_leaders_are_named_in_few_words():
    horn, almond, white = map(place_of_label, ("Left-Hippocampus", "Left-Amygdala", "WM"))
    assert between([white, horn]).words == "left hippocampus"
    assert between([horn, almond]).brief == "L hippocampus / amygdala"
    assert between([Place(tissue=Tissue.OUTSIDE), Place()]).tissue is None
    places = {"LAH1": horn, "LAH2": horn, "LAH4": horn, "LA1": almond}
    assert (
        by_region(["LAH2", "LA1", "LAH1", "LAH4"], places)
        == "left hippocampus, LAH1-2, LAH4; left amygdala, LA1"
    )
    assert by_region(["G2", "G1"], {}) == "G2, G1"


def save_implant(path):
    """Give the focal clip two shafts in the slabs, of which A2 is in the hippocampus and B4 outside the brain."""
    volume = slabs()
    nibabel.save(nibabel.Nifti1Image(volume.data, volume.affine), path.with_name("labels.nii.gz"))
    points = {f"A{n}": (-6.0 - 7 * n, 0.0, 0.0) for n in range(1, 5)}
    points |= {f"B{n}": (-27.0 - 7 * n, 0.0, 10.0) for n in range(1, 5)}
    file = ReviewFile(reviewer.open_recording(path))
    file.load()
    implant = Implant(
        positions=Positions("scanner", points), labels_file=str(path.with_name("labels.nii.gz"))
    )
    file.save(Review(implant=implant), Viewing())
    return path


def test_a_typed_region_is_redacted(tmp_path):
    path = edf_files.write_microvolts(
        tmp_path / "a.edf", edf_files.noise(2, 2, 100), 100, patient="X F X Jane_Doe"
    )
    review = Review(implant=Implant(places={"G1": Place(region="Jane's lesion")}))
    redacted = Redaction(reviewer.open_recording(path), review).of_review(review)
    assert redacted.implant.places["G1"].region == "•••'s lesion"
