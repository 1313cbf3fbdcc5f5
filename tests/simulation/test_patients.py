"""The depth demo, and the choice of a demo."""

from pathlib import Path

import nibabel
import nilearn
import numpy as np
import pytest
from scipy import ndimage, signal

from reviewer import open_recording
from reviewer.errors import SettingError
from reviewer.simulation import is_simulated
from reviewer.simulation.demo import demo_path
from reviewer.simulation.electrodes import distances_mm, implant
from reviewer.simulation.patients import depth_patient


def template_at(tissue, points):
    name = f"mni_icbm152_{tissue}_tal_nlin_sym_09a_converted.nii.gz"
    image = nibabel.load(Path(nilearn.__file__).parent / "datasets" / "data" / name)
    voxels = nibabel.affines.apply_affine(np.linalg.inv(image.affine), points)
    return ndimage.map_coordinates(np.asanyarray(image.dataobj), voxels.T, order=1, output=float)


def rise(recording, band_hz, seconds):
    """Return each EEG channel's power in a band just after the onset, less that before it."""

    def power(start_s):
        page = recording.read(start_s, start_s + seconds, names)
        hz, density = signal.welch(page.data, page.rate_hz)
        return density[:, (band_hz[0] <= hz) & (hz <= band_hz[1])].sum(axis=1)

    names = [channel.name for channel in recording.channels if channel.kind.is_brain]
    return dict(zip(names, power(300) - power(299 - seconds), strict=True))


def test_depth_contacts_lie_in_the_templates_tissue_and_on_the_side_that_they_are_labelled_with():
    contacts = depth_patient()[1].contacts
    points = np.array([contact[1:4] for contact in contacts])
    grey, white = template_at("gm", points), template_at("wm", points)
    assert (grey + white > 128).all()
    assert (white > grey).tolist() == ["White" in contact.label for contact in contacts]
    for contact in contacts:
        assert (contact.x_mm < 0) == (contact.name[0] == "L") == contact.label.startswith(("Left", "ctx-lh"))
    steps = np.linalg.norm(np.diff(points.reshape(7, 14, 3), axis=1), axis=2)
    assert steps == pytest.approx(3.5, abs=0.02)


def test_the_depth_demo_opens_with_its_labels_and_starts_fast_in_the_left_hippocampus():
    path = demo_path(patient="depth")
    recording = open_recording(path)
    assert is_simulated(path)
    assert (recording.warnings, recording.patient) == ((), "X X X Simulated")
    risen = rise(recording, (25, 55), 3)
    assert recording.positions.labels[max(risen, key=risen.get)] == "Left-Hippocampus"


def test_a_grids_distances_are_to_the_bit_those_of_the_plane():
    places = np.array([complex(x, y) for _, x, y in implant(90)])
    assert np.array_equal(distances_mm(implant(90)), np.abs(places[:, None] - places))


def test_an_unknown_patient_is_refused():
    with pytest.raises(SettingError, match="'mouse', but must be one of grid, depth, scalp"):
        demo_path(patient="mouse")
