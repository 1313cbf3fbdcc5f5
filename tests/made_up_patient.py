"""A made-up head with a face, far from the scanner's origin, in files whose axes can be stored in any order."""

import nibabel
import numpy as np
from nibabel import orientations

from tests import edf_files

SHIFT = np.array([30.0, 20.0, -25.0])
"""From the template's coordinates to this patient's scanner's."""
LEFT_HIPPOCAMPUS, RIGHT_HIPPOCAMPUS, NOSE = (
    SHIFT + at for at in ((-26, -20, -14), (26, -20, -14), (0, 82, -30))
)
POINTS = {
    f"{side}H{n + 1}": tuple(np.add(start, (way * 6 * n, 0, 0)).tolist())
    for side, start, way in (("L", LEFT_HIPPOCAMPUS, -1), ("R", RIGHT_HIPPOCAMPUS, 1))
    for n in range(4)
}
TALAIRACH = (
    "MNI Transform File\nTransform_Type = Linear;\nLinear_Transform =\n1 0 0 -30\n0 1 0 -20\n0 0 1 25;\n"
)


def head(voxel_mm=2.0):
    """Return an MRI, its labels and their affine. Only the left hippocampus is bright."""
    affine = nibabel.affines.from_matvec(np.eye(3) * voxel_mm, SHIFT - 100)
    mm = np.moveaxis(np.indices([round(200 / voxel_mm)] * 3), 0, -1) * voxel_mm + affine[:3, 3]
    radius = np.linalg.norm((mm - SHIFT - (0, -16, 8)) / (68, 82, 64), axis=-1)
    labels = np.where(radius < 1, np.where(mm[..., 0] < SHIFT[0], 2, 41), 0).astype(np.int32)
    mri = np.select([radius < 1, radius < 1.1], [np.where(labels == 2, 110, 100), 60]).astype(np.int16)
    for centre, label, shade in ((LEFT_HIPPOCAMPUS, 17, 250), (RIGHT_HIPPOCAMPUS, 53, 70), (NOSE, 0, 200)):
        ball = np.linalg.norm(mm - centre, axis=-1) < 9
        labels[ball], mri[ball] = label, shade
    return mri, labels, affine


def save(path, data, affine, axes="RAS"):
    """Store a volume with its axes running to these sides, and return the path."""
    turn = orientations.ornt_transform(orientations.axcodes2ornt("RAS"), orientations.axcodes2ornt(axes))
    image = nibabel.Nifti1Image(data, affine).as_reoriented(turn)
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.suffix == ".mgz":
        image = nibabel.MGHImage(np.asarray(image.dataobj), image.affine)
    nibabel.save(image, path)
    return path


def write_table(path, points=POINTS):
    rows = (f"{name}\t{x}\t{y}\t{z}\n" for name, (x, y, z) in points.items())
    path.write_text("name\tx\ty\tz\n" + "".join(rows))
    return path


def write_study(folder, seconds=12):
    """Write a.edf, contacts.tsv and the FreeSurfer folder ``subject``, which has no surfaces."""
    mri, labels, affine = head()
    save(folder / "subject/mri/T1.mgz", mri, affine, "LIA")
    save(folder / "subject/mri/aparc+aseg.mgz", labels, affine, "LIA")
    (folder / "subject/mri/transforms").mkdir()
    (folder / "subject/mri/transforms/talairach.xfm").write_text(TALAIRACH)
    write_table(folder / "contacts.tsv")
    data = edf_files.noise(len(POINTS), seconds, 200)
    data[0, -2000:] *= 10
    return edf_files.write_microvolts(folder / "a.edf", data, 200, names=list(POINTS))
